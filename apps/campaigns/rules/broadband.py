"""What a point's broadband readings and logs show by themselves (linee guida, §3 and §7)."""

from dataclasses import dataclass, replace

from apps.campaigns.rules.known_carriers import unmeasured
from apps.campaigns.rules.logs import log_gaps
from apps.campaigns.rules.mobile import in_normal_operation
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.evidence import InstrumentUsed
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation, PointInputs
from apps.compliance.errors import InputError
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, MIN_FREQUENCY_MHZ, Quantity, convert
from apps.compliance.law.verdicts import Verdict
from apps.compliance.measurement.broadband import BroadbandResult, ProbeReading, assess_broadband
from apps.compliance.measurement.heights import MIDDLE_M, body_mean, missing_heights_m
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class BodyValue(Snapshot):
    """One quantity over the body: its `mean`, or the heights that are still missing for it."""

    quantity: Quantity
    mean: float | None
    missing_heights_m: tuple[float, ...]


@dataclass(frozen=True)
class BroadbandFinding(Snapshot):
    """What a point's broadband readings and logs show by themselves.

    `readings` are what was judged: for each quantity the higher of the body mean and the logs' worst 6 minutes.
    """

    body: tuple[BodyValue, ...]
    readings: tuple[ProbeReading, ...]
    result: BroadbandResult | None
    gaps: tuple[Note, ...]
    notes: tuple[Note, ...]

    @property
    def e_vm(self) -> float | None:
        """The value as measured, as an electric field."""
        if not self.readings:
            return None
        first = self.readings[0]
        return convert(max(first.value or 0.0, first.mean_24h or 0.0), first.quantity, Quantity.E)


def judge_broadband(inputs: CampaignInputs, point: PointInputs) -> BroadbandFinding | None:
    """Judge a point on its broadband readings and logs alone. None where it has neither."""
    logs = [log for log in inputs.evidence.logs if log.point == point.key]
    if not point.broadband and not logs:
        return None
    regime = inputs.regime
    body, readings, gaps, notes = [], [], [], []
    for quantity in Quantity:
        typed = [each for each in point.broadband if each.quantity is quantity]
        logged = logs if quantity is Quantity.E else []
        peaks = [log.max_6min_vm for log in logged if log.max_6min_vm is not None]
        means = [log.max_24h_vm for log in logged if log.max_24h_vm is not None]
        heights = {each.height_m: each.value for each in typed}
        # A log stands for the reading at 1.50 m, but cannot give a mean over the body.
        if heights or (logged and regime.averages_over_body):
            missing = missing_heights_m(heights, regime, quantity)
            mean = None if missing else body_mean(heights, regime, quantity)
            body.append(BodyValue(quantity, mean, missing))
            if mean is not None:
                peaks.append(mean)
            elif regime.averages_over_body or not peaks:
                gaps.append(_missing_heights(quantity, missing, regime.averages_over_body))
        if peaks or means:
            used = {each.instrument_id for each in typed} | {log.instrument_id for log in logged}
            probes = [each for each in inputs.evidence.instruments if each.id in used]
            try:
                readings.append(_reading(quantity, peaks, means, probes, point.broadband_uncertainty_db))
            except InputError as error:
                gaps.append(Note.of(error))
    measured = {each.quantity for each in body} | {each.quantity for each in readings}
    if point.near_field and (absent := {Quantity.E, Quantity.H} - measured):
        gaps.append(campaign_notes.BROADBAND_FIELD_MISSING(quantity=min(absent)))
    if not readings:
        if not gaps:
            notes.append(campaign_notes.LOGS_TOO_SHORT())
        gaps += log_gaps(inputs, point, logs, None)
        return BroadbandFinding(tuple(body), (), None, tuple(gaps), tuple(notes))
    result = None
    try:
        result = _assess(inputs, point, readings, notes)
    except InputError as error:
        gaps.append(Note.of(error))
    gaps += log_gaps(inputs, point, logs, result)
    return BroadbandFinding(tuple(body), tuple(readings), result, tuple(gaps), tuple(notes))


