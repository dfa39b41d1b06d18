"""The data behind a forecast's pictures: a map with isolines, sections along the beams, volumi di rispetto.

Fields here are in the open air, with no wall attenuation. Maps and sections include the measured background.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from apps.compliance.errors import InputError
from apps.compliance.forecast.antennas import OFF_AXIS_M, Antenna, PatternMethod
from apps.compliance.forecast.exposure import Exposure, index_of
from apps.compliance.forecast.field import Field
from apps.compliance.forecast.grids import Axis
from apps.compliance.forecast.places import BODY_HEIGHT_M, Ring
from apps.compliance.forecast.rasters import Raster
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Footprints, footprints
from apps.compliance.law.regimes import Check, CheckKind, Place
from apps.compliance.patterns import Floats
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import require

MAX_PICTURE_POINTS = 9_000_000
MAP_CELLS_PER_RADIUS = 300
SECTION_COLUMNS, SECTION_ROWS = 600, 240


@dataclass(frozen=True)
class BuildingCut(Snapshot):
    """Where a section passes through a building, in metres along the section."""

    key: str
    start_m: float
    end_m: float
    ground_m: float
    roof_m: float
    floors: int


@dataclass(frozen=True, eq=False)
class Section:
    """The vertical plane through a beam. The raster's x is metres from the antenna, negative behind; its y is z."""

    antenna: Antenna
    azimuth_deg: float
    tilt_deg: float
    raster: Raster
    ground_m: Floats
    buildings: tuple[BuildingCut, ...]


@dataclass(frozen=True)
class RespectVolume(Snapshot):
    """The volume di rispetto: where one antenna alone exceeds a check.

    Extents are from the antenna, along and across its declared azimuth. `plan` is its shadow from above, as (x, y);
    `side` is its shadow from the side, as (metres from the antenna, z).
    """

    name: str
    sources: tuple[str, ...]
    kind: CheckKind
    label: str
    x: float
    y: float
    z: float
    azimuth_deg: float
    front_m: float
    back_m: float
    left_m: float
    right_m: float
    above_m: float
    below_m: float
    plan: Ring
    side: Ring


def height_map(
    site: Site, height_m: float = BODY_HEIGHT_M, *, step_m: float | None = None, daily: bool = False
) -> Raster:
    """The field at `height_m` above the ground, over the square around the site's radius.

    Where a terrain model ends, nothing tells where that height is, and the map has no value.
    """
    require("Altezza dal suolo (m)", height_m, 0, 1000)
    require("Passo della mappa (m)", step_m, 0.01, 10_000)
    step_m = step_m or site.radius_m / MAP_CELLS_PER_RADIUS
    half = math.ceil(site.radius_m / step_m - 1e-9)
    if (2 * half + 1) ** 2 > MAX_PICTURE_POINTS:
        raise InputError("La mappa ha troppi punti: aumentare il passo o ridurre il raggio.")
    axis = Axis(-half * step_m, half * step_m, step_m).values()
    field_vm = _open_air_field(Exposure(site), daily)
    known = site.terrain.covers(*np.meshgrid(axis, axis)) if site.terrain else True
    return Raster.of(lambda x, y: field_vm(x, y, site.ground_at(x, y) + height_m), axis, axis, known)


def beam_sections(site: Site, antennas: Sequence[Antenna] | None = None, *, daily: bool = False) -> tuple[Section, ...]:
    """A section along each beam of `antennas`, by default the site's own, showing the field of the whole site."""
    exposure, shapes = Exposure(site), footprints(site)
    beams: dict[tuple[float, ...], Antenna] = {}
    for antenna in site.own_antennas if antennas is None else antennas:
        beams.setdefault((round(antenna.x), round(antenna.y), round(antenna.beam()[0])), antenna)
    return tuple(_section(exposure, shapes, antenna, daily) for antenna in beams.values())


def _section(exposure: Exposure, shapes: Footprints, antenna: Antenna, daily: bool) -> Section:
    import shapely

    site, (azimuth_deg, tilt_deg) = exposure.site, antenna.beam()
    origin, heading = antenna.position[:2], np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
    along = np.linspace(-site.radius_m / 5, site.radius_m, SECTION_COLUMNS + 1)
    path = origin + along[:, None] * heading
    crossings, crossed = shapely.get_parts(
        shapely.intersection(shapes.shapes, shapely.LineString(path[[0, -1]])), return_index=True
    )
    cuts = []
    for crossing, i in zip(crossings, crossed, strict=True):
        if crossing.length > 0:
            building, base_m = site.buildings[i], float(shapes.ground_m[i])
            ends = (shapely.get_coordinates(crossing) - origin) @ heading
            start_m, end_m, roof_m = float(ends.min()), float(ends.max()), base_m + building.roof_height_m
            cuts.append(BuildingCut(building.key, start_m, end_m, base_m, roof_m, building.floor_count))
    ground_m = site.ground_at(path[:, 0], path[:, 1])
    bottom_m = min(ground_m.min(), antenna.z, *(cut.ground_m for cut in cuts))
    top_m = max(ground_m.max(), antenna.z, *(cut.roof_m for cut in cuts))
    levels_m = np.linspace(bottom_m, top_m + max(15.0, (top_m - bottom_m) / 2), SECTION_ROWS + 1)
    field_vm, (x0, y0), (east, north) = _open_air_field(exposure, daily), origin, heading
    raster = Raster.of(lambda far, z: field_vm(x0 + far * east, y0 + far * north, z), along, levels_m)
    return Section(antenna, azimuth_deg, tilt_deg, raster, ground_m, tuple(sorted(cuts, key=lambda cut: cut.start_m)))


