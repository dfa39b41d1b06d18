"""From a campaign's frozen inputs to its verdicts. The arithmetic is the engine's; this file weighs the evidence.

An exceedance stands on whatever proves it. Compliance needs complete evidence: any gap leaves a point undetermined.
"""

from dataclasses import dataclass, replace

from apps.campaigns.rules.broadband import BroadbandFinding, judge_broadband, largest_uncertainty_db
from apps.campaigns.rules.day_conflict import DayConflict, day_conflict, has_day_mean
from apps.campaigns.rules.full_power import FullPower, at_full_power
from apps.campaigns.rules.mobile import in_normal_operation
from apps.campaigns.rules.narrowband_coverage import Reconciliation, listed_mhz
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation, PointInputs
from apps.compliance import engine_notes
from apps.compliance import survey as engine
from apps.compliance.errors import InputError
from apps.compliance.exposure import PointResult, assess
from apps.compliance.law.verdicts import Interval, Verdict, above, worst
from apps.compliance.measurement.broadband import (
    NARROWBAND_REQUIRED_ABOVE,
    BroadbandCheck,
    BroadbandResult,
    NarrowbandNeed,
)
from apps.compliance.measurement.cross_check import CrossCheck
from apps.compliance.notes import Note
from apps.compliance.plan import Plan
from apps.compliance.reduction import plan_reduction
from apps.compliance.snapshot import Snapshot

NO_READINGS = campaign_notes.NO_READINGS()
CLEARING = (Verdict.COMPLIANT, Verdict.AT_LIMIT)


@dataclass(frozen=True)
class PointFinding(Snapshot):
    """A point's verdict on all its evidence. Its narrowband checks are `plan.before.point(key)`.

    `index`, `check` and `interval` belong to the comparison that decides. `e_vm` is the total at full power in
    narrowband, else the broadband value. `gaps` say what is missing; `carriers` follow the narrowband inputs' order.
    """

    key: str
    name: str
    verdict: Verdict
    index: float | None = None
    check: str = ""
    interval: Interval | None = None
    e_vm: float | None = None
    broadband: BroadbandFinding | None = None
    carriers: tuple[FullPower, ...] = ()
    cross_check: CrossCheck | None = None
    gaps: tuple[Note, ...] = ()
    notes: tuple[Note, ...] = ()
    conflict: DayConflict | None = None

    @property
    def is_extrapolated(self) -> bool:
        """Whether `e_vm` is a field at full power that was worked out from a lower reading."""
        return any(each.extrapolation and each.extrapolation.field_ratio != 1 for each in self.carriers)

    @property
    def awaits_ruling(self) -> bool:
        """Whether a technician has yet to say which of two conflicting measurements prevails."""
        return self.conflict is not None and self.conflict.ruling is None

    @property
    def is_empty(self) -> bool:
        return self.broadband is None and len(self.gaps) == 1 and self.gaps[0].is_a(campaign_notes.NO_READINGS)

    @property
    def straddles(self) -> bool:
        """Whether the threshold lies within the measurement's uncertainty."""
        return self.interval is not None and self.interval.straddles


@dataclass(frozen=True)
class Findings(Snapshot):
    """A campaign's verdict, with each point's finding and the plan of Allegato C.

    `verdict` is the worst of the points'. Only it, never the plan's own, says whether the site complies.
    """

    verdict: Verdict
    points: tuple[PointFinding, ...]
    plan: Plan | None
    notes: tuple[Note, ...]

    @property
    def index(self) -> float | None:
        return max((point.index for point in self.points if point.index is not None), default=None)

    @property
    def max_e_vm(self) -> float | None:
        return max((point.e_vm for point in self.points if point.e_vm is not None), default=None)

    @property
    def needs_reduction(self) -> bool:
        return self.plan is not None and self.plan.before.needs_reduction

    def point(self, key: str) -> PointFinding:
        return {point.key: point for point in self.points}[key]


def judge(inputs: CampaignInputs) -> Findings:
    """The verdict at every point, and Allegato C over those that have narrowband readings."""
    carriers = {point.key: carriers_at_full_power(inputs, point) for point in inputs.points}
    survey = _survey(inputs, carriers)
    plan = plan_reduction(survey) if survey else None
    results = {result.key: result for result in plan.before.points} if plan else {}
    points = tuple(_weigh(inputs, point, carriers[point.key], results.get(point.key)) for point in inputs.points)
    verdict = worst(point.verdict for point in points) if points else Verdict.UNDETERMINED
    notes = _notes(inputs)
    if plan and plan.before.needs_reduction and any(point.gaps for point in points):
        notes += (campaign_notes.CUTS_MAY_CHANGE(),)
    return Findings(verdict, points, plan, notes)


