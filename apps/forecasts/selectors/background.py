"""The measured background (linee guida, §5), with what must be taken off it so that no source counts twice.

Taking off too much would hide real background, so a source is taken off only at the power that it had during the
measurement, and whatever narrowband readings attribute to sources outside the forecast is kept in full.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

from apps.campaigns.models import PastMeasurement
from apps.campaigns.rules.same_place import SAME_HEIGHT_M, SAME_PLACE_M, is_elsewhere
from apps.campaigns.selectors.measured_background import (
    ON_AIR_RADIUS_M,
    JudgedPoint,
    MeasuredBackground,
    judged_points,
    on_air_around,
    past_background,
)
from apps.campaigns.snapshots.inputs import Operation, SourceInputs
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
from apps.forecasts.snapshots.inputs import Emitter, MeasuredPoint, MeasuredShare, Status, UnjudgedPoint
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.text import fold


@dataclass(eq=False)
class _Visit:
    """One campaign's measurement at one point, and the impianti as they then transmitted.

    Of the emitters that the catasto lacks, by name, it measured `undeclared_vm` and only listed the `unheard`.
    """

    at: MeasuredBackground
    reading: MeasuredPoint
    past: list[Emitter]
    undeclared_vm: dict[str, float]
    unheard: set[str]

    def follows(self, earlier: "_Visit") -> bool:
        """Whether it was made on a later day, at the same place."""
        one, other = self.at, earlier.at
        return (
            one.day > other.day
            and math.isclose(one.height_m, other.height_m, abs_tol=SAME_HEIGHT_M)
            and distance_m(one.latitude, one.longitude, other.latitude, other.longitude) <= SAME_PLACE_M
        )

    def lacks(self, earlier: "_Visit") -> list[MeasuredShare]:
        """The shares of the impianti that the earlier visit held, and this one does not."""
        held = {share.impianto_id for share in self.reading.shares}
        return [share for share in earlier.reading.shares if share.impianto_id not in held]

    def complete_from(self, earlier: "_Visit") -> None:
        """Add the earlier narrowband fields of the sources that were off, or were not measured."""
        reading, shares = self.reading, [share for share in self.lacks(earlier) if share.e_vm is not None]
        others_vm = [e_vm for name, e_vm in earlier.undeclared_vm.items() if name in self.unheard]
        self.unheard -= earlier.undeclared_vm.keys()
        self.past += [each for each in earlier.past if any(share.past == each.key for share in shares)]
        self.reading = replace(
            reading,
            e_vm=math.hypot(reading.e_vm, *others_vm, *(share.e_vm or 0.0 for share in shares)),
            others_vm=math.hypot(reading.others_vm, *others_vm),
            on_air=(*reading.on_air, *(share.past for share in shares if share.past)),
            shares=(*reading.shares, *shares),
        )


def find_background(
    ground: Ground,
    footing: Footing,
    radius_m: float,
    summed: Set[int],
    today: date,
    applicant_id: int | None = None,
    reach_m: float = 0.0,
) -> tuple[list[MeasuredPoint], list[Emitter], list[UnjudgedPoint]]:
    """The readings within `radius_m`, the `summed` impianti as they transmitted during each, and what gave no field.

    Those that hold the field of the impianto `applicant_id` are taken as far as `reach_m`.
    """
    site = ground.site
    judged = list(judged_points(site.latitude, site.longitude, max(radius_m, reach_m)))
    measured = [each.background for each in judged if each.background]
    imported = _unreplaced(past_background(site.latitude, site.longitude, max(radius_m, reach_m), today), measured)
    if not judged and not imported:
        return [], [], []
    heirs = {pk: row.pk for row in Impianto.objects.filter(pk__in=summed).order_by("pk") for pk in row.lineage()}
    visits = []
    for campaign, of_campaign in groupby(judged, key=lambda found: found.campaign):
        sources = {source.impianto_id: source for source in campaign.sources if source.impianto_id in heirs}
        undeclared = [source for source in campaign.sources if source.impianto_id is None]
        emitters = _as_measured(campaign.day, sources, heirs.keys(), ground)
        for found in of_campaign:
            if (each := found.background) is None:
                continue
            finding, fields_vm = found.finding, defaultdict(list)
            for full in finding.carriers:
                fields_vm[full.carrier.source].append(carrier_vm(full.carrier))
            heard = {pk: fields_vm.pop(source.key) for pk, source in sources.items() if pk and source.key in fields_vm}
            shares = tuple(
                _share(heirs[pk], emitters.get(pk), sources.get(pk), heard.get(pk))
                for pk in sorted(heard.keys() | (emitters.keys() & each.on_air))
            )
            x, y = ground.position_of(each)
            reading = MeasuredPoint(
                campaign_id=each.campaign_id,
                name=each.point_name,
                day=each.day,
                x=x,
                y=y,
                z=round(footing.probe_z(found.point, x, y), 2),
                e_vm=each.e_vm,
                on_air=tuple(share.past for share in shares if share.past),
                others_vm=math.hypot(*(e_vm for values in fields_vm.values() for e_vm in values)),
                narrowband=bool(finding.carriers),
                shares=shares,
                is_far=each.distance_m > radius_m,
            )
            undeclared_vm = {fold(e.name): math.hypot(*fields_vm[e.key]) for e in undeclared if e.key in fields_vm}
            unheard = {fold(e.name) for e in undeclared if e.operation is Operation.OFF or not finding.broadband}
            visits.append(_Visit(each, reading, [*emitters.values()], undeclared_vm, unheard - undeclared_vm.keys()))
    standing = [
        each
        for each in _standing(visits)
        if not each.reading.is_far or any(share.impianto_id == applicant_id for share in each.reading.shares)
    ]
    past = {emitter.key: emitter for each in standing for emitter in each.past}
    readings = [each.reading for each in standing]
    for day, rows in groupby(imported, key=lambda row: row.day):
        around = on_air_around(site.latitude, site.longitude, max(radius_m, reach_m) + ON_AIR_RADIUS_M, day)
        emitters = _as_measured(day, {}, heirs.keys() & around, ground)
        shares = tuple(_share(heirs[pk], emitters[pk], None, None) for pk in sorted(emitters))
        for row in rows:
            is_far = distance_m(site.latitude, site.longitude, row.latitude, row.longitude) > radius_m
            if not is_far or any(share.impianto_id == applicant_id for share in shares):
                past |= {emitter.key: emitter for emitter in emitters.values()}
                readings.append(_imported_reading(row, shares, is_far, ground, footing))
    own = {pk for pk, heir in heirs.items() if heir == applicant_id}
    return readings, list(past.values()), _unjudged(judged, radius_m, own)


def _unjudged(judged: Sequence[JudgedPoint], radius_m: float, own: Set[int]) -> list[UnjudgedPoint]:
    """The points whose readings are left out, in whole or in part, unless they are gone or were measured again.

    Beyond `radius_m`, only those of a campaign that lists one of the impianti `own`.
    """

    def stands(each: JudgedPoint) -> bool:
        later = (e for e in judged if e.campaign.day > each.campaign.day and (e.is_whole or e.is_gone))
        concerns = each.distance_m <= radius_m or any(source.impianto_id in own for source in each.campaign.sources)
        return concerns and all(is_elsewhere(each.point, other.point) for other in later)

    left_out = (each for each in judged if not (each.is_whole or each.is_gone) and stands(each))
    return [UnjudgedPoint(each.campaign.campaign_id, each.point.name, each.campaign.day) for each in left_out]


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


def _standing(visits: list[_Visit]) -> list[_Visit]:
    """The last visit to each place, completed from the earlier ones with the sources that it did not measure.

    An earlier visit stands too if it held such a source only in its broadband, from which it cannot be taken.
    """
    by_day = sorted(visits, key=lambda each: each.reading.day, reverse=True)
    kept: list[_Visit] = []
    for visit in by_day:
        later = [each for each in kept if each.follows(visit)]
        for each in later:
            each.complete_from(visit)
        if all(each.lacks(visit) for each in later):
            kept.append(visit)
    return [each for each in visits if each in kept]
