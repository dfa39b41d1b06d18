"""The ground around a site, on one vertical datum. An unknown altitude is never taken as sea level."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from apps.catasto.models import Terrain as TerrainModel
from apps.compliance.forecast import Terrain
from apps.forecasts.inputs import Datum, SiteInputs
from apps.formats.coordinates import Bounds, LocalFrame
from apps.formats.geodesy import Floats
from apps.formats.numbers import format_number

STEP_M, SCREENING_STEP_M = 5.0, 10.0
MAX_STEPS_PER_RADIUS = 90
# A look-up reads the whole window that holds its points, so farther ones go one at a time.
READ_TOGETHER_M = 1500.0
# One storey: a larger disagreement between two ground levels is worth a warning.
NOTABLE_M = 3.0


class Ground:
    """A terrain model that covers the site prevails over declared altitudes, since the buildings stand on it.

    With neither a model nor a declared altitude at the site, nothing can be set against other altitudes, so everything
    stands at 0.
    """

    def __init__(self, site: SiteInputs, extent_m: float, *, screening: bool = False) -> None:
        self.site, self.extent_m = site, extent_m
        self.step_m = max(SCREENING_STEP_M if screening else STEP_M, float(math.ceil(extent_m / MAX_STEPS_PER_RADIUS)))
        self.frame = LocalFrame(site.latitude, site.longitude)
        self._models = TerrainModel.objects.around(site.latitude, site.longitude, extent_m + 2 * self.step_m)
        self._anywhere = bool(self._models) or TerrainModel.objects.exists()
        self._known: dict[tuple[float, float], float] = {}
        self.terrain: Terrain | None = None
        if self._models and not np.isnan(self._modelled([0.0], [0.0])[0]):
            self.terrain = Terrain.sample(self._modelled, extent_m, self.step_m)
            self.datum, self.level_m = Datum.TERRAIN, float(self.terrain.height_m(0.0, 0.0))
        elif site.ground_altitude_m is not None:
            self.datum, self.level_m = Datum.DECLARED, float(site.ground_altitude_m)
        else:
            self.datum, self.level_m = Datum.RELATIVE, 0.0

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
        asked = [each for each in points if self.terrain or max(map(abs, each)) > self.extent_m]
        near = [each for each in asked if math.hypot(*each) <= READ_TOGETHER_M]
        for group in filter(None, (near, *([each] for each in asked if each not in near))) if self._anywhere else ():
            latitude, longitude = self.frame.to_geographic(*np.transpose(group))
            models = TerrainModel.objects.touching(Bounds(min(longitude), min(latitude), max(longitude), max(latitude)))
            self._known |= zip(group, models.altitudes_m(latitude, longitude).tolist(), strict=True)

    def assumed_m(self, x: float, y: float) -> float:
        """The level taken where none is known: the terrain's nearest, or the site's."""
        return self.level_m if self.terrain is None else round(float(self.terrain.height_m(x, y)), 2)

    def notes(self) -> list[str]:
        if self.datum is Datum.RELATIVE:
            return [
                "La quota del sito non è nota: il suolo è considerato piano, e le quote dichiarate per gli altri "
                "impianti e per i ricettori non sono usate."
            ]
        level = format_number(self.level_m, 1)
        if self.datum is Datum.DECLARED:
            return [f"Edifici e aree aperte sono posti alla quota dichiarata per il sito, {level} m s.l.m."]
        return [f"Le quote del suolo vengono dal modello del terreno, che al sito indica {level} m s.l.m."]

    def warnings(self) -> list[str]:
        declared_m = self.site.ground_altitude_m
        if declared_m is None or abs(declared_m - self.level_m) <= NOTABLE_M:
            return []
        return [
            f"La quota dichiarata per il sito ({format_number(declared_m, 1)} m) differisce da quella del modello del "
            f"terreno ({format_number(self.level_m, 1)} m), che è stata usata: controllare posizione e quota."
        ]


def packed_terrain(terrain: Terrain) -> dict[str, Any]:
    """Each row as centimetres of rise from one node to the next, which compresses several times better."""
    rises = np.diff(np.rint(np.array(terrain.heights_m) * 100).astype(int), prepend=0)
    corner = {"west": terrain.west, "south": terrain.south, "step_m": terrain.step_m}
    return {**corner, "filled": list(terrain.filled), "rises_cm": rises.tolist()}


def unpacked_terrain(data: dict[str, Any]) -> Terrain:
    heights_m = np.cumsum(data["rises_cm"], axis=1) / 100
    return Terrain(data["west"], data["south"], data["step_m"], heights_m.tolist(), data["filled"])
