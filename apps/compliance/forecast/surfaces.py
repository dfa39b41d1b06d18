"""A site as the surfaces to search: each floor, roof and courtyard, each level of a receptor, and the open ground."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.compliance.forecast.exposure import PLACES, Where
from apps.compliance.forecast.field import Singles
from apps.compliance.forecast.places import BODY_HEIGHT_M, Building, Ring, Roof
from apps.compliance.forecast.results import Setting
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.terrain import Terrain
from apps.compliance.law.regimes import Place
from apps.compliance.patterns import Floats

Positions = NDArray[np.intp]
GroundAt = Callable[[ArrayLike, ArrayLike], Floats]

# Open ground is cut into this many tiles a side, so that each has few edges and is searched for its own peak.
GROUND_TILES, SCREENING_GROUND_TILES = 8, 4


@dataclass(frozen=True)
class Footprints:
    """The buildings' valid shapely geometries, the ground level of each, and whether it was read off the terrain."""

    shapes: NDArray[Any]
    ground_m: Floats
    on_terrain: NDArray[np.bool_]


def footprints(site: Site) -> Footprints:
    """The footprints of a site's buildings, standing on the site's ground."""
    return footprints_on(site.buildings, site.ground_at)


def footprints_on(buildings: Sequence[Building], ground_at: GroundAt) -> Footprints:
    """The footprints of `buildings`, standing on the ground that `ground_at` gives.

    A building with no declared ground level stands on the terrain at a point inside it.
    """
    import shapely

    if not buildings:
        return Footprints(np.empty(0, dtype=object), np.empty(0), np.empty(0, dtype=bool))
    polygons = [polygon for building in buildings for polygon in building.footprint]
    rings = [ring for polygon in polygons for ring in polygon]
    drawn = shapely.linearrings(np.array([vertex for ring in rings for vertex in ring]), indices=_owners(rings))
    drawn = shapely.polygons(drawn, indices=_owners(polygons))
    drawn = shapely.multipolygons(drawn, indices=_owners([building.footprint for building in buildings]))
    shapes = drawn.copy()
    invalid = ~shapely.is_valid(drawn)
    shapes[invalid] = shapely.make_valid(drawn[invalid], method="structure")
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    declared = np.array([building.ground_m for building in buildings], dtype=np.float64)
    on_terrain = np.isnan(declared)
    return Footprints(shapes, np.where(on_terrain, ground_at(x, y), declared), on_terrain)


def ground_ranges_m(built: Footprints, terrain: Terrain) -> tuple[Floats, Floats]:
    """The lowest and the highest ground along each building's walls."""
    import shapely

    walls, owner = shapely.get_coordinates(shapely.segmentize(built.shapes, terrain.step_m), return_index=True)
    heights_m, lowest_m, highest_m = terrain.height_m(*walls.T), built.ground_m.copy(), built.ground_m.copy()
    np.minimum.at(lowest_m, owner, heights_m)
    np.maximum.at(highest_m, owner, heights_m)
    return lowest_m, highest_m


def _owners(groups: Sequence[Sized]) -> Positions:
    """For each member of each group in turn, its group's position."""
    return np.arange(len(groups)).repeat([len(group) for group in groups])


