"""The worst sliding quadratic means of a series: "any 6 minutes" (linee guida, §3) and 24 hours (DL 179/2012, art. 14).

The law does not say how to treat uneven or missing samples. Here:

- A sample holds until the next timestamp. Where a gap follows, and at the end, it holds for the usual interval.
- The usual interval is the median step between distinct timestamps; a step over `GAP_FACTOR` times as long is a gap.
- The valid samples of one timestamp share its interval equally, in no order.
- Gaps and the time of invalid samples are left out of a mean: they are never zeros.
- A window lies wholly inside the log, and has a mean only if data cover `MIN_COVERAGE` of it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from apps.compliance.errors import InputError
from apps.compliance.law.verdicts import TOLERANCE
from apps.compliance.measurement.series import MILLISECOND, Floats, Millis, Quality, Series, to_datetime

SIX_MINUTES = timedelta(minutes=6)
DAY = timedelta(hours=24)
MIN_COVERAGE = 0.9
GAP_FACTOR = 3

_BATCH = 1 << 15  # Window positions are tried in batches, so that memory does not grow with them.
_TIE = 1e-12


@dataclass(frozen=True)
class Window:
    """The quadratic mean over one stretch of time, and the share of it (0 to 1) that data cover. Times are UTC."""

    e_vm: float
    start: datetime
    end: datetime
    coverage: float


@dataclass(frozen=True)
class Sliding:
    """What all the positions of a window of one length give.

    `worst` is None when no position has enough data: there is no verdict. `unjudged_max_vm` is the highest field
    that no position with enough data reaches; above the threshold, it forbids calling the whole log compliant.
    `coarse` says that samples are further apart than the window is long, so a shorter rise can have been missed.
    With no verdict, `best_coverage` is the largest share of a window (0 to 1) that data cover.
    """

    worst: Window | None
    unjudged_max_vm: float | None
    coarse: bool
    best_coverage: float | None = None

    @property
    def e_vm(self) -> float | None:
        return self.worst.e_vm if self.worst else None


@dataclass(frozen=True)
class Episode:
    """A stretch of time in which the sliding mean is above a threshold, with its worst window.

    It runs from the start of the first window found above the threshold to the end of the last.
    """

    start: datetime
    end: datetime
    worst: Window


class Timeline:
    """A series as a step function: the squared field `power[i]` from `starts[i]` to `ends[i]`, in ms."""

    def __init__(self, series: Series) -> None:
        if not series.valid.any():
            raise InputError("La serie non contiene alcun campione valido.")
        times = series.times_ms
        firsts = np.flatnonzero(np.concatenate([[True], times[1:] != times[:-1]]))
        valid = series.valid
        counts = np.add.reduceat(valid, firsts, dtype=np.int32)
        power = np.add.reduceat(np.where(valid, series.e_vm**2, 0.0), firsts)
        starts = times[firsts]
        del firsts

        holds = np.diff(starts, append=starts[-1])
        self.interval_ms = int(np.quantile(holds[:-1], 0.5, method="lower")) if len(starts) > 1 else 0
        gaps = holds > GAP_FACTOR * self.interval_ms
        holds[gaps] = holds[-1] = self.interval_ms
        self.gaps = int(gaps.sum())
        self.first_ms, self.last_ms = int(starts[0]), int(starts[-1]) + self.interval_ms

        if not (kept := counts > 0).all():
            starts, holds, power, counts = starts[kept], holds[kept], power[kept], counts[kept]
        power /= counts
        self.starts: Millis = starts
        self.ends: Millis = starts + holds
        self.power: Floats = power

        # Running sums up to the start of each step. Their rounding errors are summed apart, or a strong field early
        # in a long log would drown the differences between later windows.
        self._held = np.cumsum(holds)
        self.covered_ms = int(self._held[-1])
        self._held -= holds
        terms = power[:-1] * holds[:-1]
        del holds
        self._energy, self._energy_error = np.zeros(len(starts)), np.zeros(len(starts))
        np.cumsum(terms, out=self._energy[1:])
        terms -= np.diff(self._energy)
        np.cumsum(terms, out=self._energy_error[1:])

    def integrals(self, starts: Millis, ends: Millis) -> tuple[Floats, Millis]:
        """Between each start and end: the integral of the squared field, and the ms that data cover."""
        (i, into_i), (j, into_j) = self._locate(starts), self._locate(ends)
        energy = (self._energy[j] - self._energy[i]) - self.power[i] * into_i + self.power[j] * into_j
        energy += self._energy_error[j] - self._energy_error[i]
        return np.maximum(energy, 0), self._held[j] - self._held[i] + into_j - into_i

    def _locate(self, moments: Millis) -> tuple[NDArray[np.intp], Millis]:
        step = np.maximum(np.searchsorted(self.starts, moments, side="right") - 1, 0)
        return step, np.clip(moments, self.starts[step], self.ends[step]) - self.starts[step]

    def window(self, start_ms: int, end_ms: int) -> Window:
        """The mean over a stretch that holds data, summed directly."""
        steps = slice(np.searchsorted(self.ends, start_ms, side="right"), np.searchsorted(self.starts, end_ms))
        weights = np.minimum(self.ends[steps], end_ms) - np.maximum(self.starts[steps], start_ms)
        covered = int(weights.sum())
        e_vm = math.sqrt(math.fsum(self.power[steps] * weights) / covered)
        return Window(e_vm, to_datetime(start_ms), to_datetime(end_ms), covered / (end_ms - start_ms))

    def positions(self, length: timedelta, min_coverage: float) -> Iterator[tuple[Millis, Floats, Millis]]:
        """Every start at which the sliding mean can have a peak, with its mean square and covered ms, in batches.

        Until either side of the window meets the edge of a step, energy and coverage are linear in the start, so
        their ratio is monotonic. The peaks are therefore at such meetings, or where the coverage is just enough.
        Coverage changes by -1, 0 or 1 ms per ms, so those starts are whole milliseconds too.
        """
        length_ms = length // MILLISECOND
        if length_ms <= 0 or not 0 < min_coverage <= 1:
            raise InputError("La finestra deve avere una durata, e la copertura richiesta va da più di 0 a 1.")
        needed_ms = max(1, math.ceil(round(min_coverage * length_ms, 6)))
        latest = self.last_ms - length_ms
        if latest < self.first_ms:
            return
        marks = np.concatenate([self.starts[::_BATCH], self.starts[::_BATCH] - length_ms])
        bounds = [self.first_ms, *np.unique(marks[(marks > self.first_ms) & (marks < latest)]).tolist(), latest]
        for low, high in pairwise(bounds):
            meetings = [np.array([low, high])]
            for edges in (self.starts, self.ends):
                for shift in (0, length_ms):
                    first, last = np.searchsorted(edges, [low + shift, high + shift])
                    meetings.append(edges[first:last] - shift)
            starts = np.sort(np.concatenate(meetings), kind="stable")
            starts = starts[np.concatenate([[True], starts[1:] != starts[:-1]])]
            energy, covered = self.integrals(starts, starts + length_ms)
            enough = covered >= needed_ms
            if len(crossed := np.flatnonzero(enough[1:] != enough[:-1])):
                just_enough = starts[crossed] + np.abs(covered[crossed] - needed_ms)
                starts = np.insert(starts, crossed + 1, just_enough)
                energy, covered = self.integrals(starts, starts + length_ms)
                enough = covered >= needed_ms
            if enough.any():
                yield starts[enough], energy[enough] / covered[enough], covered[enough]

    def slide(self, length: timedelta, min_coverage: float = MIN_COVERAGE) -> Sliding:
        """The exact worst window. Among equals it is the best covered, then the earliest."""
        length_ms = length // MILLISECOND
        best: tuple[float, int, int] | None = None
        reached = np.zeros(len(self.starts), dtype=bool)
        for starts, squares, covered in self.positions(length, min_coverage):
            top = float(squares.max())
            k = int(np.argmax(np.where(squares >= top * (1 - _TIE), covered, 0)))
            if best is None or top > best[0] * (1 + _TIE) or (top >= best[0] * (1 - _TIE) and covered[k] > best[1]):
                best = (top, int(covered[k]), int(starts[k]))
            breaks = np.flatnonzero(np.diff(starts) > length_ms)
            firsts = np.searchsorted(self.ends, starts[np.append(0, breaks + 1)], side="right")
            lasts = np.searchsorted(self.starts, starts[np.append(breaks, -1)] + length_ms)
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
                reached[first:last] = True
        return Sliding(
            worst=self.window(best[2], best[2] + length_ms) if best else None,
            unjudged_max_vm=None if reached.all() else math.sqrt(self.power[~reached].max()),
            coarse=self.interval_ms > length_ms,
            best_coverage=None if best else self.best_coverage(length),
        )

    def best_coverage(self, length: timedelta) -> float:
        """The largest share of a window that data cover. A log shorter than the window counts for all that it has."""
        length_ms = length // MILLISECOND
        if self.last_ms - self.first_ms < length_ms:
            return self.covered_ms / length_ms
        batches = self.positions(length, 1 / length_ms)
        return max((int(covered.max()) for _, _, covered in batches), default=0) / length_ms

    def episodes(self, length: timedelta, threshold_vm: float, quiet: timedelta) -> list[Episode]:
        """The stretches in which the sliding mean is above the threshold, at least `quiet` apart."""
        length_ms, limit = length // MILLISECOND, threshold_vm**2 * (1 + TOLERANCE)
        over = [(at[power > limit], power[power > limit]) for at, power, _ in self.positions(length, MIN_COVERAGE)]
        if not any(len(at) for at, _ in over):
            return []
        starts, squares = (np.concatenate(column) for column in zip(*over, strict=True))
        breaks = np.flatnonzero(np.diff(starts) > length_ms + quiet // MILLISECOND) + 1
        episodes = []
        for at, power in zip(np.split(starts, breaks), np.split(squares, breaks), strict=True):
            top = int(at[np.argmax(power)])
            worst = self.window(top, top + length_ms)
            episodes.append(Episode(to_datetime(at[0]), to_datetime(at[-1] + length_ms), worst))
        return episodes


@dataclass(frozen=True)
class SeriesMeans:
    """All that a verdict and a report need of a series. Times are UTC.

    `samples` counts all but the `invalid`; `start` and `end` are the times of the first and last of them.
    `overall` is the mean of the whole log, whatever its coverage. It and `interval_s` need two distinct timestamps.
    """

    samples: int
    invalid: int
    below_floor: int
    start: datetime
    end: datetime
    max_vm: float
    max_at: datetime
    interval_s: float | None
    gaps: int
    overall: Window | None
    min_coverage: float
    six_minutes: Sliding
    day: Sliding


def evaluate(series: Series, *, min_coverage: float = MIN_COVERAGE) -> SeriesMeans:
    """The counts, the highest sample and the worst 6-minute and 24-hour windows of a series."""
    timeline = Timeline(series)
    valid = series.valid
    samples = int(valid.sum())
    peak = int(np.argmax(np.where(valid, series.e_vm, -1)))
    return SeriesMeans(
        samples=samples,
        invalid=len(series) - samples,
        below_floor=int((series.quality == Quality.BELOW_FLOOR).sum()),
        start=to_datetime(timeline.starts[0]),
        end=to_datetime(timeline.starts[-1]),
        max_vm=float(series.e_vm[peak]),
        max_at=to_datetime(series.times_ms[peak]),
        interval_s=timeline.interval_ms / 1000 or None,
        gaps=timeline.gaps,
        overall=timeline.window(timeline.first_ms, timeline.last_ms) if timeline.covered_ms else None,
        min_coverage=min_coverage,
        six_minutes=timeline.slide(SIX_MINUTES, min_coverage),
        day=timeline.slide(DAY, min_coverage),
    )


def worst_window(series: Series, length: timedelta, *, min_coverage: float = MIN_COVERAGE) -> Window | None:
    """The worst window of any length, or None if no position has enough data."""
    return Timeline(series).slide(length, min_coverage).worst
