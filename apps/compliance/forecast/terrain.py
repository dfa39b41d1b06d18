"""The height of the ground around a site."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.errors import InputError
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import require, require_position

ALTITUDE_RANGE_M = (-500.0, 9000.0)
MAX_TERRAIN_POINTS = 4_000_000

# The east and north of one step along a row, and of one step to the next row, in units of `step_m`.
Axes = tuple[tuple[float, float], tuple[float, float]]
NORTH_UP: Axes = ((1.0, 0.0), (0.0, 1.0))


@dataclass(frozen=True)
class Terrain(Snapshot):
    """Altitudes on a grid: rows run south to north from (`west`, `south`), and each row west to east.

    `axes` turn and stretch the grid, so that its nodes can be the very cells of a model in any reference system.
    `filled` is what the source did not cover: the start and the end of each run of nodes, counted row by row.
    """

    west: float
    south: float
    step_m: float
    heights_m: tuple[tuple[float, ...], ...]
    filled: tuple[int, ...] = ()
    axes: Axes = NORTH_UP

    def __post_init__(self) -> None:
        require_position("Terreno", self.west, self.south)
        require("Passo del modello del terreno (m)", self.step_m, 0.1, 10_000)
        widths = {len(row) for row in self.heights_m}
        if len(self.heights_m) < 2 or len(widths) != 1 or min(widths) < 2:
            raise InputError("Il modello del terreno deve essere una griglia rettangolare di almeno 2 × 2 quote.")
        require("Area di una cella del terreno, in passi", abs(float(np.linalg.det(self.axes))), 0.01, 100_000)
        for extreme in (self.grid_m.min(), self.grid_m.max()):
            require("Quota del terreno (m)", float(extreme), *ALTITUDE_RANGE_M)
        object.__setattr__(self, "heights_m", tuple(map(tuple, self.grid_m.tolist())))
        object.__setattr__(self, "axes", tuple(map(tuple, self.axes)))
        object.__setattr__(self, "filled", tuple(self.filled))

    @classmethod
    def sample(
        cls,
        height_m: Callable[[Floats, Floats], ArrayLike],
        radius_m: float,
        step_m: float = 4.0,
        *,
        node: tuple[float, float] = (0.0, 0.0),
        axes: Axes = NORTH_UP,
    ) -> "Terrain":
        """Freeze a function of arrays x and y over a square around the site, to the centimetre.

        The grid passes through `node`. Where the function gives NaN, the nearest known altitude is used.
        """
        require("Raggio (m)", radius_m, 1, 100_000)
        require("Passo del modello del terreno (m)", step_m, 0.1, 10_000)
        corners = radius_m * np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
        steps = np.array(_steps(corners[0] - node[0], corners[1] - node[1], step_m, axes))
        first, last = np.floor(steps.min(axis=1)), np.ceil(steps.max(axis=1))
        columns, rows = (last - first + 1).astype(int).tolist()
        if columns * rows > MAX_TERRAIN_POINTS:
            raise InputError("Il modello del terreno ha troppi punti: aumentare il passo o ridurre il raggio.")
        west, south = (node + step_m * first @ np.array(axes)).round(4).tolist()
        x, y = _nodes(west, south, step_m, axes, (rows, columns))
        heights = np.asarray(height_m(x.ravel(), y.ravel()), dtype=np.float64).reshape(x.shape)
        missing = np.isnan(heights)
        if missing.all():
            raise InputError("Il modello del terreno non copre il sito: controllare il file e le coordinate.")
        if missing.any():
            from scipy.ndimage import distance_transform_edt

            heights = heights[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
        filled = np.flatnonzero(np.diff(missing.ravel(), prepend=False, append=False)).tolist()
        return cls(west, south, step_m, tuple(heights.round(2)), tuple(filled), axes)

    @cached_property
    def grid_m(self) -> Floats:
        """`heights_m` as an array."""
        return np.array(self.heights_m, dtype=np.float64)

    def nodes(self) -> tuple[Floats, Floats]:
        """The x and the y of each altitude."""
        return _nodes(self.west, self.south, self.step_m, self.axes, self.grid_m.shape)

    def known_heights_m(self) -> Floats:
        """The grid with NaN where it was filled in: what a map may draw."""
        heights = self.grid_m.flatten()
        for start, end in zip(self.filled[::2], self.filled[1::2], strict=True):
            heights[start:end] = np.nan
        return heights.reshape(self.grid_m.shape)

    def covers(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        """Whether the source gave the altitude of each point: on the grid, with its nearest node not filled."""
        (u, v), (rows, columns) = self._on_grid(x, y), self.grid_m.shape
        nearest = np.rint(v) * columns + np.rint(u)
        inside = (u >= 0) & (u <= columns - 1) & (v >= 0) & (v <= rows - 1)
        return inside & (np.searchsorted(self.filled, nearest, side="right") % 2 == 0)

    def _on_grid(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        return _steps(np.asarray(x) - self.west, np.asarray(y) - self.south, self.step_m, self.axes)

    def height_m(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The ground's altitude at each point, interpolated bilinearly. Beyond the grid it is that of the edge."""
        heights, (u, v) = self.grid_m, self._on_grid(x, y)
        u, v = np.clip(u, 0, heights.shape[1] - 1), np.clip(v, 0, heights.shape[0] - 1)
        column, row = np.minimum(u.astype(int), heights.shape[1] - 2), np.minimum(v.astype(int), heights.shape[0] - 2)
        u, v = u - column, v - row
        south = heights[row, column] * (1 - u) + heights[row, column + 1] * u
        north = heights[row + 1, column] * (1 - u) + heights[row + 1, column + 1] * u
        return south * (1 - v) + north * v


def _steps(east_m: Floats, north_m: Floats, step_m: float, axes: Axes) -> tuple[Floats, Floats]:
    """An offset as so many columns and rows."""
    (a, b), (c, d) = axes
    scale_m = step_m * (a * d - b * c)
    return (d * east_m - c * north_m) / scale_m, (a * north_m - b * east_m) / scale_m


def _nodes(west: float, south: float, step_m: float, axes: Axes, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    (a, b), (c, d) = axes
    along, across = step_m * np.arange(shape[1]), step_m * np.arange(shape[0])[:, None]
    return west + a * along + c * across, south + b * along + d * across
