"""A long series cut down to what a chart or a map can show, without losing a peak or hiding a gap."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from apps.compliance.errors import InputError
from apps.compliance.measurement.series import MILLISECOND, Floats, Millis, Series
from apps.compliance.measurement.windows import DAY, MIN_COVERAGE, SIX_MINUTES, Timeline

MAX_BUCKETS = 1500

Line = list[float | None]


@dataclass(frozen=True)
class Chart:
    """A series thinned for drawing, in equal buckets of time.

    The first starts at `start_ms` (since 1970 UTC). `dataclasses.asdict` gives plain JSON.

    Each list has a value for each bucket, or None where there is nothing to draw and the line must break.
    `six_minutes_vm` and `day_vm` are the highest means among the windows that *end* in the bucket.
    """

    start_ms: int
    bucket_ms: int
    min_vm: Line
    mean_vm: Line
    max_vm: Line
    six_minutes_vm: Line
    day_vm: Line


def chart(series: Series, buckets: int = 600, *, min_coverage: float = MIN_COVERAGE) -> Chart:
    """Thin a series to at most `buckets` buckets, none shorter than the usual interval.

    The top of each line is the exact maximum.
    """
    if not 1 <= buckets <= MAX_BUCKETS:
        raise InputError(f"Un grafico ha da 1 a {MAX_BUCKETS} intervalli.")
    timeline = Timeline(series)
    span_ms = max(timeline.last_ms - timeline.first_ms, 1)
    bucket_ms = max(-(-span_ms // buckets), timeline.interval_ms)
    edges = timeline.first_ms + bucket_ms * np.arange(-(-span_ms // bucket_ms) + 1, dtype=np.int64)

    energy, covered = timeline.integrals(edges[:-1], edges[1:])
    mean = np.sqrt(energy / np.where(covered > 0, covered, np.nan))
    # A sample that holds into a bucket belongs to it too.
    held = np.searchsorted(timeline.starts, edges[:-1]) - 1
    carried = np.where((held >= 0) & (timeline.ends[held] > edges[:-1]), np.sqrt(timeline.power[held]), np.nan)
    values = np.where(series.valid, series.e_vm, np.nan)
    cuts = np.searchsorted(series.times_ms, edges)
    filled = cuts[1:] > cuts[:-1]
    low, high = carried.copy(), carried.copy()
    for line, pick in ((low, np.fmin), (high, np.fmax)):
        line[filled] = pick(line[filled], pick.reduceat(values, cuts[:-1][filled]))
    return Chart(
        start_ms=timeline.first_ms,
        bucket_ms=bucket_ms,
        min_vm=_line(low),
        mean_vm=_line(np.where(np.isnan(mean), high, np.clip(mean, low, high))),
        max_vm=_line(high),
        six_minutes_vm=_line(_sliding_peaks(timeline, SIX_MINUTES, min_coverage, edges)),
        day_vm=_line(_sliding_peaks(timeline, DAY, min_coverage, edges)),
    )


def _sliding_peaks(timeline: Timeline, length: timedelta, min_coverage: float, edges: Millis) -> Floats:
    length_ms = length // MILLISECOND
    ends = edges[1:]
    energy, covered = timeline.integrals(ends - length_ms, ends)
    judged = (ends - length_ms >= timeline.first_ms) & (ends <= timeline.last_ms)
    peaks = energy / np.where(judged & (covered >= min_coverage * length_ms), covered, np.nan)
    for starts, squares, _ in timeline.positions(length, min_coverage):
        np.fmax.at(peaks, np.searchsorted(ends, starts + length_ms), squares)
    return np.sqrt(peaks)


def _line(values: Floats) -> Line:
    return [None if np.isnan(value) else value for value in values.tolist()]


@dataclass(frozen=True)
class TrackPoint:
    """One sample of a moving measurement, with its GPS position."""

    latitude: float
    longitude: float
    e_vm: float
    time_ms: int


def track(series: Series, points: int = 1000) -> list[TrackPoint]:
    """Thin a moving measurement to at most `points` real samples with a GPS fix, in order.

    It keeps the first, the last and the strongest of each stretch.
    """
    if points < 3:
        raise InputError("Un percorso richiede almeno tre punti.")
    if series.positions is None:
        return []
    chosen = np.flatnonzero(series.valid & ~np.isnan(series.positions).any(axis=1))
    if len(chosen) > points:
        strongest = [part[np.argmax(series.e_vm[part])] for part in np.array_split(chosen[1:-1], points - 2)]
        chosen = np.array([chosen[0], *strongest, chosen[-1]])
    return [
        TrackPoint(latitude, longitude, float(series.e_vm[i]), int(series.times_ms[i]))
        for i, (latitude, longitude) in zip(chosen, series.positions[chosen].tolist(), strict=True)
    ]
