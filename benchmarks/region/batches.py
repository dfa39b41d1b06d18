"""Timing a batch on real Celery workers, with single jobs sent in while it runs."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from django.utils import timezone

from apps.accounts.models import User
from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import request_evaluation
from apps.catasto.models import Site
from apps.forecasts.services.assessments import request_site_forecast
from apps.jobs.models import Job
from benchmarks.region import database, processes
from benchmarks.region.report import judged

SINGLE_EVERY_S = 5
MAX_SINGLE_S = 3
MIN_SPEED_UP = 1.7


@dataclass(frozen=True)
class Timing:
    """`singles_s` are from request to stored result, of one campaign's evaluation at a time."""

    items: int
    failures: list[str]
    seconds: float
    singles_s: list[float]
    memory_mb: float


def timed(scale: float, workers: int, prepare: Callable[[User], Callable[[], Job]], limit_s: float) -> Timing:
    """On a copy of the region. `prepare` is not timed, and returns what starts the batch. Redis is already running."""
    with database.scratch_copy(scale), processes.celery(workers) as pid:
        tecnico = User.objects.get(username="tecnico-1")
        campaigns, start_batch = list(Campaign.objects.all()), prepare(tecnico)
        warm_up = [request_site_forecast(tecnico, site) for site in Site.objects.all()[: 2 * workers]]
        processes.wait_until(lambda: not any(map(_pending, warm_up)), "the workers", processes.START_SECONDS)
        start, singles = timezone.now(), list[Job]()
        batch, next_single = start_batch(), time.monotonic() + 1

        def finished() -> bool:
            nonlocal next_single
            if not _pending(batch):
                return not any(map(_pending, singles))
            if time.monotonic() >= next_single:
                singles.append(request_evaluation(tecnico, campaigns[len(singles) % len(campaigns)]))
                next_single += SINGLE_EVERY_S
            return False

        processes.wait_until(finished, "the batch", limit_s, every_s=0.5)
        timing = Timing(
            items=batch.total,
            failures=[failure["detail"] for job in (batch, *singles) for failure in job.all_failures()],
            seconds=(batch.finished_at - start).total_seconds(),
            singles_s=[(job.finished_at - job.created_at).total_seconds() for job in singles],
            memory_mb=max(map(processes.peak_memory_mb, processes.children(pid))),
        )
    each_ms = 1000 * timing.seconds * workers / timing.items
    print(f"{timing.items} on {workers} worker(s): {timing.seconds:.1f} s, {each_ms:.1f} ms of a worker each, ", end="")
    print(f"{timing.memory_mb:.0f} MB a worker", flush=True)
    return timing


def _pending(job: Job) -> bool:
    job.refresh_from_db()
    return job.is_pending


def sound(*timings: Timing) -> bool:
    """The targets that every batch has. Given the timings on one worker and on two, also their ratio."""
    failures = [failure for timing in timings for failure in timing.failures]
    met = [judged(" ".join([f"{len(failures)} failed", *failures[:1]]), "none", not failures)]
    if singles_s := [seconds for timing in timings for seconds in timing.singles_s]:
        figure = f"the slowest of {len(singles_s)} single jobs during the batch took {max(singles_s):.2f} s"
        met.append(judged(figure, f"under {MAX_SINGLE_S} s", max(singles_s) < MAX_SINGLE_S))
    if len(timings) == 2:
        ratio = timings[0].seconds / timings[1].seconds
        met.append(
            judged(f"two workers are {ratio:.2f} times as fast", f"{MIN_SPEED_UP} or more", ratio >= MIN_SPEED_UP)
        )
    return all(met)
