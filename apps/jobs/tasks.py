"""The sweep that makes sure no job is lost or stuck, and the removal of old jobs."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, ProtectedError, Q
from django.utils import timezone

from apps.jobs import leases, parcels, runner
from apps.jobs.dispatch import wake_workers
from apps.jobs.models import Job
from apps.jobs.registry import periodic

KEPT = timedelta(days=90)


@periodic(timedelta(seconds=settings.JOB_LEASE_SECONDS / 3))
def sweep() -> None:
    """Recover from a killed worker, and from a broker that lost its messages: requeue, close batches, wake workers."""
    leases.requeue_abandoned()
    runner.close_finished_batches()
    if count := Job.objects.waiting().count():
        wake_workers(count)
    elif settings.METRICS_TOKEN:  # An idle worker gives a sign of life only when it is woken.
        wake_workers()


@periodic(timedelta(minutes=5))
def discard_parcels() -> None:
    """Delete the drafts and exports that were made for a request, once they have had time to be collected."""
    parcels.discard()


@periodic(timedelta(days=1))
def remove_old_jobs() -> None:
    """Delete the jobs that ended more than `KEPT` ago.

    Their results stay. So does the last job of each kind about a record, which its page shows.
    """
    later = Job.objects.filter(subject=OuterRef("subject"), kind=OuterRef("kind"), pk__gt=OuterRef("pk"))
    old = Job.objects.filter(Q(is_batch=True) | Exists(later), batch=None, finished_at__lt=timezone.now() - KEPT)
    for pk in list(old.values_list("pk", flat=True)):
        with suppress(ProtectedError):  # A stored result cites it.
            old.filter(pk=pk).delete()
