"""The field on a plane grid, and its isolines."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.forecast.places import Ring
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import require

# They narrow a vertex down to 1/65,000 of a cell.
BISECTIONS = 16
_ON_A_NODE = 1e-9


@dataclass(frozen=True)
class Isoline(Snapshot):
    """The lines at one field, in the picture's own two coordinates. A closed line ends on its first point."""

    e_vm: float
    lines: tuple[Ring, ...]


@dataclass(frozen=True, eq=False)
class Raster:
    """The field in V/m on a plane grid.

    `e_vm[row, column]` is at `y[row]`, `x[column]`, both evenly spaced and increasing; NaN where it is not known.

    `field_vm` gives the field at any other x and y.
    """

    x: Floats
    y: Floats
    e_vm: Floats
    field_vm: Callable[[Floats, Floats], Floats]

    @classmethod
    def of(
        cls, field_vm: Callable[[Floats, Floats], Floats], x: Floats, y: Floats, known: ArrayLike = True
    ) -> "Raster":
        return cls(x, y, np.where(known, field_vm(*np.meshgrid(x, y)), np.nan), field_vm)

    @property
    def step_m(self) -> float:
        """The distance between two nodes along x."""
        return float(self.x[1] - self.x[0])

    def isolines(self, levels_vm: Iterable[float]) -> tuple[Isoline, ...]:
        """The isolines at these fields, one entry for each level.

        An entry has no lines where the field never crosses its level. The field at a vertex is the level.

        Between its vertices a line is uncertain by about one cell, and a narrower lobe can be missed. Beside a null the
        field changes several times over within that distance.
        """
        contours, isolines = self._contours(), []
        for e_vm in levels_vm:
            require("Livello dell'isolinea (V/m)", e_vm, 0, 1e5, above_low=True)
            lines = contours.lines(math.log(e_vm))
            if lines:
                lines = np.split(self._settled(np.vstack(lines), e_vm), np.cumsum([len(each) for each in lines])[:-1])
            isolines.append(Isoline(e_vm, tuple(tuple(map(tuple, each.tolist())) for each in lines)))
        return tuple(isolines)

    def areas_above(self, levels_vm: Iterable[float]) -> list[list[Floats]]:
        """For each level, the outlines and the holes of where the field is higher, interpolated between the nodes."""
        contours = self._contours()
        areas = (_polygons(contours.filled(math.log(e_vm), math.inf)) for e_vm in levels_vm)
        return [[ring for polygon in polygons for ring in polygon] for polygons in areas]

    def blanks(self) -> list[list[Floats]]:
        """Where there is no value, as polygons: each an outline and then its holes."""
        unknown = np.isnan(self.e_vm)
        return _polygons(self._generator(unknown.astype(float)).filled(0.01, math.inf)) if unknown.any() else []

    def _contours(self) -> Any:
        """Interpolating the logarithm follows a 1/d field much better between the nodes."""
        return self._generator(np.log(np.maximum(self.e_vm, 1e-12)))

    def _generator(self, values: Floats) -> Any:
        from contourpy import contour_generator

        return contour_generator(self.x, self.y, values, corner_mask=False, fill_type="OuterOffset")

    def _settled(self, vertices: Floats, e_vm: float) -> Floats:
        """Each vertex, moved along its cell's side to where the field itself crosses the level.

        Interpolation is not enough: a lobe, a null or a bank of the ground can lie between two nodes.
        """
        nodes = (vertices - (self.x[0], self.y[0])) / (self.step_m, self.y[1] - self.y[0])
        before, after = np.floor(nodes + _ON_A_NODE).astype(int), np.ceil(nodes - _ON_A_NODE).astype(int)
        start, end = (np.column_stack([self.x[each[:, 0]], self.y[each[:, 1]]]) for each in (before, after))
        starts_above = self.e_vm[before[:, 1], before[:, 0]] > e_vm
        for _ in range(BISECTIONS):
            middle = (start + end) / 2
            as_start = ((self.field_vm(*middle.T) > e_vm) == starts_above)[:, None]
            start, end = np.where(as_start, middle, start), np.where(as_start, end, middle)
        return (start + end) / 2


def _polygons(filled: Any) -> list[list[Floats]]:
    return [np.split(points, offsets[1:-1]) for points, offsets in zip(*filled, strict=True)]
