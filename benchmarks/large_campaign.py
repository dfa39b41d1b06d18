"""The documents and pages of the largest campaign: `python -m benchmarks.large_campaign [--points N] [--sources N]`.

Every point is over the threshold, and each source has its own gestore. Each task runs in a process of its own, so that
its peak of memory is its own. It exits with status 1 if a draft or a page takes over 30 s of processor time or 500 MB.
"""

import argparse
import os
import random
import resource
import subprocess
import sys
import time
from datetime import date
from typing import Any

from benchmarks.scratch import scratch_database

MOST_SECONDS, MOST_MB = 30, 500
PAGES = {
    "campaign": ("campaigns:detail", ""),
    "evaluation": ("campaigns:evaluation", ""),
    "report-page": ("campaigns:report", ""),
    "rapporto": ("campaigns:report-draft", ""),
    "case": ("risanamenti:detail", ""),
    "relazione": ("risanamenti:draft-report", ""),
    "relazione-gestore": ("risanamenti:draft-report", "?gestore=1"),
    "order": ("risanamenti:draft-order", ""),
    "order-gestore": ("risanamenti:draft-order", "?gestore=1"),
    "order-publication": ("risanamenti:draft-order", "?pubblicazione"),
}


def build(points: int, sources: int) -> None:
    """One evaluated campaign and its case. Each of them is the first row of its table."""
    from apps.accounts.models import Gestore
    from apps.campaigns.models import NarrowbandReading
    from apps.campaigns.services.evaluations import evaluate
    from apps.campaigns.services.points import point_at
    from apps.risanamenti.services.cases import open_case
    from tests.campaigns.builders import make_campaign, make_site
    from tests.campaigns.survey_builders import kit
    from tests.world import World, make_impianto

    world, chance = World(), random.Random(381)
    site = make_site(world)
    for number in range(sources):
        gestore = Gestore.objects.create(name=f"Gestore {number}") if number else world.gestore
        make_impianto(site, gestore, f"Radio {number}", declared_power_w=1000.0)
    campaign = make_campaign(world, date(2025, 3, 10), site, instruments=kit(world))
    emitting = list(campaign.sources.all())
    for number in range(points):
        where = (site.latitude + chance.uniform(-0.003, 0.003), site.longitude + chance.uniform(-0.003, 0.003))
        point = point_at(*where, campaign=campaign, name=f"P{number + 1}", place="dwelling")
        point.latitude, point.longitude = where
        point.save()
        NarrowbandReading.objects.bulk_create(
            NarrowbandReading(point=point, source=source, frequency_mhz=88 + order / 20, e_vm=chance.uniform(2, 4))
            for order, source in enumerate(emitting)
        )
    open_case(world.responsabile, evaluate(world.tecnico, campaign))


def fetch(task: str) -> Any:
    """The answer to a responsabile. With no worker, the request does the job's work itself."""
    from django.test import Client
    from django.urls import reverse

    from apps.accounts.models import User

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.filter(role="responsabile").get(), "apps.accounts.login.PasswordBackend")
    name, query = PAGES[task]
    response = client.get(reverse(name, args=[1]) + query)
    assert response.status_code == 200, response.status_code
    return response


def measure(task: str) -> bool:
    """Print a task's cost, and say whether it is within the targets."""
    began = time.process_time()
    size_mb = len(fetch(task).getvalue()) / 2**20
    seconds, memory_mb = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{task:20} {seconds:5.1f} s {memory_mb:5.0f} MB, {size_mb:.1f} MB sent", flush=True)
    return seconds <= MOST_SECONDS and memory_mb <= MOST_MB


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=500)
    parser.add_argument("--sources", type=int, default=40)
    parser.add_argument("--only", choices=[*PAGES, "build"], help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.only:
        import django

        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dm381site.settings")
        django.setup()
        if given.only == "build":
            build(given.points, given.sources)
            return 0
        return 0 if measure(given.only) else 1
    with scratch_database():
        command = [sys.executable, "-m", "benchmarks.large_campaign", *sys.argv[1:], "--only"]
        subprocess.run([*command, "build"], check=True)
        return max(subprocess.run([*command, task]).returncode for task in PAGES)


if __name__ == "__main__":
    sys.exit(main())
