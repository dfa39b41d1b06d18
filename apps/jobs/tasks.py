"""The sweep that makes sure no job is lost or stuck."""

from datetime import timedelta

from django.conf import settings

from apps.jobs import runner
from apps.jobs.dispatch import wake_workers
from apps.jobs.registry import periodic


@periodic(timedelta(seconds=settings.JOB_LEASE_SECONDS / 3))
def sweep() -> None:
    """Recovers from a killed worker, and from a broker that lost its messages."""
    runner.requeue_abandoned()
    runner.close_finished_batches()
    if count := runner.waiting().count():
        wake_workers(count)
