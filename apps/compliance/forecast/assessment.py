"""The valutazione preventiva of a site (linee guida, §5 and §7): from a `Site` to its `SiteAssessment`."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from apps.compliance import ENGINE_VERSION
from apps.compliance.forecast.antennas import Antenna, Carrier
from apps.compliance.forecast.exposure import Exposure, Indices
from apps.compliance.forecast.field import Singles
from apps.compliance.forecast.notes import assumptions, doubts, source_notes
from apps.compliance.forecast.places import Building
from apps.compliance.forecast.proposals import propose
from apps.compliance.forecast.results import (
    MEASURE_ABOVE_INDEX,
    OVER_ABOVE_INDEX,
    ForecastOutcome,
    Level,
    MaxPower,
    PlaceResult,
    ProposedPoint,
    Setting,
    SiteAssessment,
    Spot,
)
from apps.compliance.forecast.search import SEED_SHARE, Goal, Samples, Search
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Positions, Surfaces, ground_ranges_m
from apps.compliance.synthetic_patterns import half_wave_dipole

# Taken off the power factor, to cover what the search may have left under the true peak.
POWER_MARGIN = 0.002
# Ground that strays farther than this from a building's base leaves in doubt where its height was measured from.
UNEVEN_M = 1.0


def assess(site: Site, *, screening: bool = False) -> SiteAssessment:
    """Search every floor, roof, courtyard, receptor and the open ground, and judge what is found.

    A `screening` is for ranking many sites. It follows to the top only the peak of each check and of each sensitive
    place. Other levels keep their best sample, a true value that may be under their peak, and the cautious model is
    only evaluated at the points so found.
    """
    found = _Findings(site, screening)
    surfaces, exposure = found.surfaces, found.exposure
    levels = found.levels()
    owners = [*surfaces.building_levels, *surfaces.receptor_levels]
    worst_levels = [max(owner, key=lambda level: levels[level].index) for owner in owners]
    places = [
        PlaceResult(spot.key or "", surfaces.wheres[owner[0]].ground_m or 0.0, spot, tuple(levels[i] for i in owner))
        for owner, spot in zip(owners, found.spots(found.best[worst_levels]), strict=True)
    ]
    ground = None
    if surfaces.ground_level is not None:
        (ground,) = found.spots([found.best[surfaces.ground_level]])
        owners.append(range(surfaces.ground_level, surfaces.ground_level + 1))

    changed = [[level for level in owner if levels[level].cautious_changes_outcome] for owner in owners]
    cautious_points = [
        found.cautious_best[max(each, key=lambda level: levels[level].cautious_index)] for each in changed if each
    ]
    near = ([found.near[level] for level in owner if level in found.near] for owner in owners)
    near_points = [max(each, key=lambda point: found.index[point]) for each in near if each]

    worst, cautious_worst = found.spots([found.index.argmax(), found.cautious_index.argmax()])
    checks = [check for check in range(len(exposure.checks)) if exposure.applies[check, surfaces.place].any()]
    applies = exposure.applies[:, surfaces.place[found.pool.surface]]
    peaks = [np.where(applies[check], found.total[check], -1).argmax() for check in checks]
    proposed = propose(surfaces, found.points, found.level, found.index, found.best, cautious_points)
    return SiteAssessment(
        regime_id=site.regime.id,
        engine_version=ENGINE_VERSION,
        outcome=worst.outcome,
        worst=worst,
        peaks=tuple(found.spots(peaks, checks)),
        ground=ground,
        buildings=tuple(places[: len(site.buildings)]),
        receptors=tuple(places[len(site.buildings) :]),
        power_limit=found.power_limit(),
        cautious_worst=cautious_worst,
        cautious_changes=tuple(sorted(found.spots(cautious_points), key=lambda spot: -spot.cautious_index)),
        near_field=tuple(sorted(found.spots(near_points), key=lambda spot: -spot.index)),
        proposals=tuple(map(ProposedPoint, found.spots(proposed), proposed.values())),
        background_vm=exposure.background_vm,
        notes=assumptions(site, exposure.background_vm),
        warnings=doubts(site, surfaces.footprints),
        source_notes=source_notes(site),
        points_evaluated=found.search.points_evaluated,
        on_other_base=None if screening else _on_other_base(surfaces, worst.outcome),
    )


def _on_other_base(surfaces: Surfaces, outcome: ForecastOutcome) -> Spot | None:
    """The peak with buildings on the lowest or the highest ground along their walls, if its outcome is worse."""
    site, built = surfaces.site, surfaces.footprints
    if site.terrain is None or outcome is ForecastOutcome.OVER or not built.on_terrain.any():
        return None
    peaks = []
    for bases_m in ground_ranges_m(built, site.terrain):
        uneven = np.flatnonzero(built.on_terrain & (np.abs(bases_m - built.ground_m) > UNEVEN_M))
        if moved := tuple(replace(site.buildings[i], ground_m=float(bases_m[i])) for i in uneven):
            found = _Findings(replace(site, buildings=moved, receptors=(), radius_m=1.0), screening=True)
            inside = np.array([where.setting in (Setting.FLOOR, Setting.ROOF) for where in found.surfaces.wheres])
            peaks += found.spots([np.where(inside[found.level], found.index, -1).argmax()])
    worse = (spot for spot in peaks if list(ForecastOutcome).index(spot.outcome) > list(ForecastOutcome).index(outcome))
    return max(worse, key=lambda spot: spot.index, default=None)


class _Findings:
    """The pool of peaks that the searches reach. Every answer is read from this one pool, so they all agree."""

    def __init__(self, site: Site, screening: bool) -> None:
        self.site = site
        self.exposure, self.surfaces = Exposure(site), Surfaces(site, screening=screening)
        self.search = Search(self.exposure, self.surfaces, screening=screening)
        near = self.search.near_field()
        self.pool = pool = Samples.join([near, *(self._screen() if screening else self._climb())])

        self.points = np.column_stack([pool.x, pool.y, self.surfaces.heights(pool.surface, pool.x, pool.y)])
        self.level = self.surfaces.level[pool.surface]
        self.indices = self.search.indices(pool.surface, pool.x, pool.y)
        self.total = self.indices.applicant + self.indices.others
        self.index = self.exposure.highest(self.indices)
        cautious = self.search.indices(pool.surface, pool.x, pool.y, cautious=True)
        self.cautious_index = np.maximum(self.exposure.highest(cautious), self.index)
        self.best, self.cautious_best = self._best_by_level(self.index), self._best_by_level(self.cautious_index)
        self.near = {int(self.level[point]): int(point) for point in np.argsort(self.index[: len(near)])}

    def _goals(self) -> list[Goal]:
        """The highest index on every surface, and then what is sought over the whole site."""
        exposure = self.exposure
        goals = [Goal(exposure.highest, every_surface=True), *map(_total_of, range(len(exposure.checks)))]
        if self.site.applicant is not None:
            goals += [
                Goal(lambda indices: indices.others[: exposure.national].max(axis=0)),
                Goal(lambda indices: self._load(indices).max(axis=0)),
            ]
        return goals

    def _screen(self) -> list[Samples]:
        search, (everywhere, *goals) = self.search, self._goals()
        rough, *seeds = search.seeds([everywhere, *goals])
        sensitive = np.array([where.sensitive for where in self.surfaces.wheres])[self.surfaces.level[rough.surface]]
        tops = [search.climb(goal, each) for goal, each in zip(goals, seeds, strict=True)]
        return [*tops, search.climb(everywhere, rough.take(sensitive)), rough.take(~sensitive)]

    def _climb(self) -> list[Samples]:
        search, goals = self.search, self._goals()
        cautious = Goal(self.exposure.highest, every_surface=True, cautious=True)
        *seeds, doubtful = search.seeds([*goals, cautious])
        # The cautious model is followed to the top only where that could change an outcome, and at its own peak.
        decisive = doubtful.value >= SEED_SHARE * min(float(doubtful.value.max()), MEASURE_ABOVE_INDEX)
        tops = [search.climb(goal, each) for goal, each in zip(goals, seeds, strict=True)]
        return [*tops, search.climb(cautious, doubtful.take(decisive)), doubtful.take(~decisive)]

    def _load(self, indices: Indices) -> Singles:
        """[check, point]: the applicant's index over the room that the others leave. Its power may grow by 1/load."""
        national = self.exposure.national
        room = np.maximum(1 - indices.others[:national], 1e-6)
        return np.divide(indices.applicant[:national], room, dtype=np.float32)

    def _best_by_level(self, values: Singles) -> Positions:
        order = np.lexsort((-values, self.level))
        return order[np.searchsorted(self.level[order], np.arange(len(self.surfaces.wheres)))]

    def spots(self, points: Iterable[int | np.integer], checks: Iterable[int] = ()) -> list[Spot]:
        chosen = np.fromiter(points, np.intp)
        wheres = [self.surfaces.wheres[level] for level in self.level[chosen]]
        return self.exposure.spots(self.points[chosen], wheres, list(checks))

    def levels(self) -> list[Level]:
        surfaces, surface, (x, y, z) = self.surfaces, self.pool.surface[self.best], self.points[self.best].T
        e_vm = self.exposure.governing_e_vm(x, y, z, surfaces.place[surface], surfaces.walls(surface))
        rows = np.column_stack([x, y, z, e_vm, self.index[self.best], self.cautious_index[self.cautious_best]]).tolist()
        return [
            Level(where.setting, where.floor, *row, near_field=level in self.near)  # type: ignore[misc]
            for level, (where, row) in enumerate(zip(surfaces.wheres, rows, strict=True))
        ]

    def power_limit(self) -> MaxPower | None:
        """The binding point is where the applicant fills most of the room left, which need not be the site's peak."""
        if self.site.applicant is None:
            return None
        others = self.indices.others[: self.exposure.national]
        limit = MaxPower(None, None, float(others.max()))
        full = limit.index_without_applicant > OVER_ABOVE_INDEX
        load = others if full else self._load(self.indices)
        if not load.any():
            return limit
        check, point = np.unravel_index(load.argmax(), load.shape)
        factor = 0.0 if full else 1 / float(load.max())
        # The margin never asks a site that complies as declared to lower its power.
        factor = max(factor * (1 - POWER_MARGIN), 1.0 if factor >= 1 else 0.0)
        return replace(limit, factor=factor, binding=self.spots([point], [int(check)])[0])


def _total_of(check: int) -> Goal:
    return Goal(lambda indices: indices.applicant[check] + indices.others[check])


def warm_up() -> None:
    """Assess a tiny site, which calls every kernel: numba compiles each, or loads it from its cache."""
    antenna = Antenna("A", 0.0, 0.0, 30.0, 0.0, (Carrier(100.0, half_wave_dipole(), power_w=10.0),))
    outline = ((10.0, 0.0), (15.0, 0.0), (15.0, 5.0), (10.0, 5.0))
    assess(Site((antenna,), date(2020, 1, 1), buildings=(Building("B", ((outline,),), floors=1),), radius_m=20.0))
