"""The field at the exposure limit's peak, band by band. The limit differs among bands, so the total has none."""

import math
from dataclasses import dataclass, replace

from apps.compliance.forecast import Setting, Spot, evaluate_points
from apps.compliance.forecast.exposure import lowest_threshold_vm
from apps.compliance.forecast.walls import NO_WALL
from apps.compliance.law.regimes import Band, CheckKind, Place
from apps.forecasts.models import Forecast

BAND_NAMES = ("Da 0,1 a 3 MHz", "Oltre 3 e fino a 3000 MHz", "Oltre 3 e fino a 300 GHz")


@dataclass(frozen=True)
class BandField:
    """The field of all the sources in one band, and its part of the index."""

    name: str
    e_vm: float
    limit_vm: float

    @property
    def index(self) -> float:
        return (self.e_vm / self.limit_vm) ** 2


@dataclass(frozen=True)
class BandTable:
    """A spot's field in each band. The rows add up to the spot's own field and index."""

    spot: Spot
    rows: tuple[BandField, ...]


def band_table(forecast: Forecast) -> BandTable | None:
    """The table for the peak of the exposure limit, or None if all its field has one limit.

    The stored total and index give two equations, and so two bands. A third needs the engine. What was measured with
    no frequency counts in the band with the lowest limit, as it does in the index.
    """
    scene, limit = forecast.scene, forecast.inputs.regime.checks(Place.ACCESSIBLE)[0]
    spot = next(each for each in forecast.results.assessment.peaks if each.check.kind is CheckKind.LIMIT)
    on_air = {limit.band(c.frequency_mhz) for antenna in scene.antennas(forecast.summed) for c in antenna.carriers}
    if any(share.source is None and share.e_vm for share in spot.shares):
        on_air |= {band for band in limit.bands if band.e_vm == lowest_threshold_vm(limit)}
    if len(on_air) < 2:
        return None
    *first, one, other = (band for band in limit.bands if band in on_air)
    squared = {band: _lowest_band_vm(forecast, spot, band) ** 2 for band in first}
    rest = spot.e_vm**2 - sum(squared.values())
    rest_index = spot.index - sum(value / band.e_vm**2 for band, value in squared.items())
    solved = (rest_index - rest / other.e_vm**2) / (1 / one.e_vm**2 - 1 / other.e_vm**2)
    squared[one] = max(min(solved, rest), 0.0)
    squared[other] = max(rest - squared[one], 0.0)
    names = dict(zip(limit.bands, BAND_NAMES, strict=True))
    return BandTable(
        spot, tuple(BandField(names[band], math.sqrt(value), band.e_vm) for band, value in squared.items())
    )


def _lowest_band_vm(forecast: Forecast, spot: Spot, band: Band) -> float:
    site = forecast.scene.site_of(forecast.summed)
    within = ((each, tuple(c for c in each.carriers if c.frequency_mhz <= band.up_to_mhz)) for each in site.antennas)
    antennas = tuple(replace(antenna, carriers=carriers) for antenna, carriers in within if carriers)
    indoors = spot.key and spot.setting not in (Setting.ROOF, Setting.COURTYARD)
    wall = (forecast.scene.taken_for(spot.key or "").wall if indoors else None) or NO_WALL
    alone = replace(site, antennas=antennas, applicant=None)
    return evaluate_points(alone, [(spot.x, spot.y, spot.z)], Place.ACCESSIBLE, wall)[0].e_vm
