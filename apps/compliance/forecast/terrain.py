"""The height of the ground around a site."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.errors import InputError
from apps.compliance.forecast.ranges import require, require_position
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot

ALTITUDE_RANGE_M = (-500.0, 9000.0)
MAX_TERRAIN_POINTS = 4_000_000


@dataclass(frozen=True)
class Terrain(Snapshot):
    """Altitudes on a square grid: rows run south to north from (`west`, `south`), and each row west to east.

    `filled` is what the source did not cover: the start and the end of each run of nodes, counted row by row.
    """

    west: float
    south: float
    step_m: float
    heights_m: tuple[tuple[float, ...], ...]
    filled: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        require_position("Terreno", self.west, self.south)
        require("Passo del modello del terreno (m)", self.step_m, 0.1, 10_000)
        widths = {len(row) for row in self.heights_m}
        if len(self.heights_m) < 2 or len(widths) != 1 or min(widths) < 2:
            raise InputError("Il modello del terreno deve essere una griglia rettangolare di almeno 2 × 2 quote.")
        for extreme in (self._array.min(), self._array.max()):
            require("Quota del terreno (m)", float(extreme), *ALTITUDE_RANGE_M)
        object.__setattr__(self, "heights_m", tuple(map(tuple, self._array.tolist())))
        object.__setattr__(self, "filled", tuple(self.filled))

    @classmethod
    def sample(cls, height_m: Callable[[Floats, Floats], ArrayLike], radius_m: float, step_m: float = 4.0) -> "Terrain":
        """Freeze a function of arrays x and y over a square around the site, to the centimetre.

        Where the function gives NaN, the nearest known altitude is used.
        """
        require("Raggio (m)", radius_m, 1, 100_000)
        require("Passo del modello del terreno (m)", step_m, 0.1, 10_000)
        half = math.ceil(radius_m / step_m)
        if (2 * half + 1) ** 2 > MAX_TERRAIN_POINTS:
            raise InputError("Il modello del terreno ha troppi punti: aumentare il passo o ridurre il raggio.")
        axis = step_m * np.arange(-half, half + 1, dtype=np.float64)
        x, y = np.meshgrid(axis, axis)
        heights = np.asarray(height_m(x.ravel(), y.ravel()), dtype=np.float64).reshape(x.shape)
        missing = np.isnan(heights)
        if missing.all():
            raise InputError("Il modello del terreno non copre il sito: controllare il file e le coordinate.")
        if missing.any():
            from scipy.ndimage import distance_transform_edt

            heights = heights[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
        filled = np.flatnonzero(np.diff(missing.ravel(), prepend=False, append=False)).tolist()
        return cls(float(axis[0]), float(axis[0]), step_m, tuple(map(tuple, heights.round(2))), tuple(filled))

    def known_heights_m(self) -> Floats:
        """The grid with NaN where it was filled in: what a map may draw."""
        heights = self._array.flatten()
        for start, end in zip(self.filled[::2], self.filled[1::2], strict=True):
            heights[start:end] = np.nan
        return heights.reshape(self._array.shape)

    @cached_property
    def _array(self) -> Floats:
        return np.array(self.heights_m, dtype=np.float64)

    def covers(self, x: float, y: float) -> bool:
        rows, columns = self._array.shape
        return 0 <= (x - self.west) / self.step_m <= columns - 1 and 0 <= (y - self.south) / self.step_m <= rows - 1

    def height_m(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Bilinear; beyond the grid, the altitude of its edge."""
        heights = self._array
        u = np.clip((np.asarray(x) - self.west) / self.step_m, 0, heights.shape[1] - 1)
        v = np.clip((np.asarray(y) - self.south) / self.step_m, 0, heights.shape[0] - 1)
        column, row = np.minimum(u.astype(int), heights.shape[1] - 2), np.minimum(v.astype(int), heights.shape[0] - 2)
        u, v = u - column, v - row
        south = heights[row, column] * (1 - u) + heights[row, column + 1] * u
        north = heights[row + 1, column] * (1 - u) + heights[row + 1, column + 1] * u
        return south * (1 - v) + north * v
