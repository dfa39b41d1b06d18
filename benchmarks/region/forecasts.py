"""The whole region's forecast: measured, or projected from sites spread evenly over it."""

from collections.abc import Callable

from apps.accounts.models import User
from apps.catasto.models import Site
from apps.forecasts.services.batches import batch_of, start_batch
from apps.jobs.models import Job
from benchmarks.region import batches, processes
from benchmarks.region.report import judged

TARGET_MINUTES = 30


def spread_sites(count: int) -> list[int]:
    """In the order in which a batch takes them."""
    ids = list(Site.objects.order_by("comune_id", "pk").values_list("pk", flat=True))
    count = min(count, len(ids))
    return [ids[number * len(ids) // count] for number in range(count)]


def run(scale: float, sample: int, whole: bool) -> bool:
    def prepare(tecnico: User) -> Callable[[], Job]:
        return lambda: (start_batch(tecnico) if whole else batch_of(tecnico, spread_sites(sample), "Campione")).job

    sites, target = Site.objects.count(), TARGET_MINUTES * scale
    limit_s = 60 + (sites if whole else sample)
    with processes.redis():
        timings = [batches.timed(scale, workers, prepare, limit_s) for workers in ((2,) if whole else (1, 2))]
    minutes = timings[-1].seconds / 60 * sites / timings[-1].items
    figure = f"{sites} sites on two workers: {minutes:.1f} min, {'measured' if whole else 'projected'}"
    return all([judged(figure, f"under {target:g} min", minutes < target), batches.sound(*timings)])
