"""A past measurement in words."""

from django.utils.translation import gettext as _

from apps.campaigns.models import PastMeasurement
from apps.campaigns.rules.past_standing import PastStanding
from apps.common.lists import Badge
from apps.common.panels import Line
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

_TONES = {PastStanding.ABOVE: "bad", PastStanding.PERHAPS_ABOVE: "warning", PastStanding.BELOW: "neutral"}


def past_value(row: PastMeasurement) -> str:
    """The field as it was filed, such as "< 0,3 V/m"."""
    return f"{row.bound} {format_number(round(row.e_vm, 4))} V/m".strip()


def past_badge(row: PastMeasurement) -> Badge:
    """Its standing. It is never green, which only a campaign can be."""
    standing = PastStanding(row.standing)
    return Badge(standing.label, _TONES[standing])


def past_line(row: PastMeasurement) -> Line:
    """Its line in a panel."""
    words = (format_date(row.day), past_value(row), row.duration, row.excluded_reason and _("esclusa dalle previsioni"))
    return Line(str(row), row.get_absolute_url(), " · ".join(filter(None, words)), past_badge(row))
