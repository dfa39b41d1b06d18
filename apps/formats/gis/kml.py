"""The placemarks of a KML document, as one layer. By the standard they are in WGS84, longitude first.

GDAL never sees it: its drivers follow links, and do not say of each polygon what its third coordinate means.
"""

import html
import math
import re
from typing import Any
from xml.etree.ElementTree import Element

from apps.formats.gis.features import Layer, as_columns

HEIGHT_COLUMN = "altezza dal suolo (KML)"

_TABLE_ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>")
_LINKS = "Il file rimanda ad altri file o indirizzi (NetworkLink), che non sono letti."
_ALTITUDES = (
    "Alcuni poligoni hanno una quota sul mare (altitudeMode «absolute»), che non dice quanto è alto l'edificio: "
    "non è usata."
)


def kml_layer(root: Element) -> Layer:
    """Every placemark. `HEIGHT_COLUMN` holds the top of those whose polygons are all drawn relative to the ground."""
    geometries, rows, modes = [], [], set()
    for placemark in root.iter("Placemark"):
        polygons = list(placemark.iter("Polygon"))
        own_modes = {(polygon.findtext("altitudeMode") or "").strip() for polygon in polygons}
        geometry, top_m = _geometry(polygons)
        row: dict[str, Any] = _attributes(placemark)
        if top_m and own_modes == {"relativeToGround"}:
            row[HEIGHT_COLUMN] = top_m
        modes |= own_modes
        geometries.append(geometry)
        rows.append(row)
    notes = [_LINKS] * has_links(root) + [_ALTITUDES] * ("absolute" in modes)
    return Layer(4326, geometries, as_columns(rows), tuple(notes))


def has_links(root: Element) -> bool:
    """Whether the document names other documents."""
    return root.find(".//NetworkLink") is not None


def _attributes(placemark: Element) -> dict[str, str]:
    """ArcGIS writes a feature's attributes only as an HTML table in its description."""
    table = _TABLE_ROW.findall(placemark.findtext("description") or "")
    pairs = [("name", placemark.findtext("name")), *(map(html.unescape, cells) for cells in table)]
    pairs += [(each.get("name"), each.findtext("value")) for each in placemark.iter("Data")]
    pairs += [(each.get("name"), each.text) for each in placemark.iter("SimpleData")]
    return {name.strip(): value.strip() for name, value in pairs if name and value and name.strip()}


def _geometry(polygons: list[Element]) -> tuple[Any, float | None]:
    """The polygons in plan, and their highest third coordinate. Neither, if a ring cannot be read."""
    import shapely

    parts, tops = [], []
    try:
        for polygon in polygons:
            (outer,) = map(_ring, polygon.findall("outerBoundaryIs//coordinates"))
            holes = map(_ring, polygon.findall("innerBoundaryIs//coordinates"))
            parts.append(shapely.Polygon([each[:2] for each in outer], [[each[:2] for each in hole] for hole in holes]))
            tops += [each[2] for each in outer if len(each) == 3]
    except ValueError:
        return None, None
    return shapely.MultiPolygon(parts) if parts else None, max(tops, default=None)


def _ring(coordinates: Element) -> list[list[float]]:
    tuples = ",".join(piece.strip() for piece in (coordinates.text or "").split(",")).split()
    points = [[float(number) for number in each.split(",")] for each in tuples]
    if len(points) < 3 or not all(len(point) in (2, 3) and all(map(math.isfinite, point)) for point in points):
        raise ValueError
    return points
