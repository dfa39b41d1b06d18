"""Whether a position lies in the comune that is stated for it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from apps.accounts.models import Comune
from apps.catasto.models import Boundary, Configuration, Impianto, Site
from apps.formats.geo.coordinates import bounding_box
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold

BORDER_M = 100.0
"""A position this near its comune is in it: ISTAT's boundaries are simplified, and masts stand on ridges."""
SAME_COMUNE_M, SAME_PROVINCE_M, NEARBY_M, SAME_SITE_M = 30_000.0, 50_000.0, 5_000.0, 10.0
DEGREE_M = 111_195.0

Position = tuple[float, float]


def _apart_m(one: Position, other: Position) -> float:
    return DEGREE_M * math.hypot(one[0] - other[0], (one[1] - other[1]) * math.cos(math.radians(one[0])))


class ComuneCheck:
    """Checks positions against the loaded boundaries or, where those do not have the comune, against the known sites.

    Sites that are only planned are not used, so a gestore may read every message. With `many`, all sites are read once.
    """

    def __init__(self, *, many: bool = False) -> None:
        self._many = many
        self._shapes: dict[str, Any] = {}

    def contradiction(self, comune: Comune, latitude: float, longitude: float) -> str:
        """Why the position is not in `comune`, in Italian; empty if nothing says so."""
        if (shape := self._shape(comune)) is not None:
            return self._outside(comune, shape, latitude, longitude)
        holder = self._holder(latitude, longitude) if comune.istat_code and comune.active else None
        if holder is None:
            return self._against_sites(comune, (latitude, longitude))
        if fold(holder.name) == fold(comune.name):  # Its code has changed with its province.
            return ""
        message = _("Le coordinate cadono nel comune di %(found)s, e i confini caricati non comprendono %(comune)s.")
        return message % {"found": holder.name, "comune": comune}

    def unchecked(self, comune: Comune) -> str:
        """What could not be checked for want of the comune's boundary, in Italian; empty if it is loaded."""
        if self._shape(comune) is not None:
            return ""
        message = _("Mancano i confini di %s: il comune è confrontato solo con i siti noti, e un errore può sfuggire.")
        return message % comune

    @cached_property
    def _any_boundary(self) -> bool:
        return Boundary.objects.exists()

    def _shape(self, comune: Comune) -> Any:
        if not (comune.istat_code and self._any_boundary):
            return None
        if comune.istat_code not in self._shapes:
            row = Boundary.objects.filter(istat_code=comune.istat_code).first()
            self._shapes[comune.istat_code] = row and row.shape()
        return self._shapes[comune.istat_code]

    def _holder(self, latitude: float, longitude: float) -> Boundary | None:
        if not self._any_boundary:
            return None
        import shapely

        rows = Boundary.objects.around(latitude, longitude, 1.0)
        return next((row for row in rows if shapely.intersects_xy(row.shape(), longitude, latitude)), None)

    def _outside(self, comune: Comune, shape: Any, latitude: float, longitude: float) -> str:
        import shapely

        if shapely.intersects_xy(shape, longitude, latitude):
            return ""
        scale = (DEGREE_M * math.cos(math.radians(latitude)), DEGREE_M)
        away_m = shapely.transform(shape, lambda xy: (xy - (longitude, latitude)) * scale).distance(shapely.Point(0, 0))
        if away_m <= BORDER_M:
            return ""
        holder = self._holder(latitude, longitude)
        message = _("Le coordinate cadono a circa %(km)s km dal comune di %(comune)s%(found)s.")
        found = _(", in quello di %s") % holder.name if holder else ""
        return message % {
            "km": format_number(away_m / 1000, 1 if away_m < 1e4 else 0),
            "comune": comune,
            "found": found,
        }

    def _against_sites(self, comune: Comune, here: Position) -> str:
        by_comune, by_province = self._all_sites if self._many else self._sites(self._telling(comune, here))

        def distances(positions: Iterable[Position]) -> Iterable[float]:
            return (metres for each in positions if (metres := _apart_m(here, each)) > SAME_SITE_M)

        if any(metres <= SAME_COMUNE_M for metres in distances(by_comune[comune.pk])):
            return ""
        if nearest_m := min(distances(by_comune[comune.pk]), default=0.0):
            message = _("Le coordinate distano circa %(km)s km dal più vicino degli altri siti di %(comune)s.")
            return message % {"km": format_number(nearest_m / 1000, 0), "comune": comune}
        own = by_province[comune.province_code]
        if not comune.province_code or any(metres <= SAME_PROVINCE_M for metres in distances(own)):
            return ""
        for code, positions in sorted(by_province.items()):
            if code and any(_apart_m(here, each) <= NEARBY_M for each in positions if code != comune.province_code):
                message = _("Attorno alle coordinate ci sono siti della provincia %(code)s, e nessuno di %(comune)s.")
                return message % {"code": code, "comune": comune}
        return ""

    @cached_property
    def _all_sites(self) -> tuple[dict[int, list[Position]], dict[str, list[Position]]]:
        return self._sites(Q())

    @staticmethod
    def _telling(comune: Comune, here: Position) -> Q:
        def within(radius_m: float) -> Q:
            box = bounding_box(*here, radius_m)
            return Q(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))

        of_province = Q(comune__province_code=comune.province_code) & within(SAME_PROVINCE_M)
        return Q(comune=comune.pk) | of_province | within(NEARBY_M)

    @staticmethod
    def _sites(wanted: Q) -> tuple[dict[int, list[Position]], dict[str, list[Position]]]:
        """The positions of the sites that are no secret, by comune and by province."""
        aired = Configuration.objects.filter(impianto__site=OuterRef("pk"), state__in=Configuration.AIRED)
        rows = Site.objects.filter(wanted, Exists(aired) | ~Exists(Impianto.objects.filter(site=OuterRef("pk"))))
        by_comune, by_province = defaultdict(list), defaultdict(list)
        columns = ("comune", "comune__province_code", "latitude", "longitude")
        for comune_id, code, latitude, longitude in rows.order_by().values_list(*columns):
            by_comune[comune_id].append((latitude, longitude))
            by_province[code].append((latitude, longitude))
        return by_comune, by_province


def comune_warning(comune: Comune, latitude: float | None, longitude: float | None) -> str:
    """Why a record's position is not in its comune; empty if nothing says so, or if it has no position."""
    return "" if latitude is None or longitude is None else ComuneCheck().contradiction(comune, latitude, longitude)
