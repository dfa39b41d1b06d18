"""The colours and the parts that the pictures share."""

import bisect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.safestring import SafeString
from numpy.typing import ArrayLike

from apps.common import svg
from apps.compliance.forecast import Raster
from apps.compliance.forecast.results import MEASURE_ABOVE_INDEX, OVER_ABOVE_INDEX
from apps.formats.geo.geodesy import Floats
from apps.formats.values.numbers import format_number

# One for each of `picture_scope.STEPS`. From yellow on they darken, so that the order survives a black and white print.
COLOURS = ("#b5d3e7", "#7cc79f", "#ffd84d", "#f28b30", "#b3122e")
CLASSES = ("fino al 25 %", "dal 25 al 50 %", "dal 50 al 75 %", "dal 75 al 100 %", "oltre il 100 %")
_CLASS_INDICES = (0.25**2, MEASURE_ABOVE_INDEX, 0.75**2, OVER_ABOVE_INDEX)
OUTLINE, SENSITIVE, PAPER = "#3d4f60", "#7a2fb5", "#ffffff"
BLANK = "#8b949c"

Project = Callable[[Floats], Floats]


def colour_of(index: float) -> str:
    """The colour of the class in which an exposure index falls."""
    return COLOURS[bisect.bisect_left(_CLASS_INDICES, index)]


def path(lines: Iterable[ArrayLike], *, closed: bool = True, decimals: int = 1, **attributes: Any) -> SafeString:
    """One SVG path through all these lines, which a PDF draws far faster than a path for each."""
    point = f"%.{decimals}f %.{decimals}f"
    parts = ("M" + "L".join(point % tuple(each) for each in np.asarray(line).tolist()) for line in lines)
    drawn = "".join(part + "Z" * closed for part in parts)
    return svg.tag("path", d=drawn, **{"fill": "none", **attributes}) if drawn else SafeString("")


def line(x1: float, y1: float, x2: float, y2: float, **attributes: Any) -> SafeString:
    return path([[(x1, y1), (x2, y2)]], closed=False, decimals=2, **{"stroke": svg.INK, **attributes})


def box(x: float, y: float, width: float, height: float, **attributes: Any) -> SafeString:
    return svg.tag("rect", x=float(x), y=float(y), width=float(width), height=float(height), **attributes)


def dot(x: float, y: float, radius: float, **attributes: Any) -> SafeString:
    return svg.tag("circle", cx=float(x), cy=float(y), r=float(radius), **attributes)


def simplified(points: Floats, tolerance: float) -> Floats:
    """A line's points, without those that move it by less than `tolerance`."""
    import shapely

    return shapely.get_coordinates(shapely.simplify(shapely.LineString(points), tolerance, preserve_topology=False))


def bands(raster: Raster, levels_vm: Sequence[float], project: Project) -> list[SafeString]:
    """The area above each level in its colour, the lowest first."""
    drawn = []
    for rings, colour in zip(raster.areas_above(levels_vm), COLOURS, strict=True):
        kept = (ring for ring in (simplified(project(ring), 0.3) for ring in rings) if len(ring) > 3)
        drawn.append(path(kept, fill=colour, fill_rule="evenodd"))
    return drawn


def band_names(levels_vm: Sequence[float]) -> list[str]:
    """The label of each band of colour: the range between two levels, and last what is above the highest."""
    numbers = list(map(format_number, levels_vm))
    return [*(f"{low}–{high}" for low, high in pairwise(numbers)), f"oltre {numbers[-1]}"]


def colour_key(title: str, names: Sequence[str], x: float, y: float, width: float) -> list[SafeString]:
    """A legend in one row: its title, then each colour beside its name."""
    parts = [svg.text(title, x, y, size=13, font_weight=600)]
    for i, (colour, name) in enumerate(zip(COLOURS, names, strict=True)):
        left = x + i * width / len(COLOURS)
        parts += [box(left, y + 8, 20, 13, fill=colour, stroke=OUTLINE, stroke_width=0.5)]
        parts += [svg.text(name, left + 25, y + 19, size=13)]
    return parts


