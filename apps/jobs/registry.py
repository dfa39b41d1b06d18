"""What jobs can do. Each app registers its handlers and its periodic chores in its own `tasks` module."""

from __future__ import annotations

import functools
from collections.abc import Callable
from datetime import timedelta
from typing import TYPE_CHECKING

from django.utils.module_loading import autodiscover_modules

if TYPE_CHECKING:
    from apps.jobs.runner import Run

Handler = Callable[["Run"], None]
Chore = Callable[[], None]

_handlers: dict[str, Handler] = {}
_chores: list[tuple[timedelta, Chore]] = []


def handler(kind: str) -> Callable[[Handler], Handler]:
    """Register the function that carries out one item of a job. It stores its result inside `run.saving()`."""

    def register(function: Handler) -> Handler:
        _handlers[kind] = function
        return function

    return register


def periodic(every: timedelta) -> Callable[[Chore], Chore]:
    """Register a chore. It also runs at each start, and may run twice at once, so it must be safe to repeat."""

    def register(function: Chore) -> Chore:
        _chores.append((every, function))
        return function

    return register


@functools.cache
def _discover() -> None:
    autodiscover_modules("tasks")


def handler_for(kind: str) -> Handler:
    """The handler registered for jobs of this kind."""
    _discover()
    return _handlers[kind]


def chores() -> dict[str, tuple[timedelta, Chore]]:
    """Every registered chore by its dotted name, with how often it runs."""
    _discover()
    return {f"{chore.__module__}.{chore.__name__}": (every, chore) for every, chore in _chores}
