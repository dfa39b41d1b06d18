"""Starting, cancelling and resuming jobs."""

from collections.abc import Sequence
from typing import Any

from django.db import models, transaction
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Gestore, User
from apps.accounts.roles import STAFF
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.jobs.dispatch import wake_workers
from apps.jobs.models import Job

MAX_PARTS = 200


@transaction.atomic
def enqueue(
    actor: User | None, kind: str, subject: models.Model, label: str, *, gestore: Gestore | None = None, **params: Any
) -> Job:
    """Run the handler `kind` on `subject`, once the transaction commits. `gestore` may follow the job's progress.

    The same request, while the first still waits in the queue, gives the same job.
    """
    audit.locked(subject)
    waiting = Job.objects.about(subject).filter(kind=kind, state=Job.State.QUEUED, gestore=gestore)
    job = next((job for job in waiting if job.params == params), None) or Job.objects.create(
        kind=kind,
        label=Truncator(label).chars(200),
        subject=Job.subject_of(subject),
        items=[subject.pk],
        params=params,
        created_by=actor,
        gestore=gestore,
    )
    wake_workers()
    return job


@transaction.atomic
def enqueue_batch(actor: User | None, kind: str, items: Sequence[int], label: str, **params: Any) -> Job:
    """Run the handler `kind` on each of `items`, spread over the workers, behind every single job."""
    if not items:
        raise InputError(_("La selezione è vuota: non c'è nulla da elaborare."))
    shared: dict[str, Any] = {"kind": kind, "label": Truncator(label).chars(200), "params": params, "created_by": actor}
    batch = Job.objects.create(is_batch=True, total=len(items), **shared)
    size = -(-len(items) // MAX_PARTS)
    parts = [list(items[start : start + size]) for start in range(0, len(items), size)]
    Job.objects.bulk_create(Job(batch=batch, items=part, total=len(part), **shared) for part in parts)
    audit.record(actor, batch, _("Avvio"), items=len(items), params=params)
    wake_workers(len(parts))
    return batch


def _with_parts(job: Job) -> models.QuerySet[Job]:
    return Job.objects.filter(models.Q(pk=job.pk) | models.Q(batch=job))


@transaction.atomic
def cancel(actor: User, job: Job) -> None:
    """Stop the job. What it has stored stays; the item in hand is dropped."""
    require(actor, *STAFF)
    job = audit.locked(job)
    if not job.is_pending:
        raise ConflictError(_("L'elaborazione è già terminata."))
    pending = _with_parts(job).filter(state__in=Job.PENDING)
    pending.update(state=Job.State.CANCELLED, lease=None, item_percent=0, finished_at=timezone.now())
    audit.record(actor, job, _("Annullamento"))


@transaction.atomic
def resume(actor: User, job: Job) -> None:
    """Take up a cancelled job at the first item that it has not done, or run a failed single job again."""
    require(actor, *STAFF)
    job = audit.locked(job)
    if job.state == Job.State.FAILED and not job.is_batch:
        Job.objects.filter(pk=job.pk).update(done=0, failures=[])
    elif job.state != Job.State.CANCELLED:
        raise ConflictError(_("Si riprende solo un'elaborazione annullata, o una singola non riuscita."))
    stopped = _with_parts(job).filter(models.Q(pk=job.pk) | models.Q(state=Job.State.CANCELLED))
    count = stopped.update(state=Job.State.QUEUED, attempts=0, finished_at=None)
    audit.record(actor, job, _("Ripresa"))
    wake_workers(count)
