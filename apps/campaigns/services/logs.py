"""A campaign's logs. A request keeps the file and starts a job; the row exists only once the job has read it all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePath
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Campaign, Log, Point, Station, Sweep, TableKind
from apps.campaigns.models.survey import STATION_FORMAT
from apps.campaigns.selectors.matchings import with_saved
from apps.campaigns.services import steps
from apps.campaigns.services.instruments import recognise
from apps.campaigns.services.matchings import keep_pending
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.snapshots.log_summary import LogPictures, LogSummary, floored, summarise, summarise_log
from apps.common import store
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.measurement.series import MAX_FIELD_VM, Series
from apps.compliance.validation import number
from apps.formats.errors import FormatError, Problem
from apps.formats.logs import dump_series, first_questions, load_series, log_notes, parse_zone, preview_log, read_log
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, questions_in, same_text
from apps.formats.values.dates import ROME
from apps.formats.values.text import quoted
from apps.jobs.models import Job
from apps.jobs.services import enqueue

IMPORT = "campaigns.import_log"
IMPORT_PERIOD = "campaigns.import_period"
REREAD = "campaigns.reread_log"
MAX_LOGS = 200
FILE_FIELDS = ("sha256", "size_bytes", "filename")
READ_FIELDS = ("zone", "choices_json", "summary_json", "samples_sha256", "pictures_sha256", "last_day")

Progress = Callable[[int, str], None]


def request_import(
    actor: User,
    campaign: Campaign,
    file: IO[bytes],
    filename: str,
    *,
    zone: str = str(ROME),
    point: Point | None = None,
    floor_vm: float | None = None,
    choices: TableChoices = NO_CHOICES,
) -> Job:
    """Keep an open, seekable `file` and start reading it, with `choices` or the matching saved for its header.

    An unknown format or a repeated file is refused at once, and so is a file that is seen to raise questions.
    """
    require(actor, *ARPA)
    _check_point(campaign, point)
    _require_room(campaign.logs.count())
    params: dict[str, Any] = _reading_options(zone, floor_vm) | {"point": point and point.pk}
    try:
        choices, matching = with_saved(TableKind.LOG, preview_log(file), choices)
    except FormatError as error:
        raise InputError(f"«{filename}»: {error}") from None
    if questions := first_questions(file, parse_zone(params["zone"]), choices):
        raise _asking(filename, questions)
    params |= {"choices": choices.to_json(), "matching": matching}
    log = Log(campaign=campaign, choices_json=params["choices"])
    name = PurePath(filename)
    log.store(file, f"{name.stem} [{', '.join(choices.only.values())}]{name.suffix}" if choices.only else filename)
    with transaction.atomic():
        steps.begin(actor, campaign)
        _require_new(log)
        pending = Job.objects.about(campaign).pending().filter(kind=IMPORT).values_list("params", flat=True)
        if any(_same_rows(log, each["sha256"], each.get("choices", {})) for each in pending):
            raise ConflictError(_("«%(name)s» è già in lettura: non viene contato due volte.") % {"name": log})
        params |= {name: getattr(log, name) for name in FILE_FIELDS}
        return enqueue(actor, IMPORT, campaign, _("Lettura di «%(name)s»") % {"name": log}, **params)


def request_period(actor: User, station: Station, point: Point, start: datetime, end: datetime) -> Job:
    """Freeze a station's samples from `start` to `end` as a log of `point`. Later pushes do not change it."""
    require(actor, *ARPA)
    if end <= start:
        raise ValidationError({"end": _("La fine del periodo deve seguire l'inizio.")})
    if not station.count_between(start, end):
        raise InputError(_("In questo periodo la centralina non ha inviato campioni."))
    label = _("Campioni di %(station)s") % {"station": station}
    params: dict[str, Any] = {
        "station": station.pk,
        "point": point.pk,
        "start": start.isoformat(),
        "end": end.isoformat(),
    }
    return enqueue(actor, IMPORT_PERIOD, point.campaign, label, **params)


def request_reread(
    actor: User, log: Log, *, zone: str, floor_vm: float | None = None, choices: TableChoices | None = None
) -> Job:
    """Read the original again with another clock, floor or choices. Until that is done, the log stays as it is."""
    require(actor, *ARPA)
    label = _("Nuova lettura di «%(name)s»") % {"name": log}
    params: dict[str, Any] = _reading_options(zone, floor_vm) | (
        {} if choices is None else {"choices": choices.to_json()}
    )
    return enqueue(actor, REREAD, log, label, **params)


