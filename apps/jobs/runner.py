"""Carrying out jobs, the same in a Celery worker and in the embedded runner.

A worker takes a job by writing a lease on its row, and keeps the lease alive while it works. An item's result and the
job's advance are one transaction, which commits only if the lease is still the worker's. So an item may be computed
twice, but it is stored once.
"""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import DatabaseError, InterfaceError, OperationalError, connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.common.errors import message_of
from apps.compliance.errors import InputError
from apps.jobs.models import Job
from apps.jobs.registry import handler_for

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3


class LeaseLostError(Exception):
    """The job was cancelled, or handed to another worker."""


class Run:
    """What a handler gets: the id of its `item`, the job's `params`, and the user who asked.

    What it puts in `kept` is there for the next item that the same worker takes from the same job.
    """

    def __init__(self, job: Job, kept: dict[str, Any] | None = None) -> None:
        self.job = job
        self.kept = {} if kept is None else kept
        self.item: int = job.items[job.done]
        self.params: dict[str, Any] = job.params
        self.actor = job.created_by
        self.batch_id = job.batch_id
        self.saved = False
        self._outcome: dict[str, Any] = {}

    def upcoming(self, most: int) -> list[int]:
        """This item and those after it, for a handler that reads them together."""
        return self.job.items[self.job.done : self.job.done + most]

    def progress(self, percent: int, message: str = "") -> None:
        """Tell the user how far the item has come. It also ends a handler whose job was cancelled."""
        if self.batch_id is None:
            _update(self.job, item_percent=min(max(percent, 0), 99), message=message[:200])

    def produced(self, result: models.Model) -> None:
        """Name the row that the item gave, so that the job's page and the API lead to it."""
        url = result.get_absolute_url() if hasattr(result, "get_absolute_url") else ""
        self._outcome = {"result_id": result.pk, "result_url": url}

    @contextmanager
    def saving(self) -> Iterator[None]:
        """The one transaction in which a handler stores its result. Compute before it: it holds locks."""
        with transaction.atomic():
            yield
            advance: dict[str, Any] = {"done": self.job.done + 1, "item_percent": 0, "message": "", "attempts": 0}
            advance |= self._outcome
            if advance["done"] == self.job.total:
                failed = self.batch_id is None and "failures" in advance
                state = Job.State.FAILED if failed else Job.State.DONE
                advance |= {"state": state, "lease": None, "finished_at": timezone.now()}
            _update(self.job, **advance)
        for name, value in advance.items():
            setattr(self.job, name, value)
        self.saved = True

    def fail(self, detail: str) -> None:
        self._outcome = {"failures": [*self.job.failures, {"item": self.item, "detail": detail}]}
        with self.saving():
            pass


def _update(job: Job, **values: Any) -> None:
    if not Job.objects.filter(pk=job.pk, lease=job.lease).update(heartbeat_at=timezone.now(), **values):
        raise LeaseLostError


def waiting() -> models.QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED, is_batch=False).order_by("pk")


def _claim(candidates: models.QuerySet[Job]) -> Job | None:
    while (pk := candidates.values_list("pk", flat=True).first()) is not None:
        lease = uuid.uuid4()
        taken = waiting().filter(pk=pk)
        if taken.update(state=Job.State.RUNNING, lease=lease, heartbeat_at=timezone.now()) and (
            job := Job.objects.filter(pk=pk, lease=lease).first()
        ):
            return job
    return None


def run_next(*, singles_only: bool = False) -> bool:
    """Carry out the most urgent waiting job: single ones before any part of a batch. False if there was none."""
    job = _claim(waiting().filter(batch=None)) or (None if singles_only else _claim(waiting()))
    if job is None:
        return False
    if job.batch_id:
        Job.objects.filter(pk=job.batch_id, state=Job.State.QUEUED).update(state=Job.State.RUNNING)
    kept: dict[str, Any] = {}
    try:
        with _heartbeat(job):
            while job.done < job.total:
                _run_item(Run(job, kept))
                while job.batch_id and run_next(singles_only=True):
                    pass
    except LeaseLostError:
        logger.info("Job %s was cancelled or taken over", job.pk)
    if job.batch_id:
        close_finished_batches()
    return True


def run_all() -> None:
    """Carry out every waiting job in this thread."""
    while run_next():
        pass


def _run_item(run: Run) -> None:
    if run.job.attempts >= MAX_ATTEMPTS:
        run.fail(_("Il calcolo si è interrotto più volte. Avvisa l'amministratore."))
        return
    try:
        handler_for(run.job.kind)(run)
    except (LeaseLostError, OperationalError, InterfaceError):
        raise  # With the database gone nothing can be recorded; the lease runs out and the item is tried again.
    except (InputError, ValidationError) as error:
        detail = message_of(error)
    except ObjectDoesNotExist:
        detail = _("I dati da elaborare sono stati eliminati nel frattempo.")
    except Exception:
        logger.exception("Job %s failed on item %s", run.job.pk, run.item)
        detail = _("Errore interno: nessun risultato è stato salvato. Avvisa l'amministratore.")
    else:
        if not run.saved:
            with run.saving():
                pass
        return
    if not run.saved:
        run.fail(detail)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stop = threading.Event()
    held = Job.objects.filter(pk=job.pk, lease=job.lease)

    def beat() -> None:
        while not stop.wait(settings.JOB_LEASE_SECONDS / 3):
            try:
                held.update(heartbeat_at=timezone.now())
            except (DatabaseError, InterfaceError):
                logger.warning("Job %s missed a heartbeat", job.pk)
            finally:
                connection.close()

    threading.Thread(target=beat, name="job-heartbeat", daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def close_finished_batches() -> None:
    unfinished = Job.objects.pending().filter(batch=models.OuterRef("pk"))
    finished = Job.objects.pending().filter(~models.Exists(unfinished), is_batch=True)
    finished.update(state=Job.State.DONE, finished_at=timezone.now())


def requeue_abandoned() -> int:
    """Put back in the queue the jobs whose worker has stopped showing signs of life."""
    deadline = timezone.now() - timedelta(seconds=settings.JOB_LEASE_SECONDS)
    abandoned = Job.objects.filter(state=Job.State.RUNNING, is_batch=False, heartbeat_at__lt=deadline)
    return abandoned.update(state=Job.State.QUEUED, lease=None, item_percent=0, attempts=models.F("attempts") + 1)
