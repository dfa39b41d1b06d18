"""Whether the points of two campaigns are one place."""

from typing import Any

from apps.formats.geo.coordinates import distance_m

# A measurement this near an earlier one, at about the same height, is of the same place.
SAME_PLACE_M, SAME_HEIGHT_M = 10.0, 1.5


def is_elsewhere(one: Any, other: Any) -> bool | None:
    """Whether two points, as rows or inputs, are known to be different places; None if one has no position."""
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return None
    heights_m = [each.floor_height_m for each in (one, other) if each.floor_height_m is not None]
    apart_m = distance_m(one.latitude, one.longitude, other.latitude, other.longitude)
    return apart_m > SAME_PLACE_M or max(heights_m, default=0) - min(heights_m, default=0) > SAME_HEIGHT_M
