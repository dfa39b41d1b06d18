"""The measured background (linee guida, §5), with what must be taken off it so that no source counts twice.

Taking off too much would hide real background, so a source is taken off only at the power that it had during the
measurement, and whatever narrowband readings attribute to sources outside the forecast is kept in full.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

from apps.campaigns.models import Evaluation, PastMeasurement
from apps.campaigns.selectors.measured_background import (
    ON_AIR_RADIUS_M,
    MeasuredBackground,
    measured_background,
    on_air_around,
    past_background,
)
from apps.campaigns.snapshots.inputs import SourceInputs
from apps.catasto.models import Configuration, Impianto
from apps.compliance.forecast.places import BODY_HEIGHT_M
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.survey import Carrier
from apps.forecasts.rules.probe_height import Footing
from apps.forecasts.selectors.emitters import (
    emitter_of,
    stored_specs,
    with_owners,
)
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.selectors.known_places import KnownPoint
from apps.forecasts.snapshots.inputs import Emitter, MeasuredPoint, MeasuredShare, Status
from apps.formats.geo.coordinates import distance_m

# A later measurement this near, at about the same height, replaces an earlier one.
SAME_PLACE_M, SAME_HEIGHT_M = 10.0, 1.5


def find_background(
    ground: Ground,
    footing: Footing,
    radius_m: float,
    summed: Set[int],
    today: date,
    applicant_id: int | None = None,
    reach_m: float = 0.0,
) -> tuple[list[MeasuredPoint], list[Emitter]]:
    """The readings within `radius_m`, and the `summed` impianti as they transmitted during each.

    Those that hold the field of the impianto `applicant_id` are taken as far as `reach_m`.
    """
    site = ground.site
    measured = _latest(measured_background(site.latitude, site.longitude, max(radius_m, reach_m), until=today))
    imported = _unreplaced(past_background(site.latitude, site.longitude, max(radius_m, reach_m), today), measured)
    if not measured and not imported:
        return [], []
    heirs = {pk: row.pk for row in Impianto.objects.filter(pk__in=summed).order_by("pk") for pk in row.lineage()}
    readings = []
    past: dict[str, Emitter] = {}
    for evaluation in Evaluation.objects.filter(pk__in={each.evaluation_id for each in measured}).order_by("pk"):
        sources = {source.impianto_id: source for source in evaluation.inputs.sources if source.impianto_id in heirs}
        emitters = _as_measured(evaluation.inputs.day, sources, heirs.keys(), ground)
        carriers = {point.name: point.carriers for point in evaluation.findings.points}
        points = {point.name: point for point in evaluation.inputs.points}
        for each in (each for each in measured if each.evaluation_id == evaluation.pk):
            fields_vm = defaultdict(list)
            for full in carriers[each.point_name]:
                fields_vm[full.carrier.source].append(carrier_vm(full.carrier))
            heard = {pk: fields_vm.pop(source.key) for pk, source in sources.items() if pk and source.key in fields_vm}
            shares = tuple(
                _share(heirs[pk], emitters.get(pk), sources.get(pk), heard.get(pk))
                for pk in sorted(heard.keys() | (emitters.keys() & each.on_air))
            )
            is_far = each.distance_m > radius_m
            if is_far and not any(share.impianto_id == applicant_id for share in shares):
                continue
            past |= {emitter.key: emitter for emitter in emitters.values()}
            x, y = ground.position_of(each)
            reading = MeasuredPoint(
                campaign_id=each.campaign_id,
                name=each.point_name,
                day=each.day,
                x=x,
                y=y,
                z=round(footing.probe_z(points[each.point_name], x, y), 2),
                e_vm=each.e_vm,
                on_air=tuple(share.past for share in shares if share.past),
                others_vm=math.hypot(*(e_vm for values in fields_vm.values() for e_vm in values)),
                narrowband=bool(carriers[each.point_name]),
                shares=shares,
                is_far=is_far,
            )
            readings.append(reading)
    for day, rows in groupby(imported, key=lambda row: row.day):
        around = on_air_around(site.latitude, site.longitude, max(radius_m, reach_m) + ON_AIR_RADIUS_M, day)
        emitters = _as_measured(day, {}, heirs.keys() & around, ground)
        shares = tuple(_share(heirs[pk], emitters[pk], None, None) for pk in sorted(emitters))
        for row in rows:
            is_far = distance_m(site.latitude, site.longitude, row.latitude, row.longitude) > radius_m
            if not is_far or any(share.impianto_id == applicant_id for share in shares):
                past |= {emitter.key: emitter for emitter in emitters.values()}
                readings.append(_imported_reading(row, shares, is_far, ground, footing))
    return readings, list(past.values())


def _imported_reading(
    row: PastMeasurement, shares: tuple[MeasuredShare, ...], is_far: bool, ground: Ground, footing: Footing
) -> MeasuredPoint:
    """It counts as a broadband reading, which can raise a forecast but never lower it."""
    x, y = ground.position_of(row)
    z = round(footing.ground_m(KnownPoint.of_past(row), x, y) + (row.floor_height_m or 0.0) + BODY_HEIGHT_M, 2)
    on_air = tuple(share.past for share in shares)
    return MeasuredPoint(
        0, str(row), row.day, x, y, z, row.e_vm, on_air, shares=shares, is_far=is_far, imported_id=row.pk
    )


def _unreplaced(imported: Sequence[PastMeasurement], measured: Sequence[MeasuredBackground]) -> list[PastMeasurement]:
    """Those that no later measurement has repeated. They never replace a campaign's.

    With no floor on record, only the same name shows that two were made at one height.
    """

    def is_later_there(later: PastMeasurement | MeasuredBackground, row: PastMeasurement) -> bool:
        return (
            later.day > row.day
            and distance_m(later.latitude, later.longitude, row.latitude, row.longitude) <= SAME_PLACE_M
        )

    def is_level(floor_m: float | None, name: str, row: PastMeasurement) -> bool:
        if floor_m is None or row.floor_height_m is None:
            return name == row.name != ""
        return math.isclose(floor_m, row.floor_height_m, abs_tol=SAME_HEIGHT_M)

    kept: list[PastMeasurement] = []
    for row in imported:
        levels = [(e.height_m - BODY_HEIGHT_M, e.point_name) for e in measured if is_later_there(e, row)]
        alike = (each for each in kept if each.is_daily_mean <= row.is_daily_mean and is_later_there(each, row))
        if not any(is_level(*level, row) for level in (*levels, *((e.floor_height_m, e.name) for e in alike))):
            kept.append(row)
    return kept


def _share(
    impianto_id: int, past: Emitter | None, source: SourceInputs | None, fields_vm: list[float] | None
) -> MeasuredShare:
    stated_w = (source.power_w or source.full_power_w) if source else None
    return MeasuredShare(
        impianto_id=impianto_id,
        past=past.key if past else "",
        e_vm=None if fields_vm is None else math.hypot(*fields_vm),
        power_w=(past.power_w if past else None) or stated_w,
        running=_running(source),
    )


def _running(source: SourceInputs | None) -> float:
    return source.power_w / source.full_power_w if source and source.power_w and source.full_power_w else 1.0


def carrier_vm(carrier: Carrier) -> float:
    """A measured carrier as an electric field."""
    if carrier.e_vm is not None:
        return carrier.e_vm
    if carrier.h_am is not None:
        return convert(carrier.h_am, Quantity.H, Quantity.E)
    return convert(carrier.s_wm2 or 0.0, Quantity.S, Quantity.E)


def _as_measured(
    day: date, sources: Mapping[int | None, SourceInputs], impianti: Iterable[int], ground: Ground
) -> dict[int, Emitter]:
    """The impianti that were on air, by id, at the lower of the powers that the catasto and the campaign give them.

    Only the campaign can tell whether a cut made on its own day came before it.
    """
    rows = list(with_owners(Configuration.objects.on_air(day).filter(impianto__in=list(impianti))))
    specs = stored_specs(row.pk for row in rows)
    emitters = {}
    for row in rows:
        emitter, source = emitter_of(row, specs[row.pk], Status.PAST, ground, day), sources.get(row.impianto_id)
        factor, filed_w = emitter.power_factor, emitter.spec.total_power_w or emitter.declared_power_w
        if source and source.full_power_w and filed_w:
            factor = min(source.full_power_w / filed_w, row.power_factor(day - timedelta(1), applied=True))
        factor *= _running(source)
        emitters[row.impianto_id] = replace(emitter, key=f"misurato-{row.pk}-{factor}", power_factor=factor)
    return emitters


def _latest(measured: list[MeasuredBackground]) -> list[MeasuredBackground]:
    def replaces(later: MeasuredBackground, each: MeasuredBackground) -> bool:
        return (
            later.day > each.day
            and math.isclose(later.height_m, each.height_m, abs_tol=SAME_HEIGHT_M)
            and distance_m(later.latitude, later.longitude, each.latitude, each.longitude) <= SAME_PLACE_M
        )

    return [each for each in measured if not any(replaces(later, each) for later in measured)]
