"""A pattern that two cuts cannot hold: its loss in every direction, as a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.errors import InputError
from apps.compliance.snapshot import Snapshot

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Sphere(Snapshot):
    """Losses in dB, in the antenna's frame, interpolated linearly in both angles. The axes may be unevenly spaced.

    `azimuths_deg` run from −180 to 180, clockwise from boresight, and `below_deg` from −90 (sky) to 90 (ground).
    `losses_db` has one row for each of `below_deg`, laid end to end.
    """

    azimuths_deg: tuple[float, ...]
    below_deg: tuple[float, ...]
    losses_db: tuple[float, ...]

    def __post_init__(self) -> None:
        for name in ("azimuths_deg", "below_deg", "losses_db"):
            object.__setattr__(self, name, tuple(np.asarray(getattr(self, name), np.float64).ravel().tolist()))
        for axis, end in ((self.azimuths_deg, 180), (self.below_deg, 90)):
            if axis[:1] + axis[-1:] != (-end, end) or not np.all(np.diff(axis) > 0):
                raise InputError(f"Gli angoli di un diagramma completo devono essere crescenti, da −{end}° a {end}°.")
        if len(self.losses_db) != len(self.azimuths_deg) * len(self.below_deg) or not np.isfinite(self.table).all():
            raise InputError("Un diagramma completo deve avere un'attenuazione finita per ogni direzione.")

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.azimuths_deg, self.below_deg, self.losses_db))

    @cached_property
    def table(self) -> Floats:
        """The losses, indexed [below, azimuth]."""
        return np.array(self.losses_db).reshape(len(self.below_deg), -1)

    def loss_db(self, azimuth_deg: ArrayLike, below_deg: ArrayLike) -> Floats:
        """The losses in any directions."""
        column, across = _locate(self.azimuths_deg, (np.asarray(azimuth_deg, np.float64) + 180) % 360 - 180)
        row, down = _locate(self.below_deg, np.asarray(below_deg, np.float64))
        upper = (1 - across) * self.table[row, column] + across * self.table[row, column + 1]
        lower = (1 - across) * self.table[row + 1, column] + across * self.table[row + 1, column + 1]
        return np.asarray((1 - down) * upper + down * lower)

    def swept(self, low_deg: float, high_deg: float) -> "Sphere":
        """The least loss over every downward shift from `low_deg` to `high_deg`."""
        own, azimuths = np.array(self.below_deg), np.array(self.azimuths_deg)
        rows = np.unique(np.clip(np.r_[own + low_deg, own + high_deg, -90, 90], -90, 90).round(6))
        least = np.minimum(*(self.loss_db(azimuths, rows[:, None] - shift) for shift in (low_deg, high_deg)))
        for angle, losses in zip(own, self.table, strict=True):
            reached = (rows >= angle + low_deg - 1e-6) & (rows <= angle + high_deg + 1e-6)
            least[reached] = np.minimum(least[reached], losses)
        return Sphere(self.azimuths_deg, tuple(rows), tuple(least.ravel()))


def _locate(axis: tuple[float, ...], angles: Floats) -> tuple[NDArray[np.intp], Floats]:
    position = np.interp(angles, axis, np.arange(len(axis)))
    index = np.minimum(np.asarray(position).astype(np.intp), len(axis) - 2)
    return index, position - index