@dataclass(frozen=True)
class UnsavedLog:
    """A log that is read and not saved yet, and the point that the user named for it."""

    log: Log
    point_id: int | None = None


def read_upload(campaign: Campaign, params: dict[str, Any], progress: Progress) -> UnsavedLog:
    """Read the file that `request_import` kept, without saving the log."""
    log = Log(campaign=campaign, zone=params["zone"], **{name: params[name] for name in FILE_FIELDS})
    log.choices_json = params.get("choices", {})
    _read_original(log, params["floor_vm"], progress, params.get("matching", ""))
    return UnsavedLog(log, params["point"])


def keep_for_answers(actor: User, campaign: Campaign, params: dict[str, Any]) -> None:
    """Keep waiting a file in which `read_upload` met a question."""
    options = {name: params[name] for name in ("zone", "floor_vm", "point")}
    with store.opened(params["sha256"]) as file:
        keep_pending(actor, campaign, TableKind.LOG, file, params["filename"], options)


def read_period(campaign: Campaign, params: dict[str, Any], progress: Progress) -> UnsavedLog:
    """Freeze and read the station's samples that `request_period` named, without saving the log."""
    station = Station.objects.get(pk=params["station"])
    start, end = (datetime.fromisoformat(params[name]) for name in ("start", "end"))
    series = station.series(start, end)
    if not series.valid.any():
        raise InputError(_("In questo periodo la centralina non ha inviato campioni validi."))
    log = Log(campaign=campaign, station=station, zone=str(ROME), meter=station.meter, probe=station.probe)
    first, last = (f"{timezone.localtime(moment):%d/%m/%Y %H:%M}" for moment in (start, end))
    log.store(
        dump_series(series), _("%(name)s, %(first)s – %(last)s") % {"name": station, "first": first, "last": last}
    )
    del series
    _read_original(log, None, progress)
    return UnsavedLog(log, params["point"])


def read_again(log: Log, params: dict[str, Any], progress: Progress) -> Log:
    """Read a log's original with the clock and the floor in `params`, without saving the log."""
    log.zone = str(ROME) if log.station_id else params["zone"]
    log.choices_json = {} if log.station_id else params.get("choices", log.choices_json)
    _read_original(log, params["floor_vm"], progress)
    return log


def _read_original(log: Log, floor_vm: float | None, progress: Progress, matching: str = "") -> None:
    """Fill `READ_FIELDS`. A new log also gets its instruments, whose floor serves where none is given."""
    progress(10, _("Lettura dei campioni"))
    if log.station_id:
        series, floor_vm = load_series(log.read()), floor_vm or (log.probe.min_value if log.probe else None)
        summary = summarise(series, floor_vm, STATION_FORMAT)
    else:
        try:
            with store.opened(log.sha256) as file:
                read = read_log(file, parse_zone(log.zone), log.choices)
        except FormatError as error:
            if questions := questions_in(error):
                raise _asking(log.filename, questions) from None
            raise InputError(f"«{log.filename}»: {error}") from None
        if matching:
            read = replace(read, warnings=(log_notes.MATCHING_APPLIED(name=quoted(matching)), *read.warnings))
        if log.pk is None:
            log.meter, log.probe = recognise(read.instrument, log.campaign)
        progress(70, _("Ricerca delle medie peggiori"))
        series, floor_vm = read.series, floor_vm or (log.probe.min_value if log.probe else None)
        summary = summarise_log(read, floor_vm)
    progress(85, _("Preparazione del grafico"))
    _fill(log, series, summary)


def _fill(log: Log, series: Series, summary: LogSummary) -> None:
    log.summary_json, log.last_day = summary.to_stored(), summary.last_day
    log.samples_sha256 = store.put(dump_series(replace(series, positions=None)))
    log.pictures_sha256 = store.put(LogPictures.of(floored(series, summary.floor_vm)).to_bytes())


@transaction.atomic
def store_new(actor: User, reading: UnsavedLog) -> Log:
    """Save a log that was just read.

    A walk becomes a sweep, even if the user named a point: it is no fixed point's mean.
    """
    log = reading.log
    campaign = steps.begin(actor, log.campaign)
    _require_new(log)
    log.point = None if log.is_walk else campaign.points.filter(pk=reading.point_id or 0).first()
    steps.save(actor, campaign, log, "campaign")
    if log.is_walk:
        steps.save(actor, campaign, Sweep(campaign=campaign, log=log, area=_("Percorso con GPS")), "campaign")
    return log