def _open_air_field(exposure: Exposure, daily: bool) -> Callable[[Floats, Floats, Floats], Floats]:
    weights = exposure.field.weights([lambda _, carrier: carrier.mean_eirp_w(daily=daily)])

    def field_vm(x: Floats, y: Floats, z: Floats) -> Floats:
        squared = exposure.field.sums(x + OFF_AXIS_M, y, z, weights)[0] + (exposure.background_vm or 0.0) ** 2
        return np.sqrt(squared, dtype=np.float64).reshape(x.shape)

    return field_vm


def respect_volumes(site: Site, antennas: Sequence[Antenna] | None = None) -> tuple[RespectVolume, ...]:
    """For each of `antennas`, by default the site's own, its volumes for the limit and for the attention value.

    Those of `antennas` that are n-plexed into one physical antenna give one volume together.
    """
    physical: dict[tuple[float, ...], list[Antenna]] = {}
    for each in site.own_antennas if antennas is None else antennas:
        physical.setdefault(each.pose, []).append(each)
    checks = site.regime.checks(Place.DWELLING)
    return tuple(volume for shared in physical.values() for volume in _volumes(shared, checks, site.method))


def _volumes(shared: Sequence[Antenna], checks: Sequence[Check], method: PatternMethod) -> Iterable[RespectVolume]:
    """The index falls as 1/d², so in each direction the volume ends at the square root of the index at 1 m."""
    antenna, field = shared[0], Field(shared, method)
    azimuth_deg = antenna.azimuth_deg % 360
    rises_deg = np.union1d(np.linspace(-90, 90, 721), [-antenna.beam()[1]])  # A dish's beam may fall between two.
    turn, rise = np.radians(np.arange(361.0))[None, :], np.radians(rises_deg)[:, None]
    bearing, flat = turn + math.radians(azimuth_deg), np.cos(rise)
    east, north, up = flat * np.sin(bearing), flat * np.cos(bearing), np.sin(rise) + np.zeros_like(turn)
    weights = field.weights([index_of({each.source for each in shared}, check) for check in checks])
    indices = field.sums(antenna.x + east, antenna.y + north, antenna.z + up, weights)
    for check, at_one_metre in zip(checks, indices, strict=True):
        reach_m = np.sqrt(at_one_metre, dtype=np.float64).reshape(up.shape)
        ahead, right, high = reach_m * flat * np.cos(turn), reach_m * flat * np.sin(turn), reach_m * up
        widest = (reach_m * flat).max(axis=0)
        plan = np.column_stack([antenna.x + widest * np.sin(bearing[0]), antenna.y + widest * np.cos(bearing[0])])
        side = _shadow(ahead.ravel(), high.ravel()) + np.array([0.0, antenna.z])
        yield RespectVolume(
            name=antenna.label,
            sources=tuple(dict.fromkeys(each.source for each in shared)),
            kind=check.kind,
            label=check.label,
            x=antenna.x,
            y=antenna.y,
            z=antenna.z,
            azimuth_deg=azimuth_deg,
            front_m=float(ahead.max()),
            back_m=float(-ahead.min()),
            left_m=float(-right.min()),
            right_m=float(right.max()),
            above_m=float(high.max()),
            below_m=float(-high.min()),
            plan=_ring(plan),
            side=_ring(np.vstack([side, side[:1]])),
        )


def _shadow(ahead: Floats, high: Floats) -> Floats:
    """The outline of these points of a plane: the farthest from the origin in each quarter of a degree."""
    sector, far = np.round(4 * np.degrees(np.arctan2(high, ahead))).astype(int) % 1440, np.hypot(ahead, high)
    farthest = np.zeros(1440)
    np.maximum.at(farthest, sector, far)
    outermost = np.flatnonzero(far == farthest[sector])
    kept = outermost[np.unique(sector[outermost], return_index=True)[1]]
    return np.column_stack([ahead[kept], high[kept]])


def _ring(points: Floats) -> Ring:
    return tuple(map(tuple, points.round(2).tolist()))
