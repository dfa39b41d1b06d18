"""The heights at which a point is measured, and their mean over the body (linee guida, §3 and §7)."""

import math
from collections.abc import Iterable, Mapping

from apps.compliance.errors import InputError
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import Regime
from apps.compliance.law.verdicts import above
from apps.compliance.validation import italian, number

TRUNK_M = 1.1
MIDDLE_M = 1.5
HEAD_M = 1.9
HEIGHT_SPREAD = 0.25


def power_mean(values: Iterable[float], quantity: Quantity = Quantity.E) -> float:
    """The mean in power of some values, the only mean that the law knows: quadratic on E and H, arithmetic on S."""
    quantity = Quantity(quantity)
    powers = [quantity.checked(value) ** quantity.power_exponent for value in values]
    if not powers:
        raise InputError("Per calcolare una media serve almeno un valore.")
    return math.pow(math.fsum(powers) / len(powers), 1 / quantity.power_exponent)


def needs_third_height(head: float, trunk: float, quantity: Quantity = Quantity.E) -> bool:
    """Whether the 1.90 m and 1.10 m readings, as read, differ by more than 25 % of the larger."""
    head, trunk = Quantity(quantity).checked(head), Quantity(quantity).checked(trunk)
    return above(abs(head - trunk), HEIGHT_SPREAD * max(head, trunk))


def required_heights_m(regime: Regime, *, narrowband: bool = False) -> tuple[float, ...]:
    """The heights at which a point is first measured.

    They are 1.10 m and 1.90 m for broadband under a regime that averages over the body, else 1.50 m alone.
    """
    return (TRUNK_M, HEAD_M) if regime.averages_over_body and not narrowband else (MIDDLE_M,)


def missing_heights_m(
    readings: Mapping[float, float], regime: Regime, quantity: Quantity = Quantity.E
) -> tuple[float, ...]:
    """The heights still to be measured in broadband, given the readings so far by height in metres."""
    values = _by_height(readings, quantity)
    missing = tuple(height for height in required_heights_m(regime) if height not in values)
    if missing or MIDDLE_M in values:
        return missing
    return (MIDDLE_M,) if needs_third_height(values[HEAD_M], values[TRUNK_M], quantity) else ()


def body_mean(readings: Mapping[float, float], regime: Regime, quantity: Quantity = Quantity.E) -> float:
    """A point's broadband value: before 2012 the mean of all its heights, since then the reading at 1.50 m alone."""
    if missing := missing_heights_m(readings, regime, quantity):
        heights = " e a ".join(f"{height:.2f} m".replace(".", ",") for height in missing)
        third = regime.averages_over_body and missing == (MIDDLE_M,)
        reason = "le altre due differiscono di oltre il 25 %" if third else f"lo richiede il regime {regime.title}"
        raise InputError(f"Manca la misura a {heights}: {reason}.")
    values = _by_height(readings, quantity)
    return power_mean(values.values(), quantity) if regime.averages_over_body else values[MIDDLE_M]


def _by_height(readings: Mapping[float, float], quantity: Quantity) -> dict[float, float]:
    values = {}
    for given, value in readings.items():
        height_m = round(number(given, "Altezza di misura", 0, 1000, "m"), 6)
        if height_m not in (TRUNK_M, MIDDLE_M, HEAD_M):
            raise InputError(f"Altezza di {italian(height_m)} m non prevista: si misura a 1,10 m, 1,50 m o 1,90 m.")
        values[height_m] = Quantity(quantity).checked(value)
    return values
