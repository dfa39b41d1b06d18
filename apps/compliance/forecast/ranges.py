"""Range checks shared by the forecast's inputs."""

from apps.compliance.validation import number

# Far enough for any neighbour, and too near for UTM or Gauss-Boaga northings given by mistake.
MAX_COORDINATE_M = 1_000_000.0


def require(what: str, value: float | None, low: float, high: float, *, above_low: bool = False) -> None:
    """Refuse a value outside its range, as `validation.number` does, but let None pass."""
    if value is not None:
        number(value, what, low, high, above_low=above_low)


def require_position(what: str, *coordinates_m: float) -> None:
    """Refuse local coordinates that are not finite, or are beyond `MAX_COORDINATE_M` from the origin."""
    for value in coordinates_m:
        number(value, f"{what}, coordinate locali", -MAX_COORDINATE_M, MAX_COORDINATE_M, "m")
