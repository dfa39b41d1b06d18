"""What is amiss with a campaign's instruments (linee guida, §7) and logs. A flag never changes a verdict, but a
report that has any is issued only with a reason."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from apps.campaigns.models import Instrument
from apps.campaigns.rules.twins import twin_flags
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.evidence import Evidence, Flag, LogUsed, SweepDone
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs
from apps.campaigns.snapshots.log_summary import LogSummary
from apps.compliance.law.options import DM381_FROM
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.law.regimes import regime_for
from apps.compliance.measurement.broadband import NARROWBAND_ADVISED_ABOVE
from apps.compliance.measurement.instruments import Requirement, instrument_faults
from apps.compliance.notes import Note

Period = tuple[date, date]

RANGES = (Requirement.FREQUENCY_RANGE, Requirement.VALUE_RANGE)
ONE_DAY = timedelta(days=1)
FAR_FROM_POINT_M = 100.0
FAR_FROM_SITE_M = 20_000.0


def periods_of_use(inputs: CampaignInputs, evidence: Evidence, listed: Iterable[int]) -> dict[int, list[Period]]:
    """The first and last day of each use of each instrument, by its id."""
    periods = defaultdict(list)
    for instrument_id in [*listed, *(sweep.probe_id for sweep in evidence.sweeps if not sweep.log_id)]:
        if instrument_id:
            periods[instrument_id].append((inputs.day, inputs.day))
    for log in evidence.recordings:
        for instrument_id in filter(None, (log.meter_id, log.probe_id)):
            periods[instrument_id].append((log.summary.first_day, log.summary.last_day))
    return dict(periods)


def flags_of(
    inputs: CampaignInputs, evidence: Evidence, instruments: list[Instrument], periods: dict[int, list[Period]]
) -> tuple[Flag, ...]:
    """Every flag on a campaign's instruments, readings, logs and sweeps, each once."""
    by_id = {each.pk: each for each in instruments}
    flags = [Flag(text) for each in instruments for text in _unfit(each, periods[each.pk])]
    for point in inputs.points:
        flags += [Flag(text, point.key) for text in (*twin_flags(point), *_readings(inputs.day, point, by_id))]
    swept = {sweep.log_id for sweep in evidence.sweeps}
    wholes = {log_id: joined.summary for _means, joined in evidence.joins_at(None) for log_id in joined.log_ids}
    for log in evidence.recordings:
        whole = wholes.get(log.id, log.summary)
        texts = _log(inputs, log, whole, by_id.get(log.probe_id or 0), is_sweep=log.id in swept)
        flags += [Flag(campaign_notes.ABOUT_LOG(log=log.name, note=text), log.point) for text in texts]
    flags += [
        Flag(campaign_notes.SWEEP_NOT_FOLLOWED(area=sweep.area, e_vm=sweep.max_e_vm))
        for sweep in unfollowed_sweeps(inputs, evidence)
    ]
    return tuple(dict.fromkeys(flags))


def unfollowed_sweeps(inputs: CampaignInputs, evidence: Evidence) -> list[SweepDone]:
    """The sweeps that found over half the attention value where no point was then put."""
    notable_vm = NARROWBAND_ADVISED_ABOVE * min(band.e_vm for band in inputs.regime.attention)
    return [sweep for sweep in evidence.sweeps if sweep.point is None and sweep.max_e_vm > notable_vm]


def _unfit(instrument: Instrument, periods: list[Period]) -> Iterator[Note]:
    """Tried on the first day of each use, and on each day within it on which the valid certificate changes."""
    chain = instrument.for_rules()
    changes = {day for each in chain.calibrations for day in (each.valid_from, each.valid_until + ONE_DAY)}
    days = {day for first, last in periods for day in (first, *changes) if first <= day <= last}
    for day in sorted(days):
        yield from (
            campaign_notes.INSTRUMENT_UNFIT(instrument=str(instrument), fault=fault.message)
            for fault in instrument_faults(chain, day)
        )


