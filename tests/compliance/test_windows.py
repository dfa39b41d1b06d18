import json
import math
import random
import statistics
from collections import defaultdict
from dataclasses import asdict
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.measurement import windows
from apps.compliance.measurement.series import Quality, Series, merge, to_millis
from apps.compliance.measurement.thinning import chart, track
from apps.compliance.measurement.windows import DAY, SIX_MINUTES, evaluate, worst_window

START = datetime(2025, 6, 1, tzinfo=UTC)
T0 = to_millis(START)


def series(seconds, values, quality=None, positions=None):
    return Series.of(T0 + np.array(seconds, dtype=np.int64) * 1000, values, quality, positions)


def irregular(seed, count, tick_ms):
    """Uneven steps, shared timestamps, gaps, invalid samples and bursts, on a grid of ticks."""
    rng = random.Random(seed)
    tick, rows, level = 0, [], 1.0
    for _ in range(count):
        tick += rng.randint(8, 150) if rng.random() < 0.015 else rng.choice([0, 1, 2, 2, 2, 3, 5, 7])
        level = rng.uniform(0, 30) if rng.random() < 0.03 else level
        rows.append((tick, level * rng.random(), rng.choices(list(Quality), [94, 3, 3])[0]))
    ticks, values, quality = zip(*rows, strict=True)
    return rows, Series.of(T0 + np.array(ticks) * tick_ms, values, quality)


