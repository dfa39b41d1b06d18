"""Distances and local metres on the GRS80 ellipsoid of RDN2008. Plain arithmetic: no PROJ is loaded."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.errors import InputError

Floats = NDArray[np.float64]

SEMI_MAJOR_M = 6_378_137.0
FLATTENING = 1 / 298.257222101
_E2 = FLATTENING * (2 - FLATTENING)
_MEAN_RADIUS_M = 6_371_008.8


class Position(NamedTuple):
    """RDN2008 latitude and longitude, in decimal degrees."""

    latitude: float
    longitude: float


class Bounds(NamedTuple):
    """A box in RDN2008 degrees, in the order of a GeoJSON `bbox`."""

    west: float
    south: float
    east: float
    north: float

    def contains(self, latitude: float, longitude: float) -> bool:
        return self.south <= latitude <= self.north and self.west <= longitude <= self.east


def _geocentric(latitude: float, longitude: float) -> tuple[float, float, float]:
    phi, lam = math.radians(latitude), math.radians(longitude)
    normal = SEMI_MAJOR_M / math.sqrt(1 - _E2 * math.sin(phi) ** 2)
    radial = normal * math.cos(phi)
    return radial * math.cos(lam), radial * math.sin(lam), normal * (1 - _E2) * math.sin(phi)


def distance_m(latitude_a: float, longitude_a: float, latitude_b: float, longitude_b: float) -> float:
    """Distance along the ground: within 1 cm of the geodesic up to 100 km, and about 100 m across Italy."""
    chord_m = math.dist(_geocentric(latitude_a, longitude_a), _geocentric(latitude_b, longitude_b))
    return 2 * _MEAN_RADIUS_M * math.asin(min(chord_m / (2 * _MEAN_RADIUS_M), 1.0))


def bounding_box(latitude: float, longitude: float, radius_m: float) -> Bounds:
    """A box that holds every point within `radius_m`, and at most 1 % more on each side. Made for indexed queries."""
    if not (math.isfinite(radius_m) and radius_m >= 0):
        raise InputError("Il raggio deve essere un numero di metri non negativo.")
    angle = radius_m / (SEMI_MAJOR_M * (1 - _E2))  # the ellipsoid's tightest curvature
    half_height = math.degrees(angle)
    if abs(latitude) + half_height >= 90:
        return Bounds(-180.0, max(latitude - half_height, -90.0), 180.0, min(latitude + half_height, 90.0))
    half_width = math.degrees(math.asin(math.sin(angle) / math.cos(math.radians(latitude))))
    return Bounds(longitude - half_width, latitude - half_height, longitude + half_width, latitude + half_height)


class LocalFrame:
    """Metres on the plane that touches the ellipsoid at an origin: x east, y to geographic (true) north.

    Distances from the origin fall short by 4 mm at 10 km and 0.5 m at 50 km. Away from the origin the y axis leaves
    true north by about 0.009° for each kilometre east or west: see `convergence_deg`. Heights are not touched.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        if not (abs(latitude) < 90 and abs(longitude) <= 180):
            raise InputError("Latitudine e longitudine dell'origine non sono valide.")
        self.latitude, self.longitude = float(latitude), float(longitude)
        self._sin, self._cos = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
        self._radial_m, _, self._axial_m = _geocentric(latitude, 0.0)

    def __repr__(self) -> str:
        return f"LocalFrame({self.latitude}, {self.longitude})"

    def to_local(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """The local (x_m, y_m) of latitudes and longitudes, given as numbers or arrays of degrees."""
        phi = np.radians(np.asarray(latitude, dtype=float))
        lam = np.radians(np.asarray(longitude, dtype=float) - self.longitude)
        normal = SEMI_MAJOR_M / np.sqrt(1 - _E2 * np.sin(phi) ** 2)
        radial, axial = normal * np.cos(phi), normal * (1 - _E2) * np.sin(phi)
        north = self._cos * (axial - self._axial_m) - self._sin * (radial * np.cos(lam) - self._radial_m)
        return radial * np.sin(lam), north

    def to_geographic(self, x_m: ArrayLike, y_m: ArrayLike) -> tuple[Floats, Floats]:
        """The (latitude, longitude) of numbers or arrays of local metres: the exact inverse of `to_local`."""
        east, north = np.asarray(x_m, dtype=float), np.asarray(y_m, dtype=float)
        radial, axial = self._radial_m - self._sin * north, self._axial_m + self._cos * north
        # Drop from the plane along the origin's vertical until the ellipsoid is met: a·up² + 2b·up + c = 0.
        a = self._cos**2 + self._sin**2 / (1 - _E2)
        b = radial * self._cos + axial * self._sin / (1 - _E2)
        c = radial**2 + east**2 + axial**2 / (1 - _E2) - SEMI_MAJOR_M**2
        up = -c / (b + np.sqrt(b**2 - a * c))
        radial, axial = radial + up * self._cos, axial + up * self._sin
        latitude = np.degrees(np.arctan2(axial, (1 - _E2) * np.hypot(radial, east)))
        return latitude, self.longitude + np.degrees(np.arctan2(east, radial))

    def convergence_deg(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        """How far the y axis lies clockwise of true north at a point: azimuth in the frame = true azimuth − this."""
        phi = np.radians(np.asarray(latitude, dtype=float))
        lam = np.radians(np.asarray(longitude, dtype=float) - self.longitude)
        north = self._cos * np.cos(phi) + self._sin * np.sin(phi) * np.cos(lam)
        return np.degrees(np.arctan2(np.sin(phi) * np.sin(lam), north))

    def geometry_to_local(self, geometry: Mapping[str, Any]) -> dict[str, Any]:
        """A GeoJSON geometry of [longitude, latitude] as one of [x_m, y_m]. A third coordinate is kept."""
        return _map_geometry(geometry, lambda longitude, latitude: self.to_local(latitude, longitude))

    def geometry_to_geographic(self, geometry: Mapping[str, Any]) -> dict[str, Any]:
        """A GeoJSON geometry of [x_m, y_m] as one of [longitude, latitude]. A third coordinate is kept."""
        return _map_geometry(geometry, lambda x_m, y_m: self.to_geographic(x_m, y_m)[::-1])


_Move = Callable[[Floats, Floats], tuple[Floats, Floats]]


def _map_geometry(geometry: Mapping[str, Any], move: _Move) -> dict[str, Any]:
    if geometry["type"] == "GeometryCollection":
        return {"type": geometry["type"], "geometries": [_map_geometry(part, move) for part in geometry["geometries"]]}
    return {"type": geometry["type"], "coordinates": _map_coordinates(geometry["coordinates"], move)}


def _map_coordinates(nested: Any, move: _Move) -> list[Any]:
    if len(nested) == 0:
        return []
    if not np.isscalar(nested[0]) and (len(nested[0]) == 0 or not np.isscalar(nested[0][0])):
        return [_map_coordinates(part, move) for part in nested]
    points = np.array(nested, dtype=float)
    points[..., 0], points[..., 1] = move(points[..., 0], points[..., 1])
    return points.tolist()