def north_arrow(x: float, y: float, size: float) -> list[SafeString]:
    """A north arrow with its tip at (x, y). The local frame's y axis is geographic north at the site."""
    left, right, notch = (x - 0.3 * size, y + size), (x + 0.3 * size, y + size), (x, y + 0.75 * size)
    edge: dict[str, Any] = {"stroke": svg.INK, "stroke_width": size / 30, "decimals": 2}
    return [
        path([[(x, y), left, notch]], fill=svg.INK, **edge),
        path([[(x, y), right, notch]], fill=PAPER, **edge),
        svg.text("N", x, y - 0.12 * size, anchor="middle", size=0.5 * size, font_weight=700),
    ]


def scale_bar(x: float, y: float, per_m: float, length_m: float, size: float) -> list[SafeString]:
    """A scale bar of four blocks that together are `length_m`, with text of `size`."""
    block = length_m * per_m / 4
    edge = {"stroke": svg.INK, "stroke_width": size / 16}
    blocks = [box(x + i * block, y, block, size / 2, fill=PAPER if i % 2 else svg.INK, **edge) for i in range(4)]
    marks = ((0, "0"), (2, format_number(length_m / 2)), (4, f"{format_number(length_m)} m"))
    return blocks + [svg.text(name, x + i * block, y - size / 3, anchor="middle", size=size) for i, name in marks]


@dataclass(frozen=True)
class GroundFrame:
    """A square of ground on the page, north up: `side` units for `2 · half_m` metres around (`x_m`, `y_m`)."""

    left: float
    top: float
    side: float
    half_m: float
    x_m: float = 0.0
    y_m: float = 0.0

    @property
    def per_m(self) -> float:
        return self.side / (2 * self.half_m)

    def __call__(self, points: ArrayLike) -> Floats:
        middle = np.array([self.left, self.top]) + self.side / 2
        return middle + (np.asarray(points, dtype=float) - (self.x_m, self.y_m)) * (self.per_m, -self.per_m)

    def at(self, x_m: float, y_m: float) -> tuple[float, float]:
        x, y = self((x_m, y_m)).tolist()
        return x, y

    def holds(self, x_m: float, y_m: float) -> bool:
        return max(abs(x_m - self.x_m), abs(y_m - self.y_m)) <= self.half_m

    def clipped(self, shape: Any) -> Any:
        import shapely

        half_m = self.half_m
        return shapely.clip_by_rect(shape, self.x_m - half_m, self.y_m - half_m, self.x_m + half_m, self.y_m + half_m)

    def rings(self, shapes: Any) -> list[Floats]:
        """The outlines of shapely polygons, on the page and cut at the square's edge."""
        import shapely

        rings = shapely.get_rings(shapely.get_parts(self.clipped(shapes)))
        return [self(shapely.get_coordinates(ring))[:-1] for ring in rings]


class Labels:
    """Places texts beside points, each on the first side where it covers no earlier one and stays within `ground`."""

    def __init__(self, ground: GroundFrame, size: float) -> None:
        self.ground, self.size = ground, size
        self._taken: list[tuple[float, float, float, float]] = []

    def keep_clear(self, x: float, y: float, radius: float) -> None:
        self._taken.append((x - radius, y - radius, x + radius, y + radius))

    def beside(self, text: str, x: float, y: float, **attributes: Any) -> list[SafeString]:
        size, ground = self.size, self.ground
        width, height = size * (0.47 * len(text) + 0.5), 1.25 * size
        for gap in (1.4 * size, 2.6 * size, 4 * size):
            for across, down in ((1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)):
                left = x + across * gap - width * (1 - across) / 2
                top = y + down * gap - height * (1 - down) / 2
                inside = (
                    0 <= left - ground.left <= ground.side - width and 0 <= top - ground.top <= ground.side - height
                )
                covers = (
                    left < r and left + width > lf and top < b and top + height > t for lf, t, r, b in self._taken
                )
                if inside and not any(covers):
                    self._taken.append((left, top, left + width, top + height))
                    return [
                        line(x, y, x + across * gap, y + down * gap, stroke_width=size / 16),
                        box(left, top, width, height, fill=PAPER, fill_opacity=0.88, rx=size / 5),
                        svg.text(text, left + width / 2, top + 0.95 * size, anchor="middle", size=size, **attributes),
                    ]
        return []
