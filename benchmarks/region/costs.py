"""What each page and each job costs by itself, in this process, with nothing else running."""

import json as jsonlib
import logging
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import User
from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import compute
from apps.catasto.models import Site
from apps.forecasts.selectors.inputs import Question, gather_site
from apps.forecasts.services.assessments import forecast_of
from apps.forecasts.snapshots.question import Scope, Settings
from benchmarks.region.client import headers_of
from benchmarks.region.forecasts import spread_sites
from benchmarks.region.visits import Visitor

USERS = ("tecnico-1", "gestore-1", "regione")
REPEATS, JOB_ITEMS = 5, 30
Work = Callable[[], object]


def _open(client: Client, url: str) -> None:
    if (status := client.get(url).status_code) != 200:
        raise SystemExit(f"{status} from {url}")


def _screen(site_id: int) -> None:
    forecast_of(gather_site(site_id, Question(settings=Settings(Scope.ON_AIR, screening=True))), None)


def _sites_of(username: str) -> int:
    return Site.objects.visible_to(User.objects.get(username=username)).count()


def works() -> Iterator[tuple[str, list[Work]]]:
    for username in USERS:
        visitor = Visitor(username)
        client = Client(headers=headers_of(visitor.user))
        for page in visitor.pages:
            yield f"{username} {page.address}", [partial(_open, client, visitor.address(page)) for _ in range(REPEATS)]
    yield "a site of a forecast batch", [partial(_screen, pk) for pk in spread_sites(JOB_ITEMS)]
    campaigns = Campaign.objects.values_list("pk", flat=True)[:JOB_ITEMS]
    yield "a campaign's evaluation", [partial(compute, None, pk) for pk in campaigns]


def cost_of(samples: list[Work]) -> dict[str, float]:
    """The median time. Queries and peak Python memory are those of the first sample, run apart once it is warm."""
    samples[0]()
    times = []
    for work in samples:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    with CaptureQueriesContext(connection) as queries:
        tracemalloc.start()
        samples[0]()
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"ms": 1000 * statistics.median(times), "mb": peak_bytes / 2**20, "queries": len(queries)}


def run(scale: float, json: bool) -> bool:
    logging.disable(logging.INFO)
    costs = ((name, cost_of(samples)) for name, samples in works())
    if json:
        print(jsonlib.dumps({"costs": dict(costs), "sites": {name: _sites_of(name) for name in USERS}}))
        return True
    print(f"{f'Scale {scale:g}':<56}{'ms':>7}{'MB':>7}{'queries':>8}")
    for name, cost in costs:
        print(f"{name:<56}{cost['ms']:>7.0f}{cost['mb']:>7.1f}{cost['queries']:>8}", flush=True)
    return True
