"""From a campaign's instruments, logs, sweeps and photographs to the `Evidence` that an evaluation freezes."""

from dataclasses import replace

from django.db.models import prefetch_related_objects

from apps.campaigns.evidence import Certificate, Evidence, InstrumentUsed, LogMeans, LogUsed, PhotoTaken, SweepDone
from apps.campaigns.evidence_flags import Period, flags_of, periods_of_use
from apps.campaigns.models import Instrument, Log, Photo, Sweep
from apps.campaigns.snapshot import CampaignInputs
from apps.compliance.quantities import Quantity


def gather_evidence(inputs: CampaignInputs, instruments: list[Instrument]) -> Evidence:
    """`inputs` has everything but its evidence; `instruments` are the campaign's, which include each reading's."""
    logs = {log.pk: _recording(log) for log in Log.objects.filter(campaign=inputs.campaign_id)}
    photos = Photo.objects.filter(point__campaign=inputs.campaign_id).values_list("point_id", "caption", "sha256")
    evidence = Evidence(
        logs=tuple(_means(log, log.point) for log in logs.values() if log.point),
        recordings=tuple(logs.values()),
        sweeps=tuple(_sweep(sweep, logs) for sweep in Sweep.objects.filter(campaign=inputs.campaign_id)),
        photos=tuple(PhotoTaken(str(point_id), caption, sha256) for point_id, caption, sha256 in photos),
    )
    periods = periods_of_use(inputs, evidence, [each.pk for each in instruments])
    if others := periods.keys() - {each.pk for each in instruments}:
        instruments = [*instruments, *Instrument.objects.filter(pk__in=others)]
    instruments = sorted(instruments, key=lambda each: each.pk)
    prefetch_related_objects(instruments, "calibrations")
    return replace(
        evidence,
        instruments=tuple(_instrument(each, periods[each.pk]) for each in instruments),
        flags=flags_of(inputs, evidence, instruments, periods),
    )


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


def _means(log: LogUsed, point: str) -> LogMeans:
    six_minutes, day = log.summary.result.six_minutes, log.summary.result.day
    return LogMeans(
        point=point,
        name=log.name,
        max_6min_vm=six_minutes.e_vm,
        max_24h_vm=day.e_vm,
        instrument_id=log.probe_id,
        unjudged_6min_vm=six_minutes.unjudged_max_vm,
        unjudged_24h_vm=day.unjudged_max_vm,
        over_range=log.summary.over_range,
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
