"""The statistics' bar charts."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.safestring import SafeString

from apps.common import svg
from apps.formats.values.numbers import format_number

WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 520, 250, 52, 34, 224


def bars_by_year(label: Any, years: Sequence[int], series: Mapping[Any, Sequence[float]]) -> SafeString:
    """An SVG bar chart with, for each year, one bar of each series side by side."""
    highest = max((value for values in series.values() for value in values), default=0)
    y = svg.Scale(0, max(highest * 1.08, 4), BOTTOM, TOP)
    parts = []
    for tick in y.ticks(4):
        parts.append(svg.tag("line", x1=LEFT, x2=WIDTH, y1=y(tick), y2=y(tick), stroke=svg.GRID))
        parts.append(svg.text(format_number(tick), LEFT - 6, y(tick) + 4, anchor="end", fill=svg.MUTED))
    slot = (WIDTH - LEFT) / len(years)
    bar = 0.7 * slot / len(series)
    for column, year in enumerate(years):
        if (len(years) - 1 - column) % -(-len(years) // 12) == 0:
            parts.append(svg.text(year, LEFT + (column + 0.5) * slot, BOTTOM + 18, anchor="middle"))
    for index, ((name, values), colour) in enumerate(zip(series.items(), svg.SERIES, strict=False)):
        legend_x = LEFT + index * (WIDTH - LEFT) / len(series)
        parts.append(svg.tag("rect", x=legend_x, y=6, width=12, height=12, fill=colour))
        parts.append(svg.text(name, legend_x + 17, 17, size=13))
        for column, value in enumerate(values):
            x = LEFT + (column + 0.15) * slot + index * bar
            parts.append(svg.tag("rect", x=x, y=y(value), width=0.92 * bar, height=BOTTOM - y(value), fill=colour))
    return svg.figure(label, WIDTH, HEIGHT, *parts)
