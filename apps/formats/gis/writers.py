"""Features and grids for QGIS and Google Earth.

A feature is a GeoJSON mapping with `geometry` (RDN2008 longitude and latitude, or None) and `properties`.
"""

import html
import itertools
import json
import math
import pickle
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.formats.geo.datums import RDN2008
from apps.formats.geo.geodesy import LocalFrame
from apps.formats.gis.rasters import write_geotiff
from apps.formats.values.numbers import format_number
from apps.formats.values.text import xml_text

Feature = Mapping[str, Any]

_CHUNK_FEATURES = 2000
_COLOUR = re.compile(r"#([0-9a-fA-F]{2})([0-9a-fA-F]{2})([0-9a-fA-F]{2})")


def feature(geometry: Mapping[str, Any] | None, properties: Mapping[str, Any]) -> dict[str, Any]:
    """A GeoJSON Feature with this geometry and these properties."""
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def point_feature(latitude: float, longitude: float, properties: Mapping[str, Any]) -> dict[str, Any]:
    """A GeoJSON Feature for a point in RDN2008."""
    return feature({"type": "Point", "coordinates": [float(longitude), float(latitude)]}, properties)


def geojson_chunks(features: Iterable[Feature]) -> Iterator[bytes]:
    """A FeatureCollection (RFC 7946), a feature at a time, for a streaming response. NaN becomes null."""
    yield b'{"type":"FeatureCollection","features":['
    for index, item in enumerate(features):
        text = json.dumps(
            {**item, **feature(item["geometry"], _properties(item))},
            ensure_ascii=False,
            allow_nan=False,
            separators=(",", ":"),
            default=_for_json,
        )
        # Escaping "<" keeps the text inert should it be placed in a page's script element.
        yield (("," if index else "") + "\n" + text.replace("<", "\\u003c")).encode("utf-8", "replace")
    yield b"\n]}\n"


def write_geojson(features: Iterable[Feature]) -> bytes:
    """A whole GeoJSON FeatureCollection at once. `geojson_chunks` streams the same bytes."""
    return b"".join(geojson_chunks(features))


def write_geopackage(layers: Mapping[str, Iterable[Feature]], out: IO[bytes]) -> None:
    """Write to `out` a GeoPackage in RDN2008 with these named layers.

    A column is typed where all its values are of one kind.
    """
    with tempfile.TemporaryDirectory(prefix="dm381-gis-") as folder:
        path = Path(folder) / "export.gpkg"
        for name, features in (layers or {"dati": ()}).items():
            with tempfile.TemporaryFile() as spool:
                _write_layer(path, name, iter(features), spool)
        with path.open("rb") as written:
            shutil.copyfileobj(written, out)


def _write_layer(path: Path, name: str, features: Iterator[Feature], spool: IO[bytes]) -> None:
    """The types are known only after the last feature, so the features wait in `spool` and not in memory."""
    import pyogrio.raw
    import shapely
    from shapely.geometry import shape

    kinds: dict[str, set[type]] = {}
    shapes: set[tuple[str, bool]] = set()
    chunks = 0
    while (items := list(itertools.islice(features, _CHUNK_FEATURES))) or not chunks:
        geometries = np.array([item["geometry"] and shape(item["geometry"]) for item in items], dtype=object)
        shapes.update((geometry.geom_type, geometry.has_z) for geometry in geometries if geometry is not None)
        rows = [{key: _storable(value) for key, value in _properties(item).items()} for item in items]
        for key, value in itertools.chain.from_iterable(row.items() for row in rows):
            kinds.setdefault(key, set()).update(() if value is None else (type(value),))
        pickle.dump((shapely.to_wkb(geometries), rows), spool)
        chunks += 1
    spool.seek(0)
    geometry_type = _geometry_type(shapes)
    for chunk in range(chunks):
        outlines, rows = pickle.load(spool)  # Written just above, to a file with no name.
        columns = [[row.get(key) for row in rows] for key in kinds]
        pyogrio.raw.write(
            str(path),
            outlines,
            list(map(_typed, columns, kinds.values())),
            _column_names(list(kinds)),
            field_mask=[np.array([value is None for value in column]) for column in columns],
            layer=name,
            driver="GPKG",
            geometry_type=geometry_type,
            promote_to_multi=geometry_type.startswith("Multi"),
            crs=f"EPSG:{RDN2008}",
            append=chunk > 0,
            dataset_options=None if path.exists() else {"VERSION": "1.2"},  # older QGIS warns about later ones
        )


