"""The pool of peaks that one model's searches reach. Every answer is read from the one pool, so they all agree."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from apps.compliance.forecast.exposure import Indices
from apps.compliance.forecast.field import Singles
from apps.compliance.forecast.results import OVER_ABOVE_INDEX, MaxPower, Spot
from apps.compliance.forecast.search import Goal, Samples, Search
from apps.compliance.forecast.surfaces import Positions
from apps.compliance.patterns import Floats

# Taken off the power factor, to cover what the search may have left under the true peak.
POWER_MARGIN = 0.002


class Peaks:
    """What is sought on a site's surfaces, and what is read from the points that `gather` is then given."""

    def __init__(self, search: Search) -> None:
        self.search, self.exposure, self.surfaces = search, search.exposure, search.surfaces
        self.site = search.surfaces.site

    def goals(self) -> list[Goal]:
        """The highest index on every surface, and then what is sought over the whole site."""
        exposure = self.exposure
        goals = [Goal(exposure.highest, every_surface=True), *map(_total_of, range(len(exposure.checks)))]
        if self.site.applicant is not None:
            goals += [
                Goal(lambda indices: indices.others[: exposure.national].max(axis=0)),
                Goal(lambda indices: self._load(indices).max(axis=0)),
            ]
        return goals

    def gather(self, found: Sequence[Samples]) -> None:
        self.pool = pool = Samples.join(found)
        self.points = np.column_stack([pool.x, pool.y, self.surfaces.heights(pool.surface, pool.x, pool.y)])
        self.level = self.surfaces.level[pool.surface]
        self.indices = self.search.indices(pool.surface, pool.x, pool.y)
        self.total = self.indices.applicant + self.indices.others
        self.index = self.exposure.highest(self.indices)

    def best_by_level(self, values: Singles) -> Positions:
        """The point with the highest value on each level that has any, in the order of the levels."""
        order = np.lexsort((-values, self.level))
        return order[np.unique(self.level[order], return_index=True)[1]]

    def e_vm(self, points: Positions) -> Floats:
        """The field at these points, at the powers of the check with the highest index."""
        surface, (x, y, z) = self.pool.surface[points], self.points[points].T
        return self.exposure.governing_e_vm(x, y, z, self.surfaces.place[surface], self.surfaces.walls(surface))

    def spots(self, points: Iterable[int | np.integer], checks: Iterable[int] = ()) -> list[Spot]:
        chosen = np.fromiter(points, np.intp)
        wheres = [self.surfaces.wheres[level] for level in self.level[chosen]]
        return self.exposure.spots(self.points[chosen], wheres, list(checks))

    def peaks(self) -> list[Spot]:
        """The highest point of each check that applies anywhere."""
        applies = self.exposure.applies[:, self.surfaces.place[self.pool.surface]]
        checks = np.flatnonzero(applies.any(axis=1)).tolist()
        return self.spots([np.where(applies[check], self.total[check], -1).argmax() for check in checks], checks)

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

    def _load(self, indices: Indices) -> Singles:
        """[check, point]: the applicant's index over the room that the others leave. Its power may grow by 1/load."""
        national = self.exposure.national
        room = np.maximum(1 - indices.others[:national], 1e-6)
        return np.divide(indices.applicant[:national], room, dtype=np.float32)


def _total_of(check: int) -> Goal:
    return Goal(lambda indices: indices.applicant[check] + indices.others[check])
