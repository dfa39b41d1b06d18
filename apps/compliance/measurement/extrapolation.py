"""From a field measured below full power to the field at full power (linee guida, §7; CEI 211-7/E).

No factor has a default: each comes from the operator, or from a table that the result names.
"""

import math
from dataclasses import dataclass

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.options import DEFAULT_OPTIONS, RuleOptions
from apps.compliance.law.quantities import Quantity
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, number, whole_number

USUAL_PILOT_SHARES = (0.04, 0.16)
DECLARED = engine_notes.FACTOR_DECLARED()


class RadioSystem(Labelled):
    """The radio system whose formula an extrapolation uses."""

    ANY = "any", "Rapporto tra le potenze"
    GSM = "gsm", "GSM"
    UMTS = "umts", "UMTS"
    LTE = "lte", "LTE"
    NR = "nr", "5G NR"


@dataclass(frozen=True)
class Factor(Snapshot):
    """One term of an extrapolation's formula, with its value and where that came from."""

    symbol: str
    label: str
    value: float
    unit: str = ""
    origin: Note = DECLARED


@dataclass(frozen=True)
class Extrapolation(Snapshot):
    """A measured value brought to full power, with its working.

    `value` is `measured` with its power multiplied by `power_ratio`. `formula` is written for the field.
    """

    system: RadioSystem
    formula: str
    factors: tuple[Factor, ...]
    power_ratio: float
    quantity: Quantity
    measured: float
    value: float
    notes: tuple[Note, ...]

    @property
    def field_ratio(self) -> float:
        return math.sqrt(self.power_ratio)


def extrapolate_power(
    measured: float, *, max_power_w: float, power_w: float, quantity: Quantity = Quantity.E
) -> Extrapolation:
    """Extrapolate to full power for any system whose power during the measurement, `power_w`, is known.

    E_max = E·√(P_max / P_mis).
    """
    most = _factor("P_max", "Potenza massima", max_power_w, 1e-6, 1e8, "W")
    actual = _factor("P_mis", "Potenza durante la misura", power_w, 1e-6, 1e8, "W")
    if actual.value > most.value:
        raise InputError(
            f"La potenza durante la misura ({italian(actual.value)} W) supera la massima ({italian(most.value)} W): "
            "l'estrapolazione abbasserebbe il campo misurato. Controllare i due valori o usare la misura così com'è."
        )
    return _result(RadioSystem.ANY, "E·√(P_max / P_mis)", (most, actual), most.value / actual.value, measured, quantity)


def extrapolate_gsm(measured: float, *, carriers: int, quantity: Quantity = Quantity.E) -> Extrapolation:
    """Extrapolate a GSM cell to full power from its control channel (BCCH), which is always at full power.

    E_max = E_BCCH·√n, for n `carriers`.
    """
    count = _count("n", "Numero di portanti", carriers, 64)
    return _result(RadioSystem.GSM, "E_BCCH·√n", (count,), count.value, measured, quantity)


def extrapolate_umts(measured: float, *, pilot_share: float, quantity: Quantity = Quantity.E) -> Extrapolation:
    """Extrapolate a UMTS cell to full power from its pilot (CPICH), which takes the share ρ of that power.

    E_max = E_CPICH / √ρ.
    """
    rho = _factor("ρ", "Quota di potenza del canale pilota", pilot_share, 0.001, 1)
    low, high = USUAL_PILOT_SHARES
    unusual = engine_notes.UNUSUAL_PILOT_SHARE(low=low, high=high)
    notes = () if low <= rho.value <= high else (unusual,)
    return _result(RadioSystem.UMTS, "E_CPICH / √ρ", (rho,), 1 / rho.value, measured, quantity, notes)


def extrapolate_lte(
    measured: float,
    *,
    boost: float,
    bandwidth_mhz: float | None = None,
    reference_signals: int | None = None,
    options: RuleOptions = DEFAULT_OPTIONS,
    quantity: Quantity = Quantity.E,
) -> Extrapolation:
    """Extrapolate an LTE cell to full power from its reference signal: E_max = E_RS·√(n_RS / BF).

    `boost` (BF) is linear. n_RS is `reference_signals` if given, else it is looked up by bandwidth.
    """
    label = "Numero di sottoportanti"
    if reference_signals is not None:
        count = _count("n_RS", label, reference_signals, 10_000)
    else:
        table = dict(options.lte_reference_signals)
        mhz = None if bandwidth_mhz is None else number(bandwidth_mhz, "Larghezza di banda LTE", 0, 1000, "MHz")
        if mhz is None or mhz not in table:
            known = "; ".join(map(italian, table))
            raise InputError(f"Per LTE indicare n_RS, oppure una larghezza di banda tra: {known} MHz.")
        count = Factor("n_RS", label, float(table[mhz]), origin=engine_notes.FACTOR_FROM_TABLE(bandwidth_mhz=mhz))
    bf = _factor("BF", "Fattore di amplificazione del segnale di riferimento", boost, 0.01, 100)
    return _result(RadioSystem.LTE, "E_RS·√(n_RS / BF)", (count, bf), count.value / bf.value, measured, quantity)


def extrapolate_nr(
    measured: float, *, subcarriers: int, f_tdc: float, f_beam: float, quantity: Quantity = Quantity.E
) -> Extrapolation:
    """Extrapolate a 5G NR cell to full power from one resource element: E_max = E_RE·√(N_sc · F_TDC · F_beam).

    `f_tdc` is the downlink's share of time; `f_beam` is a linear power ratio.
    """
    factors = (
        _count("N_sc", "Numero di sottoportanti", subcarriers, 100_000),
        _factor("F_TDC", "Quota di tempo in trasmissione", f_tdc, 0.001, 1),
        _factor("F_beam", "Rapporto tra fascio di traffico e fascio misurato", f_beam, 0.001, 1e5),
    )
    ratio = math.prod(factor.value for factor in factors)
    return _result(RadioSystem.NR, "E_RE·√(N_sc · F_TDC · F_beam)", factors, ratio, measured, quantity)


def and_power_ratio(system: Extrapolation, power: Extrapolation) -> Extrapolation:
    """A system's extrapolation followed by `extrapolate_power`, for a cell whose control channel was lowered too."""
    formula = system.formula + power.formula.removeprefix("E")
    factors, ratio = system.factors + power.factors, system.power_ratio * power.power_ratio
    return _result(system.system, formula, factors, ratio, system.measured, system.quantity, system.notes)


def _factor(symbol: str, label: str, value: float, low: float, high: float, unit: str = "") -> Factor:
    return Factor(symbol, label, number(value, f"{label} ({symbol})", low, high, unit), unit)


def _count(symbol: str, label: str, value: int, high: int) -> Factor:
    return Factor(symbol, label, float(whole_number(value, f"{label} ({symbol})", 1, high)))


def _result(
    system: RadioSystem,
    formula: str,
    factors: tuple[Factor, ...],
    power_ratio: float,
    measured: float,
    quantity: Quantity,
    notes: tuple[Note, ...] = (),
) -> Extrapolation:
    if power_ratio < 1:
        raise InputError(
            f"Estrapolazione {system.label}: questi fattori abbasserebbero il campo misurato; controllarli."
        )
    quantity = Quantity(quantity)
    measured = quantity.checked(measured)
    value = quantity.checked(quantity.scaled(measured, power_ratio))
    return Extrapolation(system, formula, factors, power_ratio, quantity, measured, value, notes)
