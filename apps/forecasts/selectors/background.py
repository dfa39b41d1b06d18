"""The measured background (linee guida, §5), with what must be taken off it so that no source counts twice.

Taking off too much would hide real background, so a source is taken off only at the power that it had during the
measurement, and whatever narrowband readings attribute to sources outside the forecast is kept in full.
"""

import math
from collections.abc import Set
from dataclasses import replace
from datetime import date

from apps.campaigns.models import Evaluation
from apps.campaigns.selectors.measured_background import MeasuredBackground, measured_background
from apps.catasto.models import Configuration
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.survey import Carrier
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.selectors.emitters import (
    emitter_of,
    stored_specs,
    with_owners,
)
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.snapshots.inputs import Emitter, MeasuredPoint, Status, source_key
from apps.formats.geo.coordinates import distance_m

# A later measurement this near, at about the same height, replaces an earlier one.
SAME_PLACE_M, SAME_HEIGHT_M = 10.0, 1.5


def find_background(
    ground: Ground, footing: Footing, radius_m: float, summed: Set[int], today: date
) -> tuple[list[MeasuredPoint], list[Emitter]]:
    """The readings within `radius_m`, and the `summed` impianti as they transmitted during each."""
    measured = _latest(measured_background(ground.site.latitude, ground.site.longitude, radius_m, until=today))
    if not measured:
        return [], []
    readings = []
    past: dict[str, Emitter] = {}
    for evaluation in Evaluation.objects.filter(pk__in={each.evaluation_id for each in measured}).order_by("pk"):
        emitters = _as_measured(evaluation, summed, ground)
        past |= {emitter.key: emitter for emitter in emitters}
        modelled = {source_key(emitter.impianto_id) for emitter in emitters if emitter.spec.pattern_ids}
        carriers = {point.name: point.carriers for point in evaluation.findings.points}
        points = {point.name: point for point in evaluation.inputs.points}
        for each in (each for each in measured if each.evaluation_id == evaluation.pk):
            x, y = ground.position_of(each)
            on_air = tuple(emitter.key for emitter in emitters if emitter.impianto_id in each.on_air)
            others = (full.carrier for full in carriers[each.point_name] if full.carrier.source not in modelled)
            z, others_vm = (
                round(footing.probe_z(points[each.point_name], x, y), 2),
                math.hypot(*map(carrier_vm, others)),
            )
            reading = MeasuredPoint(each.campaign_id, each.point_name, each.day, x, y, z, each.e_vm, on_air, others_vm)
            readings.append(replace(reading, narrowband=bool(carriers[each.point_name])))
    return readings, list(past.values())


def carrier_vm(carrier: Carrier) -> float:
    """A measured carrier as an electric field."""
    if carrier.e_vm is not None:
        return carrier.e_vm
    if carrier.h_am is not None:
        return convert(carrier.h_am, Quantity.H, Quantity.E)
    return convert(carrier.s_wm2 or 0.0, Quantity.S, Quantity.E)


def _as_measured(evaluation: Evaluation, summed: Set[int], ground: Ground) -> list[Emitter]:
    day = evaluation.inputs.day
    reduced = {
        source.impianto_id: source.power_w / source.full_power_w
        for source in evaluation.inputs.sources
        if source.power_w and source.full_power_w
    }
    rows = list(with_owners(Configuration.objects.on_air(day).filter(impianto__in=summed)))
    specs = stored_specs(row.pk for row in rows)
    emitters = []
    for row in rows:
        emitter = emitter_of(row, specs[row.pk], Status.PAST, ground, day)
        factor = emitter.power_factor * reduced.get(row.impianto_id, 1.0)
        emitters.append(replace(emitter, key=f"misurato-{row.pk}-{factor}", power_factor=factor))
    return emitters


def _latest(measured: list[MeasuredBackground]) -> list[MeasuredBackground]:
    def replaces(later: MeasuredBackground, each: MeasuredBackground) -> bool:
        return (
            later.day > each.day
            and math.isclose(later.height_m, each.height_m, abs_tol=SAME_HEIGHT_M)
            and distance_m(later.latitude, later.longitude, each.latitude, each.longitude) <= SAME_PLACE_M
        )

    return [each for each in measured if not any(replaces(later, each) for later in measured)]
