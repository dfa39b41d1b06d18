"""The engine versions that changed what stored forecasts give. docs/changing.md says when to add one."""

from apps.catasto.rules.beams import may_have_beams
from apps.compliance.versions import Correction

FORECAST_CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        2,
        "Il campo misurato di un impianto ora segue la sua potenza e le sue antenne, e non resta più nel fondo.",
        lambda inputs: any(reading.on_air for reading in inputs.readings),
    ),
    Correction(
        2,
        "I luoghi vicini alle antenne ora sono valutati anche con il modello di campo vicino.",
        lambda inputs: not inputs.near_field_model,
    ),
    Correction(
        2,
        "Una portante Massive MIMO descritta con un solo fascio fisso ora dà un esito con riserva.",
        lambda inputs: any(may_have_beams(carrier) for each in inputs.emitters for carrier in each.spec.carriers()),
    ),
)
"""Each looks at a forecast's `Inputs`."""
