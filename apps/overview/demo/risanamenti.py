"""Three risanamenti: one issued, one waiting for the responsabile, and a crowded broadcast hill."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from django.utils import timezone

from apps.campaigns.models import Campaign, NarrowbandReading, Point, Source
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at
from apps.campaigns.services.readings import save_narrowband
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Site
from apps.overview.demo.campaigns import demo_campaigns
from apps.overview.demo.instruments import kit_of
from apps.overview.demo.region import Region
from apps.risanamenti.models import Case
from apps.risanamenti.services import issuing, proposals
from apps.risanamenti.services.cases import open_case

Rows = Sequence[tuple[str | None, float, float]]

HILL_POINTS = (
    # name, kind of place, in the neighbouring comune, metres east and north of the summit, floor height
    ("Piazzale dei tralicci", "accessible", False, 15, -20, 0),
    ("Belvedere", "frequented", False, -75, 35, 0),
    ("Rifugio, terrazza", "dwelling", False, 95, -60, 3),
    ("Cascina del Passo, primo piano", "dwelling", True, 70, 120, 3),
    ("Scuola del Borgo, cortile", "dwelling", True, 260, 420, 0),
)
AIMED_DB = {("Rifugio, terrazza", "Radio 6"): 3, ("Cascina del Passo, primo piano", "Delta Cima"): 19}
OUTSIDER = "Radio Senza Nome (fittizia)"


def build(region: Region) -> None:
    """Open the three cases, and issue the acts of the first."""
    _issued(region)
    _waiting(region)
    _hill(region)


def _measure(region: Region, site: Site, day: date, points: Sequence[tuple[Point, Rows]]) -> Campaign:
    campaign = create_campaign(
        region.tecnico, Campaign(site=site, day=day), instruments=kit_of(day), points=[point for point, _ in points]
    )
    sources = {str(source): source for source in campaign.sources.select_related("impianto")}
    for point, rows in points:
        for name, frequency_mhz, e_vm in rows:
            if name and name not in sources:
                sources[name] = save_source(region.tecnico, Source(campaign=campaign, name=name))
            reading = NarrowbandReading(
                point=point, source=sources.get(name or ""), frequency_mhz=frequency_mhz, e_vm=e_vm
            )
            save_narrowband(region.tecnico, reading)
    return campaign


def _open(region: Region, campaign: Campaign) -> Case:
    return open_case(region.tecnico, evaluate(region.tecnico, campaign))


def _issued(region: Region) -> None:
    """The linee guida's first example (§9.1). One gestore has since proposed another method."""
    round = _open(region, demo_campaigns().case_1).last_round()
    issuing.issue_round(region.responsabile, round, issuing.Request.of(round))
    reasons = "La riduzione iterativa lascia invariate le sorgenti minori e raggiunge lo stesso indice."
    proposals.propose(region.gestore_users["gamma"], round, method="iterative", reasons=reasons)


def _waiting(region: Region) -> None:
    site = region.site("Torre dell'Acquedotto", 0.048, 0.057, address="Via della Torre 3")
    region.impianto(site, "alfa", "Alfa Città 98,2", "radio", declared_power_w=800)
    region.impianto(site, "delta", "Delta Acquedotto", "mobile", declared_power_w=420)
    rows = [("Alfa Città 98,2", 98.2, 14.1), ("Delta Acquedotto", 806, 5.2), ("Delta Acquedotto", 1842, 6.9)]
    home = point_at(site.latitude, site.longitude + 0.0005, name="Via della Torre 8, terrazzo", place="dwelling")
    home.floor_height_m = 15
    _open(region, _measure(region, site, timezone.localdate() - timedelta(days=6), [(home, rows)]))


def _hill(region: Region) -> None:
    """Twenty-five emitters on three masts. Fields are those of free space, with made-up gains."""
    site = region.site("Monte Ripetitore", 0.075, 0.012, address="Località Cima dei Tralicci")
    emitters = [
        *(
            (("alfa", "beta")[n % 2], f"Radio {n + 1}", "radio", round(88.1 + 1.3 * n, 1), 4000 // (1 + n % 5))
            for n in range(15)
        ),
        *(("gamma", f"Multiplex TV {n + 1}", "tv", 482.0 + 40 * n, 900 - 120 * n) for n in range(6)),
        ("delta", "Delta Cima", "mobile", 806.0, 160),
        ("epsilon", "Epsilon Cima", "mobile", 1842.0, 120),
        ("zeta", "Ponte Zeta", "link", 5800.0, 1),
    ]
    for gestore, name, service, _mhz, power_w in emitters:
        region.impianto(site, gestore, name, service, declared_power_w=power_w)
    on_air = [
        (name, mhz, power_w * (1.5 if name == "Radio 2" else 1)) for _gestore, name, _service, mhz, power_w in emitters
    ]
    on_air.append((OUTSIDER, 107.7, 2500))
    points = []
    for number, (name, place, over_border, east_m, north_m, floor_m) in enumerate(HILL_POINTS):
        latitude = site.latitude + north_m / 111_100
        longitude = site.longitude + east_m / (111_300 * math.cos(math.radians(site.latitude)))
        point = point_at(latitude, longitude, name=name, place=place, floor_height_m=floor_m)
        point.comune = region.neighbour if over_border else None
        rows: list[tuple[str | None, float, float]] = [(None, 433.5, 1.1)] if number == 1 else []
        for position, (source, mhz, watts) in enumerate(on_air):
            distance_m = math.hypot(east_m - 25 * (position % 3 - 1), north_m, 45)
            gain_db = (6 if number else -2) - (position * 7 + number * 5) % 11 + AIMED_DB.get((name, source), 0)
            rows.append((source, mhz, round(math.sqrt(30 * watts * 10 ** (gain_db / 10)) / distance_m * 2, 2)))
        points.append((point, rows))
    campaign = _measure(region, site, timezone.localdate() - timedelta(days=12), points)
    excessive = campaign.sources.get(impianto__name="Radio 2")
    excessive.full_power_w = 3000
    save_source(region.tecnico, excessive)
    _open(region, campaign)
