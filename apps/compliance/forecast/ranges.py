"""Range checks shared by the forecast's inputs."""

from apps.compliance.validation import number

# Far enough for any neighbour, and too near for UTM or Gauss-Boaga northings given by mistake.
MAX_COORDINATE_M = 1_000_000.0


def require(what: str, value: float | None, low: float, high: float, *, above_low: bool = False) -> None:
    """`validation.number` for a value that may be absent."""
    if value is not None:
        number(value, what, low, high, above_low=above_low)


def require_position(what: str, *coordinates_m: float) -> None:
    for value in coordinates_m:
        number(value, f"{what}, coordinate locali", -MAX_COORDINATE_M, MAX_COORDINATE_M, "m")
