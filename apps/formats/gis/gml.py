"""The features of a GML document, a layer for each type: a WFS answer, a GIS export, INSPIRE buildings or CityGML.

GDAL reads only their polygons, from a document written here that holds known tags and numbers. So it meets no schema,
link or name of a reference system to follow.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.geo.datums import reference_system
from apps.formats.gis.features import DAMAGED, Layer, as_columns, gdal_faults
from apps.formats.values.text import listed

_MEMBERS = ("featureMember", "featureMembers", "member", "cityObjectMember")
_POLYGONS = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
_NUMBERS = ("posList", "pos", "coordinates", "X", "Y", "Z")
_RINGS = ("exterior", "interior", "outerBoundaryIs", "innerBoundaryIs", "LinearRing", "Ring", "coord")
_CURVES = ("curveMember", "CompositeCurve", "Curve", "segments", "LineString", "LineStringSegment", "Arc", "ArcString")
_PARTS = frozenset((*_NUMBERS, *_RINGS, *_CURVES, "Circle"))
_NOT_ATTRIBUTES = frozenset((*_POLYGONS, *_PARTS, "Envelope", "Box"))
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_METRE = re.compile(r"(?i)(?:.*[:/#])?(?:m|metre|meter|9001)")
_EPSG = re.compile(r"(?i)EPSG(?:\.xml#|(?:[:/][0-9.]{0,8})?[:/])([0-9]{4,6})\b(?![.:/])")
_DOCUMENT = '<c:FeatureCollection xmlns:c="urn:dm381" xmlns:gml="http://www.opengis.net/gml">{}</c:FeatureCollection>'
_FEATURE = (
    "<gml:featureMember><c:f><c:n>{}</c:n><c:g><gml:MultiSurface>{}</gml:MultiSurface></c:g></c:f></gml:featureMember>"
)


def gml_features(root: Element) -> dict[str, list[Element]]:
    """The features by type. It is empty for a document that is no GML collection."""
    found = defaultdict(list)
    for feature in _members(root):
        found[feature.tag].append(feature)
    return found


def _members(collection: Element) -> Iterator[Element]:
    for feature in (feature for member in collection if member.tag in _MEMBERS for feature in member):
        yield from _members(feature) if feature.tag.endswith("FeatureCollection") else [feature]


def gml_layer(root: Element, features: list[Element], folder: Path) -> Layer:
    """The features of one type. Each one's geometry is all its polygons, seen from above."""
    import shapely

    envelope = root.find("boundedBy/*")
    defaults = {} if envelope is None else envelope.attrib
    polygons = [list(_polygons(feature, defaults.get("srsName"), None)) for feature in features]
    systems = {name: _system(name) for each in polygons for _, name, _ in each}
    if len(set(systems.values())) > 1:
        names = listed(name or "nessuno" for name in systems)
        raise FormatError(f"le geometrie sono in più sistemi di riferimento ({names}): esportarle in uno solo.")
    epsg, north_first = next(iter(systems.values()), (None, False))
    texts = {}
    for number, (feature, own) in enumerate(zip(features, polygons, strict=True)):
        try:
            if own and not _is_partly_elsewhere(feature):
                texts[number] = "".join(_surface(each, size or defaults.get("srsDimension")) for each, _, size in own)
        except ValueError:
            continue
    read = _through_gdal(texts, folder) if texts else {}
    geometries = [read.get(number) for number in range(len(features))]
    if north_first:
        geometries = list(shapely.transform(geometries, lambda points: points[:, ::-1]))
    return Layer(epsg, geometries, as_columns([_attributes(feature) for feature in features]))


def _polygons(element: Element, system: str | None, size: str | None) -> Iterator[tuple[Element, str | None, Any]]:
    """The polygons below an element, each with the `srsName` and `srsDimension` that it inherits."""
    system, size = element.get("srsName", system), element.get("srsDimension", size)
    if element.tag in _POLYGONS:
        yield element, system, size
    else:
        own = element.find("boundedBy/*[@srsName]")
        for child in element:
            yield from _polygons(child, system if own is None else own.get("srsName"), size)