def judge_point(inputs: CampaignInputs, point: PointInputs) -> PointFinding:
    """Judge one point alone, with no reduction, for the entry pages. What `judge` would refuse is a gap here."""
    try:
        carriers, result = carriers_at_full_power(inputs, point), None
        if carriers:
            result = _alone(inputs, _point(inputs, point, carriers))
        return _weigh(inputs, point, carriers, result)
    except InputError as error:
        return PointFinding(point.key, point.name, Verdict.UNDETERMINED, gaps=(Note.of(error),))


def survey_of(inputs: CampaignInputs) -> engine.Survey | None:
    """The engine's input: the points that have narrowband readings, at full power, and the sources found there."""
    return _survey(inputs, {point.key: carriers_at_full_power(inputs, point) for point in inputs.points})


def carriers_at_full_power(inputs: CampaignInputs, point: PointInputs) -> tuple[FullPower, ...]:
    """A point's narrowband readings at full power. An InputError names the point and the frequency."""
    sources = {source.key: source for source in inputs.sources}
    carriers = []
    for reading in point.narrowband:
        try:
            source = sources.get(reading.source or "")
            carriers.append(at_full_power(reading, source, inputs.options, inputs.mobile_bands_mhz))
        except InputError as error:
            raise InputError(f"Punto «{point.name}», {listed_mhz([reading.frequency_mhz])} MHz. {error}") from error
    return tuple(carriers)


def _sources(inputs: CampaignInputs) -> tuple[engine.Source, ...]:
    return tuple(
        engine.Source(each.key, each.name, each.full_power_w, each.authorised_power_w) for each in inputs.sources
    )


def _survey(inputs: CampaignInputs, carriers: dict[str, tuple[FullPower, ...]]) -> engine.Survey | None:
    points = tuple(_point(inputs, point, carriers[point.key]) for point in inputs.points if carriers[point.key])
    if not points:
        return None
    found = {carrier.source for point in points for carrier in point.carriers}
    sources = tuple(source for source in _sources(inputs) if source.key in found)
    return engine.Survey(inputs.day, sources, points, inputs.options, inputs.regime_id)


def _point(inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...]) -> engine.Point:
    spot, conflict = _spot(inputs, point, carriers), _conflict(inputs, point, carriers)
    return replace(spot, spot_standing=conflict.spot_standing) if conflict else spot


def _conflict(inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...]) -> DayConflict | None:
    if not carriers or not has_day_mean(inputs, point):
        return None
    return day_conflict(inputs, point, judge_broadband(inputs, point), _alone(inputs, _spot(inputs, point, carriers)))


def _alone(inputs: CampaignInputs, point: engine.Point) -> PointResult:
    return assess(engine.Survey(inputs.day, _sources(inputs), (point,), inputs.options, inputs.regime_id)).points[0]


def _spot(inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...]) -> engine.Point:
    return engine.Point(
        point.key,
        point.name,
        point.place,
        tuple(each.carrier for each in carriers),
        uncertainty_db=_narrowband_uncertainty_db(inputs, point),
    )


def _narrowband_uncertainty_db(inputs: CampaignInputs, point: PointInputs) -> float | None:
    if point.narrowband_uncertainty_db is not None:
        return point.narrowband_uncertainty_db
    used = {each.instrument_id for each in point.narrowband}
    return largest_uncertainty_db([each for each in inputs.evidence.instruments if each.id in used])


