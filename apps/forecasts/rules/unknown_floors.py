"""Dwellings whose floor nobody recorded. They are assessed on the ground, which may be far from the truth."""

from collections.abc import Sequence

import numpy as np

from apps.compliance.forecast import ForecastOutcome, evaluate_points
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.forecasts.rules.scene import Scene
from apps.forecasts.snapshots.inputs import Emitter

HIGHEST_FLOOR_M, STEP_M = 60.0, 0.5


def over_if_higher(scene: Scene, summed: Sequence[Emitter]) -> tuple[str, ...]:
    """The keys of those where some height up to `HIGHEST_FLOOR_M` has an exceedance, by either model."""
    doubtful = [each for each in scene.inputs.receptors if each.floor_unknown]
    if not doubtful:
        return ()
    site, heights_m = scene.site(summed), np.arange(0, HIGHEST_FLOOR_M + STEP_M, STEP_M) + BODY_HEIGHT_M
    found, models = [], {False, scene.inputs.near_field_model}
    for each in doubtful:
        column = [(each.x, each.y, (each.ground_m or 0.0) + height_m) for height_m in heights_m]
        spots = (spot for near in models for spot in evaluate_points(site, column, each.place, near=near))
        if any(spot.outcome is ForecastOutcome.OVER for spot in spots):
            found.append(each.key)
    return tuple(found)
