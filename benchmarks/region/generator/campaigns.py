"""Campaigns with their readings. Their evaluations are the engine's own."""

import math
import random
from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import OuterRef, Subquery

from apps.accounts.models import User
from apps.campaigns.models import BroadbandReading, Campaign, Evaluation, NarrowbandReading, Point, Source
from apps.campaigns.selectors import inputs
from apps.campaigns.services.evaluations import compute
from apps.campaigns.tasks import READ_TOGETHER
from apps.catasto.models import Carrier, Site
from apps.risanamenti.services.cases import open_case, why_not_open
from benchmarks.region.generator.rows import Row, Rows, morning_of
from benchmarks.region.generator.territory import located, near

CAMPAIGNS_PER_YEAR = 500
HILL_SHARE = 0.15


def add_campaigns(rows: Rows, rng: random.Random, days: list[date]) -> list[Row]:
    """One for each day, with two to four points in broadband. At a hill, the first also has every carrier."""
    on_air: dict[int, dict[int, dict[float, float]]] = defaultdict(lambda: defaultdict(lambda: defaultdict(float)))
    owner = "antenna__configuration__impianto"
    active = Carrier.objects.filter(antenna__configuration__state="active")
    for site_id, impianto_id, mhz, power_w in active.values_list(f"{owner}__site", owner, "frequency_mhz", "power_w"):
        on_air[site_id][impianto_id][mhz] += power_w
    sites = list(Site.objects.order_by("pk"))
    hills = list(Site.objects.filter(impianti__service="radio").distinct().order_by("pk"))
    campaigns = []
    for day in days:
        at_hill = rng.random() < HILL_SHARE
        site, purpose = rng.choice(hills if at_hill else sites), rng.choice(("control", "control", "request"))
        campaign = rows.add(Campaign, site_id=site.pk, day=day, purpose=purpose, created_at=morning_of(day))
        campaigns.append(campaign)
        carriers = []
        for impianto_id, watts in on_air[site.pk].items():
            declared = {"full_power_w": sum(watts.values()), "frequencies_mhz": list(watts)}
            source = rows.add(Source, campaign_id=campaign.id, impianto_id=impianto_id, **declared)
            carriers += [(source.id, mhz, rng.uniform(0.2, 1)) for mhz in watts]
        for number in range(rng.randint(2, 4)):
            in_narrowband = at_hill and number == 0
            e_vm = rng.uniform(5, 26) if in_narrowband else rng.uniform(0.3, 2.5)
            position = located(near(rng, (site.latitude, site.longitude), 90))
            place = "accessible" if at_hill else "dwelling"
            point = rows.add(
                Point, campaign_id=campaign.id, name=f"P{number + 1}", place=place, floor_height_m=0.0, **position
            )
            for height_m in (1.1, 1.5, 1.9):
                value = round(e_vm * rng.uniform(0.95, 1.05), 2)
                rows.add(BroadbandReading, point_id=point.id, height_m=height_m, value=value)
            total = math.hypot(*(share for _source, _mhz, share in carriers))
            for source_id, mhz, share in carriers if in_narrowband else ():
                own_vm = round(e_vm * share / total, 2)
                rows.add(NarrowbandReading, point_id=point.id, source_id=source_id, frequency_mhz=mhz, e_vm=own_vm)
    return campaigns


@transaction.atomic
def evaluate_campaigns(tecnico: User) -> None:
    """Evaluate them all, publish those that comply, and open a risanamento wherever one can be opened."""
    ids = list(Campaign.objects.order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), READ_TOGETHER):
        read = inputs.Rows.of(some := ids[start : start + READ_TOGETHER])
        Evaluation.objects.bulk_create(compute(tecnico, pk, read) for pk in some)
    Campaign.objects.update(evaluation=Subquery(Evaluation.objects.filter(campaign=OuterRef("pk")).values("pk")))
    Campaign.objects.filter(evaluation__verdict="compliant").update(published=True)
    for evaluation in Evaluation.objects.filter(needs_reduction=True):
        if not why_not_open(evaluation):
            open_case(tecnico, evaluation)
