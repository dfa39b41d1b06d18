"""Waking whoever carries out the jobs: Celery's workers when there is a Redis, else threads of this process."""

import functools
import logging
import threading
import time

from django.conf import settings
from django.db import transaction

from apps.jobs import chores, limits, runner

logger = logging.getLogger(__name__)

EMBEDDED_WORKERS = 2
EMBEDDED_POLL_SECONDS = 2

_work_waiting = threading.Event()
_embedded_running = threading.Event()


def wake_workers(count: int = 1) -> None:
    """Wake `count` workers once the transaction commits.

    If the broker is down the job is not lost: the next sweep wakes a worker.
    """
    transaction.on_commit(lambda: _wake(count))


def _wake(count: int) -> None:
    if not settings.REDIS_URL:
        _work_waiting.set()
        return
    from apps.jobs.celery import wake

    try:
        wake(count)
    except Exception as error:  # Kombu wraps only some of what Redis's client raises.
        logger.warning("No worker was woken: %r", error)


def has_workers() -> bool:
    """Whether anything carries out this process's jobs by itself."""
    return bool(settings.REDIS_URL) or _embedded_running.is_set()


@functools.cache
def start_embedded_runner() -> None:
    """Without Redis, start the threads that stand in for the worker and for beat."""
    if settings.REDIS_URL:
        return
    for target in [_work] * EMBEDDED_WORKERS + [_keep_time]:
        threading.Thread(target=target, daemon=True).start()
    _embedded_running.set()


def _work() -> None:
    while True:
        _work_waiting.wait(EMBEDDED_POLL_SECONDS)
        _work_waiting.clear()
        while _take_turn():
            pass


def _take_turn() -> bool:
    """In a thread of its own: one that hangs cannot be killed, but it can be left behind."""
    found: list[bool] = []
    chores.in_background("A job", lambda: found.append(runner.run_next())).join(limits.longest_turn_seconds())
    return any(found)


def _keep_time() -> None:
    clock = chores.Clock()
    while True:
        time.sleep(chores.TICK_SECONDS)
        clock.tick()
