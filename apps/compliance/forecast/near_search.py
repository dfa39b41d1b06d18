"""The near-field model's peaks, on the surfaces within reach of an antenna."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from apps.compliance.forecast.antennas import FREE_SPACE_OHM, Antenna, Carrier
from apps.compliance.forecast.exposure import NEGLIGIBLE_INDEX, Exposure, index_weight
from apps.compliance.forecast.near_models import length_m, near_model, near_reach_m, near_zone_m
from apps.compliance.forecast.peaks import Peaks
from apps.compliance.forecast.results import (
    MEASURE_ABOVE_INDEX,
    CarrierFit,
    ForecastOutcome,
    NearFieldResult,
    NearPoint,
    UnsizedAntenna,
)
from apps.compliance.forecast.search import SEED_SHARE, Samples, Search
from apps.compliance.forecast.surfaces import Surfaces

# Another plausible length is taken to raise the index by at most this. In a null it grows as the fourth power of the
# length, and the one that is assumed is already half as long again as the beam needs.
LENGTH_MARGIN = 10.0


class NearPeaks(Peaks):
    """The pool of the near-field model's peaks. `chosen` are those worth reporting, highest first.

    They are the peak of each building, receptor and the open ground, and its highest point with a worse outcome.
    """

    def __init__(self, far: Search, within_reach: Samples, screening: bool) -> None:
        surfaces = far.surfaces
        self.far = far
        only = np.unique(within_reach.surface)
        super().__init__(Search(Exposure(surfaces.site, near=True), surfaces, screening=screening, only=only))
        everywhere, *goals = self.goals()
        rough, *seeds = self.search.seeds([everywhere, *goals])
        # A screening follows to the top only what could change an outcome, and the highest of all.
        least = self.search.seed_share * min(float(rough.value.max()), MEASURE_ABOVE_INDEX) if screening else 0.0
        decisive = rough.value >= SEED_SHARE * least
        tops = [self.search.climb(goal, each) for goal, each in zip(goals, seeds, strict=True)]
        self.gather([*tops, self.search.climb(everywhere, rough.take(decisive)), rough.take(~decisive)])
        self.far_index = far.exposure.highest(far.indices(self.pool.surface, self.pool.x, self.pool.y))
        self.worse = ForecastOutcome.ranks(self.index) > ForecastOutcome.ranks(self.far_index)

        order = np.argsort(-self.index, kind="stable")
        owner = surfaces.owner[self.level]
        firsts = [each[np.unique(owner[each], return_index=True)[1]] for each in (order, order[self.worse[order]])]
        self.chosen = order[np.isin(order, np.concatenate(firsts))]

    def by_level(self) -> dict[int, tuple[float, float]]:
        """The field and the index at the peak of each level within reach."""
        best = self.best_by_level(self.index)
        rows = zip(self.e_vm(best).tolist(), self.index[best].tolist(), strict=True)
        return dict(zip(self.level[best].tolist(), rows, strict=True))

    def result(self) -> NearFieldResult:
        wheres = [self.surfaces.wheres[level] for level in self.level[self.chosen]]
        far_spots = self.far.exposure.spots(self.points[self.chosen], wheres)
        points = [
            NearPoint(spot, next(each for each in far.checks if each.kind is spot.check.kind), far.index)
            for spot, far in zip(self.spots(self.chosen), far_spots, strict=True)
        ]
        return replace(
            unreached(self.far),
            points=tuple(points),
            peaks=tuple(self.peaks()),
            power_limit=self.power_limit(),
            place_count=len(np.unique(self.surfaces.owner[self.level])),
            unsized=tuple(self._unsized()),
        )

    def _unsized(self) -> Iterable[UnsizedAntenna]:
        """Those with a place as near as 2·D²/λ, for the longest D that the pattern suggests, where D could matter."""
        exposure, surfaces = self.exposure, self.surfaces
        for antenna in self.site.antennas:
            if antenna.size_m is not None:
                continue
            zone_m = max(near_zone_m(antenna, carrier) for carrier in antenna.carriers)
            if not len(near := self.far.nearest([(antenna, zone_m)])):
                continue
            checks = exposure.checks[: exposure.national]
            weight = max(sum(index_weight(carrier, check) for carrier in antenna.carriers) for check in checks)
            counts = FREE_SPACE_OHM * weight >= NEGLIGIBLE_INDEX * _least_distance_m(surfaces, near, antenna) ** 2
            highest = self.index[np.isin(self.level, surfaces.level[near.surface])].max(initial=0.0)
            if counts and LENGTH_MARGIN * highest > MEASURE_ABOVE_INDEX:
                yield UnsizedAntenna(antenna.source, antenna.label, zone_m)


def within_reach(search: Search) -> Samples:
    """On each surface that the model reaches, its point nearest to that antenna."""
    return search.nearest((antenna, near_reach_m(antenna)) for antenna in search.surfaces.site.antennas)


def unreached(search: Search) -> NearFieldResult:
    """The result with no point in it: only how each carrier was modelled."""
    return NearFieldResult(fits=fits_of(search.surfaces.site.antennas))


def fits_of(antennas: Iterable[Antenna]) -> tuple[CarrierFit, ...]:
    """How each carrier of these antennas is modelled."""
    return tuple(dict.fromkeys(_fit(antenna, carrier) for antenna in antennas for carrier in antenna.carriers))


def _fit(antenna: Antenna, carrier: Carrier) -> CarrierFit:
    model = near_model(antenna, carrier)
    used_m = length_m(antenna, carrier)
    return CarrierFit(
        antenna.source, antenna.label, carrier.frequency_mhz, model.method, antenna.size_m, used_m, model.error
    )


def _least_distance_m(surfaces: Surfaces, samples: Samples, antenna: Antenna) -> float:
    points = np.column_stack([samples.x, samples.y, surfaces.heights(samples.surface, samples.x, samples.y)])
    return float(np.linalg.norm(points - antenna.position, axis=1).min())
