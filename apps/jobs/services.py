"""Starting, cancelling and resuming jobs."""

import hashlib
import json
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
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
DOUBLE_CLICK = timedelta(seconds=5)


def _as_json(value: Any) -> str:
    return json.dumps(value, cls=DjangoJSONEncoder, sort_keys=True)


@transaction.atomic
def enqueue(
    actor: User | None, kind: str, subject: models.Model, label: str, *, gestore: Gestore | None = None, **params: Any
) -> Job:
    """Run the handler `kind` on `subject`, once the transaction commits. `gestore` may follow the job's progress.

    The same request, while the first still waits in the queue, gives the same job.
    """
    audit.locked(subject)
    # Locked, so that no worker starts the earlier job before this transaction's changes are there for it to read.
    waiting = Job.objects.waiting().about(subject).filter(kind=kind, gestore=gestore).select_for_update()
    stored = json.loads(_as_json(params))
    job = next((job for job in waiting if job.params == stored), None) or Job.objects.create(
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
    """Run the handler `kind` on each of `items`, spread over the workers, behind every single job.

    The same request, while the first has not begun or has only just been made, gives the same batch.
    """
    if not items:
        raise InputError(_("La selezione è vuota: non c'è nulla da elaborare."))
    if actor:  # One user's requests take turns. The lock does not hold up the rows that cite the user.
        User.objects.select_for_update(no_key=True).get(pk=actor.pk)
    request = hashlib.sha256(_as_json([kind, str(label), list(items), params]).encode()).hexdigest()
    fresh = models.Q(state=Job.State.QUEUED) | models.Q(created_at__gt=timezone.now() - DOUBLE_CLICK)
    if twin := Job.objects.pending().filter(fresh, subject=request, created_by=actor).first():
        return twin
    shared: dict[str, Any] = {"kind": kind, "label": Truncator(label).chars(200), "params": params, "created_by": actor}
    batch = Job.objects.create(is_batch=True, subject=request, total=len(items), **shared)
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
    pending.update(state=Job.State.CANCELLED, lease=None, item_percent=0, message="", finished_at=timezone.now())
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
