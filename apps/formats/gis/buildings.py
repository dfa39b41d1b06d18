"""Building footprints and heights from a GIS file, in RDN2008.

`inspect_buildings` lists what the user can choose from; `read_buildings` reads with those choices. Both work in a
child process, with a budget of time and memory that grows with the file.
"""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from apps.formats.errors import FormatError
from apps.formats.geo.datums import ReferenceSystem
from apps.formats.geo.geodesy import Bounds
from apps.formats.geo.italy import in_italy
from apps.formats.gis.archive import MAX_GIS_BYTES, Archive
from apps.formats.gis.crs import OUTSIDE_ITALY, MissingCrsError, choose_system, declared_system
from apps.formats.gis.features import Layer
from apps.formats.gis.kml import HEIGHT_COLUMN
from apps.formats.gis.layers import ASSUMED_WGS84, Loaders, open_layers
from apps.formats.isolation import Budget, run_isolated
from apps.formats.limits import MEGABYTE, check_size, is_zip
from apps.formats.values.numbers import format_number
from apps.formats.values.text import clean_text, fold, quoted
from apps.formats.values.units import Dimension, parse_measure

FLOOR_HEIGHT_M = 3.0
HEIGHT_RANGE_M = (1.0, 350.0)
MAX_FLOORS = 100
MAX_EXTENT_DEG = 0.03  # over 2 km: a parcel or a comune, not a building
MAX_TEXT_CHARS = 200
SAMPLE_VALUES = 5
BASE_SECONDS, SECONDS_PER_MB, MAX_SECONDS = 20, 10, 1200
BASE_MEMORY_BYTES, MEMORY_PER_BYTE, MAX_MEMORY_BYTES = 1024 * MEGABYTE, 30, 6144 * MEGABYTE

_SUSPECT_MEDIAN_HEIGHT_M = 60.0
_PLAUSIBLE_FLOOR_M = (2.0, 8.0)
_POLYGONAL = ("Polygon", "MultiPolygon")
_USUAL_NAMES = {
    "height": (
        "altezza",
        "altezza m",
        "height",
        "height m",
        "h",
        "un vol av",
        "alt uv",
        "building height",
        "measuredheight",
        "heightaboveground value",
        fold(HEIGHT_COLUMN),
    ),
    "floors": (
        "piani",
        "n piani",
        "num piani",
        "numero piani",
        "npiani",
        "floors",
        "levels",
        "building levels",
        "storeysaboveground",
        "numberoffloorsaboveground",
    ),
    "name": ("nome", "denominazione", "name"),
    "use": ("uso", "destinazione", "destinazione d uso", "edifc uso", "use", "building"),
}


@dataclass(frozen=True)
class ColumnInfo:
    """One attribute column of a layer, with some of its values.

    `filled` counts the features that have a value, `numeric` those whose value reads as a number.
    """

    name: str
    samples: tuple[str, ...]
    filled: int
    numeric: int


@dataclass(frozen=True)
class LayerInfo:
    """What the user sees of a layer before choosing how to read it.

    `crs_name` is None where the user must state an EPSG code. `suggested` maps "height", "floors", "name" and "use" to
    columns with a usual name, to preselect in a form. `notes` say what the file leaves open.
    """

    name: str
    features: int
    polygons: int
    crs_name: str | None
    columns: tuple[ColumnInfo, ...]
    suggested: dict[str, str]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class LayerBuilding:
    """One building read from a layer.

    `number` counts the layer's features from 1. `footprint` is a valid 2D GeoJSON Polygon or MultiPolygon, and
    `latitude`, `longitude` a point inside it. `height_m` is above the ground; `floors` is the file's, or None.
    """

    number: int
    footprint: dict[str, Any]
    bounds: Bounds
    latitude: float
    longitude: float
    height_m: float
    height_from_floors: bool
    floors: int | None
    name: str
    use: str


@dataclass(frozen=True)
class RejectedFeature:
    """A feature of a layer that could not be used as a building, and why."""

    number: int
    reason: str

    def __str__(self) -> str:
        return f"elemento {self.number}: {self.reason}"


