"""The demo's campaigns: the guideline's three cases (linee guida, §9), one under today's law, and one in progress."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from apps.accounts import audit
from apps.campaigns.models import Campaign, NarrowbandReading, Point, Source
from apps.campaigns.services.campaigns import create_campaign, set_published
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.imports import import_narrowband
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import save_narrowband, set_broadband
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Antenna, Carrier, Site
from apps.overview.demo.instruments import kit_of
from apps.overview.demo.region import Region

CASE_1 = "Linee guida, esempio 9.1"
CASE_2 = "Linee guida, esempio 9.2"
CASE_3 = "Linee guida, esempio 9.3"
TODAY = "Scuola e abitazioni di via dell'Esempio"
IN_PROGRESS = "Esposto dei residenti di Poggio Inventato"

# Gestore, name, service, technology, watts, then each carrier's MHz and V/m.
Station = tuple[str, str, str, str, float, tuple[tuple[float, float], ...]]
ONE_BAND: tuple[Station, ...] = (
    ("alfa", "Radio FM 1", "radio", "fm", 2000, ((89, 14),)),
    ("beta", "Radio FM 2", "radio", "fm", 5000, ((95, 23),)),
    ("gamma", "Televisione", "tv", "other", 1000, ((599.25, 6),)),
    ("delta", "SRB", "mobile", "gsm", 40, ((944, 0.18), (948, 0.18))),
)
THREE_BANDS: tuple[Station, ...] = (
    ("gamma", "Radio onde medie", "radio", "am", 10_000, ((0.999, 28),)),
    ("alfa", "Radio FM 1", "radio", "fm", 3000, ((94, 17.8),)),
    ("beta", "Radio FM 2", "radio", "fm", 500, ((105.5, 3.5),)),
    ("zeta", "Ponte Radio", "link", "other", 2, ((17_500, 6.2),)),
)


@dataclass(frozen=True)
class DemoCampaigns:
    """The demo's five campaigns.

    All but `in_progress` have an `evaluation`. The cases are exceeded, each at its own site; `today` complies.
    """

    case_1: Campaign
    case_2: Campaign
    case_3: Campaign
    today: Campaign
    in_progress: Campaign


def demo_campaigns() -> DemoCampaigns:
    """The campaigns that `build` made, read back for the stories that come after this one."""
    return DemoCampaigns(*(Campaign.objects.get(title=title) for title in (CASE_1, CASE_2, CASE_3, TODAY, IN_PROGRESS)))


def build(region: Region) -> None:
    """Create the guideline's three cases, a campaign under today's law, and one in progress."""
    _case(region, CASE_1, ("Colle Immaginario", 0.030, -0.040), ONE_BAND, "Piazzale", "accessible", (27.1, 28.3))
    _case(region, CASE_2, ("Monte Fittizio", 0.045, 0.010), THREE_BANDS, "Sentiero", "accessible", (33.2, 34.6))
    _case(region, CASE_3, ("Cascina Supposta", 0.020, 0.050), THREE_BANDS, "Terrazzo", "dwelling", (33.0, 34.9))
    _today(region)
    _in_progress(region)


def _site(region: Region, where: tuple[str, float, float], stations: tuple[Station, ...]) -> Site:
    site = region.site(*where, ground_altitude_m=420)
    for gestore, name, service, technology, power_w, carriers in stations:
        configuration = region.impianto(site, gestore, name, service).configurations.get()
        antenna = audit.save(region.tecnico, Antenna(configuration=configuration, label="1", height_m=28))
        for frequency_mhz, _e_vm in carriers:
            carrier = Carrier(
                antenna=antenna, frequency_mhz=frequency_mhz, technology=technology, power_w=power_w / len(carriers)
            )
            audit.save(region.tecnico, carrier)
    return site


def _point(region: Region, campaign: Campaign, name: str, place: str, east_deg: float, **fields: Any) -> Point:
    site = campaign.site
    fields = {"broadband_uncertainty_db": 2.0, "narrowband_uncertainty_db": 2.0, **fields}
    point = point_at(
        site.latitude - 0.0003, site.longitude + east_deg, campaign=campaign, name=name, place=place, **fields
    )
    return save_point(region.tecnico, point)


def _case(
    region: Region,
    title: str,
    where: tuple[str, float, float],
    stations: tuple[Station, ...],
    point_name: str,
    place: str,
    broadband_vm: tuple[float, float],
) -> None:
    """The carriers are the guideline's; the powers and the broadband readings are invented."""
    notes = "Le portanti sono quelle dell'esempio delle linee guida; potenze e banda larga sono inventate."
    campaign = Campaign(site=_site(region, where, stations), day=date(2000, 5, 16), title=title, notes=notes)
    create_campaign(region.tecnico, campaign, instruments=kit_of(campaign.day))
    point = _point(region, campaign, point_name, place, 0.0045 if stations is THREE_BANDS else 0.0008)
    set_broadband(region.tecnico, point, dict(zip((1.1, 1.9), broadband_vm, strict=True)))
    rows = ["sorgente;frequenza;campo;sistema;provenienza"]
    for _gestore, name, service, *_rest, carriers in stations:
        scaling = "nessuna;esempio delle linee guida" if service == "mobile" else ";"
        rows += [f"{name};{mhz} MHz;{e_vm};{scaling}" for mhz, e_vm in carriers]
    import_narrowband(region.tecnico, campaign, "\n".join(rows).replace(".", ","))
    evaluate(region.tecnico, campaign)


