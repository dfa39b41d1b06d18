"""The kind of place that the catasto records where a campaign's point says that the public only passes."""

from collections.abc import Iterable, Mapping
from typing import Any

from apps.catasto.models import BuildingRecord
from apps.catasto.rules.outlines import Outline
from apps.catasto.selectors.buildings import SAME_HEIGHT_M, touches
from apps.compliance.forecast import Roof
from apps.compliance.forecast.places import FLOOR_HEIGHT_M
from apps.compliance.law.regimes import Place
from apps.formats.geo.coordinates import Bounds, LocalFrame

RECEPTOR_COLUMNS = ("receptor__place", "receptor__floors")


def stricter_places(points: Iterable[Mapping[str, Any]]) -> dict[int, Place]:
    """By id, the accessible points that are on a floor or terrace of a stricter kind, with that kind.

    `points` are rows with their `RECEPTOR_COLUMNS`. One with no floor height is on the ground.
    """
    accessible = [each for each in points if each["place"] == Place.ACCESSIBLE]
    records: list[BuildingRecord] = []
    if located := [(each["longitude"], each["latitude"]) for each in accessible if each["latitude"] is not None]:
        east, north = zip(*located, strict=True)
        records += BuildingRecord.objects.touching(Bounds(min(east), min(north), max(east), max(north)))
    found: dict[int, Place] = {}
    for point in accessible:
        kinds = {_by_receptor(point), *(_by_building(point, record) for record in records)}
        if strictest := next((kind for kind in (Place.DWELLING, Place.FREQUENTED) if kind in kinds), None):
            found[point["pk"]] = strictest
    return found


def _by_receptor(point: Mapping[str, Any]) -> Place | None:
    place, floors = (point[name] for name in RECEPTOR_COLUMNS)
    return Place(place) if place and _is_under(point, floors * FLOOR_HEIGHT_M) else None


def _is_under(point: Mapping[str, Any], roof_m: float) -> bool:
    return (point["floor_height_m"] or 0.0) < roof_m - SAME_HEIGHT_M


def _by_building(point: Mapping[str, Any], record: BuildingRecord) -> Place | None:
    north, east = point["latitude"], point["longitude"]
    if north is None or not touches(record.bounds, Bounds(east, north, east, north)):
        return None
    if not Outline(record.footprint, LocalFrame(north, east)).holds_origin():
        return None
    if _is_under(point, record.height_m):
        return record.facts.place
    return Place.DWELLING if record.facts.roof is Roof.TERRACE else None
