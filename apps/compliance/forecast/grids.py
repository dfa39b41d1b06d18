"""Regular grids of points, in local metres."""

import math
from dataclasses import dataclass

import numpy as np

from apps.compliance.errors import InputError
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, require, require_position

MAX_AXIS_POINTS = 1_000_000
MAX_GRID_POINTS = 2_000_000_000
_STEP_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Axis(Snapshot):
    """Evenly spaced coordinates from `first` to `last`, both included.

    Where the steps do not end on `last`, the final one is shorter.
    """

    first: float
    last: float
    step: float

    def __post_init__(self) -> None:
        require_position("Griglia", self.first, self.last)
        require("Passo della griglia (m)", self.step, 0, 1e7, above_low=True)
        if self.last < self.first:
            raise InputError(
                f"L'ultimo valore della griglia ({italian(self.last)}) precede il primo ({italian(self.first)})."
            )
        if (self.last - self.first) / self.step > MAX_AXIS_POINTS:
            raise InputError("La griglia ha più di un milione di punti su un asse: aumentare il passo.")

    @property
    def count(self) -> int:
        return math.ceil((self.last - self.first) / self.step - _STEP_TOLERANCE) + 1

    def values(self) -> Floats:
        values = self.first + self.step * np.arange(self.count, dtype=np.float64)
        values[-1] = self.last
        return values


@dataclass(frozen=True)
class Grid(Snapshot):
    """A regular grid of points in space. Points are counted with x fastest, then y, then z."""

    x: Axis
    y: Axis
    z: Axis

    def __post_init__(self) -> None:
        if self.count > MAX_GRID_POINTS:
            raise InputError(
                f"La griglia ha {self.count:,} punti e il massimo è {MAX_GRID_POINTS:,}: ".replace(",", ".")
                + "aumentare il passo o ridurre l'estensione."
            )

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.z.count, self.y.count, self.x.count

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def rows(self, first: int, stop: int) -> tuple[Floats, Floats, Floats]:
        """The x, y and z of every point in a run of rows along x."""
        level, row = np.divmod(np.arange(first, stop), self.y.count)
        x = self.x.values()
        return np.tile(x, stop - first), self.y.values()[row].repeat(len(x)), self.z.values()[level].repeat(len(x))

    def point(self, index: int) -> tuple[float, float, float]:
        level, row, column = np.unravel_index(index, self.shape)
        return float(self.x.values()[column]), float(self.y.values()[row]), float(self.z.values()[level])

    def distance_m(self, x: float, y: float, z: float) -> float:
        """The distance from a position to the nearest point of the grid."""
        return math.hypot(*(np.abs(axis.values() - at).min() for axis, at in ((self.x, x), (self.y, y), (self.z, z))))


@dataclass(frozen=True)
class GridSummary(Snapshot):
    """The highest field on a grid, where it is, and the arithmetic mean of the field."""

    count: int
    max_e_vm: float
    mean_e_vm: float
    max_at: tuple[float, float, float]
