"""10,000 campaigns evaluated as one batch by two worker processes. Run as `python -m benchmarks.evaluations [COUNT]`.

Each campaign is the guideline's first case, with broadband at two heights and fields scaled at random, so that about
half need a reduction. It uses a SQLite database of its own, in a temporary folder. The target is under two minutes.
"""

import multiprocessing
import os
import random
import sys
import tempfile
import time
from datetime import date

WORKERS = 2
TARGET_S_PER_10_000 = 120
CARRIERS = ((0, 89, 14), (1, 95, 23), (2, 599.25, 6), (3, 944, 0.18), (3, 948, 0.18))


def fill(count: int) -> None:
    from apps.accounts.models import Comune, Gestore
    from apps.campaigns.models import BroadbandReading, Campaign, NarrowbandReading, Point, Source
    from apps.catasto.models import Impianto, Site

    rng = random.Random(381)
    comune = Comune.objects.create(name="Prova", istat_code="900001", province_code="XA")
    gestore = Gestore.objects.create(name="Gestore")
    site = Site.objects.create(name="Colle", comune=comune, latitude=45, longitude=8)
    impianti = [Impianto.objects.create(site=site, gestore=gestore, name=f"Radio {n}") for n in range(4)]
    campaigns = Campaign.objects.bulk_create(Campaign(site=site, day=date(2000, 5, 16)) for _ in range(count))
    sources = Source.objects.bulk_create(
        Source(campaign=campaign, impianto=impianto, full_power_w=1000)
        for campaign in campaigns
        for impianto in impianti
    )
    points = Point.objects.bulk_create(Point(campaign=each, name="P1", place="accessible") for each in campaigns)
    scales = [rng.uniform(0.3, 1.15) for _ in points]
    BroadbandReading.objects.bulk_create(
        BroadbandReading(point=point, height_m=height_m, value=27.6 * scale)
        for point, scale in zip(points, scales, strict=True)
        for height_m in (1.1, 1.9)
    )
    NarrowbandReading.objects.bulk_create(
        NarrowbandReading(point=point, source=sources[4 * n + source], frequency_mhz=mhz, e_vm=e_vm * scales[n])
        for n, point in enumerate(points)
        for source, mhz, e_vm in CARRIERS
    )


def run(count: int) -> None:
    from django.core.management import call_command
    from django.db import connection

    from apps.accounts.models import User
    from apps.campaigns.models import Campaign, Evaluation
    from apps.campaigns.services.evaluations import request_evaluations
    from apps.jobs.runner import run_all

    call_command("migrate", verbosity=0)
    fill(count)
    request_evaluations(User.objects.create(username="tecnico", name="Tecnico", role="tecnico"), Campaign.objects.all())
    connection.close()
    workers = [multiprocessing.get_context("fork").Process(target=run_all) for _ in range(WORKERS)]
    start = time.perf_counter()
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    wall_s, cpu_s = time.perf_counter() - start, os.times().children_user + os.times().children_system

    stored, reduced = Evaluation.objects.count(), Evaluation.objects.filter(needs_reduction=True).count()
    if stored != count:
        raise SystemExit(f"only {stored} of {count} evaluations were stored")
    print(f"{count} evaluations ({reduced} with a reduction) on {WORKERS} workers: {wall_s:.1f} s")
    print(f"target {TARGET_S_PER_10_000 * count / 10_000:.0f} s; CPU {1000 * cpu_s / count:.1f} ms each")
    start = time.perf_counter()
    exceeded = Campaign.objects.for_lists().filter(evaluation__verdict="exceeded")
    print(f"a page of the {exceeded.count()} exceeded ({len(exceeded[:50])} rows): {time.perf_counter() - start:.3f} s")


def main() -> None:
    import django

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="dm381site.settings", DM381_DATA_DIR=folder)
        for name in ("DATABASE_URL", "REDIS_URL", "DM381_ENV"):
            os.environ.pop(name, None)
        django.setup()
        run(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)


if __name__ == "__main__":
    main()