def _missing_heights(quantity: Quantity, missing: tuple[float, ...], over_body: bool) -> Note:
    if over_body and missing == (MIDDLE_M,):
        return campaign_notes.THIRD_HEIGHT_NEEDED(heights_m=missing, quantity=quantity)
    return campaign_notes.HEIGHTS_MISSING(quantity=quantity, heights_m=missing)


def _reading(
    quantity: Quantity,
    peaks: list[float],
    means: list[float],
    probes: list[InstrumentUsed],
    uncertainty_db: float | None,
) -> ProbeReading:
    """Of several probes, the band that all cover and the largest uncertainty."""
    if uncertainty_db is None:
        uncertainty_db = largest_uncertainty_db(probes)
    return ProbeReading(
        value=max(peaks, default=None),
        quantity=quantity,
        mean_24h=max(means, default=None),
        probe_from_mhz=max((each.from_mhz for each in probes if each.from_mhz), default=MIN_FREQUENCY_MHZ),
        probe_to_mhz=min((each.to_mhz for each in probes if each.to_mhz), default=MAX_FREQUENCY_MHZ),
        uncertainty_db=uncertainty_db,
    )


def largest_uncertainty_db(instruments: list[InstrumentUsed]) -> float | None:
    """The largest uncertainty among the instruments, or None if none states one."""
    return max((each.uncertainty_db for each in instruments if each.uncertainty_db is not None), default=None)


def _assess(
    inputs: CampaignInputs, point: PointInputs, readings: list[ProbeReading], notes: list[Note]
) -> BroadbandResult:
    on_air = [source for source in inputs.sources if source.operation is not Operation.OFF]
    frequencies = {mhz for source in on_air for mhz in source.frequencies_mhz}
    frequencies |= {each.frequency_mhz for each in point.narrowband}
    frequencies |= {mhz for missing in unmeasured(inputs, point).values() for mhz in missing}
    measured = {each.source for each in point.narrowband}
    if frequencies and not all(source.frequencies_mhz or source.key in measured for source in on_air):
        # A source of unknown frequency may be in any band that the probes cover.
        frequencies |= _one_in_each_band(inputs, readings)
    near_field = point.near_field and {each.quantity for each in readings} == {Quantity.E, Quantity.H}

    def assess(readings: list[ProbeReading], at_full_power: bool) -> BroadbandResult:
        return assess_broadband(
            readings,
            point.place,
            inputs.regime,
            inputs.options,
            on_air_mhz=frequencies,
            near_field=near_field,
            at_full_power=at_full_power,
            normal_operation=in_normal_operation(inputs),
        )

    below = [source for source in on_air if source.operation not in (Operation.FULL, Operation.NORMAL)]
    ratios = [each.full_power_w / each.power_w for each in below if each.full_power_w and each.power_w]
    if below and len(ratios) == len(below):
        # Broadband cannot tell sources apart, so the largest ratio bounds the field at full power from above.
        ratio = max(ratios)
        raised = [_raised(each, ratio) for each in readings]
        bound = assess(raised, at_full_power=True)
        if bound.verdict is Verdict.COMPLIANT:
            notes.append(campaign_notes.RAISED_TO_FULL_POWER(ratio=ratio))
            return bound
    return assess(readings, at_full_power=not below)


def _raised(reading: ProbeReading, power_ratio: float) -> ProbeReading:
    value, mean = (each and reading.quantity.scaled(each, power_ratio) for each in (reading.value, reading.mean_24h))
    return replace(reading, value=value, mean_24h=mean)


def _one_in_each_band(inputs: CampaignInputs, readings: list[ProbeReading]) -> set[float]:
    low = max(MIN_FREQUENCY_MHZ, *(each.probe_from_mhz for each in readings))
    high = min(MAX_FREQUENCY_MHZ, *(each.probe_to_mhz for each in readings))
    edges = {min(band.up_to_mhz, high) for band in inputs.regime.limits if band.up_to_mhz >= low}
    if any(each.quantity is Quantity.S for each in readings):
        return {mhz for mhz in edges if mhz > inputs.regime.limits[0].up_to_mhz}
    return edges
