"""Sites, receptors and buildings as static/js/map.js draws them."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.catasto.display.place_facts import facts_text
from apps.catasto.models import Building, BuildingRecord, Configuration, Receptor, Site
from apps.common import svg
from apps.formats.geo.coordinates import Bounds, bounding_box
from apps.formats.gis.writers import feature, point_feature
from apps.formats.values.numbers import format_number

SURROUNDINGS_M = 300
"""The radius of the map of Allegato 1."""
MAX_BUILDINGS = 3000


def collection(features: Iterable[dict[str, Any]], legend: Iterable[tuple[str, str]] = ()) -> dict[str, Any]:
    """A GeoJSON FeatureCollection, with a legend of (colour, text) pairs if one is given."""
    entries = [list(entry) for entry in legend]
    return {"type": "FeatureCollection", "features": list(features), **({"legend": entries} if entries else {})}


def site_feature(site: Site, **style: Any) -> dict[str, Any]:
    """A site's point on a map, labelled and linked to its page."""
    described = {"title": site.name, "url": site.get_absolute_url(), "lines": [site.address] if site.address else []}
    return point_feature(site.latitude, site.longitude, {**described, "label": site.name, **style})


def receptor_feature(receptor: Receptor, **style: Any) -> dict[str, Any]:
    """A receptor's point on a map: red if it is sensitive, else green."""
    lines = [receptor.get_place_display(), [_("Piani"), receptor.floors]]
    described = {"title": receptor.name, "url": receptor.get_absolute_url(), "lines": lines}
    look = {"colour": svg.RED if receptor.sensitive else svg.GREEN, "size": 6}
    return point_feature(receptor.latitude, receptor.longitude, described | look | style)


def building_features(buildings: Any) -> list[dict[str, Any]]:
    """The footprints of the first `MAX_BUILDINGS` buildings, as map features."""
    return [feature(each.footprint, _building(each)) for each in buildings[:MAX_BUILDINGS]]


def buildings_in(user: User, box: Bounds) -> list[dict[str, Any]]:
    """The features of the imported buildings that `user` sees in a box, and over them those of the records."""
    return [
        each
        for model in (Building, BuildingRecord)
        for each in building_features(model.objects.visible_to(user).touching(box))
    ]


def building_map(user: User, centre: Any, footprint: dict[str, Any] | None) -> dict[str, Any]:
    """The GeoJSON of the buildings and sites around `centre`, framed on `footprint`, which stands out."""
    spot = (centre.latitude, centre.longitude, SURROUNDINGS_M)
    sites = [site_feature(row, fit=False) for row in Site.objects.visible_to(user).around(*spot)]
    own = [feature(footprint, {"colour": svg.BLUE})] if footprint else []
    return collection([*buildings_in(user, bounding_box(*spot)), *own, *sites])


def _building(building: Building | BuildingRecord) -> dict[str, Any]:
    lines: list[Any] = [[_("Altezza"), f"{format_number(building.height_m, 1)} m"], [_("Piani"), building.floors]]
    if isinstance(building, BuildingRecord):
        colour, said = svg.AMBER, [_("Scheda"), facts_text(building.facts)]
    else:
        colour, said = svg.MUTED, [_("Uso"), building.use]
    known = [line for line in (*lines, said) if line[1]]
    described = {"title": str(building), "url": building.get_absolute_url(), "lines": known}
    return described | {"colour": colour, "fill": 0.25, "fit": False}


def box_feature(box: Bounds, **properties: Any) -> dict[str, Any]:
    """A bounding box as a lightly filled polygon."""
    ring = [[box.west, box.south], [box.east, box.south], [box.east, box.north], [box.west, box.north]]
    return feature({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}, {"fill": 0.1, **properties})


def surroundings(user: User, place: Site | Receptor) -> dict[str, Any]:
    """The GeoJSON of `place`, and of what `user` sees within `SURROUNDINGS_M` of it."""
    spot = (place.latitude, place.longitude, SURROUNDINGS_M)
    buildings = buildings_in(user, bounding_box(*spot))
    receptors = [row for row, _m in Receptor.objects.visible_to(user).nearest(*spot)]
    sites = [row for row, _m in Site.objects.visible_to(user).nearest(*spot)]
    points = [
        *(receptor_feature(row, **({"size": 10, "label": row.name} if row == place else {})) for row in receptors),
        *(site_feature(row, size=10 if row == place else 7) for row in sites),
    ]
    legend = [
        (svg.BLUE, _("Sito"), sites),
        (svg.GREEN, _("Ricettore"), [row for row in receptors if not row.sensitive]),
        (svg.RED, _("Ricettore sensibile"), [row for row in receptors if row.sensitive]),
        (svg.MUTED, _("Edificio"), buildings),
        (svg.AMBER, _("Edificio con una scheda"), [e for e in buildings if e["properties"]["colour"] == svg.AMBER]),
    ]
    circle = point_feature(place.latitude, place.longitude, {"radius_m": SURROUNDINGS_M})
    return collection([*buildings, circle, *points], [(colour, text) for colour, text, rows in legend if rows])


def site_markers(user: User, sites: Any) -> list[list[Any]]:
    """The row [id, latitude, longitude, name, on air] of each site: a region's worth stays under a megabyte."""
    active = Configuration.objects.visible_to(user).filter(state=Configuration.State.ACTIVE)
    marked = sites.order_by().annotate(on_air=Exists(active.filter(impianto__site=OuterRef("pk"))))
    rows = marked.values_list("pk", "latitude", "longitude", "name", "on_air")
    return [[pk, round(north, 6), round(east, 6), name, int(on_air)] for pk, north, east, name, on_air in rows]


def starting_point() -> Site | None:
    """The site on which the picker of a new place opens: the last one entered, which is at least in the region."""
    return Site.objects.order_by("pk").last()
