"""Erasing personal data: asked for by an administrator, carried out by a job, one record at a time.

Texts are replaced and files deleted. Figures, positions, kinds of place and issued documents are left as they are, so
no verdict changes and a measured home stays in later forecasts.
"""

import fcntl
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import Any

from axes.utils import reset as forget_failed_logins
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import SecondFactor, User
from apps.accounts.roles import Role
from apps.campaigns.models import PastImport
from apps.common import guards
from apps.common.backup import backup_lock
from apps.common.errors import ConflictError
from apps.common.models import Record
from apps.common.personal import Treatment
from apps.compliance.errors import InputError
from apps.dossiers.models import ParereDraft
from apps.jobs import parcels
from apps.jobs.models import Job
from apps.jobs.services import enqueue
from apps.privacy.models import Access, Erasure
from apps.privacy.selectors import issued_files, retention
from apps.privacy.selectors.holdings import by_refs
from apps.privacy.selectors.plans import ErasurePlan, Target
from apps.privacy.services import housekeeping, reviewing
from apps.privacy.services.copies import CopyEraser, erase_from_mail_folder

ERASE = "privacy.erase"
WAIT_SECONDS = 60


@transaction.atomic
def request_erasure(
    actor: User, refs: Sequence[str], *, ground: str, protocol_number: str = "", before_term: bool = False
) -> Erasure:
    """Record an erasure and start its job. A record within its retention period takes `before_term`."""
    require(actor, Role.ADMINISTRATOR)
    chosen = [each for each in by_refs(refs, actor) if each.fields(Treatment.ERASED)]
    if not chosen:
        raise InputError(_("Queste schede fanno parte di atti o di istanze: si possono esportare, non cancellare."))
    if causes := retention.holds(chosen):
        raise ConflictError(" ".join(causes))
    early = retention.within_term(chosen)
    if early and ground == Erasure.Ground.EXPIRED:
        raise ValidationError({"ground": _("%s: il periodo di conservazione non è scaduto.") % early[0]})
    if early and not before_term:
        message = _("%s: il periodo di conservazione non è scaduto, o non è fissato. Conferma di voler anticipare.")
        raise ValidationError({"before_term": message % early[0]})
    erasure = Erasure(
        requested_by=actor,
        ground=ground,
        protocol_number=protocol_number,
        before_term=bool(early),
        records=[each.ref for each in chosen],
    )
    audit.save(actor, erasure, _("Richiesta di cancellazione"))
    enqueue(actor, ERASE, erasure, str(erasure))
    return erasure


def carry_out(erasure: Erasure, progress: Callable[[int], None] = lambda percent: None) -> None:
    """Erase each record that is still to do. After a fault it goes on from where it stopped."""
    for position, ref in enumerate(erasure.records):
        progress(100 * position // len(erasure.records))
        if ref not in erasure.done:
            # Once the texts are gone, nobody can tell which files carry them.
            reviewing.review_all(issued_files.unreviewed_near(_plan(ref)))
            _when_alone(erasure, ref)
    housekeeping.destroy_erased_files()
    parcels.discard(timedelta(0))  # Drafts that were laid out before the erasure.
    Erasure.objects.filter(pk=erasure.pk, ended_at=None).update(ended_at=timezone.now())
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # Its log still has the pages as they were.


def _plan(ref: str) -> ErasurePlan:
    """An earlier record may have taken with it one that the trail never knew."""
    try:
        return ErasurePlan(by_refs([ref]))
    except InputError:
        return ErasurePlan([])


def _when_alone(erasure: Erasure, ref: str) -> None:
    """A job that has already read the texts would store them again, and a backup would make everybody wait."""
    end = time.monotonic() + WAIT_SECONDS
    while True:
        try:
            with backup_lock(fcntl.LOCK_EX | fcntl.LOCK_NB), transaction.atomic():
                if _no_other_job_runs():
                    with guards.lifted(), transaction.atomic():
                        return _erase(audit.locked(erasure), _plan(ref), ref)
        except BlockingIOError:
            pass
        if time.monotonic() >= end:
            message = _(
                "Sono in corso altre elaborazioni, o una copia di sicurezza: quando finiscono, riprendi questa."
            )
            raise ConflictError(message)
        time.sleep(1)


def _no_other_job_runs() -> bool:
    """Nor can one start until the transaction ends: on SQLite it holds the only write lock."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {Job._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")
    return not Job.objects.filter(state=Job.State.RUNNING, is_batch=False).exclude(kind=ERASE).exists()


def _erase(erasure: Erasure, plan: ErasurePlan, ref: str) -> None:
    if causes := retention.holds(plan.chosen):
        raise ConflictError(" ".join(causes))
    documents = [each.reference for each in issued_files.documents_keeping(plan)]
    copies = CopyEraser(plan)
    copies.erase()
    for target in plan.targets:
        if target.holding.row is not None:
            _erase_row(erasure, target)
    copies.erase_reasons()
    erasure.done.append(ref)
    erasure.documents = list(dict.fromkeys([*erasure.documents, *documents]))
    erasure.files = sorted({*erasure.files, *plan.files})
    erasure.text_count += sum(len(texts) for target in plan.targets for texts in target.texts.values())
    erasure.file_count += sum(1 for sha256 in plan.files if housekeeping.is_on_disk(sha256))
    erasure.copy_count += copies.count
    erasure.save()
    transaction.on_commit(lambda: erase_from_mail_folder(copies.texts))


def _erase_row(erasure: Erasure, target: Target) -> None:
    """It writes past `audit.save`, which would put the old values in the trail, and mark the evaluation stale."""
    row, model = target.holding.row, target.holding.model
    same = model._base_manager.filter(pk=row.pk)
    if target.files and not (model is PastImport and row.done):
        same.delete()
        return
    values: dict[str, Any] = {
        name: texts[getattr(row, name)] for name, texts in target.texts.items() if getattr(row, name) in texts
    }
    if model is PastImport:
        values |= {"sha256": "", "size_bytes": 0, "table": row.table | {"sample": []}}
        values["report"] = row.report and row.report | {"rejected": [], "highest": []}
    if model is ParereDraft:
        values |= {"passed": {}, "returned": []}
    if model is User:
        forget_failed_logins(username=row.username)
        SecondFactor.objects.filter(user=row).delete()
        Access.objects.filter(user=row).update(address="")
        row.set_unusable_password()
        values["password"] = row.password
    if values:
        same.update(**values, **({"version": F("version") + 1} if isinstance(row, Record) else {}))
        audit.record(erasure.requested_by, same.get(), _("Cancellazione dei dati personali"), erasure=erasure.pk)
