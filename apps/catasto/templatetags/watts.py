"""A total power in a page."""

from django import template

from apps.common.templatetags.ui import readable

register = template.Library()


@register.filter
def watts(power_w: float | None) -> str:
    """A power in watts as an Italian number, with no more digits than a reader needs."""
    return readable(power_w)
