"""The chart of a time series: its range, its sliding means and their worst windows, its gaps and the thresholds."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta, tzinfo
from itertools import groupby

from django.utils.safestring import SafeString

from apps.common import svg
from apps.compliance.measurement.series import to_datetime, to_millis
from apps.compliance.measurement.thinning import Chart, Line
from apps.compliance.measurement.windows import SeriesMeans
from apps.formats.values.numbers import format_number

WIDTH, HEIGHT = 760, 318
LEFT, RIGHT, TOP, BOTTOM = 44, 748, 26, 236
LABEL_HEIGHT = 16
RANGE_FILL, GAP_FILL, DAY_INK = "#a3c4e8", "#e1e4e8", "#b35c00"
LOGARITHMIC_FROM = 4
"""The scale is logarithmic where a threshold is this many times the highest sample, which would lie flat under it."""
_STEPS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)
_STEPS_DAYS = (1, 2, 3, 5, 7, 14, 30, 61, 122, 365, 3650, 36_500)
_MOST_TICKS = 9

Threshold = tuple[str, float]
Axis = Callable[[float], float]


def log_chart(chart: Chart, result: SeriesMeans, zone: tzinfo, thresholds: Sequence[Threshold]) -> SafeString:
    """The SVG chart of a series and its sliding means, with a dashed line for each threshold. Times are in `zone`."""
    end_ms = chart.start_ms + chart.bucket_ms * len(chart.max_vm)
    x = svg.Scale(chart.start_ms, end_ms, LEFT, RIGHT)
    y, levels, logarithmic = _vertical(chart, result.max_vm, [vm for _label, vm in thresholds])

    def edge(bucket: int) -> float:
        return x(chart.start_ms + chart.bucket_ms * bucket)

    def steps(line: Line, run: range) -> list[tuple[float, float]]:
        return [(edge(index + side), y(line[index] or 0.0)) for index in run for side in (0, 1)]

    gaps = list(_runs(chart.max_vm, present=False))
    parts = [_band(edge(run.start), edge(run.stop), fill=GAP_FILL) for run in gaps]
    for level in levels:
        parts.append(_rule(y(level), stroke=svg.GRID))
        parts.append(svg.text(format_number(level), LEFT - 5, y(level) + 4, anchor="end", fill=svg.MUTED))
    for moment, labels in _time_ticks(chart.start_ms, end_ms, zone):
        at = min(max(x(moment), LEFT), RIGHT)
        parts.append(svg.tag("line", x1=at, x2=at, y1=BOTTOM, y2=BOTTOM + 4, stroke=svg.MUTED))
        for row, label in enumerate(labels):
            parts.append(svg.text(label, min(at, WIDTH - 36), BOTTOM + 17 + 14 * row, anchor="middle", fill=svg.MUTED))
    for run in _runs(chart.max_vm):
        outline = svg.points(steps(chart.max_vm, run) + steps(chart.min_vm, run)[::-1])
        parts.append(svg.tag("polygon", points=outline, fill=RANGE_FILL, stroke=RANGE_FILL, stroke_width=1.5))

    legend = [(RANGE_FILL, "Campioni, dal minimo al massimo")]
    means = (
        (chart.six_minutes_vm, result.six_minutes, svg.BLUE, "6 minuti"),
        (chart.day_vm, result.day, DAY_INK, "24 ore"),
    )
    for line, sliding, ink, length in means:
        for run in _runs(line):
            path = svg.points(((edge(index) + edge(index + 1)) / 2, y(line[index] or 0.0)) for index in run)
            parts.append(svg.tag("polyline", points=path, fill="none", stroke=ink, stroke_width=1.3))
        if worst := sliding.worst:
            first, last, level = x(to_millis(worst.start)), x(to_millis(worst.end)), y(worst.e_vm)
            bracket = f"M{first:.1f} {level - 5:.1f}v10m0 -5H{last:.1f}m0 -5v10"
            parts.append(svg.tag("path", d=bracket, fill="none", stroke=ink, stroke_width=2.2))
            legend.append((ink, f"Media mobile su {length}"))
    for position, (label, vm) in enumerate(thresholds):
        parts.append(_rule(y(vm), stroke=svg.RED, stroke_dasharray="6 4", stroke_width=1.2))
        at, anchor = (RIGHT - 4, "end") if position % 2 else (LEFT + 5, "start")
        crowded = any(0 <= y(vm) - y(other) < LABEL_HEIGHT for _label, other in thresholds[:position])
        drop = LABEL_HEIGHT - 3 if crowded else -4  # Above its line where there is room: the field is mostly below.
        parts.append(svg.text(f"{label}: {format_number(vm)} V/m", at, y(vm) + drop, anchor=anchor, fill=svg.RED))
    if gaps:
        legend.append((GAP_FILL, "Dati mancanti"))
    parts.append(_rule(BOTTOM, stroke=svg.MUTED))
    parts.append(svg.text("Campo elettrico (V/m)" + (", scala logaritmica" if logarithmic else ""), 2, 13))
    parts += _legend(legend, bracketed=bool(result.six_minutes.worst))
    title = f"Andamento del campo elettrico nel tempo; campione più alto {format_number(result.max_vm, 2)} V/m"
    return svg.figure(title, WIDTH, HEIGHT, *parts)


def _runs(line: Line, *, present: bool = True) -> Iterator[range]:
    """The stretches of buckets that have a value, or that have none."""
    for has_value, indexes in groupby(range(len(line)), key=lambda index: line[index] is not None):
        if has_value == present:
            first, *others = indexes
            yield range(first, first + len(others) + 1)


def _vertical(chart: Chart, max_vm: float, thresholds_vm: list[float]) -> tuple[Axis, list[float], bool]:
    top = max(max_vm, *thresholds_vm, 0.1)
    if top < LOGARITHMIC_FROM * max_vm or not max_vm:
        linear = svg.Scale(0, 1.12 * top, BOTTOM, TOP)
        return linear, linear.ticks(), False
    lowest = min((value for value in chart.min_vm if value), default=max_vm)
    low = math.floor(math.log10(max(lowest, max_vm / 100)))
    scale = svg.Scale(low, math.log10(1.7 * top), BOTTOM, TOP)
    decades = range(low, math.ceil(scale.high))
    factors = (1, 2, 5) if len(decades) <= 4 else (1,)
    levels = [level for power in decades for factor in factors if (level := float(f"{factor}e{power}")) <= 1.7 * top]
    return lambda value: scale(math.log10(max(value, 10.0**low))), levels, True


def _time_ticks(start_ms: int, end_ms: int, zone: tzinfo) -> Iterator[tuple[int, list[str]]]:
    """Round readings of the log's own clock. The date is written under the first of each day."""
    steps = [*(timedelta(seconds=each) for each in _STEPS_S), *map(timedelta, _STEPS_DAYS)]
    step = next(each for each in steps if each * _MOST_TICKS >= timedelta(milliseconds=end_ms - start_ms))
    start = to_datetime(start_ms, zone)
    moment: datetime = start.replace(hour=0, minute=0, second=0, microsecond=0)
    shown_day, last_ms = None, start_ms - 1
    while (at := to_millis(moment)) <= end_ms:
        if at > last_ms:
            shown = to_datetime(at, zone)
            time = [] if step.days else [f"{shown:%H:%M:%S}" if step.seconds < 60 else f"{shown:%H:%M}"]
            yield at, time + ([] if shown.date() == shown_day else [f"{shown:%d/%m/%Y}"])
            shown_day, last_ms = shown.date(), at
        moment += step


def _rule(level: float, **style: object) -> SafeString:
    return svg.tag("line", x1=LEFT, x2=RIGHT, y1=level, y2=level, **style)


def _band(first: float, last: float, **style: object) -> SafeString:
    return svg.tag("rect", x=first, y=TOP, width=last - first, height=BOTTOM - TOP, **style)


def _legend(entries: list[tuple[str, str]], *, bracketed: bool) -> Iterator[SafeString]:
    at = float(LEFT)
    for colour, label in entries:
        yield svg.tag("rect", x=at, y=BOTTOM + 45, width=16, height=9, fill=colour)
        yield svg.text(label, at + 21, BOTTOM + 54)
        at += 36 + 5.7 * len(label)
    if bracketed:
        note = "Ogni media è posta alla fine della sua finestra; il segmento marcato è la finestra peggiore."
        yield svg.text(note, LEFT, BOTTOM + 73, size=11, fill=svg.MUTED)
