"""From an exposure index to a verdict, and what the measurement's uncertainty says about it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from apps.compliance.labels import Labelled
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number

TOLERANCE = 1e-9
"""Two figures this close, relatively, are equal: float noise never decides a verdict or a cut."""


class Verdict(Labelled):
    """How a field stands against the law. The members run from best to worst."""

    COMPLIANT = "compliant", "Conforme"
    AT_LIMIT = "at-limit", "Al limite"
    UNDETERMINED = "undetermined", "Da approfondire"
    EXCEEDED = "exceeded", "Superamento"


def above(value: float, threshold: float) -> bool:
    """Whether `value` is above a positive `threshold` by more than float noise."""
    return value > threshold * (1 + TOLERANCE)


def below(value: float, threshold: float) -> bool:
    """Whether `value` is below a positive `threshold` by more than float noise."""
    return value < threshold * (1 - TOLERANCE)


def verdict_of(index: float) -> Verdict:
    """The verdict on an exposure index: compliant below 1, at the limit at exactly 1, an exceedance above."""
    if above(index, 1):
        return Verdict.EXCEEDED
    return Verdict.COMPLIANT if below(index, 1) else Verdict.AT_LIMIT


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of a whole made of these parts. There must be at least one."""
    return max(verdicts, key=list(Verdict).index)


@dataclass(frozen=True)
class Interval(Snapshot):
    """The expanded uncertainty around an index. It never changes the verdict."""

    uncertainty_db: float
    low: float
    high: float
    straddles: bool
    """Whether the interval holds 1, so that the true value may lie on the other side of the threshold."""


def interval_of(index: float, uncertainty_db: float | None) -> Interval | None:
    """The interval that an expanded uncertainty gives an index, or None without one.

    The index goes with power, so ±U dB multiplies and divides it by 10^(U/10).
    """
    if uncertainty_db is None:
        return None
    ratio = 10 ** (uncertainty_db / 10)
    low, high = index / ratio, index * ratio
    return Interval(uncertainty_db, low, high, straddles=not above(low, 1) and above(high, 1))


def checked_uncertainty_db(uncertainty_db: float | None) -> float | None:
    """An expanded uncertainty as a float, refused unless it is from 0 to 20 dB. None stays None."""
    return None if uncertainty_db is None else number(uncertainty_db, "Incertezza estesa", 0, 20, "dB")


def uncertainty_db_from_percent(percent_of_field: float) -> float:
    """An uncertainty stated as a share of the field, in dB. The upper end of the interval is kept exact."""
    return 20 * math.log10(1 + number(percent_of_field, "Incertezza estesa", 0, 900, "%") / 100)
