"""The ground around a site, on one vertical datum. An unknown altitude is never taken as sea level.

Positions and levels are kept to the centimetre, which can be 1 % of the field on the flank of a null near an antenna.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.catasto.models import Terrain as TerrainModel
from apps.compliance.forecast import Terrain
from apps.compliance.notes import Note
from apps.forecasts.snapshots import forecast_notes
from apps.forecasts.snapshots.inputs import Datum, SiteInputs
from apps.formats.geo.coordinates import Bounds, LocalFrame
from apps.formats.geo.geodesy import Floats
from apps.formats.gis.terrain import cell_lattice

# A model with finer cells than these allow is thinned, and the forecast says by how much that moves the ground.
FINEST_STEP_M, MAX_STEPS_PER_RADIUS = 0.9, 480
SCREENING_STEP_M, SCREENING_STEPS_PER_RADIUS = 9.0, 100
MAX_STEPS_CHECKED = 300
# A smaller departure from the model is not worth a note.
NEGLIGIBLE_M = 0.05
# A look-up reads the whole window that holds its points, so farther ones go one at a time.
READ_TOGETHER_M = 1500.0
# One storey: a larger disagreement between two ground levels is worth a warning.
NOTABLE_M = 3.0


class Ground:
    """The level of the ground around a site.

    A terrain model that covers the site prevails over declared altitudes, since the buildings stand on it.

    With neither a model nor a declared altitude at the site, nothing can be set against other altitudes, so everything
    stands at 0.
    """

    def __init__(self, site: SiteInputs, extent_m: float, *, screening: bool = False) -> None:
        self.site, self.extent_m, self.screening = site, extent_m, screening
        self.frame = LocalFrame(site.latitude, site.longitude)
        self._models = TerrainModel.objects.around(site.latitude, site.longitude, extent_m)
        self._anywhere = bool(self._models) or TerrainModel.objects.exists()
        self._known: dict[tuple[float, float], float] = {}
        if self._models and not math.isnan(modelled_m := float(self._modelled([0.0], [0.0])[0])):
            self.datum, self.level_m = Datum.TERRAIN, round(modelled_m, 2)
        elif site.ground_altitude_m is not None:
            self.datum, self.level_m = Datum.DECLARED, float(site.ground_altitude_m)
        else:
            self.datum, self.level_m = Datum.RELATIVE, 0.0

    @cached_property
    def terrain(self) -> Terrain | None:
        """The terrain to freeze, or None if no model covers the site.

        It follows the cells of the finest model: any other grid would smooth its banks, walls and crests.
        """
        if self.datum is not Datum.TERRAIN:
            return None
        node, steps_m = cell_lattice(self._models[0].path(), self.frame)
        least_m = max(FINEST_STEP_M, self.extent_m / MAX_STEPS_PER_RADIUS)
        if self.screening:
            least_m = max(SCREENING_STEP_M, self.extent_m / SCREENING_STEPS_PER_RADIUS)
        steps_m *= np.ceil(least_m / np.linalg.norm(steps_m, axis=1, keepdims=True))
        step_m = round(float(np.linalg.norm(steps_m, axis=1).min()), 2)
        axes = ((steps_m / step_m).round(7) + 0.0).tolist()
        return Terrain.sample(self._modelled, self.extent_m, step_m, node=tuple(node), axes=axes)

    def _modelled(self, x: ArrayLike, y: ArrayLike) -> Floats:
        return self._models.altitudes_m(*self.frame.to_geographic(x, y))

    def position_of(self, place: Any) -> tuple[float, float]:
        """The local metres of anything with a latitude and a longitude, to the centimetre."""
        x, y = self.frame.to_local(place.latitude, place.longitude)
        return round(float(x), 2) + 0.0, round(float(y), 2) + 0.0

    def levels_m(self, places: Sequence[tuple[float, float, float | None]]) -> list[float | None]:
        """The ground at each (x, y, declared altitude); None where nothing tells it."""
        if self.datum is Datum.RELATIVE:
            return [None] * len(places)
        self._look_up({(x, y) for x, y, _declared in places} - self._known.keys())
        found = ((self._known[x, y], declared) for x, y, declared in places)
        return [declared if math.isnan(modelled) else round(modelled, 2) for modelled, declared in found]

    def _look_up(self, points: set[tuple[float, float]]) -> None:
        self._known |= dict.fromkeys(points, math.nan)
        # With declared altitudes, a model that misses the site is not used for some places of its area and not others.
        asked = [each for each in points if self.datum is Datum.TERRAIN or max(map(abs, each)) > self.extent_m]
        near = [each for each in asked if math.hypot(*each) <= READ_TOGETHER_M]
        for group in filter(None, (near, *([each] for each in asked if each not in near))) if self._anywhere else ():
            latitude, longitude = self.frame.to_geographic(*np.transpose(group))
            models = TerrainModel.objects.touching(Bounds(min(longitude), min(latitude), max(longitude), max(latitude)))
            self._known |= zip(group, models.altitudes_m(latitude, longitude).tolist(), strict=True)

    def heights_m(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The ground of the evaluated area, as the engine will have it; beyond the terrain, its nearest."""
        return np.full(np.shape(x), self.level_m) if self.terrain is None else self.terrain.height_m(x, y)

    def assumed_m(self, places: Sequence[tuple[float, float, float | None]]) -> tuple[float, ...]:
        """The ground at each place, as `levels_m` gives it, or the evaluated area's where none is known."""
        levels = zip(places, self.levels_m(places), strict=True)
        return tuple(round(float(self.heights_m(x, y)), 2) if m is None else m for (x, y, _declared), m in levels)

    def notes(self) -> list[Note]:
        if self.datum is Datum.RELATIVE:
            return [forecast_notes.ALTITUDE_UNKNOWN()]
        if self.datum is Datum.DECLARED:
            return [forecast_notes.ALTITUDE_DECLARED(level_m=self.level_m)]
        notes = [forecast_notes.ALTITUDE_FROM_TERRAIN(level_m=self.level_m)]
        assert self.terrain
        if self.screening:
            notes.append(forecast_notes.TERRAIN_COARSE(step_m=self.terrain.step_m))
        elif (departure_m := self._departure_m(self.terrain)) > NEGLIGIBLE_M:
            notes.append(forecast_notes.TERRAIN_THINNED(step_m=self.terrain.step_m, departure_m=departure_m))
        return notes

    def _departure_m(self, terrain: Terrain) -> float:
        """The largest found between the frozen ground and the models, in the middle of the frozen cells."""
        every = math.ceil(len(terrain.heights_m) / MAX_STEPS_CHECKED)
        x, y = (((each[:-1, :-1] + each[1:, 1:]) / 2)[::every, ::every] for each in terrain.nodes())
        departures_m = np.abs(terrain.height_m(x, y) - self._modelled(x, y))
        return float(np.nanmax(departures_m[terrain.covers(x, y)], initial=0.0))

    def warnings(self) -> list[Note]:
        declared_m = self.site.ground_altitude_m
        if declared_m is None or abs(declared_m - self.level_m) <= NOTABLE_M:
            return []
        return [forecast_notes.ALTITUDES_DISAGREE(declared_m=declared_m, terrain_m=self.level_m)]
