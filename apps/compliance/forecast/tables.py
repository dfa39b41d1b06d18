"""Antennas laid out as the flat arrays that the kernel reads.

A cut becomes an evenly spaced table, at the coarsest spacing that reproduces every row of the cut. Carriers of an
antenna that share a pattern share one *lobe*, and differ only by their weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from apps.compliance.forecast.antennas import Antenna
from apps.compliance.forecast.walls import is_high_band
from apps.compliance.patterns import Cut, Floats, signed_deg

# Each divides all that follow, so a table can always be made finer to match its neighbours on the antenna.
ROWS_PER_DEG = (1, 2, 10, 20, 100, 1000)
TOLERANCE_DB = 0.005
LOG2_GAIN_PER_DB = -np.log2(10) / 10


@dataclass(frozen=True)
class Tables:
    """The antennas' positions, axes and patterns, as the flat arrays that the kernel reads."""

    frames: Floats  # [antenna]: position, forward, right, down
    rows_per_deg: NDArray[np.float32]  # [antenna]: horizontal, vertical
    first_lobe: NDArray[np.int64]  # [antenna], and one past the end
    lobes: NDArray[np.int64]  # [lobe]: where its horizontal, front and rear tables start; its wall band
    peaks_deg: NDArray[np.float32]  # [lobe]: azimuth of the beam's peak, in (−180, 180]
    table: NDArray[np.uint64]
    lobe_of_carrier: NDArray[np.int64]  # [carrier], counted antenna by antenna


def lay_out(antennas: Sequence[Antenna]) -> Tables:
    """Build the kernel's tables for these antennas."""
    pieces: list[NDArray[np.uint64]] = [np.zeros(1, np.uint64)]
    starts: dict[tuple[Cut, str, int], int] = {}
    size = 1

    def start_of(cut: Cut, part: str, rows_per_deg: int) -> int:
        nonlocal size
        start = starts.setdefault((cut, part, rows_per_deg), size)
        if start == size:
            pieces.append(_table(cut, part, rows_per_deg))
            size += len(pieces[-1])
        return start

    spacings, first_lobe, lobe_of_carrier = [], [0], []
    lobes: list[tuple[int, int, int, int]] = []
    peaks_deg: list[float] = []
    for antenna in antennas:
        patterns = [carrier.tilted_pattern for carrier in antenna.carriers]
        across = max(_rows_per_deg(pattern.horizontal) for pattern in patterns)
        below = max(_rows_per_deg(pattern.vertical) for pattern in patterns)
        own: dict[tuple[int, int, int, int], int] = {}
        for carrier, pattern in zip(antenna.carriers, patterns, strict=True):
            lobe = (
                start_of(pattern.horizontal, "horizontal", across),
                start_of(pattern.vertical, "front", below),
                start_of(pattern.vertical, "rear", below),
                int(is_high_band(carrier.frequency_mhz)),
            )
            if lobe not in own:
                own[lobe] = len(lobes)
                lobes.append(lobe)
                peaks_deg.append(signed_deg(pattern.peak_azimuth_deg or 0.0))
            lobe_of_carrier.append(own[lobe])
        spacings.append((across, below))
        first_lobe.append(len(lobes))
    return Tables(
        frames=np.array([np.vstack([antenna.position, antenna.frame]) for antenna in antennas]).reshape(-1, 4, 3),
        rows_per_deg=np.array(spacings, np.float32).reshape(-1, 2),
        first_lobe=np.array(first_lobe, np.int64),
        lobes=np.array(lobes, np.int64).reshape(-1, 4),
        peaks_deg=np.array(peaks_deg, np.float32),
        table=np.concatenate(pieces),
        lobe_of_carrier=np.array(lobe_of_carrier, np.int64),
    )


@lru_cache(maxsize=1024)
def _rows_per_deg(cut: Cut) -> int:
    """Two broken lines differ most at a corner of one of them, so the cut's own rows are all that need checking."""
    angles = np.array(cut.angles_deg)
    for rows in ROWS_PER_DEG:
        row, fraction = np.divmod(angles * rows, 1)
        resampled = (1 - fraction) * cut.loss_db(row / rows) + fraction * cut.loss_db((row + 1) / rows)
        if np.abs(resampled - cut.losses_db).max() <= TOLERANCE_DB:
            break
    return rows


@lru_cache(maxsize=128)
def _table(cut: Cut, part: str, rows_per_deg: int) -> NDArray[np.uint64]:
    """Each entry packs two float32: the gain as a power of two, and the step to the next row."""
    half_span = 180 if part == "horizontal" else 90
    angles = np.arange(2 * half_span * rows_per_deg + 2) / rows_per_deg - half_span
    gains = LOG2_GAIN_PER_DB * cut.loss_db(180 - angles if part == "rear" else angles)
    return np.column_stack([gains[:-1], np.diff(gains)]).astype(np.float32).ravel().view(np.uint64)
