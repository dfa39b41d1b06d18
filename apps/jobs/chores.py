"""Running the periodic chores, the same in Celery's beat and in the embedded runner.

Each chore has its own thread in the process that keeps the time. None passes through the broker or takes a worker, so
the mail and the sweep wait neither for a batch, nor for Redis, nor for each other.
"""

import logging
import threading
import time
from collections.abc import Callable

from django.db import connection

from apps.jobs import life_signs, registry

logger = logging.getLogger(__name__)

TICK_SECONDS = 1
STUCK_SECONDS = 900


def in_background(name: str, work: Callable[[], object]) -> threading.Thread:
    """Start `work` in a thread that logs its failure, and that does not keep the process alive."""

    def guarded() -> None:
        try:
            work()
        except Exception:
            logger.exception("%s failed; it will be tried again", name)
        finally:
            connection.close()

    thread = threading.Thread(target=guarded, name=name, daemon=True)
    thread.start()
    return thread


class Clock:
    """Keeps the time for the periodic chores: when each last started, and whether it is still running."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[float, threading.Thread]] = {}

    def tick(self) -> None:
        """Start each chore that is due and not still running. At the first tick all are due."""
        life_signs.give(life_signs.CLOCK)
        now = time.monotonic()
        for name, (every, chore) in registry.chores().items():
            started, thread = self._latest.get(name, (now, None))
            if thread is None or (now >= started + every.total_seconds() and not thread.is_alive()):
                self._latest[name] = now, in_background(name, chore)

    def is_stuck(self) -> bool:
        limit = time.monotonic() - STUCK_SECONDS
        return any(started < limit and thread.is_alive() for started, thread in self._latest.values())