def _system(name: str | None) -> tuple[int | None, bool]:
    """The EPSG code of an `srsName`, and whether north comes first.

    OGC's URNs and URLs keep the order of the EPSG registry. "EPSG:4326" and "epsg.xml#4326" have east first.
    """
    if name and name.upper().endswith("CRS84"):
        return 4326, False
    if not (code := _EPSG.search(name or "")):
        return None, False
    try:
        first_axis = reference_system(int(code[1])).crs.axis_info[0].direction
    except InputError:
        return int(code[1]), False
    return int(code[1]), first_axis == "north" and re.match(r"(?i)\s*urn:|.*/def/crs", name or "") is not None


def _is_partly_elsewhere(feature: Element) -> bool:
    """Whether some of its surfaces are only links to what is outside it."""
    own = {f"#{each.get('id')}" for each in feature.iter()}
    links = (each.get("href") for each in feature.iter() if each.tag.endswith(("surfaceMember", "olygonMember")))
    return any(link and link not in own for link in links)


def _surface(polygon: Element, size: str | None) -> str:
    rings = "".join(_copy(child, size) for child in polygon if child.tag in _RINGS)
    return f"<gml:surfaceMember><gml:Polygon>{rings}</gml:Polygon></gml:surfaceMember>"


def _copy(element: Element, size: str | None) -> str:
    """A part of a polygon, written again. Raises `ValueError` for what GDAL would skip, or read as zero."""
    tag, size = element.tag, element.get("srsDimension", size)
    if tag not in _PARTS or size not in (None, "2", "3") or element.get("href"):
        raise ValueError
    if tag not in _NUMBERS:
        return f"<gml:{tag}>{''.join(_copy(child, size) for child in element)}</gml:{tag}>"
    text = element.text or ""
    if tag == "coordinates":
        marks = (element.get("decimal", "."), element.get("cs", ","), element.get("ts", " "))
        text = text.translate(str.maketrans("".join(marks), "., "))
    if not all(map(_NUMBER.fullmatch, text.replace(",", " ").split() if tag == "coordinates" else text.split())):
        raise ValueError
    stated = f' srsDimension="{size}"' if size and tag == "posList" else ""
    return f"<gml:{tag}{stated}>{' '.join(text.split())}</gml:{tag}>"


def _through_gdal(texts: dict[int, str], folder: Path) -> dict[int, Any]:
    import pyogrio.raw
    import shapely

    path = folder / "polygons.gml"
    path.write_text(_DOCUMENT.format("\n".join(_FEATURE.format(*pair) for pair in texts.items())))
    pyogrio.set_gdal_config_options({"GML_SKIP_CORRUPTED_FEATURES": True})
    with gdal_faults():
        _, _, wkb, (numbers,) = pyogrio.raw.read(path, columns=["n"], force_2d=True, WRITE_GFS="NO")
        if wkb is None:
            raise FormatError(DAMAGED)
        return dict(zip(map(int, numbers), shapely.from_wkb(wkb, on_invalid="fix"), strict=True))


def _attributes(feature: Element) -> dict[str, str]:
    """The values by their path, as in "heightAboveGround/value". Those that are repeated are joined by semicolons."""
    found = defaultdict(list)
    for name, value in _values(feature, ()):
        found[name].append(value)
    return {name: ";".join(dict.fromkeys(values)) for name, values in found.items()}


def _values(element: Element, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    for child in (child for child in element if child.tag not in _NOT_ATTRIBUTES):
        # An object inside a property only repeats its name.
        is_wrapper = bool(path) and len(child) > 0 and child.tag[:1].isupper()
        below = path if is_wrapper else (*path, child.get("name") or child.tag)
        yield from _values(child, below)
        if value := (child.text or "").strip():
            unit = child.get("uom", "m")
            yield "/".join(below), value if _METRE.fullmatch(unit) else f"{value} {unit}"