def _weigh(
    inputs: CampaignInputs, point: PointInputs, carriers: tuple[FullPower, ...], narrow: PointResult | None
) -> PointFinding:
    broadband = judge_broadband(inputs, point)
    broad = broadband.result if broadband else None
    gaps, notes = list(broadband.gaps if broadband else ()), list(broadband.notes if broadband else ())
    deciding: BroadbandCheck | None = None
    cross_check, conflict = None, _conflict(inputs, point, carriers)
    if narrow is None:
        verdict = Verdict.UNDETERMINED
        if broad:
            verdict, deciding = broad.verdict, _worst_check(broad.checks)
            _broadband_alone(inputs, broad, gaps, notes)
        elif not gaps:
            gaps.append(NO_READINGS)
    else:
        verdict = narrow.verdict
        notes += narrow.notes
        notes += [note for each in carriers if each.extrapolation for note in each.extrapolation.notes]
        uncertainty_db = _narrowband_uncertainty_db(inputs, point)
        both = Reconciliation(inputs, point, carriers, narrow, uncertainty_db, broadband, conflict=conflict)
        cross_check, gaps, notes = both.cross_check, gaps + both.gaps, notes + both.notes
        if both.standing and verdict is not Verdict.EXCEEDED:
            verdict, deciding = Verdict.EXCEEDED, max(both.standing, key=lambda check: check.index)
        elif conflict and conflict.spot_standing is engine.SpotStanding.OVERRULED:
            verdict = worst((verdict, conflict.mean.verdict))
            deciding = conflict.mean if conflict.mean.index > narrow.index else None
    if point.recorded_place and not gaps and verdict in CLEARING:
        as_recorded = judge_point(inputs, replace(point, place=point.recorded_place, recorded_place=None))
        if as_recorded.verdict not in CLEARING:
            gaps.append(campaign_notes.STRICTER_PLACE_RECORDED(place=point.recorded_place))
    if gaps:
        verdict = worst((verdict, Verdict.UNDETERMINED))

    index, check, interval, e_vm = None, "", None, broadband.e_vm if broadband else None
    if deciding:
        index, interval = deciding.index, deciding.interval
        check = f"{deciding.label} ({deciding.averaging.label}), in banda larga"
    elif narrow:
        governing = narrow.governing_check
        if conflict and conflict.ruling is None and verdict is not Verdict.EXCEEDED:
            governing = next(each for each in narrow.checks if each.is_set_aside)
        index, check, interval, e_vm = governing.index, governing.title, governing.interval, narrow.total_e_vm
    if conflict and narrow:
        e_vm = narrow.total_e_vm
    gaps, notes = list(dict.fromkeys(gaps)), list(dict.fromkeys(notes))
    return PointFinding(
        point.key,
        point.name,
        verdict,
        index,
        check,
        interval,
        e_vm,
        broadband,
        carriers,
        cross_check,
        (*gaps,),
        (*notes,),
        conflict,
    )


def _worst_check(checks: tuple[BroadbandCheck, ...]) -> BroadbandCheck:
    binding = (check for check in checks if check.orders_cut)
    return max(binding, key=lambda check: (list(Verdict).index(check.verdict), check.index))


def _broadband_alone(inputs: CampaignInputs, result: BroadbandResult, gaps: list[Note], notes: list[Note]) -> None:
    """The engine's notes on what is missing become gaps, in the words of what to do."""
    become_gaps = (engine_notes.NARROWBAND_REQUIRED, engine_notes.EMISSIONS_NOT_COVERED)
    notes += [note for note in result.notes if not note.is_a(*become_gaps)]
    if result.narrowband is NarrowbandNeed.REQUIRED:
        gaps.append(_why_narrowband(inputs, result))
    elif result.narrowband is NarrowbandNeed.ADVISED:
        notes.append(campaign_notes.NARROWBAND_ADVISED())
    if result.uncovered_mhz:
        gaps.append(campaign_notes.EMISSIONS_NOT_MEASURED(mhz=result.uncovered_mhz))
    if result.verdict is Verdict.UNDETERMINED and not gaps:
        gaps.append(campaign_notes.SIX_MINUTES_NEEDED())


def _why_narrowband(inputs: CampaignInputs, result: BroadbandResult) -> Note:
    binding = [check for check in result.checks if check.orders_cut]
    if any(above(check.field_ratio, NARROWBAND_REQUIRED_ABOVE) for check in binding):
        return campaign_notes.NARROWBAND_FOR_HIGH_FIELD()
    if in_normal_operation(inputs) and not any(check.note.is_a(engine_notes.BELOW_FULL_POWER) for check in binding):
        return campaign_notes.NARROWBAND_FOR_NORMAL_OPERATION(percent=100 * inputs.options.normal_operation_share)
    return campaign_notes.NARROWBAND_FOR_FULL_POWER()


def _notes(inputs: CampaignInputs) -> tuple[Note, ...]:
    notes = [
        campaign_notes.SOURCE_WAS_OFF(source=source.name)
        for source in inputs.sources
        if source.operation is Operation.OFF
    ]
    notes += [
        campaign_notes.SOURCE_NOT_IN_CATASTO(source=source.name)
        for source in inputs.sources
        if source.impianto_id is None
    ]
    notes += [campaign_notes.SOURCE_NOT_LISTED(source=source.name) for source in inputs.sources if not source.listed]
    if inputs.is_comparison:
        notes.insert(0, campaign_notes.COMPARISON(regime=inputs.regime.title))
    return tuple(notes)
