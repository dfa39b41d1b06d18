"""How the forecast's loops are compiled and spread over threads.

Kernels release the GIL and run on Python threads that live for one call. Numba's own threading layers are never
started and no pool is kept, so a process may fork, as Celery's workers do, before or after a forecast.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 16


def kernel(*, fastmath: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """A decorator that compiles a function with numba on first use.

    Numba caches in NUMBA_CACHE_DIR, else beside the source, else in the user's cache.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        options: dict[str, Any] = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # none of those folders can be written: compile once per process
            return numba.njit(**options)(function)

    return decorate


def available_threads() -> int:
    """How many threads a forecast may use: one for each core open to this process, up to `MAX_THREADS`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MAX_THREADS)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item], threads: int | None = None) -> list[Result]:
    """Run `work` on each item over several threads, and return the results in order."""
    threads = min(threads or available_threads(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
