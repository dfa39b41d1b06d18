"""The search for peaks over a site's surfaces.

Surfaces are sampled at a fraction of the narrowest beam, as seen from each antenna, so every lobe is hit. From the
best samples of each surface, a compass search then climbs to the top without leaving the surface.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np

from apps.compliance.forecast.antennas import OFF_AXIS_M, Antenna
from apps.compliance.forecast.exposure import Exposure, Indices
from apps.compliance.forecast.field import Channel, Singles
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.forecast.surfaces import Positions, Surfaces
from apps.compliance.patterns import Floats, Pattern

SAMPLES_PER_BEAMWIDTH = 4
VERTICAL_STEP_DEG = (0.2, 1.5)
HORIZONTAL_STEP_DEG = (0.2, 15.0)
# Between samples a lobe rises by less than this, so a sample lower than this share of the best cannot win.
SEED_SHARE = 0.7
# A screening samples this many times farther apart, and so must climb from samples that are much lower.
SCREENING_COARSENESS, SCREENING_SEED_SHARE = 4.0, 0.3
SAMPLES_PER_BATCH = 250_000
ALIGNED = np.array([1, 1j, -1, -1j])
TURNING = np.exp(2j * np.pi * np.arange(3) / 3)
DIRECTIONS = len(ALIGNED) + len(TURNING)
MAX_CLIMBS = 30
SHRINK = 0.4
FINEST_STEP = 1 / 60
GOLDEN_ANGLE_RAD = math.pi * (3 - math.sqrt(5))


@dataclass(frozen=True)
class Samples:
    """Points on surfaces, each standing for a cell of side `size_m`, with the value of some goal."""

    surface: Positions
    x: Floats
    y: Floats
    size_m: Floats
    value: Singles

    def __len__(self) -> int:
        return len(self.x)

    def take(self, which: np.ndarray) -> "Samples":
        return Samples(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def join(cls, parts: Sequence["Samples"]) -> "Samples":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Goal:
    """Something to maximise, on every surface or only over the whole site."""

    value: Callable[[Indices], Singles]
    every_surface: bool = False
    cautious: bool = False


class Search:
    """The search for peaks over one site's surfaces: `seeds` samples them, and `climb` refines the best.

    `only` limits it to some surfaces.
    """

    def __init__(
        self, exposure: Exposure, surfaces: Surfaces, *, screening: bool = False, only: Positions | None = None
    ) -> None:
        self._searched = np.arange(len(surfaces)) if only is None else only
        self.coarseness = SCREENING_COARSENESS if screening else 1.0
        self.seed_share = SCREENING_SEED_SHARE if screening else SEED_SHARE
        self.exposure, self.surfaces = exposure, surfaces
        self.points_evaluated = 0
        self._masts = np.unique([complex(antenna.x, antenna.y) for antenna in exposure.site.antennas])
        self._mast_weights = exposure.field.weights([_power_on(mast) for mast in self._masts])

    def indices(self, surface: Positions, x: Floats, y: Floats, *, cautious: bool = False) -> Indices:
        surfaces = self.surfaces
        self.points_evaluated += len(x)
        z = surfaces.heights(surface, x, y)
        return self.exposure.indices(x, y, z, surfaces.place[surface], surfaces.walls(surface), cautious=cautious)

    def seeds(self, goals: Sequence[Goal]) -> list[Samples]:
        """For each goal, the samples worth climbing from."""
        from apps.compliance.forecast.sampling import pick_seeds

        found: list[list[Samples]] = [[] for _ in goals]
        for surface, x, y, size_m in self._batches():
            indices = {
                model: self.indices(surface, x, y, cautious=model) for model in {goal.cautious for goal in goals}
            }
            for goal, parts in zip(goals, found, strict=True):
                value = goal.value(indices[goal.cautious])
                floor = 0.0 if goal.every_surface else max(self.seed_share * float(value.max()), 1e-30)
                picked = pick_seeds(surface, x, y, size_m, value, self.seed_share, floor)
                parts.append(Samples(surface, x, y, size_m, value).take(picked))
        return [
            seeds if goal.every_surface else seeds.take(seeds.value >= self.seed_share * seeds.value.max(initial=0))
            for goal, seeds in zip(goals, map(Samples.join, found), strict=True)
        ]

    def climb(self, goal: Goal, seeds: Samples) -> Samples:
        """Each seed moved to the top of its lobe.

        A pattern's ridges run towards its antenna or round it, and are too sharp for steps in any other direction. So
        four directions are aligned with the strongest antenna; the others turn at each step.
        """
        origin = self._strongest_antenna(seeds)
        x, y, value, step_m = seeds.x.copy(), seeds.y.copy(), seeds.value.copy(), seeds.size_m * 0.6
        rivals = self.surfaces.level[seeds.surface] if goal.every_surface else np.zeros(len(seeds), np.intp)
        active = np.flatnonzero(step_m > 0)
        for turn in range(MAX_CLIMBS):
            # A seed gives up when what it could still gain, at its present step, would not put it ahead of its rivals.
            top = np.zeros(len(self.surfaces), np.float32)
            np.maximum.at(top, rivals, value)
            fineness = step_m[active] / seeds.size_m[active]
            hopeful = value[active] >= top[rivals[active]] * np.clip(1 - fineness, self.seed_share, 0.97)
            active = active[hopeful & (fineness > FINEST_STEP)]
            if not len(active):
                break
            here = x[active] + 1j * y[active]
            outward = np.exp(1j * np.angle(here - origin[active]))
            compass = np.r_[ALIGNED, TURNING * np.exp(1j * (turn + 1) * GOLDEN_ANGLE_RAD)]
            tries = (here[:, None] + (step_m[active] * outward)[:, None] * compass).ravel()
            surface = seeds.surface[active].repeat(DIRECTIONS)
            try_x, try_y = tries.real.copy(), tries.imag.copy()
            self.snap(surface, try_x, try_y)
            tried = goal.value(self.indices(surface, try_x, try_y, cautious=goal.cautious))
            best = tried.reshape(-1, DIRECTIONS).argmax(axis=1) + DIRECTIONS * np.arange(len(active))
            stalled, better = tried[best] <= value[active] * 1.0002, tried[best] > value[active]
            moved, to = active[better], best[better]
            x[moved], y[moved], value[moved] = try_x[to], try_y[to], tried[to]
            step_m[active[stalled]] *= SHRINK
        return Samples(seeds.surface, x, y, seeds.size_m, value)

    def _strongest_antenna(self, seeds: Samples) -> np.ndarray:
        """For each seed, x + iy of the mast that gives it the highest field."""
        z = self.surfaces.heights(seeds.surface, seeds.x, seeds.y)
        return self._masts[self.exposure.field.sums(seeds.x, seeds.y, z, self._mast_weights).argmax(axis=0)]

    def snap(self, surface: Positions, x: Floats, y: Floats) -> None:
        from apps.compliance.forecast.sampling import snap

        snap(self.surfaces.edges, self.surfaces.first_edge, self.surfaces.outline[surface], x, y)

    def near_field(self) -> Samples:
        """On each surface that enters an antenna's near field, its point nearest to that antenna."""
        return self.nearest((antenna, self.exposure.zone_m(antenna)) for antenna in self.surfaces.site.antennas)

    def nearest(self, reaches_m: Iterable[tuple[Antenna, float]]) -> Samples:
        """On each surface that comes within an antenna's given distance, its point nearest to that antenna."""
        surfaces, reach_m = self.surfaces, dict[tuple[float, float, float], float]()
        for antenna, own_m in reaches_m:
            at = (antenna.x, antenna.y, antenna.z)
            reach_m[at] = max(reach_m.get(at, 0.0), own_m)
        west, south, east, north = surfaces.bounds[surfaces.outline].T
        parts = []
        for (x0, y0, z0), radius_m in reach_m.items():
            surface = np.flatnonzero(np.hypot(x0 - np.clip(x0, west, east), y0 - np.clip(y0, south, north)) <= radius_m)
            x, y = np.full(len(surface), x0 + OFF_AXIS_M), np.full(len(surface), float(y0))
            self.snap(surface, x, y)
            inside = (x - x0) ** 2 + (y - y0) ** 2 + (surfaces.heights(surface, x, y) - z0) ** 2 <= radius_m**2
            parts.append(Samples(surface, x, y, np.zeros(len(x)), np.zeros(len(x), np.float32)).take(inside))
        return Samples.join(parts)

    def _batches(self) -> Iterator[tuple[Positions, Floats, Floats, Floats]]:
        from apps.compliance.forecast.sampling import cover

        surfaces = self.surfaces
        outlines = (surfaces.edges, surfaces.first_edge, surfaces.bounds, surfaces.outline[self._searched])
        spans, emitters = self._spans(), np.unique([_emitter(antenna) for antenna in surfaces.site.antennas], axis=0)
        spans = spans[self._searched]
        spans[:, 2] *= self.coarseness
        emitters[:, 6:] *= self.coarseness
        first, out = 0, np.empty((4, SAMPLES_PER_BATCH))
        while first < len(spans):
            count, first = cover(*outlines, spans, emitters, first, out)
            if count:
                yield self._searched[out[3, :count].astype(np.intp)], out[0, :count], out[1, :count], out[2, :count]
            else:
                out = np.empty((4, 2 * out.shape[1]))

    def _spans(self) -> Floats:
        """Each surface's lowest and highest z, and its largest cell: on terrain, no larger than the terrain's."""
        surfaces, site = self.surfaces, self.surfaces.site
        spans = np.column_stack([surfaces.z, surfaces.z, np.full(len(surfaces), np.inf)])
        if site.terrain is not None:
            across, along = (part.ravel() for part in np.mgrid[0:1:17j, 0:1:17j])
            hugging = np.flatnonzero(np.isnan(surfaces.z))
            west, south, east, north = surfaces.bounds[surfaces.outline[hugging]].T[:, :, None]
            z = site.ground_at(west + across * (east - west), south + along * (north - south)) + BODY_HEIGHT_M
            spans[hugging, 0], spans[hugging, 1] = z.min(axis=1), z.max(axis=1)
            spans[hugging, 2] = max(site.terrain.step_m, site.radius_m / 300)
        return spans


def _power_on(mast: complex) -> Channel:
    return lambda antenna, carrier: carrier.mean_eirp_w() if complex(antenna.x, antenna.y) == mast else 0.0


def _emitter(antenna: Antenna) -> list[float]:
    """Position, axis, and the vertical and horizontal angular steps that its narrowest beams need, in radians."""
    steps_deg = np.min([_steps_deg(beam) for each in antenna.carriers for beam, _ in each.tilted_pattern.parts], axis=0)
    return [*antenna.position, *(antenna.frame[2] + 0.0), *np.radians(steps_deg)]


@lru_cache(maxsize=1024)
def _steps_deg(pattern: Pattern) -> tuple[float, float]:
    horizontal_deg = (pattern.horizontal_beamwidth_deg or 360.0) / SAMPLES_PER_BEAMWIDTH
    vertical_deg = min((pattern.vertical_beamwidth_deg or 360.0) / SAMPLES_PER_BEAMWIDTH, horizontal_deg)
    return np.clip(vertical_deg, *VERTICAL_STEP_DEG), np.clip(horizontal_deg, *HORIZONTAL_STEP_DEG)
