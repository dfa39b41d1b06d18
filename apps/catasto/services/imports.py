"""Importing an existing register: upload, preview, store. A large one is previewed and stored by a job."""

from dataclasses import asdict

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Comune, User
from apps.accounts.roles import STAFF
from apps.catasto.models import RegisterImport
from apps.catasto.services.guards import permit
from apps.catasto.services.importing.plan import plan_import
from apps.catasto.services.importing.store import store_plan
from apps.catasto.snapshots.import_options import Options
from apps.common.errors import ConflictError
from apps.common.models import Record
from apps.compliance.errors import InputError
from apps.formats.readers.register import Register, preview_register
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
def save_preview(actor: User | None, source: RegisterImport, register: Register) -> None:
    """Plan the import, and save its report as the preview. `register` is the file as read with `source.options`."""
    source.state, source.report = State.PREVIEWED, plan_import(register, Options(**source.options)).report()
    audit.save(actor, source, _("Anteprima"))


@transaction.atomic
def request_import(actor: User, source: RegisterImport) -> Job | None:
    """Store the previewed register: at once, or in the job that is returned. `source.version` is the preview seen."""
    permit(actor, source, *STAFF)
    stored = _open(source)
    if stored.state != State.PREVIEWED or stored.version != source.version:
        raise ConflictError(_("Prima di importare controlla l'anteprima: manca, oppure è cambiata nel frattempo."))
    if stored.row_count > MAX_ROWS_WITHOUT_JOB:
        return enqueue(actor, IMPORT_JOB, stored, _("Importazione di «%s»") % stored)
    import_register(actor, stored, Options(**stored.options).read(stored.read()))
    return None


@transaction.atomic
def import_register(actor: User | None, source: RegisterImport, register: Register) -> RegisterImport:
    """Store all that `register`, the file as read with `source.options`, adds to the catasto; or nothing."""
    permit(actor, source, *STAFF)
    RegisterImport.objects.select_for_update().order_by("pk").first()  # One import at a time: each sees the last.
    _open(source, in_job=True)
    plan = plan_import(register, Options(**source.options))
    source.state, source.report = State.DONE, plan.report()
    store_plan(actor, plan, source)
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
