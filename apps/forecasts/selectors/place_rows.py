"""The catasto's row for a place of a forecast, found by where it stands, since imports replace buildings."""

from apps.catasto.models import Building, BuildingRecord, Receptor
from apps.catasto.selectors.buildings import record_with, with_outline
from apps.forecasts.models import Forecast, HeldRule
from apps.forecasts.selectors.places import MEASURED_KEY, RECEPTOR_KEY, SAME_RECEPTOR_M, kind_of
from apps.formats.geo.coordinates import RDN2008

PlaceRecord = BuildingRecord | Receptor


def row_of_place(forecast: Forecast, key: str) -> PlaceRecord | None:
    """The row, perhaps unsaved, that holds the facts of a forecast's place; None for a campaign's point."""
    inputs = forecast.inputs
    if building := next((each for each in forecast.scene.buildings if each.key == key), None):
        footprint = inputs.frame.geometry_to_geographic({"type": "MultiPolygon", "coordinates": building.footprint})
        return record_with(footprint, building.roof_height_m, building.floors)
    frozen = next((each for each in inputs.receptors if each.key == key), None)
    if frozen is None or kind_of(key) == MEASURED_KEY:
        return None
    latitude, longitude = map(float, inputs.frame.to_geographic(frozen.x, frozen.y))
    fresh = Receptor(name=frozen.name[:200], floors=frozen.floors, place=frozen.place.value, sensitive=frozen.sensitive)
    fresh.under_construction, fresh.ground_altitude_m = frozen.under_construction, frozen.ground_m
    return _receptor(key, latitude, longitude, fresh, forecast)


def imported_as(row: PlaceRecord | None) -> Building | None:
    """The imported building that an unsaved record was started from."""
    if isinstance(row, BuildingRecord) and not row.pk:
        return next(iter(with_outline(Building, row.footprint)), None)
    return None


def row_of_rule(held: HeldRule) -> PlaceRecord | None:
    """The row, perhaps unsaved, in which a held rule would become a fact; None for a campaign's point."""
    if kind_of(held.rule.key) == MEASURED_KEY:
        return None
    if held.footprint and held.height_m:
        return record_with(held.footprint, held.height_m, held.floors)
    fresh = Receptor(name=held.name[:200], floors=held.floors or 1, place=held.place)
    fresh.ground_altitude_m = held.ground_altitude_m
    return _receptor(held.rule.key, held.south, held.west, fresh, held.forecast)


def _receptor(key: str, latitude: float, longitude: float, fresh: Receptor, forecast: Forecast) -> Receptor:
    kind, _dash, number = key.partition("-")
    if kind == RECEPTOR_KEY and (named := Receptor.objects.filter(pk=int(number)).first()):
        return named
    if here := Receptor.objects.filter(floors=fresh.floors).nearest(latitude, longitude, SAME_RECEPTOR_M):
        return here[0][0]
    fresh.comune_id, fresh.filed_epsg = forecast.site.comune_id, RDN2008
    fresh.filed_north, fresh.filed_east = f"{latitude:.7f}", f"{longitude:.7f}"
    return fresh
