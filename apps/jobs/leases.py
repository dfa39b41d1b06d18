"""A worker's hold on a job: taking it, showing signs of life, and losing it.

Signs of life are timed by the database's clock, so that the workers' own clocks need not agree.
"""

import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection, models
from django.db.models.functions import Now

from apps.jobs.limits import MAX_ATTEMPTS
from apps.jobs.models import Job

logger = logging.getLogger(__name__)

_BACK_IN_THE_QUEUE: dict[str, Any] = {"state": Job.State.QUEUED, "lease": None, "item_percent": 0, "message": ""}
_held_here: set[uuid.UUID | None] = set()


class LeaseLostError(Exception):
    """The job was cancelled, or handed to another worker."""


def claim(candidates: models.QuerySet[Job]) -> Job | None:
    """Take a lease on the first of `candidates` that no other worker takes sooner. None if there is none."""
    while (pk := candidates.values_list("pk", flat=True).first()) is not None:
        lease = uuid.uuid4()
        if candidates.filter(pk=pk).update(state=Job.State.RUNNING, lease=lease, heartbeat_at=Now()) and (
            job := Job.objects.filter(pk=pk, lease=lease).first()
        ):
            return job
    return None


def _held(job: Job) -> models.QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, lease=job.lease)


def update(job: Job, **values: Any) -> None:
    """Write to the job's row, if it is still this worker's and still at the item in hand."""
    if not _held(job).filter(done=job.done).update(heartbeat_at=Now(), **values):
        raise LeaseLostError


def give_back(job: Job, **values: Any) -> None:
    """Put the job back in the queue, also writing `values`, if it is still this worker's."""
    _held(job).update(**_BACK_IN_THE_QUEUE, **values)


@contextmanager
def kept_alive(job: Job) -> Iterator[None]:
    """Renew the lease from another thread. An item that outlasts the time limit is given up, with no new attempt."""
    stop, lease = threading.Event(), job.lease

    def renew() -> None:
        item, since = job.done, time.monotonic()
        while not stop.wait(settings.JOB_LEASE_SECONDS / 3):
            if item != job.done:
                item, since = job.done, time.monotonic()
            try:
                if time.monotonic() - since < settings.JOB_TIME_LIMIT_SECONDS:
                    _held(job).update(heartbeat_at=Now())
                else:
                    logger.error("Job %s is over the time limit", job.pk)
                    _held(job).filter(done=item).update(**_BACK_IN_THE_QUEUE, attempts=MAX_ATTEMPTS)
                    return
            except (DatabaseError, InterfaceError):
                logger.warning("Job %s missed a heartbeat", job.pk)
            finally:
                connection.close()

    _held_here.add(lease)
    threading.Thread(target=renew, name="job-heartbeat", daemon=True).start()
    try:
        yield
    finally:
        stop.set()
        _held_here.discard(lease)


def requeue_abandoned() -> None:
    """Put back in the queue the jobs whose worker has stopped showing signs of life.

    A job of this very process is alive whatever its row says: on SQLite another's long write holds up its heartbeat.
    """
    deadline = Now() - timedelta(seconds=settings.JOB_LEASE_SECONDS)
    silent = Job.objects.filter(state=Job.State.RUNNING, is_batch=False, heartbeat_at__lt=deadline)
    for pk, lease in list(silent.values_list("pk", "lease")):
        if lease not in _held_here and silent.filter(pk=pk).update(
            **_BACK_IN_THE_QUEUE, attempts=models.F("attempts") + 1
        ):
            logger.warning("Job %s lost its worker and is back in the queue", pk)
