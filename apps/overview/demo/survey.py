"""A school measured from sweep to issued report, a report waiting to be issued, and a station with an alert."""

import io
import math
import random
from datetime import datetime, time, timedelta

from django.utils import timezone

from apps.campaigns.models import Campaign, Instrument, Log, Station
from apps.campaigns.services import logs, reports, stations
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import set_broadband
from apps.campaigns.services.sweeps import add_photo, save_sweep
from apps.catasto.models import Site
from apps.common.fields import Upload
from apps.compliance.measurement.series import Series, to_millis
from apps.formats.geo.geodesy import LocalFrame
from apps.jobs.runner import run_all
from apps.overview.demo.campaigns import demo_campaigns
from apps.overview.demo.instruments import LOGGER_SERIAL, STATION_SERIAL, kit_of
from apps.overview.demo.region import Region

SCHOOL = "Scuola dell'infanzia di via Immaginaria"
PEAK_M = (96.0, 22.0)


def build(region: Region) -> None:
    """Create the school's campaign, a report that waits to be issued, and the station."""
    others = demo_campaigns()
    _school(region)
    reports.save_draft(region.tecnico, reports.draft_of(others.today), submit=True)
    _station(region, others.in_progress.site)


def _traffic(moment: datetime) -> float:
    """A mobile network's day: lowest before dawn, highest in the late afternoon."""
    return 1 - 0.3 * math.cos(2 * math.pi * (moment.hour + moment.minute / 60 - 4.5) / 24)


def _school(region: Region) -> None:
    tecnico, day = region.tecnico, timezone.localdate() - timedelta(days=12)
    site = region.site("Serbatoio Inesistente", 0.012, -0.022, address="Via Immaginaria 40", ground_altitude_m=310)
    region.impianto(site, "delta", "Delta Serbatoio", "mobile", declared_power_w=240)
    campaign = Campaign(
        site=site,
        day=day,
        title=SCHOOL,
        purpose=Campaign.Purpose.REQUEST,
        requested_by="Comune di Valfinta",
        request="Verifica dei livelli di campo nella scuola, su richiesta dei genitori.",
        notes="Tempo sereno, 11 °C. Tutti i dati di questa campagna sono simulati.",
    )
    create_campaign(tecnico, campaign, instruments=[each for each in kit_of(day) if each.kind == "probe"])
    frame, start = LocalFrame(site.latitude, site.longitude), datetime.combine(day, time(9))

    walk = _upload(region, campaign, "ricognizione.csv", _walk(frame, start))
    yard = logs.point_from_log(tecnico, walk, name="Giardino", place="dwelling", description="presso l'area giochi")
    sweep = campaign.sweeps.get()
    sweep.area = "Giardino della scuola e marciapiedi vicini"
    save_sweep(tecnico, sweep)
    set_broadband(tecnico, yard, {1.5: 2.6})
    add_photo(tecnico, yard, Upload("giardino.png", _drawing()), "La sonda in giardino (disegno dimostrativo).")

    latitude, longitude = map(float, frame.to_geographic(118, -14))
    fields = {"name": "Aula al primo piano", "place": "dwelling", "floor_height_m": 3.5}
    room = save_point(tecnico, point_at(latitude, longitude, campaign=campaign, **fields))
    set_broadband(tecnico, room, {1.5: 1.7})
    logged = _upload(region, campaign, "aula-24-ore.txt", _day_log(start + timedelta(hours=2)))
    logged.point = room
    logs.save_log(tecnico, logged)
    reports.issue_report(region.responsabile, evaluate(tecnico, campaign))


def _upload(region: Region, campaign: Campaign, filename: str, lines: list[str]) -> Log:
    logs.request_import(region.tecnico, campaign, io.BytesIO("".join(lines).encode()), filename)
    run_all()
    return campaign.logs.get(filename=filename)


def _walk(frame: LocalFrame, start: datetime) -> list[str]:
    """Four passes over the grounds, a sample every two seconds."""
    noise, lines = random.Random(1), ["data;ora;campo;latitudine;longitudine\n"]
    for step in range(320):
        lane, along = divmod(step, 80)
        x_m = 40 + 1.5 * (80 - along if lane % 2 else along) + noise.gauss(0, 0.6)
        y_m = -38 + 20 * lane + 4 * math.sin(along / 9)
        e_vm = (0.5 + 2.7 * math.exp(-((math.dist((x_m, y_m), PEAK_M) / 34) ** 2))) * noise.uniform(0.95, 1.05)
        latitude, longitude = frame.to_geographic(x_m, y_m)
        moment = start + timedelta(seconds=2 * step)
        lines.append(f"{moment:%d/%m/%Y;%H:%M:%S};{e_vm:.2f};{latitude:.6f};{longitude:.6f}\n".replace(".", ","))
    return lines


def _day_log(start: datetime) -> list[str]:
    """Twenty-seven hours, a sample a minute, with half an hour missing."""
    noise, lines = random.Random(2), [f"PMM 8055S S/N: {LOGGER_SERIAL}\nUnità: V/m\n"]
    for minute in (each for each in range(27 * 60) if not 610 <= each < 640):
        moment = start + timedelta(minutes=minute)
        e_vm = 1.5 * _traffic(moment) * noise.uniform(0.85, 1.15)
        lines.append(f"{moment:%d/%m/%Y;%H:%M};;{e_vm:.2f};{1.2 * e_vm:.2f}\n".replace(".", ","))
    return lines


def _drawing() -> bytes:
    from PIL import Image, ImageDraw

    picture, file = Image.new("RGB", (800, 600), "#cfe5f7"), io.BytesIO()
    draw = ImageDraw.Draw(picture)
    draw.rectangle((0, 400, 800, 600), "#9cc58a")
    draw.rectangle((60, 230, 430, 420), "#f0dcb4")
    draw.polygon([(40, 230), (245, 150), (450, 230)], "#b5604a")
    for left in (95, 210, 325):
        draw.rectangle((left, 280, left + 70, 350), "#6f9fc9")
    draw.line([(700, 400), (700, 130)], "#6b7580", 6)
    draw.rectangle((686, 130, 714, 180), "#e8ebee", "#6b7580")
    for foot in (500, 550, 600):
        draw.line([(550, 430), (foot, 560)], "#7a5a35", 6)
    draw.line([(550, 430), (550, 340)], "#333333", 6)
    draw.ellipse((532, 310, 568, 346), "#e0a800")
    picture.save(file, "PNG")
    return file.getvalue()


def _station(region: Region, site: Site) -> None:
    """Six days of 6-minute samples, with two hours above the limit yesterday."""
    station = Station(
        name="Centralina di Poggio Inventato",
        location="Terrazzo di via Supposta 7",
        site=site,
        place="dwelling",
        probe=Instrument.objects.get(serial=STATION_SERIAL),
    )
    stations.save_station(region.tecnico, station)
    stations.renew_key(region.tecnico, station)
    noise, now = random.Random(3), timezone.now().replace(second=0, microsecond=0)
    ago = range(1440)
    moments = [now - timedelta(minutes=6 * each) for each in ago]
    fields = [round((21.5 if 250 <= each < 270 else 11.5) * noise.uniform(0.96, 1.04), 2) for each in ago]
    stations.push(station, Series.of([to_millis(moment) for moment in moments], fields))
