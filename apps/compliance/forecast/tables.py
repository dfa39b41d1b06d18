"""Antennas laid out as the flat arrays that the kernel reads.

A cut becomes an evenly spaced table, at the coarsest spacing that reproduces every row of the cut. Carriers of an
antenna that share a pattern share one *lobe*, and differ only by their weights. A set of beams or a
computed pattern is a *shape*: a run of whole numbers and a run of floats, laid out once and cached.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from apps.compliance.forecast.antennas import Antenna
from apps.compliance.forecast.envelopes import contenders
from apps.compliance.forecast.walls import is_high_band
from apps.compliance.patterns import Cut, Floats, Pattern, signed_deg

# Each divides all that follow, so a table can always be made finer to match its neighbours on the antenna.
ROWS_PER_DEG = (1, 2, 10, 20, 100, 1000)
TOLERANCE_DB = 0.005
LOG2_GAIN_PER_DB = -np.log2(10) / 10
# What a shape's lobe has in place of the start of a horizontal table. The kernel has the same numbers.
BEAM_SET, SPHERE = -1, -2
Shape = tuple[NDArray[np.int32], NDArray[np.float32]]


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
    shapes: Shape | None = None  # a shape's lobe has its kind, then where it starts in each of these


def lay_out(antennas: Sequence[Antenna], by_frequency: bool = False) -> Tables:
    """Build the kernel's tables. `by_frequency` is for the near field, where a lobe depends on more than its cuts."""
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

    every = (carrier.tilted_pattern for antenna in antennas for carrier in antenna.carriers)
    shaped = tuple(dict.fromkeys(pattern for pattern in every if pattern.is_set or pattern.sphere))
    shapes, shape_lobes = _shapes(shaped)
    spacings, first_lobe, lobe_of_carrier = [], [0], []
    lobes: list[tuple[int, int, int, int]] = []
    peaks_deg: list[float] = []
    for antenna in antennas:
        patterns = [carrier.tilted_pattern for carrier in antenna.carriers]
        plain = [pattern for pattern in patterns if not (pattern.is_set or pattern.sphere)]
        across = max((_rows_per_deg(pattern.horizontal) for pattern in plain), default=1)
        below = max((_rows_per_deg(pattern.vertical) for pattern in plain), default=1)
        own: dict[object, int] = {}
        for carrier, pattern in zip(antenna.carriers, patterns, strict=True):
            where = (shaped and shape_lobes.get(pattern)) or (
                start_of(pattern.horizontal, "horizontal", across),
                start_of(pattern.vertical, "front", below),
                start_of(pattern.vertical, "rear", below),
            )
            lobe = (*where, int(is_high_band(carrier.frequency_mhz)))
            key = (lobe, carrier.frequency_mhz, carrier.gain_dbi, carrier.pattern) if by_frequency else lobe
            if key not in own:
                own[key] = len(lobes)
                lobes.append(lobe)
                peaks_deg.append(signed_deg(pattern.peak_azimuth_deg or 0.0))
            lobe_of_carrier.append(own[key])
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
        shapes=shapes,
    )


@lru_cache(maxsize=4)
def _shapes(patterns: tuple[Pattern, ...]) -> tuple[Shape, dict[Pattern, tuple[int, int, int]]]:
    """The shapes end to end, and the first three numbers of each one's lobe."""
    wholes, floats, lobes = [np.zeros(1, np.int32)], [np.zeros(1, np.float32)], {}
    for pattern in patterns:
        lobes[pattern] = (SPHERE if pattern.sphere else BEAM_SET, sum(map(len, wholes)), sum(map(len, floats)))
        own = _shape(pattern)
        wholes.append(own[0])
        floats.append(own[1])
    return (np.concatenate(wholes), np.concatenate(floats)), lobes


@lru_cache(maxsize=64)
def _shape(pattern: Pattern) -> Shape:
    """A sphere is its two sizes; then its axes and gains.

    A set is where each cell's list starts, then the lists, whose entries point at a beam among the floats. A beam is
    its two spacings, its peak and its shortfall, then its horizontal, front and rear gains.
    """
    if sphere := pattern.sphere:
        values = np.r_[sphere.azimuths_deg, sphere.below_deg, LOG2_GAIN_PER_DB * sphere.table.ravel()]
        return np.array([len(sphere.azimuths_deg), len(sphere.below_deg)], np.int32), values.astype(np.float32)
    beams = []
    for beam, shortfall_db in pattern.parts:
        across, below = _rows_per_deg(beam.horizontal), _rows_per_deg(beam.vertical)
        head = [across, below, signed_deg(beam.peak_azimuth_deg or 0.0), LOG2_GAIN_PER_DB * shortfall_db]
        cuts = (beam.horizontal, "horizontal", across), (beam.vertical, "front", below), (beam.vertical, "rear", below)
        beams.append(np.concatenate([head, *(_gains(*cut) for cut in cuts)], dtype=np.float32))
    starts, listed = contenders(pattern)
    offsets = np.cumsum([0, *map(len, beams)])
    return np.r_[starts + len(starts), offsets[listed]].astype(np.int32), np.concatenate(beams)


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
    gains = _gains(cut, part, rows_per_deg)
    return np.column_stack([gains[:-1], np.diff(gains)]).astype(np.float32).ravel().view(np.uint64)


def _gains(cut: Cut, part: str, rows_per_deg: int) -> Floats:
    """The gains as powers of two, with one row past the end."""
    half_span = 180 if part == "horizontal" else 90
    angles = np.arange(2 * half_span * rows_per_deg + 2) / rows_per_deg - half_span
    return np.asarray(LOG2_GAIN_PER_DB * cut.loss_db(180 - angles if part == "rear" else angles))
