"""The fields of a narrowband reading, described once for the carrier's form, the sheet, the API and the imports.

To add one, declare it on `NarrowbandReading` and on `NarrowbandInputs`, and give it a line in `READING_ITEMS`. Its
label and its range are those of the model's field. A table import fills it if `NarrowbandRow` has it too.
"""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.campaigns.snapshots.inputs import Scaling


@dataclass(frozen=True)
class MeasuredItem:
    """A field that says what was measured, or with what. A number with a `column` is also typed in a point's sheet."""

    name: str
    column: Any = ""
    hint: Any = ""


@dataclass(frozen=True)
class ScalingItem:
    """A field that says how the reading is brought to full power, and can be copied to the carrier's other points.

    One with a `system` is a factor of that system alone. `needed_as` names a factor that it cannot do without.
    """

    name: str
    system: Scaling | None = None
    needed_as: str = ""
    hint: Any = ""


READING_ITEMS: tuple[MeasuredItem | ScalingItem, ...] = (
    MeasuredItem("source"),
    MeasuredItem("frequency_mhz", column=_("Frequenza (MHz)")),
    MeasuredItem("e_vm", column="E (V/m)"),
    MeasuredItem("h_am", column="H (A/m)"),
    MeasuredItem("s_wm2", column="S (W/m²)"),
    MeasuredItem("alpha24", column="α24"),
    MeasuredItem("instrument"),
    MeasuredItem("another_carrier"),
    ScalingItem("scaling"),
    ScalingItem(
        "gsm_carriers", Scaling.GSM, "il numero di portanti", hint=_("Tutte quelle della cella, compreso il BCCH.")
    ),
    ScalingItem("pilot_share", Scaling.UMTS, "la quota del canale pilota ρ", hint=_("Una frazione: 0,1 per il 10 %.")),
    ScalingItem(
        "boost",
        Scaling.LTE,
        "il fattore BF",
        hint=_("Un rapporto, non in dB: 1 se il segnale di riferimento non è amplificato."),
    ),
    ScalingItem("bandwidth_mhz", Scaling.LTE, hint=_("Dà n_RS, secondo la tabella dell'agenzia.")),
    ScalingItem("reference_signals", Scaling.LTE),
    ScalingItem("subcarriers", Scaling.NR, "il numero di sottoportanti"),
    ScalingItem("f_tdc", Scaling.NR, "F_TDC", hint=_("La quota di tempo in trasmissione: al massimo 1.")),
    ScalingItem(
        "f_beam",
        Scaling.NR,
        "F_beam",
        hint=_("Il rapporto in potenza, in questo punto, tra fascio di traffico e fascio misurato."),
    ),
    ScalingItem(
        "factors_origin",
        hint=_("Ad esempio la nota del gestore. Per una portante mobile senza fattori, come si sa che non servono."),
    ),
)

READING_FIELDS = [item.name for item in READING_ITEMS]
TRACE_FIELDS = ["scaling_basis", "remembered_from"]
"""What the services record of where a reading's extrapolation came from. Users do not type them."""
MEASURED_ITEMS = [item for item in READING_ITEMS if isinstance(item, MeasuredItem)]
SCALING_ITEMS = [item for item in READING_ITEMS if isinstance(item, ScalingItem)]

FACTORS = {
    system: {item.name: item.needed_as for item in SCALING_ITEMS if item.system is system}
    for system in Scaling
    if any(item.system is system for item in SCALING_ITEMS)
}
"""The fields that each system reads, with the Italian name of those that it cannot do without."""
