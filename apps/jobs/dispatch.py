"""Waking whoever carries out the jobs: Celery's workers when there is a Redis, else threads of this process."""

import functools
import logging
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.db import close_old_connections, transaction

from apps.jobs import registry, runner

logger = logging.getLogger(__name__)

MAX_WAKE_UPS = 32
EMBEDDED_POLL_SECONDS = 2

_work_waiting = threading.Event()


def wake_workers(count: int = 1) -> None:
    """Once the transaction commits. If the broker is down the job is not lost: the next sweep wakes a worker."""
    transaction.on_commit(lambda: _wake(min(count, MAX_WAKE_UPS)), robust=True)


def _wake(count: int) -> None:
    if not settings.REDIS_URL:
        _work_waiting.set()
        return
    from apps.jobs.celery import run_next_job

    for _ in range(count):
        run_next_job.apply_async(retry=False)


@functools.cache
def start_embedded_runner() -> None:
    """Without Redis, start the threads that stand in for the worker and for beat."""
    if settings.REDIS_URL:
        return
    for name, target in (("jobs", _work), ("jobs", _work), ("chores", _do_chores)):
        threading.Thread(target=target, name=name, daemon=True).start()


def _guarded(work: Callable[[], None]) -> None:
    try:
        work()
    except Exception:
        logger.exception("Background work failed; it will be tried again")
    finally:
        close_old_connections()


def _work() -> None:
    while True:
        _work_waiting.wait(EMBEDDED_POLL_SECONDS)
        _work_waiting.clear()
        _guarded(runner.run_all)


def _do_chores() -> None:
    due: dict[str, float] = {}
    while True:
        time.sleep(EMBEDDED_POLL_SECONDS)
        for name, (every, chore) in registry.chores().items():
            if time.monotonic() >= due.get(name, 0):
                due[name] = time.monotonic() + every.total_seconds()
                _guarded(chore)