@transaction.atomic
def store_reread(actor: User, read: Log) -> Log:
    """Save what `read_again` found, leaving the log's other fields as they now are."""
    campaign = steps.begin(actor, read.campaign)
    log = audit.locked(read)
    for name in READ_FIELDS:
        setattr(log, name, getattr(read, name))
    _require_new(log)
    return steps.save(actor, campaign, log, "campaign")


@transaction.atomic
def save_log(actor: User, log: Log) -> Log:
    """Change a log's point or instruments. Tied to a point, it is a sweep no longer."""
    campaign = steps.begin(actor, log.campaign)
    _check_point(campaign, log.point)
    log.stationary = log.stationary and log.summary.moving
    if log.point and log.is_walk:
        message = _(
            "Secondo il GPS lo strumento era in movimento: le sue medie non sono quelle di un punto. Crea un punto sul "
            "massimo e misura lì, oppure dichiara che lo strumento era fermo."
        )
        raise ValidationError({"point": message})
    steps.save(actor, campaign, log, "campaign")
    if log.point and (sweep := Sweep.objects.filter(log=log).first()):
        steps.delete(actor, campaign, sweep)
    if log.summary.unknown_low and log.probe and log.probe.min_value:
        request_reread(actor, log, zone=log.zone)
    return log


@transaction.atomic
def delete_log(actor: User, log: Log) -> None:
    """Delete a log. Its file stays in the store, for the evaluations that cite it."""
    steps.delete(actor, steps.begin(actor, log.campaign), log)


@transaction.atomic
def point_from_log(actor: User, log: Log, *, name: str, place: str, description: str = "") -> Point:
    """Create a point by the log's GPS: on a sweep's maximum, to be measured, or where a fixed logger stood."""
    campaign = steps.begin(actor, log.campaign)
    log = audit.locked(log)
    route, sweep = log.summary.route, Sweep.objects.filter(log=log).first()
    if route is None:
        raise InputError(_("La registrazione non ha posizioni GPS: crea il punto dalla pagina della campagna."))
    if log.point_id or (sweep and sweep.point_id):
        raise ConflictError(_("La registrazione ha già il suo punto."))
    fix = route.peak if sweep or log.is_walk else route.middle
    fields = {"campaign": campaign, "name": name, "place": place, "description": description}
    point = save_point(actor, point_at(fix.latitude, fix.longitude, **fields))
    if sweep or log.is_walk:
        sweep = sweep or Sweep(campaign=campaign, log=log, area=_("Percorso con GPS"))
        sweep.point = point
        steps.save(actor, campaign, sweep, "campaign")
    else:
        log.point = point
        steps.save(actor, campaign, log, "campaign")
    return point


def _reading_options(zone: str, floor_vm: float | None) -> dict[str, Any]:
    if floor_vm is not None:
        floor_vm = number(floor_vm, "Soglia della sonda", 0, MAX_FIELD_VM, "V/m", above_low=True)
    return {"zone": str(parse_zone(zone)), "floor_vm": floor_vm}


def _check_point(campaign: Campaign, point: Point | None) -> None:
    if point and point.campaign_id != campaign.pk:
        raise ValidationError({"point": _("Questo punto appartiene a un'altra campagna.")})


def _asking(filename: str, questions: Sequence[Problem]) -> FormatError:
    return FormatError([Problem(_("«%(name)s»: serve una scelta sul file.") % {"name": filename}), *questions])


def _same_rows(log: Log, sha256: str, choices: dict[str, Any]) -> bool:
    """Whether another log may hold this one's rows: it has the same file, and picks no other value of one column."""
    own, other = log.choices.only, choices.get("only", {})
    return sha256 == log.sha256 and all(same_text(own[column], other[column]) for column in own.keys() & other.keys())


def _require_new(log: Log) -> None:
    others = Log.objects.filter(campaign=log.campaign_id).exclude(pk=log.pk)
    rows = list(others.values_list("filename", "sha256", "choices_json", "samples_sha256"))
    for filename, sha256, choices, samples_sha256 in rows:
        if _same_rows(log, sha256, choices) or samples_sha256 == log.samples_sha256:
            message = _("«%(name)s» è già nella campagna, come «%(twin)s»: non viene contato due volte.")
            raise ConflictError(message % {"name": log, "twin": filename})
    _require_room(len(rows))


def _require_room(other_logs: int) -> None:
    if other_logs >= MAX_LOGS:
        raise InputError(_("Una campagna può avere al massimo %(most)s registrazioni.") % {"most": MAX_LOGS})
