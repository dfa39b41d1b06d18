"""Where a probe stood. Its floor height counts from the base of its building, which on a slope is not the ground."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol

from apps.campaigns.snapshots.inputs import PointInputs
from apps.compliance.forecast import Building
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.forecast.surfaces import Footprints, GroundAt, footprints_on
from apps.compliance.law.regimes import Place
from apps.forecasts.snapshots.inputs import ReceptorInputs

# A point this near a footprint is on that building's façade.
FACADE_M = 1.0


class Stand(Protocol):
    """What a campaign's point says of where its probe stood."""

    @property
    def receptor_id(self) -> int | None: ...

    @property
    def floor_height_m(self) -> float | None: ...

    @property
    def place(self) -> Place: ...


class Footing:
    """Finds the level on which a probe stood. `buildings` are as `selectors.places.find_buildings` gives them."""

    def __init__(
        self, buildings: Sequence[Mapping[str, Any]], receptors: Sequence[ReceptorInputs], ground_at: GroundAt
    ) -> None:
        self._buildings, self._ground_at = buildings, ground_at
        self._receptors = [each for each in receptors if each.floor_m is None]

    @cached_property
    def _engine_buildings(self) -> list[Building]:
        return [Building(**each) for each in self._buildings]

    @cached_property
    def _built(self) -> Footprints:
        return footprints_on(self._engine_buildings, self._ground_at)

    def probe_z(self, point: PointInputs, x: float, y: float) -> float:
        """The altitude of the probe at a campaign's point, which is at (x, y)."""
        return self.ground_m(point, x, y) + (point.floor_height_m or 0.0) + BODY_HEIGHT_M

    def ground_m(self, point: Stand, x: float, y: float) -> float:
        """The level from which a point's floor height counts. In the open it is the ground's, even by a wall."""
        if named := self._named(point):
            return self._under(named)
        base_m = self.base_m(x, y, built=bool(point.floor_height_m) or point.place is not Place.ACCESSIBLE)
        return float(self._ground_at(x, y)) if base_m is None else base_m

    def storeys(self, point: Stand, x: float, y: float) -> tuple[int, float] | None:
        """How many floors the point's receptor or building has, and the height of each; None if it is in neither."""
        if named := self._named(point):
            return named.floors, named.storey_m
        if (index := self._building_at(x, y)) is None:
            return None
        building = self._engine_buildings[index]
        return building.floor_count, building.storey_m

    def _named(self, point: Stand) -> ReceptorInputs | None:
        return next((each for each in self._receptors if each.key == f"ricettore-{point.receptor_id}"), None)

    def base_m(self, x: float, y: float, *, built: bool = True) -> float | None:
        """The level of the receptor at (x, y) or else, if `built`, of the nearest building; None with neither."""
        for each in self._receptors:
            if math.hypot(each.x - x, each.y - y) <= FACADE_M:
                return self._under(each)
        index = self._building_at(x, y) if built else None
        return None if index is None else float(self._built.ground_m[index])

    def _building_at(self, x: float, y: float) -> int | None:
        import shapely

        if not self._buildings:
            return None
        distances_m = shapely.distance(self._built.shapes, shapely.Point(x, y))
        return int(distances_m.argmin()) if distances_m.min() <= FACADE_M else None

    def _under(self, receptor: ReceptorInputs) -> float:
        return float(self._ground_at(receptor.x, receptor.y)) if receptor.ground_m is None else receptor.ground_m
