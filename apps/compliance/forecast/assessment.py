"""The valutazione preventiva of a site (linee guida, §5 and §7): from a `Site` to its `SiteAssessment`."""

from dataclasses import replace
from datetime import date

import numpy as np

from apps.compliance import ENGINE_VERSION
from apps.compliance.forecast.antennas import Antenna, Carrier, in_near_field
from apps.compliance.forecast.exposure import Exposure
from apps.compliance.forecast.near_search import NearPeaks, unreached, within_reach
from apps.compliance.forecast.notes import assumptions, doubts, source_notes
from apps.compliance.forecast.peaks import Peaks
from apps.compliance.forecast.places import Building
from apps.compliance.forecast.proposals import propose
from apps.compliance.forecast.results import (
    MEASURE_ABOVE_INDEX,
    ForecastOutcome,
    Level,
    PlaceResult,
    ProposedPoint,
    Reason,
    Setting,
    SiteAssessment,
    Spot,
    outcome_of,
)
from apps.compliance.forecast.search import SEED_SHARE, Goal, Samples, Search
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Surfaces, ground_ranges_m
from apps.compliance.synthetic_patterns import half_wave_dipole

# Ground that strays farther than this from a building's base leaves in doubt where its height was measured from.
UNEVEN_M = 1.0


def assess(site: Site, *, screening: bool = False, near_field: bool = True) -> SiteAssessment:
    """Search every floor, roof, courtyard, receptor and the open ground, and judge what is found.

    A `screening` is for ranking many sites. It follows to the top only the peak of each check and of each sensitive
    place. Other levels keep their best sample, a true value that may be under their peak, and the cautious model is
    only evaluated at the points so found.

    The near-field model is run on the places within its reach, unless `near_field` is false.
    """
    found = _Findings(site, screening, near_field)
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
    zoned = found.highest_in_zone
    in_zone = ([zoned[level] for level in owner if level in zoned] for owner in owners)
    near_points = [max(each, key=lambda point: found.index[point]) for each in in_zone if each]
    near = None
    if near_field:
        near = found.near.result() if found.near else unreached(found.search)

    worst, cautious_worst = found.spots([found.index.argmax(), found.cautious_index.argmax()])
    proposed = propose(
        surfaces, found.points, found.level, found.index, found.best, cautious_points, found.near_reasons()
    )
    return SiteAssessment(
        regime_id=site.regime.id,
        engine_version=ENGINE_VERSION,
        outcome=outcome_of(worst, near),
        worst=worst,
        peaks=tuple(found.peaks()),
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
        points_evaluated=found.search.points_evaluated + (found.near.search.points_evaluated if found.near else 0),
        on_other_base=None if screening else _on_other_base(surfaces, worst.outcome),
        near=near,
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
    worse = (spot for spot in peaks if spot.outcome.rank > outcome.rank)
    return max(worse, key=lambda spot: spot.index, default=None)


class _Findings(Peaks):
    """The far-field peaks, and in `near` those of the near-field model, if it is run and reaches any place."""

    def __init__(self, site: Site, screening: bool, near_field: bool = False) -> None:
        exposure = Exposure(site, fitted=near_field)
        super().__init__(Search(exposure, Surfaces(site, screening=screening), screening=screening))
        search, self.near = self.search, None
        found = [search.near_field(), *(self._screen() if screening else self._climb())]
        if near_field and len(reached := within_reach(search)):
            self.near = NearPeaks(search, reached, screening)
            found.append(self.near.pool.take(self.near.chosen))
        self.gather(found)
        pool = self.pool
        cautious = search.indices(pool.surface, pool.x, pool.y, cautious=True)
        self.cautious_index = np.maximum(self.exposure.highest(cautious), self.index)
        self.best, self.cautious_best = self.best_by_level(self.index), self.best_by_level(self.cautious_index)
        self.in_zone = in_near_field(site.antennas, self.points, exposure.zone_m)
        inside = np.flatnonzero(self.in_zone)
        self.highest_in_zone = {int(self.level[point]): int(point) for point in inside[np.argsort(self.index[inside])]}

    def near_reasons(self) -> dict[int, Reason]:
        """The near-field model's peaks that are worth measuring, highest first, by position in the pool."""
        if self.near is None:
            return {}
        first, worse = len(self.pool) - len(self.near.chosen), self.near.worse[self.near.chosen]
        reasons = {first + int(i): Reason.NEAR_WORSE for i in np.flatnonzero(worse)}
        high = self.near.index[self.near.chosen] > MEASURE_ABOVE_INDEX
        high[np.flatnonzero(self.in_zone[first:])[:1]] = True
        return {first + int(i): Reason.NEAR_PEAK for i in np.flatnonzero(self.in_zone[first:] & high)} | reasons

    def _screen(self) -> list[Samples]:
        search, (everywhere, *goals) = self.search, self.goals()
        rough, *seeds = search.seeds([everywhere, *goals])
        sensitive = np.array([where.sensitive for where in self.surfaces.wheres])[self.surfaces.level[rough.surface]]
        tops = [search.climb(goal, each) for goal, each in zip(goals, seeds, strict=True)]
        return [*tops, search.climb(everywhere, rough.take(sensitive)), rough.take(~sensitive)]

    def _climb(self) -> list[Samples]:
        search, goals = self.search, self.goals()
        cautious = Goal(self.exposure.highest, every_surface=True, cautious=True)
        *seeds, doubtful = search.seeds([*goals, cautious])
        # The cautious model is followed to the top only where that could change an outcome, and at its own peak.
        decisive = doubtful.value >= SEED_SHARE * min(float(doubtful.value.max()), MEASURE_ABOVE_INDEX)
        tops = [search.climb(goal, each) for goal, each in zip(goals, seeds, strict=True)]
        return [*tops, search.climb(cautious, doubtful.take(decisive)), doubtful.take(~decisive)]

    def levels(self) -> list[Level]:
        figures = (self.e_vm(self.best), self.index[self.best], self.cautious_index[self.cautious_best])
        rows = np.column_stack((self.points[self.best], *figures)).tolist()
        near = self.near.by_level() if self.near else {}
        return [
            Level(where.setting, where.floor, *row, level in self.highest_in_zone, *near.get(level, ()))  # type: ignore[call-arg]
            for level, (where, row) in enumerate(zip(self.surfaces.wheres, rows, strict=True))
        ]


def warm_up() -> None:
    """Assess a tiny site, which calls every kernel: numba compiles each, or loads it from its cache."""
    antenna = Antenna("A", 0.0, 0.0, 5.0, 0.0, (Carrier(100.0, half_wave_dipole(), power_w=10.0),))
    outline = ((10.0, 0.0), (15.0, 0.0), (15.0, 5.0), (10.0, 5.0))
    assess(Site((antenna,), date(2020, 1, 1), buildings=(Building("B", ((outline,),), floors=1),), radius_m=20.0))
