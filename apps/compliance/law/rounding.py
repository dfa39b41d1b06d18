"""Figures as documents print them: rounded so that obeying the printed figure is enough."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from apps.compliance.law.quantities import Quantity
from apps.compliance.law.verdicts import Verdict, verdict_of

_WIDE = Context(prec=400)


def printed_factor(factor: float) -> Decimal:
    """A power factor as printed: rounded down to four decimals, or as many as three significant figures need."""
    return _rounded(factor, 4, 3, ROUND_FLOOR)


def printed_reduction_db(factor: float) -> Decimal:
    """The cut of a power factor above 0 as printed: positive decibels, rounded up to two decimals."""
    return _rounded(abs(10 * math.log10(float(_denoised(factor)))), 2, 0, ROUND_CEILING)


def printed_power_w(power_w: float) -> Decimal:
    """An allowed power as printed: rounded down to one decimal or three significant figures."""
    return _rounded(power_w, 1, 3, ROUND_FLOOR)


def printed_field(value: float, quantity: Quantity = Quantity.E) -> Decimal:
    """An allowed field as printed: rounded down to two decimals (four for H and S) or two significant figures."""
    return _rounded(value, 2 if quantity == Quantity.E else 4, 2, ROUND_FLOOR)


def printed_index(index: float, decimals: int = 3) -> Decimal:
    """An index as printed: rounded to the nearest, with more decimals where it would read as 1 and is not."""
    while (printed := _rounded(index, decimals, 0, ROUND_HALF_UP)) == 1 and verdict_of(index) is not Verdict.AT_LIMIT:
        decimals += 1
    return printed


def _denoised(value: float) -> Decimal:
    """Twelve significant figures, so that 0.39999999999999997 is 0.4 before it is rounded down."""
    return Decimal(f"{value:.11e}")


def _rounded(value: float, decimals: int, significant: int, rounding: str) -> Decimal:
    exact = _denoised(value)
    if exact and significant:
        decimals = max(decimals, significant - 1 - exact.adjusted())
    return exact.quantize(Decimal(1).scaleb(-decimals), rounding, _WIDE)
