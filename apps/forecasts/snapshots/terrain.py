"""The compact form in which a forecast freezes its terrain."""

from typing import Any

import numpy as np

from apps.compliance.forecast import Terrain
from apps.compliance.forecast.terrain import NORTH_UP


def packed_terrain(terrain: Terrain) -> dict[str, Any]:
    """A terrain as JSON values.

    Each row is the centimetres of rise from one node to the next, which compresses several times better than altitudes.
    """
    rises = np.diff(np.rint(terrain.grid_m * 100).astype(int), prepend=0)
    corner = {"west": terrain.west, "south": terrain.south, "step_m": terrain.step_m, "axes": terrain.axes}
    return {**corner, "filled": list(terrain.filled), "rises_cm": rises.tolist()}


def unpacked_terrain(data: dict[str, Any]) -> Terrain:
    """The terrain that `packed_terrain` packed."""
    heights_m = np.cumsum(data["rises_cm"], axis=1) / 100
    axes = data.get("axes", NORTH_UP)
    return Terrain(data["west"], data["south"], data["step_m"], heights_m.tolist(), data["filled"], axes)