def brute_force(rows, length):
    """The squared field at every tick, and the mean of every window of `length` ticks that is nine tenths full."""
    stamps = sorted({tick for tick, _, _ in rows})
    usual = statistics.median_low(b - a for a, b in zip(stamps, stamps[1:], strict=False))  # noqa: RUF007
    squares = defaultdict(list)
    for tick, value, quality in rows:
        if quality != Quality.INVALID:
            squares[tick].append(value**2)
    field = {}
    for tick, following in zip(stamps, [*stamps[1:], math.inf], strict=True):
        for moment in range(tick, following if following - tick <= 3 * usual else tick + usual):
            if squares[tick]:
                field[moment] = statistics.fmean(squares[tick])
    means = {}
    for start in range(stamps[0], stamps[-1] + usual - length + 1):
        inside = [field[moment] for moment in range(start, start + length) if moment in field]
        if 10 * len(inside) >= 9 * length:
            means[start] = (math.sqrt(statistics.fmean(inside)), len(inside) / length)
    return field, means


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(("length", "ticks"), [(SIX_MINUTES, 120), (DAY, 240)])
def test_the_worst_window_equals_a_brute_force_search(seed, length, ticks, monkeypatch):
    monkeypatch.setattr(windows, "_BATCH", [7, 64, 1 << 15][seed % 3])
    tick = length / ticks
    rows, samples = irregular(seed, 400, tick // timedelta(milliseconds=1))
    field, means = brute_force(rows, ticks)
    result = evaluate(samples)
    sliding = result.day if length == DAY else result.six_minutes
    if not means:
        assert sliding.worst is None
        return
    assert sliding.e_vm == pytest.approx(max(mean for mean, _ in means.values()), rel=1e-11)
    assert (sliding.e_vm, sliding.worst.coverage) == pytest.approx(means[(sliding.worst.start - START) / tick])
    assert sliding.worst.end - sliding.worst.start == length
    assert result.overall.e_vm == pytest.approx(math.sqrt(statistics.fmean(field.values())))

    drawn = chart(samples, 40)
    line = drawn.day_vm if length == DAY else drawn.six_minutes_vm
    assert max(value for value in line if value is not None) == pytest.approx(sliding.e_vm, rel=1e-11)
    assert max(value for value in drawn.max_vm if value is not None) == result.max_vm


def test_samples_are_weighted_by_the_time_that_they_hold():
    # 10 V/m for 120 s and 2 V/m for 240 s.
    result = evaluate(series([0, 120, 180, 240, 300], [10, 2, 2, 2, 2]))
    assert result.six_minutes.e_vm == pytest.approx(6.0)
    assert result.day.worst is None


def test_samples_with_one_timestamp_share_their_interval():
    result = evaluate(series([0, 0, 0, 180], [3, 6, 9, 4]))
    assert result.six_minutes.e_vm == pytest.approx(math.sqrt((42 + 16) / 2))


def test_a_gap_is_not_a_zero_and_a_field_at_the_limit_stays_at_it():
    seconds = [*range(200), *range(230, 360)]
    window = worst_window(series(seconds, [6.0] * len(seconds)), SIX_MINUTES)
    assert (window.e_vm, window.coverage) == (6.0, pytest.approx(330 / 360))


def test_the_peak_can_lie_where_the_coverage_is_just_enough():
    # The window sheds 1 V/m as it slides into the gap, until a tenth of it is empty.
    samples = series([0, 100, 200, 300, 5000], [1, 10, 10, 10, 1])
    window = worst_window(samples, SIX_MINUTES)
    assert window.start == START + timedelta(seconds=76)
    assert window.e_vm == pytest.approx(math.sqrt((24 + 300 * 100) / 324))


@pytest.mark.parametrize(("missing", "judged"), [(36, True), (37, False)])
def test_a_window_needs_nine_tenths_of_its_data(missing, judged):
    quality = [Quality.INVALID if 100 <= second < 100 + missing else Quality.GOOD for second in range(360)]
    result = evaluate(series(range(360), [99.0 if flag else 2.0 for flag in quality], quality))
    assert (result.samples, result.invalid, result.max_vm) == (360 - missing, missing, 2.0)
    assert result.six_minutes.e_vm == (2.0 if judged else None)


def test_a_log_shorter_than_the_window_has_no_verdict():
    assert worst_window(series(range(359), [5] * 359), SIX_MINUTES) is None
    assert worst_window(series(range(0, 86400, 60), [5] * 1440), DAY).e_vm == 5
    single = evaluate(series([0], [4]))
    assert (single.max_vm, single.interval_s, single.overall, single.six_minutes.worst) == (4, None, None, None)
    assert chart(series([0], [4])).max_vm == [4]


def test_a_burst_that_no_window_can_judge_is_reported():
    result = evaluate(series([*range(600), *range(5000, 5060)], [1] * 600 + [25] * 60))
    assert (result.six_minutes.e_vm, result.six_minutes.unjudged_max_vm, result.gaps) == (1, 25, 1)
    assert evaluate(series(range(600), [1] * 600)).six_minutes.unjudged_max_vm is None


def test_hourly_samples_are_coarse_for_six_minutes_only():
    result = evaluate(series(range(0, 86400, 3600), [1] * 23 + [7]))
    assert (result.six_minutes.e_vm, result.six_minutes.coarse, result.day.coarse) == (7, True, False)
    assert result.day.e_vm == pytest.approx(math.sqrt(3))


def test_strong_bursts_do_not_drown_a_small_difference_later():
    bursts = (np.arange(1000)[:, None] * 1000 + np.arange(200)).ravel()
    quiet = np.full(2000, 0.01)
    quiet[1500:1860] = 0.0101
    window = worst_window(
        series([*bursts, *range(2_000_000, 2_002_000)], [*[9999.9] * len(bursts), *quiet]), SIX_MINUTES
    )
    assert window.start == START + timedelta(seconds=2_001_500)
    assert window.e_vm == pytest.approx(0.0101, rel=1e-13)


def test_below_floor_samples_count_at_the_floor():
    samples = series([0, 120, 240], [0, 0.5, 0], [Quality.BELOW_FLOOR, Quality.BELOW_FLOOR, Quality.GOOD])
    result = evaluate(samples.with_floor(0.3))
    assert (result.samples, result.below_floor) == (3, 2)
    assert result.six_minutes.e_vm == pytest.approx(math.sqrt((0.09 + 0.25) / 3))


@pytest.mark.parametrize("value", [math.nan, math.inf, -0.1, 1e9])
def test_impossible_fields_are_refused(value):
    with pytest.raises(InputError, match="tra 0 e"):
        series([0], [value])


def test_a_series_with_nothing_valid_is_refused():
    for samples in (series([], []), series([0], [1], [Quality.INVALID])):
        with pytest.raises(InputError, match="alcun campione valido"):
            evaluate(samples)


def test_a_chart_keeps_a_spike_and_shows_a_gap():
    seconds = [*range(4000), *range(6000, 10_000)]
    drawn = chart(series(seconds, [40 if second == 1234 else 1 for second in seconds]), 10)
    assert drawn.max_vm == [1, 40, 1, 1, None, None, 1, 1, 1, 1]
    assert drawn.mean_vm[1] == pytest.approx(math.sqrt((999 + 1600) / 1000))
    assert drawn.six_minutes_vm[1] == pytest.approx(math.sqrt((359 + 1600) / 360))
    assert drawn.six_minutes_vm[5] is None
    assert json.loads(json.dumps(asdict(drawn), allow_nan=False))["day_vm"] == [None] * 10


def test_a_chart_draws_no_gap_where_a_sample_holds():
    assert chart(series([0, 1, 2, 5, 6], [1, 2, 3, 4, 5])).max_vm == [1, 2, 3, 3, 3, 4, 5]


def test_a_thinned_track_keeps_its_ends_and_the_strongest_valid_fix():
    values, quality = np.ones(5000), np.zeros(5000)
    positions = np.column_stack([np.linspace(45, 46, 5000), np.full(5000, 9.0)])
    values[[10, 20, 3333]] = 50, 60, 12
    positions[10], quality[20] = np.nan, Quality.INVALID
    points = track(series(range(5000), values, quality, positions), 50)
    assert (len(points), points[0].latitude, points[-1].latitude) == (50, 45, 46)
    assert max(points, key=lambda point: point.e_vm).time_ms == T0 + 3_333_000
    assert track(series([0], [1])) == []


def test_samples_sent_again_are_not_counted_twice():
    stored = series([0, 1, 1, 2], [1, 2, 2, 3])
    merged = merge(stored, series([3, 1, 1, 1, 2], [4, 2, 2, 2, 9], positions=[[45, 9]] * 5))
    assert merged.series.e_vm.tolist() == [1, 2, 2, 2, 3, 9, 4]
    assert (merged.added, merged.repeated, merged.conflicting) == (3, 2, 2)
    assert np.isnan(merged.series.positions[:, 0]).tolist() == [True, True, True, False, True, False, False]
    assert merge(merged.series, stored).added == 0
    assert merge(series([], []), stored).added == 4
    assert len(merge(stored, series([], [])).series) == 4


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_pushes_in_any_order_rebuild_the_series(seed):
    _, whole = irregular(seed, 300, 1000)
    pushes = [whole[first : first + 50] for first in range(0, 300, 30)]
    random.Random(seed).shuffle(pushes)
    stored = series([], [])
    for push in pushes:
        stored = merge(stored, push).series
    assert sorted(zip(stored.times_ms, stored.e_vm, strict=True)) == sorted(
        zip(whole.times_ms, whole.e_vm, strict=True)
    )