def _today(region: Region) -> None:
    stations: tuple[Station, ...] = (
        ("delta", "Delta Centro LTE", "mobile", "lte", 80, ((1845, 0),)),
        ("epsilon", "Epsilon Centro 5G", "mobile", "nr", 100, ((3700, 0),)),
        ("alfa", "Radio Alfa Città", "radio", "fm", 500, ((99.4, 0),)),
    )
    campaign = Campaign(
        site=_site(region, ("Torre dell'Esempio", -0.020, -0.030), stations),
        day=timezone.localdate() - timedelta(days=6),
        title=TODAY,
        purpose=Campaign.Purpose.REQUEST,
        requested_by="Comune di Valfinta",
        request="Verifica presso la scuola primaria e le abitazioni vicine.",
        notes="Tempo sereno, 14 °C.",
    )
    create_campaign(region.tecnico, campaign, instruments=kit_of(campaign.day))
    school = _point(region, campaign, "Cortile della scuola", "dwelling", 0.0016, description="Via dell'Esempio 12")
    set_broadband(region.tecnico, school, {1.5: 1.9})
    set_broadband(region.tecnico, _point(region, campaign, "Piazza", "frequented", -0.0011), {1.5: 3.2})
    flat = _point(
        region, campaign, "Balcone al 5° piano", "dwelling", 0.0007, description="Via dell'Esempio 3", floor_height_m=15
    )
    set_broadband(region.tecnico, flat, {1.5: 11.6})
    lte, nr, radio = (campaign.sources.get(impianto__name=station[1]) for station in stations)
    origin = "nota del gestore (fittizia)"
    carriers: tuple[tuple[Source, float, float, dict[str, Any]], ...] = (
        (lte, 1845, 0.21, {"scaling": "lte", "bandwidth_mhz": 20, "boost": 1, "alpha24": 0.7}),
        (nr, 3700, 0.09, {"scaling": "nr", "subcarriers": 2604, "f_tdc": 0.75, "f_beam": 4, "alpha24": 0.4}),
        (radio, 99.4, 6.1, {}),
    )
    for source, frequency_mhz, e_vm, factors in carriers:
        reading = NarrowbandReading(point=flat, source=source, frequency_mhz=frequency_mhz, e_vm=e_vm, **factors)
        reading.factors_origin = origin if factors else ""
        save_narrowband(region.tecnico, reading)
    evaluate(region.tecnico, campaign)
    set_published(region.tecnico, campaign, True)


def _in_progress(region: Region) -> None:
    stations: tuple[Station, ...] = (
        ("beta", "Radio Beta Poggio", "radio", "fm", 4000, ((96.2, 0),)),
        ("gamma", "Tele Gamma Poggio", "tv", "dvb", 800, ((602, 0),)),
    )
    campaign = Campaign(
        site=_site(region, ("Poggio Inventato", -0.040, 0.035), stations),
        day=timezone.localdate(),
        title=IN_PROGRESS,
        purpose=Campaign.Purpose.REQUEST,
        requested_by="Comitato dei residenti (fittizio)",
    )
    create_campaign(region.tecnico, campaign, instruments=kit_of(campaign.day))
    radio = campaign.sources.get(impianto__name=stations[0][1])
    radio.operation, radio.power_w = "reduced", 3000
    save_source(region.tecnico, radio)
    garden = _point(region, campaign, "Giardino", "dwelling", 0.0009)
    set_broadband(region.tecnico, garden, {1.5: 12.4})
    peaks = "frequenza;campo\n96,2;10,9\n103,7;4,4\n602;3,1"
    import_narrowband(region.tecnico, campaign, peaks, point=garden)
    set_broadband(region.tecnico, _point(region, campaign, "Terrazzo", "dwelling", 0.0006), {1.5: 13.8})
    _point(region, campaign, "Area giochi", "frequented", -0.0012)
