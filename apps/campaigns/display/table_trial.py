"""What the page that matches a table's columns shows of the result, and a saved matching in words."""

import math
from collections.abc import Sequence
from typing import Any

from django.utils.safestring import SafeString

from apps.campaigns.display.log_display import series_context
from apps.campaigns.selectors.matchings import Trial
from apps.campaigns.snapshots.log_summary import LogPictures, floored, summarise_log
from apps.common import svg
from apps.formats.logs import ParsedLog
from apps.formats.readers.narrowband import NarrowbandRow
from apps.formats.tabular.choices import TableChoices
from apps.formats.values.dates import DateOrder
from apps.formats.values.numbers import format_number
from apps.formats.values.text import listed, quoted

WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 640.0, 200.0, 52.0, 22.0, 168.0
MOST_LINES = 500
CARRIERS_SHOWN = 10


def trial_context(trial: Trial, floor_vm: float | None) -> dict[str, Any]:
    """The chart, figures and notes of a file that could be read."""
    read = trial.result
    if read is None:
        return {}
    if isinstance(read, ParsedLog):
        summary = summarise_log(read, floor_vm)
        series = series_context(summary, LogPictures.of(floored(read.series, floor_vm)), [])
        return {"series": series, "notes": [*summary.warnings, *summary.dropped[:10]], "dropped": read.dropped_count}
    return {
        "spectrum": spectrum_chart(read.rows),
        "carriers": read.rows[:CARRIERS_SHOWN],
        "count": len(read.rows),
        "notes": read.notes[:20],
    }


def spectrum_chart(rows: Sequence[NarrowbandRow]) -> SafeString:
    """The SVG chart of the strongest carriers' fields against their frequency, on a logarithmic axis."""
    shown = sorted(rows, key=lambda row: -row.equivalent_e_vm)[:MOST_LINES]
    decades = [math.log10(row.frequency_mhz) for row in shown]
    first, last = math.ceil(min(decades)) - 1, math.floor(max(decades)) + 1
    x, y = svg.Scale(first, last, LEFT, WIDTH - 40), svg.Scale(0, shown[0].equivalent_e_vm * 1.1 or 1, BOTTOM, TOP)
    parts = [svg.text("V/m", LEFT - 6, 12, anchor="end", size=11, fill=svg.MUTED)]
    for tick in y.ticks():
        parts.append(svg.tag("line", x1=LEFT, x2=WIDTH - 40, y1=y(tick), y2=y(tick), stroke=svg.GRID))
        parts.append(svg.text(format_number(tick), LEFT - 6, y(tick) + 4, anchor="end", size=11, fill=svg.MUTED))
    for power in range(first, last + 1):
        label = f"{format_number(10.0**power)} MHz"
        parts.append(svg.text(label, x(power), BOTTOM + 18, anchor="middle", size=11, fill=svg.MUTED))
    for row, decade in zip(shown, decades, strict=True):
        ends = {"x1": x(decade), "x2": x(decade), "y1": BOTTOM, "y2": min(y(row.equivalent_e_vm), BOTTOM - 1)}
        parts.append(svg.tag("line", **ends, stroke=svg.BLUE, stroke_width=2))
    return svg.figure("Il campo di ogni portante, per frequenza", WIDTH, HEIGHT, *parts)


def choices_in_words(choices: TableChoices) -> str:
    """A matching as a sentence, in Italian."""
    parts = [f"{name}: {quoted(column) if column else 'nessuna colonna'}" for name, column in choices.columns.items()]
    parts += [f"{name} in {unit}" for name, unit in choices.units.items()]
    words = (("colonne ignorate", choices.ignored), ("validi", choices.valid), ("non validi", choices.invalid))
    parts += [f"{label}: {listed(values)}" for label, values in words if values]
    if choices.date_order:
        parts.append(f"date come {DateOrder(choices.date_order).label}")
    return "; ".join(parts)
