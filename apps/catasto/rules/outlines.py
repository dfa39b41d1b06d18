"""Whether a footprint is sound, and how two surveys' footprints of one place relate.

The tolerances are the product's own. Where they err, a building is evaluated twice and never too mildly.
"""

from typing import Any

import numpy as np

from apps.compliance.errors import InputError
from apps.formats.geo.coordinates import Bounds, LocalFrame, in_italy
from apps.formats.gis.buildings import MAX_EXTENT_DEG

SAME_OUTLINE_M = 2.0
"""Two surveys of one building differ by at most this much, anywhere along its walls."""
INSIDE_M = 0.5
OVERLAP_SHARE = 0.2
MIN_AREA_M2 = 1.0
MAX_VERTICES = 2000


class Outline:
    """A GeoJSON footprint in degrees. Outlines compare in the metres of the `frame` that they share."""

    def __init__(self, footprint: dict[str, Any], frame: LocalFrame) -> None:
        import shapely
        from shapely.geometry import shape

        self._shape = shapely.make_valid(shape(frame.geometry_to_local(footprint)))

    def _shared_m2(self, other: "Outline") -> float:
        return float(self._shape.intersection(other._shape).area)

    def lies_in(self, other: "Outline", within_m: float = INSIDE_M) -> bool:
        """Whether most of it is in `other`, and none of it farther out than `within_m`."""
        mostly = self._shared_m2(other) > self._shape.area / 2
        return mostly and bool(other._shape.buffer(within_m, join_style="mitre").covers(self._shape))

    def is_same(self, other: "Outline") -> bool:
        return self.lies_in(other, SAME_OUTLINE_M) and other.lies_in(self, SAME_OUTLINE_M)

    def overlaps(self, other: "Outline") -> bool:
        """Whether they share more ground than neighbours do through an error of survey."""
        return self._shared_m2(other) > OVERLAP_SHARE * float(min(self._shape.area, other._shape.area))

    def holds_origin(self) -> bool:
        import shapely

        return bool(shapely.intersects_xy(self._shape, 0, 0))


def extent(*footprints: dict[str, Any] | None) -> Bounds:
    """The box that holds these footprints."""
    import shapely
    from shapely.geometry import shape

    return Bounds(*shapely.total_bounds([shape(each) for each in footprints if each]).tolist())


def inner_point(footprint: dict[str, Any]) -> tuple[float, float]:
    """The latitude and longitude of a point inside a footprint."""
    from shapely.geometry import shape

    point = shape(footprint).point_on_surface()
    return point.y, point.x


def checked_footprint(geometry: Any) -> dict[str, Any]:
    """A GeoJSON polygon or multipolygon as it is stored, with closed rings, or an InputError that names the fault."""
    from shapely.geometry import shape

    try:
        single = {"Polygon": True, "MultiPolygon": False}[geometry["type"]]
        polygons = [geometry["coordinates"]] if single else geometry["coordinates"]
        closed = [[_ring(ring) for ring in polygon] for polygon in polygons]
        if not (closed and all(closed)):
            raise ValueError("empty")
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError("La sagoma deve essere un poligono di almeno tre vertici.") from None
    vertices = [vertex for polygon in closed for ring in polygon for vertex in ring]
    if len(vertices) > MAX_VERTICES:
        raise InputError(f"La sagoma ha più di {MAX_VERTICES} vertici: semplificala.")
    longitude, latitude = vertices[0]
    if not in_italy(latitude, longitude):
        raise InputError("La sagoma è fuori dall'Italia: controlla l'ordine delle coordinate e il loro sistema.")
    if np.ptp(vertices, axis=0).max() > MAX_EXTENT_DEG:
        raise InputError("La sagoma si estende per più di 2 km: controlla le coordinate dei vertici.")
    footprint = {"type": geometry["type"], "coordinates": closed[0] if single else closed}
    local = shape(LocalFrame(latitude, longitude).geometry_to_local(footprint))
    if not local.is_valid:
        raise InputError("I lati della sagoma si incrociano: indica i vertici in ordine, lungo il perimetro.")
    if local.area < MIN_AREA_M2:
        raise InputError("La sagoma misura meno di un metro quadrato: controlla i vertici.")
    return footprint


def _ring(vertices: Any) -> list[list[float]]:
    points = np.array(vertices, dtype=float)[:, :2]
    if points.shape[1] != 2 or not np.abs(points).max() <= 180 or len(np.unique(points, axis=0)) < 3:
        raise ValueError("not a ring")
    ring: list[list[float]] = points.tolist()
    return ring if ring[0] == ring[-1] else [*ring, ring[0]]
