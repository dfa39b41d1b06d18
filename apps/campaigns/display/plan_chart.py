"""The chart of each source's contribution at a point, before and after the cuts."""

from django.utils.safestring import SafeString
from django.utils.text import Truncator

from apps.campaigns.display.plan_display import UNATTRIBUTED, check_after, source_names
from apps.common import svg
from apps.compliance.exposure import CheckResult
from apps.compliance.law.rounding import printed_index
from apps.compliance.plan import TARGET, Plan
from apps.formats.values.numbers import format_number

WIDTH, NAMES_WIDTH, VALUES_WIDTH = 640.0, 170.0, 50.0
TOP, BAR, GAP = 46.0, 12.0, 9.0
MOST_SOURCES = 12
NAME_CHARS = 26
BEFORE_COLOUR, AFTER_COLOUR = "#e08a00", svg.BLUE

Bars = tuple[str, float, float | None]


def contributions(plan: Plan, point_key: str) -> list[Bars]:
    """The chart's bars, each (name, C before, C after), in the check that decides the point.

    The largest come first, then the rest as one bar, then the sum.
    """
    check = plan.before.point(point_key).governing_check
    after = check_after(plan, point_key, check)
    names, left = source_names(plan), _by_source(after) if after else {}
    ranked = sorted(_by_source(check).items(), key=lambda pair: -pair[1])
    rows: list[Bars] = [(names.get(key, UNATTRIBUTED), c, left.get(key, 0.0) if after else None) for key, c in ranked]
    if len(rows) > MOST_SOURCES:
        rest, rows = rows[MOST_SOURCES - 1 :], rows[: MOST_SOURCES - 1]
        rest_after = sum(row[2] or 0.0 for row in rest) if after else None
        rows.append((f"Altri {len(rest)} contributi", sum(row[1] for row in rest), rest_after))
    return [*rows, ("Indice (somma)", check.index, after.index if after else None)]


def contributions_chart(plan: Plan, point_key: str) -> SafeString:
    """The SVG bar chart of each source's contribution at a point, before and after the cuts."""
    point, rows = plan.before.point(point_key), contributions(plan, point_key)
    _, index, index_after = rows[-1]
    reduced = index_after is not None
    scale = svg.Scale(0, max(index, index_after or 0.0, 1.05), NAMES_WIDTH + VALUES_WIDTH, WIDTH - 14)
    row_height = BAR * (2 if reduced else 1) + GAP
    bottom = TOP + row_height * len(rows) + GAP

    parts = _legend(reduced)
    for tick in scale.ticks():
        parts.append(_upright(scale(tick), bottom, stroke=svg.GRID))
        parts.append(svg.text(format_number(tick), scale(tick), bottom + 14, anchor="middle", size=11, fill=svg.MUTED))
    for position, (name, before, after) in enumerate(rows):
        is_sum = position == len(rows) - 1
        y = TOP + position * row_height + (GAP if is_sum else 0)
        weight = "700" if is_sum else None
        middle = y + (row_height - GAP) / 2 + 4
        parts.append(
            svg.text(Truncator(name).chars(NAME_CHARS), NAMES_WIDTH - 8, middle, anchor="end", font_weight=weight)
        )
        for value, colour, top in ((before, BEFORE_COLOUR, y), (after, AFTER_COLOUR, y + BAR)):
            if value is not None:
                parts += _bar(scale, value, top, colour, weight)
    parts.append(_upright(scale(1), bottom, stroke=svg.RED, stroke_width=1.5))
    if reduced:
        parts.append(_upright(scale(TARGET), bottom, stroke=svg.GREEN, stroke_dasharray="4 3"))

    label = f"Contributi delle sorgenti nel punto «{point.name}»: indice {format_number(printed_index(index))}"
    if index_after is not None:
        label += f", dopo la riduzione {format_number(printed_index(index_after))}"
    return svg.figure(label, WIDTH, bottom + 20, *parts)


def _by_source(check: CheckResult) -> dict[str | None, float]:
    found: dict[str | None, float] = {each.source: each.c for each in check.contributions}
    return {**found, None: check.unattributed} if check.unattributed else found


def _upright(x: float, bottom: float, **style: object) -> SafeString:
    return svg.tag("line", x1=x, x2=x, y1=TOP - 8, y2=bottom, **style)


def _bar(scale: svg.Scale, value: float, top: float, colour: str, weight: str | None) -> list[SafeString]:
    end = max(scale(value), scale.start + 1)
    printed = format_number(printed_index(value)) if value >= 0.0005 or value == 0 else "< 0,001"
    return [
        svg.tag("rect", x=scale.start, y=top, width=end - scale.start, height=BAR - 1, fill=colour),
        svg.text(printed, scale.start - 6, top + BAR - 2.5, anchor="end", size=11, font_weight=weight),
    ]


def _legend(reduced: bool) -> list[SafeString]:
    def swatch(colour: str, x: float, label: str) -> list[SafeString]:
        return [svg.tag("rect", x=x, y=8, width=14, height=11, fill=colour), svg.text(label, x + 19, 18.0)]

    def rule(x: float, label: str, **style: object) -> list[SafeString]:
        return [svg.tag("line", x1=x, x2=x + 16, y1=14, y2=14, **style), svg.text(label, x + 21, 18.0)]

    start = 8.0
    limit = rule(start + 230, "soglia (1)", stroke=svg.RED, stroke_width=1.5)
    if not reduced:
        return [*swatch(BEFORE_COLOUR, start, "contributo C"), *limit]
    return [
        *swatch(BEFORE_COLOUR, start, "prima"),
        *swatch(AFTER_COLOUR, start + 75, "dopo la riduzione"),
        *limit,
        *rule(start + 325, "obiettivo (0,8)", stroke=svg.GREEN, stroke_dasharray="4 3"),
    ]
