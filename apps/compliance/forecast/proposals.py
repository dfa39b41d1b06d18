"""Where to measure (linee guida, §7): the tallest buildings, the main beams, schools and hospitals."""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from apps.compliance.forecast.antennas import Antenna
from apps.compliance.forecast.field import Singles
from apps.compliance.forecast.results import MEASURE_ABOVE_INDEX, OVER_ABOVE_INDEX, Reason
from apps.compliance.forecast.surfaces import Positions, Surfaces
from apps.compliance.patterns import Floats

TALLEST_BUILDINGS = 3
MAX_PER_REASON = 10
# Two proposals on one level and this near are one point.
SAME_POINT_M, SAME_NEAR_POINT_M = 5.0, 0.1


def propose(
    surfaces: Surfaces,
    points: Floats,
    level: Positions,
    index: Singles,
    best: Positions,
    doubtful: Sequence[int],
    near: Mapping[int, Reason] | None = None,
) -> dict[int, tuple[Reason, ...]]:
    """The points to measure, by position in `points` and highest first, each with its reasons.

    `level` and `index` describe each point, `best` is each level's peak, and `doubtful` are the points where the
    cautious model changes the outcome. Every sensitive place is proposed.

    `near` are the near-field model's peaks, highest first. Those that must be measured are all proposed, and none is
    merged into a point nearby, since the field there changes within a metre.
    """
    site, wheres = surfaces.site, surfaces.wheres
    chosen: dict[int, set[Reason]] = {}

    def add(reason: Reason, candidates: Sequence[int], limit: int | None = None) -> None:
        for point in sorted(candidates, key=lambda each: -index[each])[:limit]:
            close = (
                other
                for other in chosen
                if level[other] == level[point] and np.linalg.norm(points[other] - points[point]) <= SAME_POINT_M
            )
            chosen.setdefault(next(close, int(point)), set()).add(reason)

    def peak(levels: Sequence[int]) -> int:
        return max((int(best[each]) for each in levels), key=lambda point: index[point])

    def worst_floor(levels: range) -> int:
        return peak([each for each in levels if wheres[each].floor is not None])

    owners = [*surfaces.building_levels, *surfaces.receptor_levels]
    ground = [] if surfaces.ground_level is None else [[surfaces.ground_level]]
    add(Reason.HIGHEST, [int(index.argmax())])
    peaks = [peak(levels) for levels in (*owners, *ground)]
    add(Reason.ABOVE_HALF, [point for point in peaks if index[point] > MEASURE_ABOVE_INDEX], MAX_PER_REASON)
    floors = [worst_floor(levels) for levels in owners]
    add(Reason.ABOVE_HALF, [point for point in floors if index[point] > OVER_ABOVE_INDEX], MAX_PER_REASON)
    add(Reason.SENSITIVE, [point for point in floors if wheres[level[point]].sensitive])

    indoors = np.array([where.floor is not None for where in wheres])[level]
    for antenna in site.own_antennas:
        in_beam = _in_beam(antenna, points)
        if (in_beam & indoors).any():
            in_beam &= indoors
        if in_beam.any():
            add(Reason.MAIN_BEAM, [int(np.where(in_beam, index, -1).argmax())])

    roofs_m = surfaces.footprints.ground_m + [building.roof_height_m for building in site.buildings]
    by_height = (floors[each] for each in np.argsort(-roofs_m, kind="stable"))
    tallest = (point for point in by_height if np.hypot(*points[point, :2]) <= site.radius_m)
    add(Reason.TALLEST, list(islice(tallest, TALLEST_BUILDINGS)))
    add(Reason.CAUTIOUS, doubtful, MAX_PER_REASON)
    optional = [point for point, reason in (near or {}).items() if reason is Reason.NEAR_PEAK][MAX_PER_REASON:]
    for point, reason in (near or {}).items():
        if point not in optional:
            same = (other for other in chosen if np.linalg.norm(points[other] - points[point]) <= SAME_NEAR_POINT_M)
            chosen.setdefault(next(same, point), set()).add(reason)
    return {
        point: tuple(reason for reason in Reason if reason in chosen[point])
        for point in sorted(chosen, key=lambda each: -index[each])
    }


def _in_beam(antenna: Antenna, points: Floats) -> np.ndarray:
    """Whether each point is, seen from above, within the half-power width of the strongest carrier's beam."""
    width_deg = max(antenna.carriers, key=lambda each: each.eirp_w).tilted_pattern.horizontal_beamwidth_deg or 360.0
    east, north = points[:, 0] - antenna.x, points[:, 1] - antenna.y
    away_deg = np.abs((np.degrees(np.arctan2(east, north)) - antenna.beam()[0] + 180) % 360 - 180)
    return (away_deg <= width_deg / 2) & (np.hypot(east, north) > SAME_POINT_M)