def write_kml(layers: Mapping[str, Iterable[Feature]], *, title: str, name_property: str = "nome") -> bytes:
    """A KML with a folder for each layer. A feature's own `colour` member, "#rrggbb", colours it.

    Viewers show a balloon as HTML, so the balloon is only a table that is escaped here.
    """
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", title)
    for name, features in layers.items():
        folder = SubElement(document, "Folder")
        _add(folder, "name", name)
        for item in features:
            _placemark(SubElement(folder, "Placemark"), item, name_property)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def write_grid(
    frame: LocalFrame, x_m: ArrayLike, y_m: ArrayLike, values: ArrayLike, *, description: str = "", unit: str = ""
) -> bytes:
    """A GeoTIFF of `values[row of y, column of x]`, each node of the evenly spaced, rising axes at a cell's centre.

    Its system is a transverse Mercator centred on the frame, which matches the frame to 2 cm within 10 km. Nothing is
    resampled, so a peak keeps its value; a GIS reprojects the file as it draws it.
    """
    from pyproj.crs import CRS, ProjectedCRS
    from pyproj.crs.coordinate_operation import TransverseMercatorConversion

    east, north, grid = np.asarray(x_m, dtype=float), np.asarray(y_m, dtype=float), np.asarray(values)
    if grid.shape != (north.size, east.size):
        raise ValueError("values must have a row for each y and a column for each x")
    width, height = _step(east), _step(north)
    crs = ProjectedCRS(
        TransverseMercatorConversion(frame.latitude, frame.longitude),
        name="RDN2008 / piano locale",
        geodetic_crs=CRS.from_epsg(RDN2008),
    )
    transform = (width, 0.0, east[0] - width / 2, 0.0, -height, north[-1] + height / 2)
    return write_geotiff(grid[::-1], transform, crs.to_wkt(), description=description, unit=unit)


def _step(axis: NDArray[np.float64]) -> float:
    steps = np.diff(axis)
    if not steps.size or steps[0] <= 0 or not np.allclose(steps, steps[0], rtol=1e-3):
        raise ValueError("an axis needs two or more evenly spaced, rising values")
    return float(steps.mean())


def _properties(item: Feature) -> dict[str, Any]:
    return {str(key): _plain(value) for key, value in (item.get("properties") or {}).items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _for_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Decimal):
        return float(value)
    return value.isoformat() if isinstance(value, date) else str(value)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, ensure_ascii=False, default=_for_json)
    return xml_text(value.isoformat() if isinstance(value, date) else str(value))


def _storable(value: Any) -> Any:
    return value if value is None or type(value) in (bool, int, float, date) else _text(value)


def _geometry_type(shapes: set[tuple[str, bool]]) -> str:
    """Of the (type, has z) pairs that a layer holds."""
    kinds = {kind for kind, _has_z in shapes}
    if len({kind.removeprefix("Multi") for kind in kinds}) != 1:
        return "Unknown"
    return max(kinds, key=len) + (" Z" if any(has_z for _kind, has_z in shapes) else "")


def _column_names(keys: list[str]) -> list[str]:
    """SQLite ignores case in names, and the GeoPackage has two columns of its own."""
    taken, names = {"fid", "geom", ""}, []
    for key in keys:
        name = _text(key)
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names


def _typed(column: list[Any], kinds: set[type]) -> NDArray[Any]:
    for allowed, dtype in (({bool}, "bool"), ({int}, "int64"), ({int, float}, "float64"), ({date}, "datetime64[D]")):
        if kinds and kinds <= allowed:
            return np.array([value or 0 for value in column], dtype=dtype)
    return np.array([None if value is None else _text(value) for value in column], dtype=object)


def _add(parent: Element, tag: str, value: Any) -> None:
    SubElement(parent, tag).text = _text(value)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "sì" if value else "no"
    if isinstance(value, float):
        return format_number(value)
    return f"{value:%d/%m/%Y}" if type(value) is date else _text(value)


def _placemark(placemark: Element, item: Feature, name_property: str) -> None:
    properties = {key: value for key, value in _properties(item).items() if value is not None}
    if name_property in properties:
        _add(placemark, "name", _shown(properties[name_property]))
    rows = (f"<tr><th>{html.escape(key)}</th><td>{html.escape(_shown(v))}</td></tr>" for key, v in properties.items())
    _add(placemark, "description", f"<table>{''.join(rows)}</table>".replace("$[", "&#36;["))
    style = SubElement(placemark, "Style")
    if colour := _COLOUR.fullmatch(str(item.get("colour"))):
        blue_green_red = "".join(colour.groups()[::-1]).lower()
        for tag, opacity in (("IconStyle", "ff"), ("LineStyle", "ff"), ("PolyStyle", "99")):
            _add(SubElement(style, tag), "color", opacity + blue_green_red)
    _add(SubElement(style, "BalloonStyle"), "text", "$[description]")
    extended = SubElement(placemark, "ExtendedData")
    for key, value in properties.items():
        _add(SubElement(extended, "Data", name=_text(key)), "value", value)
    if item["geometry"]:
        _kml_geometry(placemark, item["geometry"])


def _kml_geometry(parent: Element, geometry: Mapping[str, Any]) -> None:
    kind = geometry["type"]
    if kind == "GeometryCollection" or kind.startswith("Multi"):
        group = SubElement(parent, "MultiGeometry")
        singles = ({"type": kind.removeprefix("Multi"), "coordinates": c} for c in geometry.get("coordinates", ()))
        for part in geometry.get("geometries") or singles:
            _kml_geometry(group, part)
        return
    element, coordinates = SubElement(parent, kind), geometry["coordinates"]
    if kind == "Polygon":
        for index, ring in enumerate(coordinates):
            boundary = SubElement(element, "innerBoundaryIs" if index else "outerBoundaryIs")
            _kml_coordinates(SubElement(boundary, "LinearRing"), ring)
        return
    if kind == "LineString":
        _add(element, "tessellate", 1)
    _kml_coordinates(element, [coordinates] if kind == "Point" else coordinates)


def _kml_coordinates(parent: Element, points: Iterable[Any]) -> None:
    _add(parent, "coordinates", " ".join(f"{point[0]:.8f},{point[1]:.8f}" for point in points))
