"""When a worker, and the clock that runs the chores, last showed that it was alive.

Each sign is a file's time in the data folder, which all the processes share.
"""

from contextlib import suppress
from pathlib import Path

from django.conf import settings

WORKER, CLOCK = "worker", "clock"


def _path(who: str) -> Path:
    return Path(settings.DATA_DIR) / f"{who}.alive"


def give(who: str) -> None:
    """Leave a sign now. A disk that refuses it must not stop the work."""
    with suppress(OSError):
        _path(who).touch()


def latest(who: str) -> float:
    """The time of the last sign, in seconds since 1970, or 0 if there has been none."""
    try:
        return _path(who).stat().st_mtime
    except OSError:
        return 0
