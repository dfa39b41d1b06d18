"""`{% load plan %}`: a reduction plan's tables and chart, the same in pages and PDFs."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import template
from django.utils.safestring import SafeString

from apps.campaigns.display import plan_display
from apps.campaigns.display.plan_chart import contributions_chart
from apps.common.lists import Badge
from apps.common.templatetags.ui import MISSING
from apps.compliance.law.rounding import printed_index
from apps.compliance.plan import Plan
from apps.formats.values.numbers import format_number

register = template.Library()


@register.filter
def index(value: float | str | None, decimals: int = 3) -> str:
    """An exposure index, with as many decimals as it takes not to read as 1 when it is not."""
    return MISSING if value is None or isinstance(value, str) else format_number(printed_index(value, decimals))


@register.filter
def figure(value: float | str | None, decimals: int = 2) -> str:
    """At least `decimals` decimals, and more where fewer than three significant figures would show."""
    if value is None or isinstance(value, str):
        return MISSING
    return format_number(value, min(max(decimals, 2 - Decimal(value).adjusted()), 12) if value else decimals)


@register.filter
def verdict(value: str) -> Badge:
    """A verdict's badge, as in `{{ value|verdict|badge }}`. Its `.tone` names the `verdict-…` class."""
    return plan_display.verdict_badge(value)


register.filter("check_verdict", plan_display.check_badge)


@register.inclusion_tag("campaigns/plan/cuts.html")
def plan_cuts(plan: Plan, gestori: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The cut of each source. `gestori` names them by source key."""
    rows = plan_display.cut_rows(plan, gestori=gestori)
    return {
        "plan": plan,
        "rows": rows,
        "several_points": len(plan.before.points) > 1,
        "with_powers": any(row.power_w for row in rows),
    }


@register.inclusion_tag("campaigns/plan/points.html")
def plan_points(plan: Plan) -> dict[str, Any]:
    """Every check at every point, before and after."""
    rows = [
        (point, check, plan_display.check_after(plan, point.key, check))
        for point in plan.before.points
        for check in point.checks
    ]
    return {"rows": rows, "reduced": plan_display.has_cuts(plan)}


@register.simple_tag
def plan_chart(plan: Plan, point_key: str) -> SafeString:
    return contributions_chart(plan, point_key)


@register.inclusion_tag("campaigns/plan/working.html")
def plan_working(plan: Plan, point_key: str) -> dict[str, Any]:
    """One point's whole computation: each carrier's C, each step's β and α, and the fields that are left."""
    return {"working": plan_display.working(plan, point_key), "trigger": plan.before.options.trigger}
