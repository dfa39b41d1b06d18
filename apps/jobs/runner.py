"""Carrying out jobs, the same in a Celery worker and in the embedded runner.

A worker takes a job by writing a lease on its row, and keeps the lease alive while it works. An item's result and the
job's advance are one transaction, which commits only if the lease is still the worker's. So an item may be computed
twice, but it is stored once.

Whatever locks both a job and the rows that it is about locks the job last.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import InterfaceError, OperationalError, connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.common.errors import is_disk_full, message_of
from apps.compliance.errors import InputError
from apps.jobs import leases, life_signs, limits
from apps.jobs.leases import LeaseLostError
from apps.jobs.models import Job
from apps.jobs.registry import handler_for

logger = logging.getLogger(__name__)


class Run:
    """What a handler gets: the id of its `item`, the job's `params`, and the user who asked.

    What it puts in `kept` is there for the job's next item, unless the job changes hands first.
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
        if self.batch_id is None and not self.saved:
            leases.update(self.job, item_percent=min(max(percent, 0), 99), message=message[:200])

    def produced(self, result: models.Model) -> None:
        """Name the row that the item gave, so that the job's page and the API lead to it."""
        url = result.get_absolute_url() if hasattr(result, "get_absolute_url") else ""
        self._outcome = {"result_id": result.pk, "result_url": url}

    def leads_to(self, url: str) -> None:
        """Give the address of a result that is no row."""
        self._outcome = {"result_url": url}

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
            leases.update(self.job, **advance)
        for name, value in advance.items():
            setattr(self.job, name, value)
        self.saved = True

    def fail(self, detail: str, **more: Any) -> None:
        failure = {"item": self.item, "detail": detail.replace("\0", "")}  # PostgreSQL's JSON takes no NUL.
        self._outcome = {"failures": [*self.job.failures, failure | more]}
        with self.saving():
            pass


def run_next() -> bool:
    """Take a turn at the most urgent waiting job: single ones before any part of a batch. False if there was none."""
    life_signs.give(life_signs.WORKER)
    job = leases.claim(Job.objects.waiting().filter(batch=None)) or leases.claim(Job.objects.waiting())
    return _work_on(job)


def run_one(job: Job) -> bool:
    """Take a turn at this very job, in this thread. False if a worker has taken it."""
    return _work_on(leases.claim(Job.objects.waiting().filter(pk=job.pk)))


def _work_on(job: Job | None) -> bool:
    if job is None:
        return False
    try:
        with leases.kept_alive(job):
            _take_turn(job)
    except LeaseLostError:
        logger.info("Job %s was cancelled or taken over", job.pk)
    except (OperationalError, InterfaceError) as error:
        # A deadlock or a dropped connection. If the database is really gone this fails too, and the lease runs out.
        logger.warning("Job %s was interrupted by the database: %s", job.pk, error)
        connection.close_if_unusable_or_obsolete()
        leases.give_back(job, attempts=models.F("attempts") + 1)
    if job.batch_id:
        close_finished_batches()
    return True


def run_all() -> None:
    """Carry out every waiting job in this thread."""
    while run_next():
        pass


def _take_turn(job: Job) -> None:
    """A batch's part steps aside for a single job, and after a few seconds anyway, so that its worker can stop."""
    if job.batch_id:
        Job.objects.filter(pk=job.batch_id, state=Job.State.QUEUED).update(state=Job.State.RUNNING)
    end = time.monotonic() + limits.TURN_SECONDS
    kept: dict[str, Any] = {}
    _run_item(Run(job, kept))
    while job.done < job.total:
        if time.monotonic() > end or Job.objects.waiting().filter(batch=None).exists():
            leases.give_back(job)
            return
        _run_item(Run(job, kept))


def _run_item(run: Run) -> None:
    if run.job.attempts >= limits.MAX_ATTEMPTS:
        run.fail(_("Il calcolo si è interrotto più volte, o ha superato il tempo massimo. Avvisa l'amministratore."))
        return
    try:
        handler_for(run.job.kind)(run)
    except LeaseLostError:
        raise
    except Exception as error:
        if isinstance(error, OperationalError | InterfaceError) and not is_disk_full(error):
            raise
        detail = _explain(run, error)
        if not run.saved:
            run.fail(detail)
    if not run.saved:
        with run.saving():
            pass


def _explain(run: Run, error: Exception) -> str:
    if isinstance(error, InputError | ValidationError):
        return message_of(error)
    if isinstance(error, ObjectDoesNotExist):
        return _("I dati da elaborare sono stati eliminati nel frattempo.")
    logger.error("Job %s failed on item %s", run.job.pk, run.item, exc_info=error)
    if is_disk_full(error):
        return _("Il disco del server è pieno: nulla è stato salvato. Avvisa l'amministratore, poi riprova.")
    return _("Errore interno: nessun risultato è stato salvato. Avvisa l'amministratore.")


def close_finished_batches() -> None:
    """Mark as done each batch with no part still pending.

    It updates one row at a time: a statement that locked several could deadlock with another worker's.
    """
    unfinished = Job.objects.pending().filter(batch=models.OuterRef("pk"))
    finished = Job.objects.pending().filter(~models.Exists(unfinished), is_batch=True)
    for pk in list(finished.values_list("pk", flat=True)):
        finished.filter(pk=pk).update(state=Job.State.DONE, finished_at=timezone.now())
