"""Range checks shared by the forecast's inputs."""

from collections import Counter
from collections.abc import Iterable

from apps.compliance.errors import InputError

# Far enough for any neighbour, and too near for UTM or Gauss-Boaga northings given by mistake.
MAX_COORDINATE_M = 1_000_000.0


def italian(value: float, decimals: int = 6) -> str:
    """A number for a message, with a decimal comma and no trailing zeros."""
    return f"{round(value, decimals):.12g}".replace(".", ",")


def require(label: str, value: float | None, low: float, high: float, *, above_low: bool = False) -> None:
    """Refuse a value outside [low, high], or (low, high] with `above_low`. NaN is outside; None is not checked."""
    if value is None or (low <= value <= high and not (above_low and value == low)):
        return
    start = f"maggiore di {italian(low)} e non oltre" if above_low else f"compreso tra {italian(low)} e"
    raise InputError(f"{label}: il valore {italian(value)} non è ammesso, deve essere {start} {italian(high)}.")


def require_position(label: str, *coordinates_m: float | None) -> None:
    for value in coordinates_m:
        require(f"{label}, coordinate in metri dal sito", value, -MAX_COORDINATE_M, MAX_COORDINATE_M)


def require_unique(label: str, keys: Iterable[str]) -> None:
    for key, count in Counter(keys).items():
        if count > 1:
            raise InputError(f"{label}: l'identificativo «{key}» compare {count} volte, deve essere unico.")
