"""What everything with a position shares."""

from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import M, Record
from apps.common.validators import between
from apps.formats.geo.coordinates import RDN2008, Bounds, bounding_box, distance_m, get_system, parse_position


class LocatedQuerySet(VisibleQuerySet[M]):
    def around(self, latitude: float, longitude: float, radius_m: float) -> Self:
        """Rows in the box that holds the circle; its corners are farther than `radius_m`."""
        return self.within(bounding_box(latitude, longitude, radius_m))

    def within(self, box: Bounds) -> Self:
        return self.filter(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))

    def nearest(self, latitude: float, longitude: float, radius_m: float) -> list[tuple[M, float]]:
        """The rows within `radius_m` and their distances in metres, nearest first."""
        rows: Any = self.around(latitude, longitude, radius_m)
        found = ((row, distance_m(latitude, longitude, row.latitude, row.longitude)) for row in rows)
        return sorted((pair for pair in found if pair[1] <= radius_m), key=lambda pair: pair[1])


class Located(Record):
    """A row with a position: its coordinates as filed, with their system, beside RDN2008 latitude and longitude."""

    filed_north = models.CharField(_("latitudine o Nord"), max_length=40, blank=True)
    filed_east = models.CharField(_("longitudine o Est"), max_length=40, blank=True)
    filed_epsg = models.PositiveIntegerField(_("sistema di riferimento"), default=RDN2008)
    latitude = models.FloatField(_("latitudine RDN2008"), editable=False)
    longitude = models.FloatField(_("longitudine RDN2008"), editable=False)
    ground_altitude_m = models.FloatField(
        _("quota del suolo (m s.l.m.)"), null=True, blank=True, validators=between(-20, 4810)
    )

    class Meta:
        abstract = True

    def filed_system(self) -> str:
        return f"{get_system(self.filed_epsg).label} (EPSG:{self.filed_epsg})"

    def locate(self) -> None:
        """Derive latitude and longitude from the filed coordinates; an InputError names the likely mistake."""
        position = parse_position(self.filed_north, self.filed_east, self.filed_epsg)
        self.latitude, self.longitude = position.latitude, position.longitude
