"""Lines of equal value on a grid: the contour lines of terrain, or the isolines of a field."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.formats.geo.geodesy import Floats, LocalFrame


@dataclass(frozen=True)
class Contour:
    """The lines at one level. Each line is an array of (x_m, y_m) rows; a closed one ends where it starts."""

    level: float
    lines: tuple[Floats, ...]

    def geometry(self, frame: LocalFrame) -> dict[str, Any]:
        """The lines as a GeoJSON MultiLineString in RDN2008."""
        return frame.geometry_to_geographic({"type": "MultiLineString", "coordinates": self.lines})


def contour_levels(values: ArrayLike, *, max_levels: int = 20, min_interval: float = 1.0) -> list[float]:
    """Round levels within the range of `values`, 1, 2 or 5 times a power of ten apart: as close as the limits allow."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    if not known.size or max_levels < 1:
        return []
    intervals = (step * 10.0**power for power in count(math.floor(math.log10(min_interval))) for step in (1, 2, 5))
    while True:
        interval = next(intervals)
        first, last = math.ceil(known.min() / interval), math.floor(known.max() / interval)
        if interval >= min_interval and last - first < max_levels:
            return [round(index * interval, 12) for index in range(first, last + 1)]


def contour_lines(x_m: ArrayLike, y_m: ArrayLike, values: ArrayLike, levels: Iterable[float]) -> list[Contour]:
    """The contours of `values[row of y, column of x]` at those levels that it crosses. Lines stop where it is NaN."""
    from contourpy import contour_generator

    grid = np.ma.masked_invalid(np.asarray(values, dtype=float))
    if min(grid.shape) < 2:
        return []
    generator = contour_generator(
        np.asarray(x_m, dtype=float), np.asarray(y_m, dtype=float), grid, line_type="Separate"
    )
    contours = (Contour(float(level), tuple(map(np.asarray, generator.lines(level)))) for level in levels)
    return [contour for contour in contours if contour.lines]
