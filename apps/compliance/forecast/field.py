"""The free-space field of a set of antennas, at points and on grids (linee guida, §5; CEI 211-10)."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.errors import InputError
from apps.compliance.forecast.antennas import (
    AXIS_TOLERANCE_RAD,
    DEFAULT_METHOD,
    FREE_SPACE_OHM,
    MIN_DISTANCE_M,
    Antenna,
    Carrier,
    Model,
    PatternMethod,
)
from apps.compliance.forecast.grids import Grid, GridSummary
from apps.compliance.forecast.near_tables import lay_out_near
from apps.compliance.forecast.tables import LOG2_GAIN_PER_DB, lay_out
from apps.compliance.patterns import Floats
from apps.compliance.validation import MAX_COORDINATE_M

Singles = NDArray[np.float32]
# What a carrier adds to an output, per (V/m)² of its field at 1 W of EIRP.
Channel = Callable[[Antenna, Carrier], float]

POINTS_PER_TASK = 65_536
MAX_STORED_POINTS = 100_000_000
# Deeper losses would sink into float32's slow subnormal numbers; 200 dB is far below any field that matters.
DEEPEST_LOSS_DB = 200.0
_IN_THE_OPEN = np.empty((2, 0), np.float32)


class Field:
    """Antennas made ready for the kernel. Build it once, then evaluate it from any thread.

    With `near` it gives the near-field model's field, which joins that of `method` with distance.
    """

    def __init__(
        self, antennas: Sequence[Antenna], method: PatternMethod = DEFAULT_METHOD, *, near: bool = False
    ) -> None:
        self.antennas = tuple(antennas)
        self.method = method
        self.tables = lay_out(self.antennas, by_frequency=near)
        self._near = None
        if near:
            carriers = [(antenna, carrier) for antenna in self.antennas for carrier in antenna.carriers]
            firsts = np.unique(self.tables.lobe_of_carrier, return_index=True)[1]
            self._near = lay_out_near([carriers[i] for i in firsts])

    def with_model(self, model: Model) -> "Field":
        other = copy.copy(self)
        other.method = replace(self.method, model=model)
        return other

    def weights(self, channels: Sequence[Channel]) -> Singles:
        """The [lobe, channel] matrix that `sums` takes."""
        carriers = [(antenna, carrier) for antenna in self.antennas for carrier in antenna.carriers]
        weights = np.zeros((len(self.tables.lobes), len(channels)))
        each = np.reshape([channel(*pair) for pair in carriers for channel in channels], (len(carriers), len(channels)))
        np.add.at(weights, self.tables.lobe_of_carrier, FREE_SPACE_OHM * each)
        return weights.astype(np.float32)

    def sums(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        weights: Singles,
        *,
        walls: ArrayLike | None = None,
        threads: int | None = None,
    ) -> Singles:
        """The weighted sums of squared fields, indexed [channel, point].

        `walls[band, point]` is the share of power let through.
        """
        from apps.compliance.forecast.compiled import in_threads
        from apps.compliance.forecast.kernel import accumulate

        xs, ys, zs = (np.require(values, np.float64, ["C", "W"]).ravel() for values in (x, y, z))
        through = _IN_THE_OPEN if walls is None else np.require(walls, np.float32, ["C", "W"])
        count, tables = len(xs), self.tables
        # The kernel checks no bounds.
        if not count == len(ys) == len(zs) or through.shape not in ((2, 0), (2, count)):
            raise ValueError("x, y, z and walls must describe the same points")
        if len(weights) != len(tables.lobes):
            raise ValueError("the weights belong to another field")
        if count and not all(v.min() >= -MAX_COORDINATE_M and v.max() <= MAX_COORDINATE_M for v in (xs, ys, zs)):
            raise InputError("Le coordinate dei punti devono essere numeri finiti, in metri dal sito (entro 1000 km).")
        cap_db = self.method.max_attenuation_db
        floor = LOG2_GAIN_PER_DB * (DEEPEST_LOSS_DB if cap_db is None else min(cap_db, DEEPEST_LOSS_DB))
        layout = (tables.frames, tables.rows_per_deg, tables.first_lobe, tables.lobes, tables.peaks_deg, tables.table)
        options = (self.method.model is Model.CAUTIOUS, floor, MIN_DISTANCE_M, AXIS_TOLERANCE_RAD)
        weights = np.require(weights, np.float32, ["C", "W"])
        out = np.zeros((weights.shape[1], count), np.float32)

        def run(start: int) -> None:
            stop = min(start + POINTS_PER_TASK, count)
            accumulate(xs, ys, zs, through, *layout, weights, *options, start, stop, out, tables.shapes, self._near)

        in_threads(run, range(0, count, POINTS_PER_TASK), threads)
        return out

    def e_vm(self, points: ArrayLike, *, daily: bool = False, threads: int | None = None) -> Floats:
        """The field at each [x, y, z], with the 6-minute powers or, if `daily`, the 24-hour ones."""
        x, y, z = as_points(points).T
        return np.sqrt(self.sums(x, y, z, self._squared_field(daily), threads=threads)[0], dtype=np.float64)

    def on_grid(self, grid: Grid, *, daily: bool = False, threads: int | None = None) -> Singles:
        """The field in V/m, indexed [z, y, x]."""
        if grid.count > MAX_STORED_POINTS:
            raise InputError("La griglia è troppo grande per conservarne tutti i valori: aumentare il passo.")
        values = np.empty(grid.count, np.float32)
        self._sweep(grid, daily, threads, values)
        return values.reshape(grid.shape)

    def summary(self, grid: Grid, *, daily: bool = False, threads: int | None = None) -> GridSummary:
        """The peak and the mean of a grid, in memory that does not grow with it."""
        parts = self._sweep(grid, daily, threads, None)
        peak_vm, peak_index, _ = max(parts, key=lambda part: part[0])
        return GridSummary(grid.count, peak_vm, sum(part[2] for part in parts) / grid.count, grid.point(peak_index))

    def _squared_field(self, daily: bool) -> Singles:
        return self.weights([lambda _, carrier: carrier.mean_eirp_w(daily=daily)])

    def _sweep(
        self, grid: Grid, daily: bool, threads: int | None, values: Singles | None
    ) -> list[tuple[float, int, float]]:
        """The peak, its index and the sum of each part of the grid. There are at most 256 parts."""
        from apps.compliance.forecast.compiled import in_threads

        weights, width = self._squared_field(daily), grid.x.count
        rows, rows_per_task = grid.count // width, max(1, POINTS_PER_TASK // width)
        tasks = range(0, rows, rows_per_task)
        tasks_per_part = -(-len(tasks) // 256)

        def run(part: int) -> tuple[float, int, float]:
            peak_vm, peak_index, total = -1.0, 0, 0.0
            for row in tasks[part : part + tasks_per_part]:
                e_vm = np.sqrt(self.sums(*grid.rows(row, min(row + rows_per_task, rows)), weights, threads=1)[0])
                if values is not None:
                    values[row * width : row * width + len(e_vm)] = e_vm
                if e_vm[best := int(e_vm.argmax())] > peak_vm:
                    peak_vm, peak_index = float(e_vm[best]), row * width + best
                total += float(e_vm.sum(dtype=np.float64))
            return peak_vm, peak_index, total

        return in_threads(run, range(0, len(tasks), tasks_per_part), threads)


def as_points(points: ArrayLike) -> Floats:
    """`points` as an [n, 3] array of x, y and z. Any other shape is refused."""
    array = np.asarray(points, dtype=np.float64)
    if array.size and (array.ndim > 2 or array.shape[-1:] != (3,)):
        raise InputError("Ogni punto deve avere tre coordinate: x, y e z.")
    return array.reshape(-1, 3)
