"""The comuni's boundaries from a GIS file, in RDN2008. It is read in a child process, like a file of buildings.

ISTAT's archive holds four shapefiles, each in its folder: comuni, provinces, regions and their groups. Only the first
has a column with the comune's code.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from apps.formats.errors import FormatError
from apps.formats.geo.geodesy import Bounds
from apps.formats.geo.italy import in_italy
from apps.formats.gis.buildings import budget_for, to_rdn2008
from apps.formats.gis.crs import OUTSIDE_ITALY, choose_system
from apps.formats.gis.features import Layer
from apps.formats.gis.layers import Loaders, open_layers
from apps.formats.isolation import run_isolated
from apps.formats.values.text import clean_text, fold

CODE_COLUMNS = ("pro com t", "pro com", "procom", "com istat code", "cod istat", "codice istat", "istat")
NAME_COLUMNS = ("comune", "nome", "denominazione", "name")
MAX_NAME_CHARS = 200
MAX_EXTENT_DEG = 2.0  # Lampedusa e Linosa, the most scattered comune, spans less than one.
NUMBERS_SHOWN = 10


@dataclass(frozen=True)
class ComuneShape:
    """One comune's territory: valid polygons, as well-known binary."""

    istat_code: str
    name: str
    wkb: bytes
    bounds: Bounds


@dataclass(frozen=True)
class BoundaryLayer:
    """The result of reading a file of boundaries. `notes` are for the user, and list the features left out."""

    crs_name: str
    comuni: tuple[ComuneShape, ...]
    notes: tuple[str, ...]


def read_boundaries(data: bytes, *, epsg: int | None = None) -> BoundaryLayer:
    """The comuni of a zipped shapefile, a GeoPackage or a GeoJSON. Features with one code are joined.

    Raises `MissingCrsError` where `epsg` is needed, and `FormatError` where no feature at all can be used.
    """
    return run_isolated(budget_for(data), _read, data, epsg)


def _read(data: bytes, epsg: int | None) -> BoundaryLayer:
    import shapely

    with open_layers(data) as loaders:
        layer, codes = _layer_of_comuni(loaders)
    system, notes = choose_system(layer.crs, epsg)
    names = _column(layer, NAME_COLUMNS) or [None] * len(codes)
    parts, named, faults = defaultdict(list), {}, defaultdict(list)
    features = zip(to_rdn2008(layer.geometries, system), codes, names, strict=True)
    for number, (geometry, value, name) in enumerate(features, 1):
        try:
            code, territory = _code(value), _territory(geometry, system.name)
        except FormatError as error:
            faults[str(error)].append(number)
            continue
        parts[code].append(territory)
        named[code] = clean_text(str(name or ""))[:MAX_NAME_CHARS] or code
    if not parts:
        raise FormatError(f"nessun confine è utilizzabile: {next(iter(faults), 'il livello è vuoto.')}")
    for cause, numbers in faults.items():
        shown = ", ".join(map(str, numbers[:NUMBERS_SHOWN])) + ("…" if len(numbers) > NUMBERS_SHOWN else "")
        notes.append(f"Elementi scartati: {len(numbers)} (n. {shown}). {cause[0].upper()}{cause[1:]}")
    joined = ((code, each[0] if len(each) == 1 else shapely.union_all(each)) for code, each in parts.items())
    comuni = (ComuneShape(code, named[code], shape.wkb, Bounds(*shape.bounds)) for code, shape in joined)
    return BoundaryLayer(system.name, tuple(comuni), tuple(notes))


def _layer_of_comuni(loaders: Loaders) -> tuple[Layer, list[Any]]:
    """The one layer of polygons that has the comuni's codes, and those codes."""
    likely = [name for name in loaders if PurePosixPath(name).name.lower().startswith("com")]
    for names in (likely, [name for name in loaders if name not in likely]):
        layers = (loaders[name]() for name in names)
        found = [(layer, codes) for layer in layers if (codes := _column(layer, CODE_COLUMNS))]
        if len(found) > 1:
            raise FormatError("il file ha più livelli di comuni: lasciarne uno solo.")
        if found:
            return found[0]
    raise FormatError(
        "nessun livello ha la colonna del codice ISTAT del comune (PRO_COM_T o PRO_COM): serve il file dei confini "
        "comunali, non quello di province o regioni."
    )


def _column(layer: Layer, usual: tuple[str, ...]) -> list[Any] | None:
    columns = {fold(name): values for name, values in layer.columns.items()}
    return next((columns[name] for name in usual if name in columns), None)


def _code(value: object) -> str:
    """A column of numbers has lost the zeros in front."""
    if match := re.fullmatch(r"([0-9]{4,6})(\.0)?", str(value).strip()):
        return match[1].zfill(6)
    raise FormatError("il codice ISTAT manca, o non è un numero di sei cifre.")


def _territory(geometry: Any, crs_name: str) -> Any:
    import shapely

    if geometry is None or geometry.is_empty or geometry.geom_type not in ("Polygon", "MultiPolygon"):
        raise FormatError("la geometria manca, o non è un poligono.")
    west, south, east, north = geometry.bounds
    if not any(in_italy(latitude, longitude) for latitude in (south, north) for longitude in (west, east)):
        raise FormatError(OUTSIDE_ITALY.format(name=crs_name))
    if max(east - west, north - south) > MAX_EXTENT_DEG:
        raise FormatError("la geometria è troppo estesa per essere un comune.")
    valid = geometry if geometry.is_valid else shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if valid.is_empty:
        raise FormatError("il poligono non ha superficie.")
    return valid
