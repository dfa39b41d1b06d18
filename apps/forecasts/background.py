"""The measured background (linee guida, §5), with what must be taken off it so that no source counts twice."""

import math
from collections.abc import Set
from dataclasses import replace
from datetime import date

from apps.campaigns.background import MeasuredBackground, measured_background
from apps.forecasts import register
from apps.forecasts.ground import Ground
from apps.forecasts.inputs import Emitter, Reading, Status
from apps.formats.coordinates import distance_m

# A later measurement this near, at about the same height, replaces an earlier one.
SAME_PLACE_M, SAME_HEIGHT_M = 10.0, 1.5


def find_background(
    ground: Ground, radius_m: float, summed: Set[int], today: date
) -> tuple[list[Reading], list[Emitter]]:
    """The readings within `radius_m`, and the `summed` impianti as they transmitted on each reading's day."""
    measured = _latest(measured_background(ground.site.latitude, ground.site.longitude, radius_m, until=today))
    past: dict[date, list[Emitter]] = {}
    for day in dict.fromkeys(each.day for each in measured):
        rows = list(register.configurations().filter(impianto__in=summed).on_air(day))  # type: ignore[attr-defined]
        specs = register.stored_specs(row.pk for row in rows)
        emitters = (register.emitter_of(row, specs[row.pk], Status.PAST, ground, day) for row in rows)
        past[day] = [replace(each, key=f"misurato-{each.configuration_id}-{each.power_factor}") for each in emitters]
    readings = []
    for each in measured:
        x, y = (round(float(value), 2) + 0.0 for value in ground.frame.to_local(each.latitude, each.longitude))
        on_air = tuple(emitter.key for emitter in past[each.day] if emitter.impianto_id in each.on_air)
        z = ground.assumed_m(x, y) + each.height_m
        readings.append(Reading(each.campaign_id, each.point_name, each.day, x, y, z, each.e_vm, on_air))
    return readings, list({emitter.key: emitter for emitters in past.values() for emitter in emitters}.values())


def _latest(measured: list[MeasuredBackground]) -> list[MeasuredBackground]:
    def replaces(later: MeasuredBackground, each: MeasuredBackground) -> bool:
        return (
            later.day > each.day
            and math.isclose(later.height_m, each.height_m, abs_tol=SAME_HEIGHT_M)
            and distance_m(later.latitude, later.longitude, each.latitude, each.longitude) <= SAME_PLACE_M
        )

    return [each for each in measured if not any(replaces(later, each) for later in measured)]
