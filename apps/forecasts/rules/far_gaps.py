"""The most that a distant impianto with missing radio data could add. The assumptions are the product's own."""

import math

from apps.compliance.forecast.antennas import FREE_SPACE_OHM
from apps.compliance.forecast.exposure import lowest_threshold_vm
from apps.compliance.law.regimes import Place
from apps.compliance.patterns import eirp_from_erp_w
from apps.forecasts.snapshots.inputs import Emitter, Inputs

ASSUMED_GAIN_DBI = 20.0
# For each carrier, where no power is known: the highest that a broadcaster's may be without a warning.
ASSUMED_POWER_W = 50_000.0


def most_index(inputs: Inputs, emitter: Emitter) -> float | None:
    """Its index at the nearest place, with all its power aimed there; None if it is too near for such a bound."""
    evaluated_m = max([inputs.radius_m, *(math.hypot(each.x, each.y) for each in inputs.receptors)])
    offset_m = max((math.hypot(each.east_m, each.north_m) for each in emitter.spec.antennas), default=0.0)
    distance_m = emitter.distance_m - offset_m - evaluated_m
    if emitter.distance_m <= inputs.neighbour_radius_m or distance_m <= 0:
        return None
    carriers = list(emitter.spec.carriers())
    known_w = max(emitter.spec.total_power_w or 0.0, emitter.declared_power_w or 0.0)
    is_whole = emitter.declared_power_w or all(each.carriers for each in emitter.spec.antennas)
    power_w = known_w if known_w and is_whole else max(known_w, ASSUMED_POWER_W * max(len(carriers), 1))
    gain_dbi = max([ASSUMED_GAIN_DBI, *(each.gain_dbi or 0.0 for each in carriers)])
    eirp_w = max(power_w * 10 ** (gain_dbi / 10), sum(eirp_from_erp_w(each.erp_w or 0.0) for each in carriers))
    threshold_vm = min(map(lowest_threshold_vm, inputs.regime.checks(Place.DWELLING)))
    return FREE_SPACE_OHM * eirp_w / (distance_m * threshold_vm) ** 2
