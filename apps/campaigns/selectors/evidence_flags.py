"""What is amiss with a campaign's instruments (linee guida, §7) and logs. A flag never changes a verdict, but a
report that has any is issued only with a reason."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from apps.campaigns.models import Instrument
from apps.campaigns.snapshots.evidence import Evidence, Flag, LogUsed, SweepDone
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs
from apps.campaigns.snapshots.log_summary import LogSummary
from apps.compliance.law.options import DM381_FROM
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.law.regimes import regime_for
from apps.compliance.measurement.broadband import NARROWBAND_ADVISED_ABOVE
from apps.compliance.measurement.instruments import Requirement, instrument_faults
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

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
        flags += [Flag(text, point.key) for text in _readings(inputs.day, point, by_id)]
    swept = {sweep.log_id for sweep in evidence.sweeps}
    wholes = {log_id: joined.summary for _means, joined in evidence.joins_at(None) for log_id in joined.log_ids}
    for log in evidence.recordings:
        whole = wholes.get(log.id, log.summary)
        texts = _log(inputs, log, whole, by_id.get(log.probe_id or 0), is_sweep=log.id in swept)
        flags += [Flag(f"Registrazione «{log.name}»: {text}", log.point) for text in texts]
    flags += [
        Flag(
            f"La ricognizione «{sweep.area}» ha trovato {format_number(sweep.max_e_vm, 2)} V/m, "
            "ma nessun punto di misura è posto su quel massimo."
        )
        for sweep in unfollowed_sweeps(inputs, evidence)
    ]
    return tuple(dict.fromkeys(flags))


def unfollowed_sweeps(inputs: CampaignInputs, evidence: Evidence) -> list[SweepDone]:
    """The sweeps that found over half the attention value where no point was then put."""
    notable_vm = NARROWBAND_ADVISED_ABOVE * min(band.e_vm for band in inputs.regime.attention)
    return [sweep for sweep in evidence.sweeps if sweep.point is None and sweep.max_e_vm > notable_vm]


def _unfit(instrument: Instrument, periods: list[Period]) -> Iterator[str]:
    """Tried on the first day of each use, and on each day within it on which the valid certificate changes."""
    chain = instrument.for_rules()
    changes = {day for each in chain.calibrations for day in (each.valid_from, each.valid_until + ONE_DAY)}
    days = {day for first, last in periods for day in (first, *changes) if first <= day <= last}
    for day in sorted(days):
        yield from (f"{instrument}: {_lowered(fault.message)}" for fault in instrument_faults(chain, day))


def _out_of_range(
    instrument: Instrument, day: date, values: Iterable[tuple[Quantity, float]], frequencies_mhz: Iterable[float] = ()
) -> Iterator[str]:
    own = Quantity(instrument.quantity)
    converted = [value if quantity is own else convert(value, quantity, own) for quantity, value in values]
    for fault in instrument_faults(instrument.for_rules(), day, frequencies_mhz=frequencies_mhz, values=converted):
        if fault.requirement in RANGES:
            yield f"{instrument}: {fault.message}"


def _readings(day: date, point: PointInputs, instruments: dict[int, Instrument]) -> Iterator[str]:
    values: dict[int | None, list[tuple[Quantity, float]]] = defaultdict(list)
    frequencies: dict[int | None, list[float]] = defaultdict(list)
    for reading in point.broadband:
        values[reading.instrument_id].append((reading.quantity, reading.value))
    if None in values:
        yield "Non è indicata la sonda delle misure in banda larga: la sua taratura non è verificabile."
    for carrier in point.narrowband:
        frequencies[carrier.instrument_id].append(carrier.frequency_mhz)
        antenna = instruments.get(carrier.instrument_id or 0)
        # Of E and H, an antenna senses one. A 0 records a carrier that was looked for and not found.
        sensed = sorted(carrier.values.items(), key=lambda pair: not (antenna and pair[0] == antenna.quantity))[:1]
        values[carrier.instrument_id] += [pair for pair in sensed if pair[1]]
    if None in frequencies:
        yield "Non è indicata l'antenna delle misure in banda stretta: la sua taratura non è verificabile."
    for instrument_id, read in values.items():
        if instrument := instruments.get(instrument_id or 0):
            yield from _out_of_range(instrument, day, read, frequencies[instrument_id])
    for reading in point.broadband:
        probe = instruments.get(reading.instrument_id or 0)
        if probe and point.near_field and probe.quantity != reading.quantity:
            yield f"{probe}: non misura il {reading.quantity.label.lower()}, che in campo vicino non si può ricavare."


def _log(
    inputs: CampaignInputs, log: LogUsed, whole: LogSummary, probe: Instrument | None, *, is_sweep: bool
) -> Iterator[str]:
    """`whole` is the join that the log is part of, or else its own summary."""
    summary, result, route = log.summary, log.summary.result, log.summary.route
    if probe is None:
        yield "non è indicata la sonda, quindi la sua taratura non è verificabile."
    else:
        judged = [result.max_vm, *filter(None, [result.six_minutes.e_vm] if log.point else [])]
        yield from _out_of_range(probe, inputs.day, [(Quantity.E, value) for value in judged])
    days = (summary.first_day, summary.last_day, inputs.day)
    if not whole.first_day - ONE_DAY <= inputs.day <= whole.last_day + ONE_DAY:
        yield f"inizia il {format_date(summary.first_day)}, mentre la campagna è del {format_date(inputs.day)}."
    elif len({regime_for(max(day, DM381_FROM), inputs.options).id for day in days}) > 1:
        yield "nel suo periodo è cambiata la normativa, ma è giudicata tutta con quella del giorno della campagna."
    if route and (away_m := route.middle.metres_to(inputs.site.latitude, inputs.site.longitude)) > FAR_FROM_SITE_M:
        yield f"secondo il GPS è stata fatta a {format_number(away_m / 1000, 0)} km dal sito."
    if log.point is None:
        if not is_sweep:
            yield "non è legata a un punto né a una ricognizione, quindi non concorre al giudizio."
        return
    yield from _log_at_point(inputs.point(log.point), log.summary, probe)


def _log_at_point(point: PointInputs, summary: LogSummary, probe: Instrument | None) -> Iterator[str]:
    route, result = summary.route, summary.result
    if route and route.moving:
        yield f"il GPS si sposta di circa {format_number(route.spread_m, 0)} m; il tecnico dichiara lo strumento fermo."
    if route and point.latitude is not None and point.longitude is not None:
        away_m = route.middle.metres_to(point.latitude, point.longitude)
        if FAR_FROM_POINT_M < away_m <= FAR_FROM_SITE_M:
            yield f"secondo il GPS è stata fatta a {format_number(away_m, 0)} m dal punto."
    if summary.unknown_low:
        yield f"la soglia della sonda non è nota, quindi i campioni sotto soglia ({summary.unknown_low}) valgono zero."
    if summary.floor_vm and probe and (probe.min_value or 0) > summary.floor_vm:
        floor = format_number(summary.floor_vm)
        yield f"i campioni sotto soglia valgono {floor} V/m, meno della sensibilità della sonda."
    if result.six_minutes.coarse:
        yield "i campioni distano più di 6 minuti, quindi un aumento più breve può essere sfuggito."


def _lowered(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
