"""10,000 new campaigns, of the same mix as the region's own, evaluated as one batch."""

import random
from collections.abc import Callable

from apps.accounts.models import User
from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import request_evaluations
from apps.jobs.models import Job
from benchmarks.region import batches, processes
from benchmarks.region.generator import SEED
from benchmarks.region.generator.campaigns import add_campaigns
from benchmarks.region.generator.dossiers import YEARS, days_over_the_years
from benchmarks.region.generator.rows import writing
from benchmarks.region.report import judged

CAMPAIGNS, TARGET_S = 10_000, 120


def run(scale: float) -> bool:
    def prepare(tecnico: User) -> Callable[[], Job]:
        rng = random.Random(SEED)
        with writing() as rows:
            add_campaigns(rows, rng, days_over_the_years(rng, CAMPAIGNS * scale / YEARS))
        return lambda: request_evaluations(tecnico, Campaign.objects.filter(evaluation=None))

    target_s = TARGET_S * scale
    with processes.redis():
        one, two = (batches.timed(scale, workers, prepare, 60 + 10 * target_s) for workers in (1, 2))
    figure = f"{two.items} evaluations on two workers: {two.seconds:.1f} s"
    return all([judged(figure, f"under {target_s:g} s", two.seconds < target_s), batches.sound(one, two)])
