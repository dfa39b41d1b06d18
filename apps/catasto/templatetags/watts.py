"""A total power in a page."""

from django import template

from apps.catasto.selectors.summaries import tidy_watts
from apps.common.templatetags.ui import num

register = template.Library()


@register.filter
def watts(power_w: float | None) -> str:
    """A power in watts as an Italian number, to seven significant digits at most."""
    return num(tidy_watts(power_w))
