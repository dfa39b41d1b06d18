"""The buildings and receptors around a site, in its local metres."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from apps.accounts.models import Gestore
from apps.campaigns.models import PastMeasurement, Point
from apps.catasto.models import Building, BuildingRecord, Receptor
from apps.catasto.selectors.buildings import REACH_M, KnownBuilding, known_buildings
from apps.compliance.errors import InputError
from apps.compliance.forecast.places import FLOOR_HEIGHT_M
from apps.compliance.law.regimes import Place
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.selectors.known_places import KnownPoint, filed_places, measured_points
from apps.forecasts.snapshots.inputs import ReceptorInputs
from apps.forecasts.snapshots.question import DeclaredReceptor
from apps.formats.geo.coordinates import LocalFrame

MAX_BUILDINGS = 20_000
MAX_DECLARED_DISTANCE_M = 20_000.0
SAME_RECEPTOR_M = 1.0
MAX_STOREY_M = 100.0
RECEPTOR_KEY, FILED_KEY, MEASURED_KEY = "ricettore", "segnalato", "censito"
IMPORTED_MARK = "i"


def find_buildings(frame: LocalFrame, radius_m: float) -> list[dict[str, Any]]:
    """The buildings that come within `radius_m`, imported or drawn, as `in_local_metres` gives them."""
    return in_local_metres(buildings_around(frame, radius_m), frame, radius_m)


def buildings_around(frame: LocalFrame, radius_m: float) -> list[KnownBuilding]:
    """The catasto's buildings in the box that holds the circle, and perhaps a few beyond it."""
    rows = list(Building.objects.around(frame.latitude, frame.longitude, radius_m)[: MAX_BUILDINGS + 1])
    if len(rows) > MAX_BUILDINGS:
        raise InputError(f"Attorno al sito ci sono più di {MAX_BUILDINGS} edifici: riduci il raggio di valutazione.")
    return known_buildings(rows, BuildingRecord.objects.around(frame.latitude, frame.longitude, radius_m + REACH_M))


def in_local_metres(
    rows: Sequence[KnownBuilding], frame: LocalFrame, radius_m: float, *, named: bool = True
) -> list[dict[str, Any]]:
    """Those that come within `radius_m`, nearest first, with footprints to the centimetre.

    One with no name is called after its place in this order, which is the number that the maps show. Unless `named`,
    the names that staff gave are left out.
    """
    import shapely

    if not rows:
        return []
    shapes = [
        [row.footprint["coordinates"]] if row.footprint["type"] == "Polygon" else row.footprint["coordinates"]
        for row in rows
    ]
    rings = [ring for shape in shapes for polygon in shape for ring in polygon]
    longitude, latitude = np.array([vertex[:2] for ring in rings for vertex in ring]).T
    local = np.column_stack(frame.to_local(latitude, longitude)).round(2) + 0.0
    lengths = [len(ring) for ring in rings]
    outlines = shapely.polygons(shapely.linearrings(local, indices=np.arange(len(rings)).repeat(lengths)))
    first_rings = np.cumsum([0, *(sum(map(len, shape)) for shape in shapes[:-1])])
    distances_m = np.minimum.reduceat(shapely.distance(outlines, shapely.Point(0, 0)), first_rings).round(2).tolist()
    local_rings = iter(np.split(local, np.cumsum(lengths)[:-1]))
    footprints = [[[next(local_rings).tolist() for _ring in polygon] for polygon in shape] for shape in shapes]
    order = sorted((distance, i) for i, distance in enumerate(distances_m) if distance <= radius_m)
    return [
        {
            "key": rows[i].key,
            "name": (rows[i].name if named else rows[i].layer_name) or f"Edificio {number}",
            "footprint": footprints[i],
            "height_m": rows[i].height_m,
            "floors": rows[i].floors,
            "sensitive": rows[i].sensitive,
        }
        for number, (_distance, i) in enumerate(order, 1)
    ]


def declared_key(number: int) -> str:
    """The key of the declared receptor at this place, from 1, in one forecast's list."""
    return f"dichiarato-{number}"


def kind_of(key: str) -> str:
    """The part of a place's key that says where it comes from."""
    return key.partition("-")[0]


def is_declared(key: str) -> bool:
    return key.startswith("dichiarato-")


