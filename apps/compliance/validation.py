"""The engine's checks on the numbers it is given, and how its messages write them."""

import math
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

from apps.compliance.errors import InputError

# Far enough for any neighbour, and too near for UTM or Gauss-Boaga northings given by mistake.
MAX_COORDINATE_M = 1_000_000.0


def italian(value: float, digits: int = 6) -> str:
    """A number for a message: `digits` significant figures and a decimal comma."""
    text = f"{value:.{digits}g}"
    if 1e-9 < abs(value) < 1e12:
        text = f"{Decimal(text):f}"
    return text.replace(".", ",")


def number(value: object, what: str, low: float, high: float, unit: str = "", *, above_low: bool = False) -> float:
    """`value` as a float, if it is a finite number from `low` (excluded if `above_low`) to `high`."""
    if type(value) is float and low < value < high:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what}: serve un numero.")
    try:
        result = float(value)
    except (OverflowError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{what}: serve un numero finito.")
    if result < low or result > high or (above_low and result == low):
        unit = f" {unit}" if unit else ""
        allowed = "maggiore di {} e non superiore a {}" if above_low else "compreso tra {} e {}"
        raise InputError(
            f"{what}: {italian(result, 12)}{unit} non è ammesso; "
            f"il valore deve essere {allowed.format(italian(low), italian(high))}{unit}."
        )
    return result


def whole_number(value: object, what: str, low: int, high: int) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    result = number(value, what, low, high)
    if not result.is_integer():
        raise InputError(f"{what}: serve un numero intero, non {italian(result)}.")
    return int(result)


def require_unique(keys: Iterable[str], what: str) -> None:
    """Refuse a key that is used twice."""
    for key, count in Counter(keys).items():
        if count > 1:
            raise InputError(f"{what}: l'identificativo «{key}» compare {count} volte; deve essere unico.")


def require(what: str, value: float | None, low: float, high: float, *, above_low: bool = False) -> None:
    """Refuse a value outside its range, as `number` does, but let None pass."""
    if value is not None:
        number(value, what, low, high, above_low=above_low)


def require_position(what: str, *coordinates_m: float) -> None:
    """Refuse local coordinates that are not finite, or are beyond `MAX_COORDINATE_M` from the origin."""
    for value in coordinates_m:
        number(value, f"{what}, coordinate locali", -MAX_COORDINATE_M, MAX_COORDINATE_M, "m")
