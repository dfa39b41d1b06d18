"""Importing an existing register: upload, preview, store. A large one is previewed and stored by a job."""

from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Comune, User
from apps.accounts.roles import STAFF
from apps.catasto.models import RegisterImport
from apps.catasto.services.guards import permit
from apps.catasto.services.importing.differences import CHANGED, GONE
from apps.catasto.services.importing.plan import ImportPlan, plan_import
from apps.catasto.services.importing.store import store_plan
from apps.catasto.snapshots.import_options import Options
from apps.common.errors import ConflictError
from apps.common.models import Record
from apps.compliance.errors import InputError
from apps.formats.readers.register import Register, preview_register
from apps.formats.values.text import clean_text
from apps.jobs.models import Job
from apps.jobs.services import enqueue

PREVIEW_JOB, IMPORT_JOB = "catasto.preview-register", "catasto.import-register"
MAX_ROWS_WITHOUT_JOB = 1000

State = RegisterImport.State


def upload_register(actor: User | None, filename: str, data: bytes) -> RegisterImport:
    """Keep an uploaded register, with its header, a sample of its rows and a first matching of its columns."""
    permit(actor, None, *STAFF)
    found = preview_register(data)
    source = RegisterImport(row_count=found.row_count, needs_epsg=found.needs_epsg)
    source.header, source.sample = list(found.header), [list(row) for row in found.sample]
    source.questions = [{"column": question.column, "text": question.cause} for question in found.questions]
    source.column_values = [list(values) for values in found.values]
    source.options = asdict(Options(mapping=dict(found.mapping)))
    source.store(data, filename)
    return audit.save(actor, source, _("Caricamento"))


def _open(source: RegisterImport, *, in_job: bool = False) -> RegisterImport:
    stored = audit.locked(source)
    if stored.state == State.DONE:
        raise ConflictError(_("Questo file è già stato importato. Per ripetere l'importazione caricalo di nuovo."))
    if not in_job and Job.objects.about(stored).pending().exists():
        raise ConflictError(_("Il file è in elaborazione: attendi che finisca."))
    return stored


@transaction.atomic
def request_preview(actor: User, source: RegisterImport, options: Options) -> Job | None:
    """Work out what importing with `options` would do: at once, or in the job that is returned."""
    permit(actor, source, *STAFF)
    stored = _open(source)
    stored.state, stored.options, stored.report = State.UPLOADED, asdict(options), None
    audit.save(actor, stored)
    if stored.row_count > MAX_ROWS_WITHOUT_JOB:
        return enqueue(actor, PREVIEW_JOB, stored, _("Anteprima di «%s»") % stored)
    save_preview(actor, stored, options.read(stored.read()))
    return None


@transaction.atomic
def save_preview(
    actor: User | None, source: RegisterImport, register: Register, plan: ImportPlan | None = None
) -> None:
    """Save the report of the import's plan as the preview. `register` is the file as read with `source.options`."""
    source.state, source.report = State.PREVIEWED, (plan or plan_import(register, Options(**source.options))).report()
    audit.save(actor, source, _("Anteprima"))


def check_accepted(accept: Collection[str], report: dict[str, Any]) -> list[str]:
    """The keys of the report's differences that `accept` names. Naming one that it does not offer is refused."""
    offered, chosen = [each for each in report.get("differences", ()) if not each["blocked"]], set(accept)
    if unknown := chosen - {CHANGED, GONE, *(each["key"] for each in offered)}:
        raise InputError(_("«%s» non è tra le differenze che si possono accettare.") % clean_text(min(unknown)[:40]))
    return [each["key"] for each in offered if chosen & {each["key"], each["kind"]}]


@transaction.atomic
def request_import(actor: User, source: RegisterImport, accept: Collection[str] = ()) -> Job | None:
    """Store the previewed register: at once, or in the job that is returned. `source.version` is the preview seen.

    Of the preview's differences, only those in `accept` are stored, each named by its key or by its kind.
    """
    permit(actor, source, *STAFF)
    stored = _open(source)
    if stored.state != State.PREVIEWED or stored.version != source.version:
        raise ConflictError(_("Prima di importare controlla l'anteprima: manca, oppure è cambiata nel frattempo."))
    stored.options["accepted"] = check_accepted(accept, stored.report or {})
    audit.save(actor, stored)
    if stored.row_count > MAX_ROWS_WITHOUT_JOB:
        return enqueue(actor, IMPORT_JOB, stored, _("Importazione di «%s»") % stored)
    import_register(actor, stored, Options(**stored.options).read(stored.read()))
    return None


@transaction.atomic
def import_register(
    actor: User | None,
    source: RegisterImport,
    register: Register,
    progress: Callable[[float], None] = lambda share: None,
) -> RegisterImport:
    """Store all that `register`, the file as read with `source.options`, adds to the catasto; or nothing."""
    permit(actor, source, *STAFF)
    RegisterImport.objects.select_for_update().order_by("pk").first()  # One import at a time: each sees the last.
    _open(source, in_job=True)
    options = Options(**source.options)
    plan = plan_import(register, options, lambda share: progress(0.4 * share))
    source.state, source.report = State.DONE, plan.report()
    accepted = {each.key for each in plan.accepted(options.accepted)}
    for line in source.report["differences"]:
        line["accepted"] = line["key"] in accepted
    store_plan(actor, plan, source, lambda share: progress(0.4 + 0.6 * share))
    return audit.save(actor, source, _("Importazione"))


@transaction.atomic
def merge_comune(actor: User, provisional: Comune, comune: Comune) -> None:
    """Move everything that is in a provisional comune to the one of ISTAT's list that it stands for, and remove it."""
    permit(actor, provisional, *STAFF)
    provisional = audit.locked(provisional)
    if provisional.istat_code or not comune.istat_code:
        raise InputError(_("Si abbina un comune provvisorio a un comune dell'elenco ISTAT."))
    for relation in Comune._meta.related_objects:
        model = relation.related_model
        if relation.one_to_many and isinstance(model, type) and issubclass(model, Record):
            for row in model._base_manager.filter(**{relation.field.name: provisional}):
                setattr(row, relation.field.name, comune)
                audit.save(actor, row, _("Abbinamento del comune"))
    for body in provisional.bodies.all():
        audit.save(actor, body, sets={"comuni": {*body.comuni.exclude(pk=provisional.pk), comune}})
    audit.delete(actor, provisional)
