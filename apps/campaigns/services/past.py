"""Importing past measurements: upload, preview, store. A large table is previewed and stored by a job."""

import hashlib
from collections import Counter
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.accounts.roles import STAFF
from apps.campaigns.display.past import past_value
from apps.campaigns.models import PastImport, PastMeasurement
from apps.campaigns.rules.past_standing import PastStanding, past_standing
from apps.catasto.services.guards import permit
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import Place
from apps.formats.errors import Problem
from apps.formats.readers.past_measurements import PastRow, PastTable, preview_past, read_past
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, questions_in
from apps.formats.values.dates import format_date
from apps.jobs.models import Job
from apps.jobs.services import enqueue

PREVIEW_JOB, IMPORT_JOB = "campaigns.preview-past", "campaigns.import-past"
MAX_ROWS_WITHOUT_JOB = 1000
BATCH_ROWS = 500
ROWS_SHOWN, REJECTED_KEPT = 20, 1000


@dataclass(frozen=True)
class PastPlan:
    """What importing a table would add. `known` counts the rows that are stored already, or repeated in the file."""

    new: list[PastMeasurement]
    known: int
    rejected: list[Problem]
    notes: tuple[str, ...]

    def report(self) -> dict[str, Any]:
        """The counts, the first rejected rows, and the highest new ones with the exceedances first."""
        order, counts = list(PastStanding), Counter(each.standing for each in self.new)
        highest = sorted(self.new, key=lambda each: (order.index(PastStanding(each.standing)), -each.e_vm))
        return {
            "new": len(self.new),
            "known": self.known,
            "above": counts[PastStanding.ABOVE],
            "perhaps_above": counts[PastStanding.PERHAPS_ABOVE],
            "without_place": sum(not each.place for each in self.new),
            "rejected_count": len(self.rejected),
            "rejected": [{"row": each.row, "reason": str(each)} for each in self.rejected[:REJECTED_KEPT]],
            "notes": list(self.notes),
            "highest": [_shown(each) for each in highest[:ROWS_SHOWN]],
        }


def _shown(row: PastMeasurement) -> dict[str, Any]:
    kept = {name: getattr(row, name) for name in ("row", "latitude", "longitude", "standing")}
    return kept | {"name": str(row), "day": format_date(row.day), "value": past_value(row)}


def plan_past(table: PastTable) -> PastPlan:
    """Sort the rows into new, known and rejected.

    A row is known by its day, coordinates as filed, value and floor. Rows of one file that share all those and differ
    otherwise, as two rooms may, are told apart by their order.
    """
    options, today, rejected = Agency.current().rule_options(), timezone.localdate(), list(table.rejected)
    rows = [row for row in table.rows if row.day <= today]
    rejected += [Problem(_("la data è nel futuro."), row.number) for row in table.rows if row.day > today]
    seen: Counter[str] = Counter()
    new = {}
    for row in {replace(row, number=0): row for row in rows}.values():
        key = f"{row.day} {row.filed.numbers} {row.bound}{row.e_vm:.6g} {row.floor_height_m}"
        seen[key] += 1
        new[hashlib.sha256(f"{key} {seen[key]}".encode()).hexdigest()] = row
    prints = list(new)
    for start in range(0, len(prints), BATCH_ROWS):
        stored = PastMeasurement.objects.filter(fingerprint__in=prints[start : start + BATCH_ROWS])
        for known in stored.values_list("fingerprint", flat=True):
            del new[known]
    made = [_judged(_measurement(row, fingerprint), options) for fingerprint, row in new.items()]
    return PastPlan(made, len(rows) - len(made), sorted(rejected, key=lambda each: each.row or 0), table.notes)


def _measurement(row: PastRow, fingerprint: str) -> PastMeasurement:
    same = ("day", "e_vm", "bound", "floor_height_m", "name", "address", "duration", "is_daily_mean", "site_name")
    return PastMeasurement(
        row=row.number,
        fingerprint=fingerprint,
        filed_north=row.filed.north,
        filed_east=row.filed.east,
        filed_epsg=row.filed.epsg,
        latitude=row.filed.position.latitude,
        longitude=row.filed.position.longitude,
        place=row.place.value if row.place else "",
        notes=row.notes,
        **{name: getattr(row, name) for name in same},
    )