def find_receptors(
    ground: Ground,
    radius_m: float,
    declared: Sequence[DeclaredReceptor],
    *,
    named: bool = True,
    buildings: Sequence[Mapping[str, Any]] = (),
    shown_to: Gestore | None = None,
) -> list[ReceptorInputs]:
    """Every declared receptor and, within `radius_m`, the catasto's, other dossiers' and the measured points.

    A place that is described twice is taken once. A name may be a resident's, so only a forecast that no gestore gets
    is `named`; in the others, schools and hospitals keep theirs. `shown_to` is the gestore that asks for a pre-check.
    It gets no measured point, which may be the home of someone who complained.
    """
    position = (ground.site.latitude, ground.site.longitude)
    nearest = [row for row, _m in Receptor.objects.nearest(*position, radius_m)]
    filed = filed_places(*position, radius_m, shown_to)
    rows = (*declared, *nearest, *(each for _pk, each in filed))
    ground.levels_m([(*ground.position_of(row), None) for row in rows])  # One look-up for all.
    found = [_receptor(declared_key(i), each, each.name, ground) for i, each in enumerate(declared, 1)]
    if far := [each.name for each in found if math.hypot(each.x, each.y) > MAX_DECLARED_DISTANCE_M]:
        raise InputError(f"Il ricettore «{far[0]}» dista più di 20 km dal sito: controllane le coordinate.")
    own, stored = list(found), []
    for row in nearest:
        name = row.name if named or (row.sensitive and not shown_to) else f"Ricettore del catasto n. {row.pk}"
        stored.append(_receptor(f"{RECEPTOR_KEY}-{row.pk}", row, name, ground))
    found += [each for each in stored if not any(_same(each, other) for other in own)]
    for pk, place in filed:
        receptor = _receptor(f"{FILED_KEY}-{pk}", place, f"Luogo segnalato n. {pk}", ground)
        if not any(_same(receptor, other) for other in found):
            found.append(receptor)
    if shown_to:
        return found
    footing = Footing(buildings, [*found, *stored], ground.heights_m)
    return [*found, *(_measured(each, ground, footing) for each in measured_points(*position, radius_m))]


def _measured(point: KnownPoint, ground: Ground, footing: Footing) -> ReceptorInputs:
    """With no floor height, a dwelling is on every floor of its building or, where none is known, on the ground."""
    x, y = ground.position_of(point)
    beyond = max(abs(x), abs(y)) > ground.extent_m
    ground_m = ground.assumed_m([(x, y, None)])[0] if beyond else round(footing.ground_m(point, x, y), 2)
    unrecorded = point.floor_height_m is None and point.place is Place.DWELLING
    storeys = footing.storeys(point, x, y) if unrecorded else None
    floors, storey_m = storeys or (1, FLOOR_HEIGHT_M)
    return ReceptorInputs(
        key=f"{MEASURED_KEY}-{IMPORTED_MARK * point.is_imported}{point.point_id}",
        name=f"Luogo {'di misura storica' if point.is_imported else 'censito'} n. {point.point_id}",
        x=x,
        y=y,
        floors=floors,
        place=point.place,
        sensitive=False,
        under_construction=False,
        ground_m=ground_m,
        floor_m=point.floor_height_m or 0.0,
        storey_m=min(storey_m, MAX_STOREY_M),
        floor_unknown=unrecorded and storeys is None,
    )


def point_behind(key: str) -> Point | PastMeasurement | None:
    """The campaign's point or past measurement that a forecast's place stands for, if it is one and still exists."""
    kind, _dash, pk = key.partition("-")
    rows = PastMeasurement.objects if pk.startswith(IMPORTED_MARK) else Point.objects
    return rows.filter(pk=pk.removeprefix(IMPORTED_MARK)).first() if kind == MEASURED_KEY else None


def _receptor(key: str, row: Receptor | DeclaredReceptor, name: str, ground: Ground) -> ReceptorInputs:
    x, y = ground.position_of(row)
    (ground_m,) = ground.levels_m([(x, y, row.ground_altitude_m)])
    return ReceptorInputs(
        key, name, x, y, row.floors, Place(row.place), row.sensitive, row.under_construction, ground_m
    )


def _same(one: ReceptorInputs, other: ReceptorInputs) -> bool:
    alike = all(getattr(one, name) == getattr(other, name) for name in ("floors", "place", "sensitive", "ground_m"))
    return alike and math.hypot(one.x - other.x, one.y - other.y) <= SAME_RECEPTOR_M
