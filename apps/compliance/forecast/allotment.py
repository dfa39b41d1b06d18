"""One operator's use of its share of the index: the limite assentibile (D.Lgs. 259/2003, art. 44 c. 1-ter).

Its own index, for the attention value and the quality objective, may nowhere be above its share. So at 25 % its field
is at most half the law's value: 7.5 V/m of 15.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.compliance.forecast.exposure import Exposure, Indices
from apps.compliance.forecast.field import Singles
from apps.compliance.forecast.peaks import POWER_MARGIN
from apps.compliance.forecast.results import OVER_ABOVE_INDEX, Spot
from apps.compliance.forecast.search import Goal, Samples, Search
from apps.compliance.forecast.site import Site
from apps.compliance.forecast.surfaces import Surfaces
from apps.compliance.law.regimes import CheckKind


@dataclass(frozen=True)
class OperatorPeak:
    """Where an operator's own index is highest, and for each share the highest factor on its powers within it.

    With an applicant the factor is on its powers alone, and is 0 if the operator's other impianti fill the share.
    """

    spot: Spot
    factors: tuple[float, ...]


def operator_peak(site: Site, shares: Sequence[float]) -> OperatorPeak | None:
    """The peak of a site that holds one operator's antennas only. None if they reach no place where people stay."""
    site = replace(site, radius_m=1.0)  # The open ground has only the exposure limit.
    exposure, surfaces = Exposure(site), Surfaces(site)
    rows = [i for i, check in enumerate(exposure.checks) if check.kind in (CheckKind.ATTENTION, CheckKind.QUALITY)]
    if not exposure.applies[rows][:, surfaces.place].any():
        return None

    def total(found: Indices) -> Singles:
        return (found.applicant[rows] + found.others[rows]).max(axis=0)

    def load_on(share: float) -> Goal:
        def load(found: Indices) -> Singles:
            room = np.maximum(share - found.others[rows], 1e-9)
            return np.divide(found.applicant[rows], room, dtype=np.float32).max(axis=0)

        return Goal(load)

    search = Search(exposure, surfaces)
    loads = [load_on(share) for share in shares] if site.applicant else []
    goals = [Goal(total), Goal(lambda found: found.others[rows].max(axis=0)), *loads]
    pool = Samples.join([search.climb(goal, seeds) for goal, seeds in zip(goals, search.seeds(goals), strict=True)])
    if not len(pool):
        return None
    found = search.indices(pool.surface, pool.x, pool.y)
    top = int(total(found).argmax())
    check = rows[int((found.applicant[rows, top] + found.others[rows, top]).argmax())]
    point = np.column_stack([pool.x, pool.y, surfaces.heights(pool.surface, pool.x, pool.y)])[[top]]
    (spot,) = exposure.spots(point, [surfaces.wheres[surfaces.level[pool.surface[top]]]], [check])

    def factor(share: float) -> float:
        if not site.applicant:
            return share / spot.index
        if found.others[rows].max() > share * OVER_ABOVE_INDEX:
            return 0.0
        return 1 / max(float(load_on(share).value(found).max()), 1e-9)

    def with_margin(share: float) -> float:
        """The margin never asks an operator that is within its share to lower its power."""
        is_within = spot.index <= share * OVER_ABOVE_INDEX
        return max(factor(share) * (1 - POWER_MARGIN), 1.0 if is_within else 0.0)

    return OperatorPeak(spot, tuple(map(with_margin, shares)))
