"""A power that a register gives only as a class, such as «> 300 e <= 1000»."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from apps.formats.errors import FormatError
from apps.formats.values.numbers import AmbiguousNumberError, format_number, parse_number
from apps.formats.values.text import quoted
from apps.formats.values.units import Dimension, Unit, base_unit, parse_unit

_VALUE = r"(\d(?:[\d.,]*\d)?) ?([kmM]?[wW](?:att)?|dB[mW])?"
_ABOVE = rf"(?:>=?|≥|oltre(?: i)?|piu di|più di|(?:maggiore|superiore) (?:o uguale )?(?:di|ai?)) ?{_VALUE}"
_BELOW = rf"(?:<=?|≤|fino ai?|meno di|max\.?|(?:minore|inferiore|non superiore) (?:o uguale )?(?:di|ai?)) ?{_VALUE}"
_NONE = "()()"
_CLASSES = [
    re.compile(rf"(?:p(?:otenza)? ?)?{pattern}", re.I)
    for pattern in (
        rf"{_ABOVE} ?(?:ed?|and|[,;-])? ?{_BELOW}",
        rf"(?:da |tra |fra )?{_VALUE} ?(?:[-–÷]|a|e|(?:<=?|≤) ?p ?(?:<=?|≤)) ?{_VALUE}",
        _ABOVE + _NONE,
        _NONE + _BELOW,
    )
]


@dataclass(frozen=True)
class PowerClass:
    """A range of watts into the antenna, which is never a power. A bound that is not known is None."""

    text: str
    low_w: float | None = None
    high_w: float | None = None

    @classmethod
    def between(cls, low_w: float | None, high_w: float | None) -> "PowerClass":
        low, high = (format_number(watts or 0) for watts in (low_w, high_w))
        text = f"oltre {low} W" if high_w is None else f"da {low} a {high} W" if low_w else f"fino a {high} W"
        return cls(text, low_w or None, high_w)


def power_class(text: str, unit: Unit | None = None) -> PowerClass | None:
    """The class that a cell states, in `unit` unless it has its own. None if it is not a range."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _CLASSES)), None)
    if found is None:
        return None
    low, low_unit, high, high_unit = found.groups()
    low_w, high_w = _watts(low, low_unit or high_unit, unit), _watts(high, high_unit or low_unit, unit)
    if high_w is not None and high_w <= (low_w or 0):
        raise FormatError(f"la classe di potenza {quoted(text)} è vuota: controllarne gli estremi.")
    return PowerClass.between(low_w, high_w)


def total_class(classes: Sequence[PowerClass | None], powers_w: Sequence[float | None]) -> PowerClass | None:
    """The class of an impianto whose rows each have a class, a power or neither.

    Rows with one and the same class may each be repeating the impianto's, so its lower bound is not added up.
    """
    stated = [each for each in classes if each]
    if len(classes) == 1 or not stated:
        return classes[0]
    if all(each.low_w is None and each.high_w is None for each in stated):
        return PowerClass(", ".join(dict.fromkeys(each.text for each in stated))[:100])
    highs = [power_w or (each and each.high_w) for each, power_w in zip(classes, powers_w, strict=True)]
    low_w = max(each.low_w or 0.0 for each in stated)
    if not all(highs):
        return PowerClass.between(low_w, None) if low_w else None
    return PowerClass.between(low_w, sum(high_w or 0.0 for high_w in highs))


def _watts(number: str, written: str | None, unit: Unit | None) -> float | None:
    if not number:
        return None
    unit = parse_unit(written, (Dimension.POWER,)) if written else unit or base_unit(Dimension.POWER)
    try:
        return unit.to_base(parse_number(number))
    except AmbiguousNumberError as doubt:
        if unit.symbol == "W" and number.endswith("000"):  # nobody bounds a class at 1,000 W to mean 1 W
            return doubt.as_thousands
        raise
