"""Where a probe stood. Its floor height counts from the base of its building, which on a slope is not the ground."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from apps.campaigns.snapshots.inputs import PointInputs
from apps.compliance.forecast import Building
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.forecast.surfaces import Footprints, GroundAt, footprints_on
from apps.compliance.law.regimes import Place
from apps.forecasts.snapshots.inputs import ReceptorInputs

# A point this near a footprint is on that building's façade.
FACADE_M = 1.0


class Footing:
    """Finds the level on which a probe stood. `buildings` are as `selectors.places.find_buildings` gives them."""

    def __init__(
        self, buildings: Sequence[Mapping[str, Any]], receptors: Sequence[ReceptorInputs], ground_at: GroundAt
    ) -> None:
        self._buildings, self._receptors, self._ground_at = buildings, receptors, ground_at

    @cached_property
    def _built(self) -> Footprints:
        return footprints_on([Building(**each) for each in self._buildings], self._ground_at)

    def probe_z(self, point: PointInputs, x: float, y: float) -> float:
        """The altitude of the probe at a campaign's point, which is at (x, y).

        A point in the open, on no floor, is on the ground even by a wall.
        """
        named = next((each for each in self._receptors if each.key == f"ricettore-{point.receptor_id}"), None)
        if named:
            base_m: float | None = self._under(named)
        else:
            base_m = self.base_m(x, y, built=bool(point.floor_height_m) or point.place is not Place.ACCESSIBLE)
        base_m = float(self._ground_at(x, y)) if base_m is None else base_m
        return base_m + (point.floor_height_m or 0.0) + BODY_HEIGHT_M

    def base_m(self, x: float, y: float, *, built: bool = True) -> float | None:
        """The level of the receptor at (x, y) or else, if `built`, of the nearest building; None with neither."""
        import shapely

        for each in self._receptors:
            if math.hypot(each.x - x, each.y - y) <= FACADE_M:
                return self._under(each)
        if not (built and self._buildings):
            return None
        distances_m = shapely.distance(self._built.shapes, shapely.Point(x, y))
        return float(self._built.ground_m[distances_m.argmin()]) if distances_m.min() <= FACADE_M else None

    def _under(self, receptor: ReceptorInputs) -> float:
        return float(self._ground_at(receptor.x, receptor.y)) if receptor.ground_m is None else receptor.ground_m
