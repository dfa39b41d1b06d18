"""A campaign's points."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import Point
from apps.campaigns.services import steps
from apps.campaigns.services.steps import name_key
from apps.compliance.law.quantities import Quantity

MAX_POINTS = 500
REPEATED_FIELDS = (
    "name",
    "place",
    "description",
    "receptor_id",
    "comune_id",
    "filed_north",
    "filed_east",
    "filed_epsg",
    "floor_height_m",
    "near_field",
)


def point_at(latitude: float, longitude: float, **fields: object) -> Point:
    """An unsaved point at an RDN2008 position."""
    return Point(filed_north=f"{latitude:.7f}", filed_east=f"{longitude:.7f}", **fields)


def repeat_of(point: Point) -> Point:
    """An unsaved point in the same place, with no readings, for a later campaign."""
    return Point(repeats=point, **{name: getattr(point, name) for name in REPEATED_FIELDS})


@transaction.atomic
def save_point(actor: User, point: Point) -> Point:
    """Save a point. One at a receptor takes from it the position and the comune that it lacks."""
    campaign = steps.begin(actor, point.campaign)
    others = list(campaign.points.exclude(pk=point.pk).values_list("name", flat=True))
    if len(others) >= MAX_POINTS:
        raise ValidationError(_("Una campagna può avere al massimo %(most)s punti.") % {"most": MAX_POINTS})
    if name_key(point.name) in map(name_key, others):
        raise ValidationError({"name": _("La campagna ha già un punto con questo nome.")})
    if receptor := point.receptor:
        if not (point.filed_north or point.filed_east):
            point.filed_north, point.filed_east = receptor.filed_north, receptor.filed_east
            point.filed_epsg = receptor.filed_epsg
        if point.comune_id is None and receptor.comune_id != campaign.site.comune_id:
            point.comune_id = receptor.comune_id
    point.locate()
    if point.near_field and point.pk and _has_power_density(point):
        message = _("In campo vicino la densità di potenza non ha significato: elimina prima le misure di S del punto.")
        raise ValidationError({"near_field": message})
    return steps.save(actor, campaign, point, "campaign")


@transaction.atomic
def delete_point(actor: User, point: Point) -> None:
    """Delete a point with its readings. The audit trail keeps their values."""
    steps.delete(actor, steps.begin(actor, point.campaign), point)


def _has_power_density(point: Point) -> bool:
    return point.broadband.filter(quantity=Quantity.S).exists() or point.narrowband.exclude(s_wm2=None).exists()
