"""Filters and tags that every template has."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.core.paginator import Page
from django.templatetags.static import static
from django.utils import formats, timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from apps.common.lists import Badge
from apps.formats.values.numbers import format_allowed, format_number, format_readable

register = template.Library()

MISSING = "–"


@register.filter
def num(value: float | Decimal | str | None, decimals: int | None = None) -> str:
    """A number with a decimal comma, or a dash where there is none."""
    return MISSING if value is None or isinstance(value, str) else format_number(value, decimals)


@register.filter
def readable(value: float | Decimal | str | None) -> str:
    """A figure that may come from a computation or a change of unit, without the digits that say nothing."""
    return MISSING if value is None or isinstance(value, str) else format_readable(value)


@register.filter
def allowed(value: float | Decimal | str | None) -> str:
    """As `readable`, for an upper bound: rounded down."""
    return MISSING if value is None or isinstance(value, str) else format_allowed(value)


@register.filter
def badge(value: Any, tone: str = "neutral") -> SafeString:
    """A state as a coloured label. `value` is a `Badge`, or a text to show in `tone`."""
    text, tone = (value.text, value.tone) if isinstance(value, Badge) else (value, tone)
    return format_html('<span class="state state-{}">{}</span>', tone, text)


@register.filter
def cell(value: Any, decimals: int | None = None) -> Any:
    """Any value as a table shows it."""
    match value:
        case None | "":
            return MISSING
        case Badge():
            return badge(value)
        case bool():
            return _("Sì") if value else _("No")
        case int() | float() | Decimal():
            return num(value, decimals)
        case datetime():
            return formats.date_format(timezone.localtime(value), "DATETIME_FORMAT")
        case date():
            return formats.date_format(value)
    return value


@register.filter
def page_numbers(page: Page[Any]) -> Iterable[Any]:
    """The page numbers to link: the first, the last, this one and its neighbours, with an ellipsis for the rest."""
    return page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)


@register.simple_tag
def icon(name: str) -> SafeString:
    """A decorative icon of Bootstrap Italia's set, in the colour of its text."""
    return format_html(
        '<svg class="icon icon-sm" aria-hidden="true"><use href="{}#it-{}"></use></svg>',
        static("svg/sprites.svg"),
        name,
    )
