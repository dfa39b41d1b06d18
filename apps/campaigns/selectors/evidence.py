"""From a campaign's instruments, logs, sweeps and photographs to the `Evidence` that an evaluation freezes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from django.db.models import prefetch_related_objects

from apps.campaigns.models import Instrument, Log, Photo, Sweep
from apps.campaigns.rules.log_joins import joins
from apps.campaigns.selectors.evidence_flags import Period, flags_of, periods_of_use
from apps.campaigns.snapshots.evidence import (
    Certificate,
    Evidence,
    InstrumentUsed,
    Joined,
    LogMeans,
    LogUsed,
    PhotoTaken,
    SweepDone,
)
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.law.quantities import Quantity


class EvidenceRows:
    """The instruments, logs, sweeps and photographs of many campaigns, read together.

    `listed` are those campaigns' own instruments.
    """

    def __init__(self, campaign_ids: list[int], listed: Iterable[Instrument]) -> None:
        self.logs: dict[int, list[Log]] = defaultdict(list)
        self.sweeps: dict[int, list[Sweep]] = defaultdict(list)
        self.photos: dict[int, list[PhotoTaken]] = defaultdict(list)
        self.instruments = {each.pk: each for each in listed}
        named: set[int | None] = set()
        for log in Log.objects.filter(campaign__in=campaign_ids):
            self.logs[log.campaign_id].append(log)
            named |= {log.meter_id, log.probe_id}
        for sweep in Sweep.objects.filter(campaign__in=campaign_ids):
            self.sweeps[sweep.campaign_id].append(sweep)
            named.add(sweep.probe_id)
        photos = Photo.objects.filter(point__campaign__in=campaign_ids)
        for campaign_id, point_id, *shown in photos.values_list("point__campaign", "point", "caption", "sha256"):
            self.photos[campaign_id].append(PhotoTaken(str(point_id), *shown))
        self.instruments |= Instrument.objects.in_bulk([pk for pk in named if pk and pk not in self.instruments])
        prefetch_related_objects(list(self.instruments.values()), "calibrations")

    def evidence(self, inputs: CampaignInputs, listed: list[Instrument]) -> Evidence:
        """One campaign's evidence, with its flags.

        `inputs` has everything but its evidence; the `listed` instruments include each typed reading's.
        """
        logs = {log.pk: _recording(log) for log in self.logs[inputs.campaign_id]}
        evidence = Evidence(
            logs=tuple(log_means(self.logs[inputs.campaign_id])),
            recordings=tuple(logs.values()),
            sweeps=tuple(_sweep(sweep, logs) for sweep in self.sweeps[inputs.campaign_id]),
            photos=tuple(self.photos[inputs.campaign_id]),
        )
        periods = periods_of_use(inputs, evidence, [each.pk for each in listed])
        instruments = [self.instruments[pk] for pk in sorted(periods)]
        return replace(
            evidence,
            instruments=tuple(_instrument(each, periods[each.pk]) for each in instruments),
            flags=flags_of(inputs, evidence, instruments, periods),
        )


def log_means(logs: list[Log]) -> Iterator[LogMeans]:
    """The worst means of logs that are at points, with those that continue each other joined."""
    return _weighed({log.pk: _recording(log) for log in logs}, {log.pk: log.samples_sha256 for log in logs})


def _key(point_id: int | None) -> str | None:
    return str(point_id) if point_id else None


def _recording(log: Log) -> LogUsed:
    return LogUsed(
        id=log.pk,
        name=log.filename,
        sha256=log.sha256,
        pictures_sha256=log.pictures_sha256,
        summary=log.summary,
        point=_key(log.point_id),
        meter_id=log.meter_id,
        probe_id=log.probe_id,
        stationary=log.stationary,
        from_station=log.station_id is not None,
    )


def _weighed(logs: dict[int, LogUsed], samples_sha256: dict[int, str]) -> Iterator[LogMeans]:
    """Each point's joins, then its logs that are in none."""
    for point in dict.fromkeys(log.point for log in logs.values() if log.point):
        alone = {log.id: log for log in logs.values() if log.point == point}
        for joined in joins(list(alone.values()), samples_sha256):
            yield _means([alone.pop(log_id) for log_id in joined.log_ids], point, joined)
        yield from (_means([log], point) for log in alone.values())


def _means(logs: list[LogUsed], point: str, joined: Joined | None = None) -> LogMeans:
    first, others = logs[0], len(logs) - 1
    result = (joined or first).summary.result
    return LogMeans(
        point=point,
        name=first.name + ("", " e il file seguente", f" e i {others} file seguenti")[min(others, 2)],
        max_6min_vm=result.six_minutes.e_vm,
        max_24h_vm=result.day.e_vm,
        instrument_id=first.probe_id,
        unjudged_6min_vm=result.six_minutes.unjudged_max_vm,
        unjudged_24h_vm=result.day.unjudged_max_vm,
        over_range=any(log.summary.over_range for log in logs),
        joined=joined,
    )


def _sweep(sweep: Sweep, logs: dict[int, LogUsed]) -> SweepDone:
    log = logs.get(sweep.log_id or 0)
    highest_vm, probe_id = (log.summary.result.max_vm, log.probe_id) if log else (sweep.max_e_vm or 0.0, sweep.probe_id)
    return SweepDone(sweep.area, highest_vm, _key(sweep.point_id), sweep.log_id, probe_id, sweep.notes)


def _instrument(instrument: Instrument, periods: list[Period]) -> InstrumentUsed:
    certificates = (
        Certificate(
            each.certificate, each.laboratory, each.valid_from, each.valid_until, each.uncertainty_db, each.traceable
        )
        for each in instrument.calibrations.all()
        if any(each.valid_from <= last and first <= each.valid_until for first, last in periods)
    )
    figures = ("from_mhz", "to_mhz", "uncertainty_db", "min_value", "max_value", "isotropy_db")
    return InstrumentUsed(
        id=instrument.pk,
        name=str(instrument),
        kind=instrument.kind,
        quantity=Quantity(instrument.quantity),
        certificates=tuple(certificates),
        **{name: getattr(instrument, name) for name in figures},
    )
