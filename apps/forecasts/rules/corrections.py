"""The engine versions that changed what stored forecasts give. docs/changing.md says when to add one."""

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
)
"""Each looks at a forecast's `Inputs`."""
