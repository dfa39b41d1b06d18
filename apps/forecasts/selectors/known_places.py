"""Places that the agency knows of though they are no receptors: where it has measured, and what dossiers declared.

They are read from the records as they are now, never from an evaluation, so a correction reaches the next forecast.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q

from apps.accounts.models import Gestore
from apps.campaigns.models import PastMeasurement, Point
from apps.catasto.models import Site
from apps.catasto.services.places import SAME_SPOT_M
from apps.compliance.law.regimes import Place
from apps.forecasts.snapshots.question import MAX_RADIUS_M, DeclaredReceptor
from apps.formats.geo.coordinates import Bounds, bounding_box, distance_m

SAME_POINT_M, SAME_FLOOR_M = 0.3, 0.1
STRICTNESS = (Place.ACCESSIBLE, Place.FREQUENTED, Place.DWELLING)
READINGS = ("broadband", "narrowband", "logs")

FiledPlaces = Callable[[Bounds, Gestore | None], Iterable[tuple[int, DeclaredReceptor]]]
FILED_PLACES: list[FiledPlaces] = []
"""Where the app of dossiers, which this one cannot import, puts its function that finds the declared places."""


@dataclass
class KnownPoint:
    """A spot where the agency has measured, once or many times. `point_id` is the first campaign's point there.

    At a spot that `is_imported`, it is the first past measurement's.
    """

    point_id: int
    latitude: float
    longitude: float
    floor_height_m: float | None
    place: Place
    receptor_id: int | None
    is_imported: bool = False

    @classmethod
    def of_past(cls, row: PastMeasurement) -> "KnownPoint":
        """Of a place whose kind is not on record, it is known only that someone could get there."""
        place = Place(row.place or Place.ACCESSIBLE)
        return cls(row.pk, row.latitude, row.longitude, row.floor_height_m, place, None, is_imported=True)

    def is_at(self, other: "KnownPoint") -> bool:
        if (self.floor_height_m is None) != (other.floor_height_m is None):
            return False
        if abs((self.floor_height_m or 0.0) - (other.floor_height_m or 0.0)) > SAME_FLOOR_M:
            return False
        near = abs(self.latitude - other.latitude) < 1e-4  # It spares most of the distances.
        return near and distance_m(self.latitude, self.longitude, other.latitude, other.longitude) <= SAME_POINT_M


def measured_points(latitude: float, longitude: float, radius_m: float) -> list[KnownPoint]:
    """The campaigns' points within `radius_m`, and the farther ones of the campaigns of the site at this position.

    Points on one spot are one, of the strictest of their kinds. A point that only a forecast has proposed counts once
    it has a reading. One that is recorded as gone takes the earlier ones on its spot with it. Imported
    measurements within `radius_m` count too.
    """
    of_site = Q(campaign__site__in=Site.objects.around(latitude, longitude, SAME_SPOT_M))
    read = (Exists(Point.objects.filter(pk=OuterRef("pk"), **{f"{name}__isnull": False})) for name in READINGS)
    box = bounding_box(latitude, longitude, max(radius_m, MAX_RADIUS_M))
    rows = Point.objects.filter(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))
    rows = rows.filter(reduce(or_, read, Q(campaign__verification=None))).annotate(of_site=of_site)
    columns = ("pk", "latitude", "longitude", "floor_height_m", "place", "receptor", "gone_reason", "of_site")
    found: list[KnownPoint] = []
    points = [
        (KnownPoint(pk, north, east, floor_height_m, Place(place), receptor_id), gone)
        for pk, north, east, floor_height_m, place, receptor_id, gone, own in rows.order_by("pk").values_list(*columns)
        if own or distance_m(latitude, longitude, north, east) <= radius_m
    ]
    closed = [point for point, gone in points if gone]
    past = (row for row, _m in PastMeasurement.objects.counting().nearest(latitude, longitude, radius_m))
    imported = map(KnownPoint.of_past, sorted(past, key=lambda row: row.pk))
    points += [(point, "") for point in imported if not any(map(point.is_at, closed))]
    for point, gone in points:
        twin = next(filter(point.is_at, found), None)
        if twin and gone:
            found.remove(twin)
        elif twin:
            twin.place = max(twin.place, point.place, key=STRICTNESS.index)
        elif not gone:
            found.append(point)
    return found


def filed_places(
    latitude: float, longitude: float, radius_m: float, shown_to: Gestore | None = None
) -> list[tuple[int, DeclaredReceptor]]:
    """The places within `radius_m` that any dossier has declared and ARPA has not examined yet, each with its id.

    With `shown_to`, those that would give away a competitor's plan are left out.
    """
    box = bounding_box(latitude, longitude, radius_m)
    places = (pair for find in FILED_PLACES for pair in find(box, shown_to))
    return [(pk, e) for pk, e in places if distance_m(latitude, longitude, e.latitude, e.longitude) <= radius_m]
