"""Between a reference system and RDN2008, with the datum shift named outright.

Left to choose, PROJ picks among the regional shifts by overlapping boxes: from Monte Mario, Reggio Calabria gets
Sicily's. So convert through `reference_system`, never through a plain `pyproj.Transformer`. Only the map projection is
left to PROJ, and the shift is one of the EPSG operations below, chosen by landmass.

They are Helmert transformations, which need no grid file and no network. Pantelleria and the Pelagie take Sicily's,
although they lie outside the area for which those are stated.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.errors import InputError
from apps.formats.geo.geodesy import Floats, LocalFrame
from apps.formats.geo.italy import MAINLAND, SARDINIA, SICILY, landmass

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

RDN2008 = 6706

_MONTE_MARIO = {MAINLAND: 1659, SARDINIA: 1661, SICILY: 1663}
_ED50 = {MAINLAND: 1133, SARDINIA: 1142, SICILY: 1143}
# By the start of the datum's name. WGS84 and ETRS89 are taken as RDN2008: they differ by about a metre at most.
_SHIFTS: dict[str, dict[str, int]] = {
    "Rete Dinamica Nazionale 2008": {},
    "European Terrestrial Reference": {},
    "Istituto Geografico Milita": {},
    "World Geodetic System 1984": {},
    "Monte Mario": _MONTE_MARIO,
    "European Datum 1950": _ED50,
}


class ReferenceSystem:
    """A horizontal system on one of the datums used in Italy. Its x is always east (or longitude), and y north."""

    def __init__(self, definition: int | str) -> None:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            self.crs = _horizontal(definition)
            geodetic = self.crs.geodetic_crs
            if geodetic is None or not (self.crs.is_projected or self.crs.is_geographic):
                raise InputError(f"«{self.crs.name}» non è un sistema di coordinate geografiche o piane.")
            self._unproject = Transformer.from_crs(self.crs, geodetic, always_xy=True)
        except ProjError:
            shown = f" EPSG:{definition}" if isinstance(definition, int) else ""
            raise InputError(
                f"Il sistema di riferimento{shown} non è riconosciuto: controlla il codice EPSG."
            ) from None
        datum = geodetic.datum.name if geodetic.datum else ""
        shifts = next((shifts for name, shifts in _SHIFTS.items() if datum.startswith(name)), None)
        if shifts is None:
            raise InputError(
                f"Il sistema di riferimento «{self.crs.name}» non usa un datum noto in Italia: "
                "servono RDN2008/ETRS89, WGS84, Roma 40 (Monte Mario) o ED50."
            )
        self._shifts = shifts
        meridian = geodetic.prime_meridian
        self._meridian_deg = (
            float(np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))) if meridian else 0.0
        )
        self.name: str = self.crs.name
        self.projected: bool = self.crs.is_projected

    def to_rdn2008(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The RDN2008 (latitude, longitude) of east and north coordinates. What cannot be converted is not finite."""
        x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        longitude, latitude = _transform(self._unproject, x, y, "FORWARD")
        return self._shift(latitude, longitude + self._meridian_deg, "FORWARD")

    def from_rdn2008(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        """The (east, north) in this system of RDN2008 latitudes and longitudes."""
        north, east = np.broadcast_arrays(np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float))
        north, east = self._shift(north, east, "INVERSE")
        return _transform(self._unproject, east - self._meridian_deg, north, "INVERSE")

    def convergence_deg(self, latitude: float, longitude: float) -> float:
        """How far grid north lies clockwise of true north: true azimuth = grid azimuth + this."""
        if not self.projected:
            return 0.0
        x, y = self.from_rdn2008(latitude, longitude)
        east_m, north_m = LocalFrame(latitude, longitude).to_local(*self.to_rdn2008(x, y + np.array([-1.0, 1.0])))
        return float(np.degrees(np.arctan2(east_m[1] - east_m[0], north_m[1] - north_m[0])))

    def _shift(self, latitude: Floats, longitude: Floats, direction: str) -> tuple[Floats, Floats]:
        if not self._shifts:
            return latitude, longitude
        areas = landmass(latitude, longitude)
        latitude, longitude = np.array(latitude), np.array(longitude)
        for area, code in self._shifts.items():
            if (chosen := areas == area).any():
                shifted = _transform(_operation(code), latitude[chosen], longitude[chosen], direction)
                latitude[chosen], longitude[chosen] = shifted
        return latitude, longitude


@lru_cache(maxsize=64)
def reference_system(definition: int | str) -> ReferenceSystem:
    """The system of an EPSG code, or of a WKT text."""
    return ReferenceSystem(definition)


def _horizontal(definition: int | str) -> "CRS":
    from pyproj import CRS

    crs = CRS.from_epsg(definition) if isinstance(definition, int) else CRS.from_wkt(definition)
    while crs.is_bound or crs.is_compound:
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs.sub_crs_list[0]
    return crs


@lru_cache
def _operation(epsg: int) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_pipeline(f"urn:ogc:def:coordinateOperation:EPSG::{epsg}")


def _transform(transformer: "Transformer", first: Floats, second: Floats, direction: str) -> tuple[Floats, Floats]:
    # pyproj takes an array of one element for a number, with a warning from numpy.
    given = (first.item(), second.item()) if first.size == 1 else (first.ravel(), second.ravel())
    result = transformer.transform(given[0], given[1], direction=direction)
    return np.reshape(result[0], first.shape), np.reshape(result[1], first.shape)