class Surfaces:
    """Level or ground-hugging polygons, as flat arrays with one entry per surface.

    `z` is NaN for a surface that follows the terrain. A *level* is what the results report: one surface, or all the
    tiles of the open ground. `wheres` has one entry per level, and the open ground's comes last. `owner` numbers
    each level's building or receptor, or the open ground.
    """

    def __init__(self, site: Site, *, screening: bool = False) -> None:
        self.site = site
        self.footprints = footprints(site)
        self.wheres: list[Where] = []
        self._outlines: list[Any] = []
        self._rows: list[tuple[int, float, int]] = []
        self.building_levels = [
            self._add_building(building, shape, float(ground_m))
            for building, shape, ground_m in zip(
                site.buildings, self.footprints.shapes, self.footprints.ground_m, strict=True
            )
        ]
        self.receptor_levels = self._add_receptors()
        self.ground_level = self._add_ground(SCREENING_GROUND_TILES if screening else GROUND_TILES)

        self.outline = np.array([row[0] for row in self._rows], np.intp)
        self.z = np.array([row[1] for row in self._rows], np.float64)
        self.level = np.array([row[2] for row in self._rows], np.intp)
        self.owner = _owners([*self.building_levels, *self.receptor_levels, range(self.ground_level is not None)])
        self.place = np.array([PLACES.index(where.place) for where in self.wheres], np.intp)[self.level]
        self._walls = np.array([where.transmission for where in self.wheres], np.float32)[self.level].T
        self._has_walls = bool((self._walls < 1).any())
        self.edges, self.first_edge, self.bounds = _edges(self._outlines)

    def __len__(self) -> int:
        return len(self.z)

    def heights(self, surface: Positions, x: Floats, y: Floats) -> Floats:
        z = self.z[surface]
        if self.site.terrain is not None:
            hugging = np.flatnonzero(np.isnan(z))
            z[hugging] = self.site.ground_at(x[hugging], y[hugging]) + BODY_HEIGHT_M
        return z

    def walls(self, surface: Positions) -> Singles | None:
        return self._walls.take(surface, axis=1) if self._has_walls else None

    def _add_outline(self, shape: Any) -> int:
        self._outlines.append(shape)
        return len(self._outlines) - 1

    def _add_level(self, where: Where, outlines: list[int], z: float) -> None:
        self._rows += [(outline, z, len(self.wheres)) for outline in outlines]
        self.wheres.append(where)

    def _open_air_z(self, ground_m: float | None = None) -> float:
        if ground_m is None and self.site.terrain is not None:
            return np.nan
        return (self.site.ground_m if ground_m is None else ground_m) + BODY_HEIGHT_M

    def _add_building(self, building: Building, shape: Any, ground_m: float) -> range:
        site, first = self.site, len(self.wheres)
        outline = [self._add_outline(shape)]
        through = building.wall.transmission(site.rules_day)
        key, name, sensitive = building.key, building.name, building.sensitive
        for floor, height_m in enumerate(building.body_heights_m):
            where = Where(Setting.FLOOR, building.place, ground_m, through, key, name, floor, sensitive)
            self._add_level(where, outline, ground_m + height_m)
        outside = Where(Setting.ROOF, building.place, ground_m, key=key, name=name, sensitive=sensitive)
        if building.roof is not Roof.CLOSED:
            place = building.place
            if building.roof is Roof.COVER:
                place = site.regime.place_of_roof(only_covers=True) if place is Place.DWELLING else Place.ACCESSIBLE
            self._add_level(replace(outside, place=place), outline, ground_m + building.roof_height_m + BODY_HEIGHT_M)
        for hole in (ring for polygon in building.footprint for ring in polygon[1:]):
            self._add_courtyard(replace(outside, setting=Setting.COURTYARD, ground_m=building.ground_m), hole)
        return range(first, len(self.wheres))

    def _add_courtyard(self, where: Where, hole: Ring) -> None:
        """A courtyard belongs to its dwelling unless it is too small; its depth is that of the widest circle in it."""
        import shapely

        yard = shapely.make_valid(shapely.Polygon(hole), method="structure", keep_collapsed=False)
        if yard.is_empty:
            return
        if where.place is Place.DWELLING:
            depth_m = float(np.clip(2 * shapely.maximum_inscribed_circle(yard).length, 0.01, 1000))
            area_m2 = float(np.clip(yard.area, 0.01, 1e6))
            place = self.site.regime.place_of_appurtenance(self.site.rules_day, area_m2=area_m2, depth_m=depth_m)
            where = replace(where, place=place)
        self._add_level(where, [self._add_outline(yard)], self._open_air_z(where.ground_m))

    def _add_receptors(self) -> list[range]:
        import shapely

        levels = []
        for each in self.site.receptors:
            first, outline = len(self.wheres), [self._add_outline(shapely.Point(each.x, each.y))]
            ground_m = float(self.site.ground_at(each.x, each.y)) if each.ground_m is None else each.ground_m
            through = each.wall.transmission(self.site.rules_day)
            setting = Setting.HEIGHT if each.by_height else Setting.RECEPTOR
            lowest = max(round(each.base_m / each.storey_m), 0) if each.by_height else 0
            for floor, height_m in enumerate(each.body_heights_m, lowest):
                where = Where(setting, each.place, ground_m, through, each.key, each.name, floor, each.sensitive)
                self._add_level(where, outline, ground_m + height_m)
            levels.append(range(first, len(self.wheres)))
        return levels

    def _add_ground(self, tiles_a_side: int) -> int | None:
        import shapely

        radius_m, shapes = self.site.radius_m, self.footprints.shapes
        cuts = np.linspace(-radius_m, radius_m, tiles_a_side + 1)
        (west, south), (east, north) = np.meshgrid(cuts[:-1], cuts[:-1]), np.meshgrid(cuts[1:], cuts[1:])
        disc = shapely.Point(0, 0).buffer(radius_m, quad_segs=64)
        tiles = shapely.intersection(shapely.box(west, south, east, north).ravel(), disc)
        solid = shapes[shapely.area(shapes) > 0]
        tree = shapely.STRtree(solid)
        tiles = [tile.difference(shapely.disjoint_subset_union_all(solid[tree.query(tile)])) for tile in tiles]
        outlines = [self._add_outline(tile) for tile in tiles if tile.area > 0]
        if not outlines:
            return None
        self._add_level(Where(Setting.GROUND, self.site.ground_place), outlines, self._open_air_z())
        return len(self.wheres) - 1


def _edges(outlines: list[Any]) -> tuple[Floats, Positions, Floats]:
    """Every edge as [x0, y0, x1, y1], where each outline's edges start, and each outline's bounds.

    An outline with no area, such as a receptor's point, has each edge twice, so that nothing counts as inside it.
    """
    import shapely

    shapes = np.array(outlines, dtype=object)
    parts, owner = shapely.get_parts(shapes, return_index=True)
    solid = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, part = shapely.get_rings(parts[solid], return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    edges, owners = [np.hstack([vertices[:-1], vertices[1:]])[joined]], [owner[solid][part][ring[:-1][joined]]]
    for thin, thin_owner in zip(parts[~solid], owner[~solid], strict=True):
        path = shapely.get_coordinates(thin)
        there_and_back = np.vstack([path, path[::-1]])
        edges.append(np.hstack([there_and_back[:-1], there_and_back[1:]]))
        owners.append(np.full(len(edges[-1]), thin_owner))
    edge_owner = np.concatenate(owners)
    order = np.argsort(edge_owner, kind="stable")
    first_edge = np.searchsorted(edge_owner[order], np.arange(len(shapes) + 1))
    return np.concatenate(edges)[order], first_edge, shapely.bounds(shapes)