def _judged(row: PastMeasurement, options: RuleOptions) -> PastMeasurement:
    place = Place(row.place) if row.place else None
    row.standing = past_standing(row.e_vm, row.bound, row.day, place, row.is_daily_mean, options).value
    return row


def upload_past(
    actor: User | None, filename: str, data: bytes, *, epsg: int | None = None, choices: TableChoices = NO_CHOICES
) -> PastImport:
    """Keep an uploaded table, with its header and first rows."""
    permit(actor, None, *STAFF)
    preview, row_count = preview_past(data)
    source = PastImport(table=asdict(preview), row_count=row_count, epsg=epsg, choices_json=choices.to_json())
    source.store(data, filename)
    return audit.save(actor, source, _("Caricamento"))


def _open(source: PastImport, *, in_job: bool = False) -> PastImport:
    stored = audit.locked(source)
    if stored.done:
        raise ConflictError(_("Questo file è già stato importato."))
    if not in_job:
        _check_idle(stored)
    return stored


def _check_idle(source: PastImport) -> None:
    if Job.objects.about(source).pending().exists():
        raise ConflictError(_("Il file è in elaborazione: attendi che finisca."))


def read_source(source: PastImport) -> PastTable:
    """The stored file, read with the stored choices."""
    return read_past(source.read(), epsg=source.epsg, choices=source.choices)


def trial_report(source: PastImport) -> dict[str, Any]:
    """What importing would do or, if the file cannot be read so, its `questions` and other `problems`."""
    try:
        return plan_past(read_source(source)).report()
    except InputError as error:
        questions = questions_in(error)
        problems = [line for line in str(error).split("\n") if line not in set(map(str, questions))]
        return {"questions": [asdict(each) for each in questions], "problems": problems}


@transaction.atomic
def request_past_preview(actor: User, source: PastImport, *, epsg: int | None, choices: TableChoices) -> Job | None:
    """Work out what importing with these choices would do: at once, or in the job that is returned."""
    permit(actor, source, *STAFF)
    stored = _open(source)
    stored.epsg, stored.choices_json, stored.report = epsg, choices.to_json(), None
    audit.save(actor, stored)
    if stored.row_count > MAX_ROWS_WITHOUT_JOB:
        return enqueue(actor, PREVIEW_JOB, stored, _("Anteprima di «%s»") % stored)
    save_past_preview(actor, stored, trial_report(stored))
    return None


def save_past_preview(actor: User | None, source: PastImport, report: dict[str, Any]) -> None:
    """Save the `trial_report` of `source`."""
    source.report = report
    audit.save(actor, source, _("Anteprima"))


@transaction.atomic
def request_past_import(actor: User, source: PastImport, version: int) -> Job | None:
    """Store the table whose preview was seen at `version`: at once, or in the job that is returned."""
    permit(actor, source, *STAFF)
    stored = _open(source)
    if "new" not in (stored.report or {}) or stored.version != version:
        raise ConflictError(_("Prima di importare controlla l'anteprima: manca, oppure è cambiata nel frattempo."))
    if stored.row_count > MAX_ROWS_WITHOUT_JOB:
        return enqueue(actor, IMPORT_JOB, stored, _("Importazione di «%s»") % stored)
    store_past(actor, stored, read_source(stored))
    return None


@transaction.atomic
def store_past(actor: User | None, source: PastImport, table: PastTable) -> PastImport:
    """Store all that `table`, the file of `source`, adds; or nothing."""
    permit(actor, source, *STAFF)
    PastImport.objects.select_for_update().order_by("pk").first()  # One import at a time: each sees the last.
    _open(source, in_job=True)
    plan = plan_past(table)
    for row in plan.new:
        row.source = source
    PastMeasurement.objects.bulk_create(plan.new, BATCH_ROWS)
    source.done, source.report = True, plan.report()
    return audit.save(actor, source, _("Importazione di %d misure storiche") % len(plan.new))


@transaction.atomic
def delete_past_import(actor: User, source: PastImport) -> None:
    """Undo an import: delete the table, and the measurements that it added."""
    permit(actor, source, *STAFF)
    stored = audit.locked(source)
    _check_idle(stored)
    stored.measurements.all().delete()
    audit.delete(actor, stored)


def amend_past(actor: User, row: PastMeasurement) -> PastMeasurement:
    """Save what staff know of a measurement's place, or why it no longer counts."""
    permit(actor, row, *STAFF)
    return audit.save(actor, _judged(row, Agency.current().rule_options()))