def _out_of_range(
    instrument: Instrument, day: date, values: Iterable[tuple[Quantity, float]], frequencies_mhz: Iterable[float] = ()
) -> Iterator[Note]:
    own = Quantity(instrument.quantity)
    converted = [value if quantity is own else convert(value, quantity, own) for quantity, value in values]
    for fault in instrument_faults(instrument.for_rules(), day, frequencies_mhz=frequencies_mhz, values=converted):
        if fault.requirement in RANGES:
            yield campaign_notes.OUT_OF_RANGE(instrument=str(instrument), fault=fault.message)


def _readings(day: date, point: PointInputs, instruments: dict[int, Instrument]) -> Iterator[Note]:
    values: dict[int | None, list[tuple[Quantity, float]]] = defaultdict(list)
    frequencies: dict[int | None, list[float]] = defaultdict(list)
    for reading in point.broadband:
        values[reading.instrument_id].append((reading.quantity, reading.value))
    if None in values:
        yield campaign_notes.PROBE_NOT_NAMED()
    for carrier in point.narrowband:
        frequencies[carrier.instrument_id].append(carrier.frequency_mhz)
        antenna = instruments.get(carrier.instrument_id or 0)
        # Of E and H, an antenna senses one. A 0 records a carrier that was looked for and not found.
        sensed = sorted(carrier.values.items(), key=lambda pair: not (antenna and pair[0] == antenna.quantity))[:1]
        values[carrier.instrument_id] += [pair for pair in sensed if pair[1]]
    if None in frequencies:
        yield campaign_notes.ANTENNA_NOT_NAMED()
    for instrument_id, read in values.items():
        if instrument := instruments.get(instrument_id or 0):
            yield from _out_of_range(instrument, day, read, frequencies[instrument_id])
    for reading in point.broadband:
        probe = instruments.get(reading.instrument_id or 0)
        if probe and point.near_field and probe.quantity != reading.quantity:
            yield campaign_notes.WRONG_PROBE(instrument=str(probe), quantity=reading.quantity)


def _log(
    inputs: CampaignInputs, log: LogUsed, whole: LogSummary, probe: Instrument | None, *, is_sweep: bool
) -> Iterator[Note]:
    """`whole` is the join that the log is part of, or else its own summary."""
    summary, result, route = log.summary, log.summary.result, log.summary.route
    if probe is None:
        yield campaign_notes.LOG_PROBE_NOT_NAMED()
    else:
        judged = [result.max_vm, *filter(None, [result.six_minutes.e_vm] if log.point else [])]
        yield from _out_of_range(probe, inputs.day, [(Quantity.E, value) for value in judged])
    days = (summary.first_day, summary.last_day, inputs.day)
    if not whole.first_day - ONE_DAY <= inputs.day <= whole.last_day + ONE_DAY:
        yield campaign_notes.LOG_OF_OTHER_DAY(first_day=summary.first_day, campaign_day=inputs.day)
    elif len({regime_for(max(day, DM381_FROM), inputs.options).id for day in days}) > 1:
        yield campaign_notes.LOG_ACROSS_REGIMES()
    if route and (away_m := route.middle.metres_to(inputs.site.latitude, inputs.site.longitude)) > FAR_FROM_SITE_M:
        yield campaign_notes.LOG_FAR_FROM_SITE(km=away_m / 1000)
    if log.point is None:
        if not is_sweep:
            yield campaign_notes.LOG_UNUSED()
        return
    yield from _log_at_point(inputs.point(log.point), log.summary, probe)


def _log_at_point(point: PointInputs, summary: LogSummary, probe: Instrument | None) -> Iterator[Note]:
    route, result = summary.route, summary.result
    if route and route.moving:
        yield campaign_notes.LOG_MOVES(spread_m=route.spread_m)
    if route and point.latitude is not None and point.longitude is not None:
        away_m = route.middle.metres_to(point.latitude, point.longitude)
        if FAR_FROM_POINT_M < away_m <= FAR_FROM_SITE_M:
            yield campaign_notes.LOG_FAR_FROM_POINT(away_m=away_m)
    if summary.unknown_low:
        yield campaign_notes.LOG_FLOOR_UNKNOWN(count=summary.unknown_low)
    if summary.floor_vm and probe and (probe.min_value or 0) > summary.floor_vm:
        yield campaign_notes.LOG_FLOOR_TOO_LOW(floor_vm=summary.floor_vm)
    if result.six_minutes.coarse:
        yield campaign_notes.LOG_COARSE()