@dataclass(frozen=True)
class BuildingLayer:
    """The result of reading a layer of buildings.

    Every feature of the layer is in `buildings` or in `rejected`. `notes` are for the user.
    """

    layer: str
    crs_name: str
    buildings: tuple[LayerBuilding, ...]
    rejected: tuple[RejectedFeature, ...]
    notes: tuple[str, ...]
    bounds: Bounds


def inspect_buildings(data: bytes) -> list[LayerInfo]:
    """The layers of a file, with their columns and some values of each."""
    return run_isolated(budget_for(data), _inspect, data)


def budget_for(data: bytes) -> Budget:
    """The time and memory allowed for reading a GIS file of this size."""
    check_size(data, MAX_GIS_BYTES)
    size = Archive(data).unpacked_bytes if is_zip(data) else len(data)
    return Budget(
        min(BASE_MEMORY_BYTES + MEMORY_PER_BYTE * size, MAX_MEMORY_BYTES),
        min(BASE_SECONDS + SECONDS_PER_MB * size // MEGABYTE, MAX_SECONDS),
        "il file è danneggiato o troppo complesso per essere letto: correggerne le geometrie nel programma GIS ed "
        "esportarlo di nuovo, o dividerlo in più parti.",
    )


def _inspect(data: bytes) -> list[LayerInfo]:
    with open_layers(data) as loaders:
        return [_describe(name, load()) for name, load in loaders.items()]


def read_buildings(
    data: bytes,
    *,
    layer: str | None = None,
    height_column: str | None = None,
    floors_column: str | None = None,
    name_column: str | None = None,
    use_column: str | None = None,
    epsg: int | None = None,
    floor_height_m: float = FLOOR_HEIGHT_M,
) -> BuildingLayer:
    """The buildings of a layer. With both columns, floors × `floor_height_m` stands in where the height is unusable.

    Raises `MissingCrsError` where `epsg` is needed, and `FormatError` where no feature at all can be used.
    """
    if not (height_column or floors_column):
        raise FormatError("scegliere la colonna dell'altezza oppure quella del numero di piani.")
    if not _PLAUSIBLE_FLOOR_M[0] <= floor_height_m <= _PLAUSIBLE_FLOOR_M[1]:
        raise FormatError("l'altezza di un piano deve essere compresa tra 2 e 8 m.")
    names = (height_column, floors_column, name_column, use_column)
    return run_isolated(budget_for(data), _read, data, layer, names, epsg, floor_height_m)


def _read(
    data: bytes, layer: str | None, names: tuple[str | None, ...], epsg: int | None, floor_height_m: float
) -> BuildingLayer:
    """`names` are those of the columns of height, floors, name and use."""
    with open_layers(data) as loaders:
        layer, source = _choose_layer(loaders, layer)
    if not source.geometries:
        raise FormatError(f"il livello {quoted(layer)} è vuoto.")
    columns = [_column(source, name) for name in names]
    system, notes = choose_system(source.crs, epsg)
    notes += [note for note in source.notes if epsg is None or note != ASSUMED_WGS84]

    buildings, rejected, repaired = [], [], 0
    for number, (geometry, height, floors, name, use) in enumerate(
        zip(to_rdn2008(source.geometries, system), *columns, strict=True), start=1
    ):
        try:
            footprint, was_repaired = _footprint(geometry, system)
            size = _size(height, floors, floor_height_m, has_height=bool(names[0]))
        except FormatError as error:
            rejected.append(RejectedFeature(number, str(error)))
            continue
        repaired += was_repaired
        longitude, latitude = footprint.point_on_surface().coords[0]
        place = (_as_geojson(footprint), Bounds(*footprint.bounds), latitude, longitude)
        buildings.append(LayerBuilding(number, *place, *size, _text(name), _text(use)))
    if not buildings:
        raise FormatError(f"nessun edificio è utilizzabile. Ad esempio, {rejected[0]}")
    if repaired:
        notes.append(f"Geometrie non valide (ad esempio con lati che si incrociano) corrette: {repaired}.")
    if rounded := sum(bool(each.floors) and each.floors != _number(columns[1][each.number - 1]) for each in buildings):
        notes.append(f"Edifici con più numeri di piani, o con una frazione, arrotondati per eccesso: {rounded}.")
    boxes = np.array([building.bounds for building in buildings])
    bounds = Bounds(*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())
    notes += _height_notes(buildings, floor_height_m)
    return BuildingLayer(layer, system.name, tuple(buildings), tuple(rejected), tuple(notes), bounds)


def _describe(name: str, layer: Layer) -> LayerInfo:
    try:
        crs_name = declared_system(layer.crs).name
    except MissingCrsError:
        crs_name = None
    columns = tuple(_describe_column(column, values) for column, values in layer.columns.items())
    by_words = {fold(column): column for column in layer.columns}
    suggested = {
        role: by_words[found]
        for role, usual in _USUAL_NAMES.items()
        if (found := next((words for words in usual if words in by_words), None))
    }
    return LayerInfo(name, len(layer.geometries), _count_polygons(layer), crs_name, columns, suggested, layer.notes)


def _describe_column(name: str, values: list[Any]) -> ColumnInfo:
    filled = [value for value in values if value is not None and value != ""]
    texts = (
        format_number(value) if isinstance(value, float) and abs(value) < 1e15 else value for value in filled[:500]
    )
    samples = tuple(islice(dict.fromkeys(_text(text)[:60] for text in texts), SAMPLE_VALUES))
    numeric = sum(type(value) in (int, float) or (isinstance(value, str) and _is_number(value)) for value in filled)
    return ColumnInfo(name, samples, len(filled), numeric)


@lru_cache(maxsize=1024)
def _is_number(text: str) -> bool:
    return _number(text) is not None


def _count_polygons(layer: Layer) -> int:
    return sum(geometry is not None and geometry.geom_type in _POLYGONAL for geometry in layer.geometries)


def _choose_layer(loaders: Loaders, name: str | None) -> tuple[str, Layer]:
    listed = ", ".join(quoted(known) for known in loaders)
    if name:
        if name not in loaders:
            raise FormatError(f"il livello {quoted(name)} non esiste. Livelli presenti: {listed}.")
        return name, loaders[name]()
    loaded = ((known, load()) for known, load in loaders.items())
    candidates = list(islice((pair for pair in loaded if len(loaders) == 1 or _count_polygons(pair[1])), 2))
    if len(candidates) != 1:
        raise FormatError(f"il file ha più livelli: scegliere quello degli edifici tra {listed}.")
    return candidates[0]


def _column(layer: Layer, name: str | None) -> list[Any]:
    if not name:
        return [None] * len(layer.geometries)
    if name not in layer.columns:
        listed = ", ".join(quoted(known) for known in islice(layer.columns, 40)) or "nessuna"
        raise FormatError(f"la colonna {quoted(name)} non esiste. Colonne presenti: {listed}.")
    return layer.columns[name]


def to_rdn2008(geometries: list[Any], system: ReferenceSystem) -> list[Any]:
    """Shapely geometries, moved from `system` to RDN2008 longitudes and latitudes."""
    import shapely

    def move(points: Any) -> Any:
        # What cannot be converted goes to 0°, 0°: its ring stays closed, and it is rejected as outside Italy.
        moved = np.column_stack(system.to_rdn2008(points[:, 0], points[:, 1])[::-1])
        return np.where(np.isfinite(moved), moved, 0.0)

    return list(shapely.transform(np.array(geometries, dtype=object), move))


def _footprint(geometry: Any, system: ReferenceSystem) -> tuple[Any, bool]:
    """The valid polygons of a geometry, and whether they had to be repaired."""
    import shapely

    if geometry is None or geometry.is_empty:
        raise FormatError("la geometria manca o non è leggibile.")
    west, south, east, north = geometry.bounds
    if not _near_italy(round(south, 2), round(west, 2)):
        raise FormatError(OUTSIDE_ITALY.format(name=system.name))
    if max(east - west, north - south) > MAX_EXTENT_DEG:
        raise FormatError("la geometria si estende per più di 2 km: non è la pianta di un edificio.")
    if geometry.geom_type in _POLYGONAL and geometry.is_valid:
        return geometry, False
    parts = [part for part in shapely.get_parts(geometry) if part.geom_type in _POLYGONAL]
    if not parts:
        raise FormatError("la geometria non è un poligono: serve la pianta dell'edificio.")
    footprint = shapely.union_all(shapely.make_valid(parts, method="structure", keep_collapsed=False))
    if footprint.is_empty:
        raise FormatError("il poligono non ha superficie.")
    return footprint, True


@lru_cache(maxsize=4096)
def _near_italy(latitude: float, longitude: float) -> bool:
    return in_italy(latitude, longitude)


def _as_geojson(footprint: Any) -> dict[str, Any]:
    import shapely

    polygons = [
        [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(polygon)]
        for polygon in shapely.get_parts(shapely.orient_polygons(footprint))
        if not polygon.is_empty
    ]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _number(value: object) -> float | None:
    """No building is thousands of metres high, so the mark of 12.500 or 12,500 is a decimal one."""
    try:
        return parse_measure(value, (Dimension.LENGTH,), decimal="," if "," in str(value) else ".").value
    except (FormatError, OverflowError):
        return None


def _highest(values: Sequence[object]) -> float | None:
    numbers = [number for number in map(_number, values) if number is not None]
    return max(numbers) if numbers and len(numbers) == len(values) else None


def _floors(value: object) -> int | None:
    """The highest of a list or a range, such as "2;3" or "3-4", and a fraction rounded up.

    A lone comma is a decimal mark in "2,5". In "2,8" it may as well part a list, so that is not read.
    """
    parts = value if isinstance(value, list) else [value]
    if isinstance(value, str):
        if (pair := re.fullmatch(r"([0-9]{1,3}),([1-46-9])", value.strip())) and int(pair[2]) != int(pair[1]) + 1:
            return None
        commas = "," if value.count(",") > 1 and ";" not in value else r",\s"
        parts = re.split(rf"[;|]|{commas}|(?<=[0-9]) ?[-–] ?", value.strip("; "))
    count = _highest(parts)
    return math.ceil(round(count, 3)) if count is not None and 0.1 <= count <= MAX_FLOORS else None


def _size(height: object, floors: object, floor_height_m: float, *, has_height: bool) -> tuple[float, bool, int | None]:
    """Height, whether it comes from the floors, and floors. Of several heights, as in "9;12", the highest."""
    height_m, whole = _highest(height.split(";") if isinstance(height, str) else [height]), _floors(floors)
    if height_m is not None and HEIGHT_RANGE_M[0] <= height_m <= HEIGHT_RANGE_M[1]:
        return height_m, False, whole
    if whole:
        return whole * floor_height_m, True, whole
    causes = []
    if _text(height):
        low, high = map(format_number, HEIGHT_RANGE_M)
        causes.append(f"l'altezza {quoted(height)} non è un numero tra {low} e {high} m")
    elif has_height:
        causes.append("manca l'altezza")
    if _text(floors):
        causes.append(f"il numero di piani {quoted(floors)} non è un numero tra 1 e {MAX_FLOORS}")
    raise FormatError(" e ".join(causes or ["manca il numero di piani"]) + ".")


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else clean_text(str(value)[: 2 * MAX_TEXT_CHARS])[:MAX_TEXT_CHARS]


def _height_notes(buildings: list[LayerBuilding], floor_height_m: float) -> list[str]:
    notes = []
    if estimated := sum(building.height_from_floors for building in buildings):
        notes.append(f"Edifici con altezza ricavata dai piani ({format_number(floor_height_m)} m l'uno): {estimated}.")
    low_m, high_m = _PLAUSIBLE_FLOOR_M
    if odd := sum(not low_m <= each.height_m / each.floors <= high_m for each in buildings if each.floors):
        notes.append(f"Edifici in cui altezza e piani non concordano (meno di 2 o più di 8 m a piano): {odd}.")
    if (median_m := statistics.median(building.height_m for building in buildings)) > _SUSPECT_MEDIAN_HEIGHT_M:
        notes.append(
            f"L'altezza mediana è {format_number(median_m, 0)} m: controllare che la colonna sia l'altezza dal suolo "
            "e non la quota sul livello del mare."
        )
    return notes
