"""Instruments, logs, matchings, stations and reports for tests, made by the real services."""

import io
from datetime import UTC, date, datetime, timedelta

from PIL import Image

from apps.campaigns.models import Calibration, Campaign, Instrument, Log, Station, Sweep
from apps.campaigns.services import instruments, logs, matchings, stations, sweeps
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.reports import issue_report
from apps.common.fields import Upload
from apps.compliance.measurement.series import Series, to_millis
from apps.formats.tabular.choices import TableChoices
from apps.jobs.runner import run_all
from tests.campaigns.builders import add_point, make_campaign
from tests.formats import log_files
from tests.pdfs import blank_pdf
from tests.world import SECRET, once

DAY = log_files.START.date()
NOON = datetime(2025, 6, 14, 12, tzinfo=UTC)
PROBE = {"from_mhz": 0.1, "to_mhz": 3000, "min_value": 0.3, "max_value": 100, "isotropy_db": 0.8, "uncertainty_db": 2}


def make_instrument(world, serial="S1", kind="probe", name=f"Sonda {SECRET}a", until=date(2026, 1, 1), **fields):
    """One that meets every requirement from 2024 to `until`."""
    figures = {**(PROBE if kind == "probe" else {}), **fields}
    instrument = instruments.save_instrument(world.tecnico, Instrument(kind=kind, name=name, serial=serial, **figures))
    calibrate(world, instrument, date(2024, 1, 1), until)
    return instrument


def calibrate(world, instrument, valid_from, valid_until, file=None, **fields):
    fields = {"certificate": f"C-{valid_from.year}", "uncertainty_db": 1.0, **fields}
    row = Calibration(instrument=instrument, valid_from=valid_from, valid_until=valid_until, **fields)
    return instruments.save_calibration(world.tecnico, row, file)


def table(values, step_s=60, start=log_files.START):
    return log_files.content(log_files.table, log_files.samples(values, start, step_s))


def timed_table(pairs):
    """From (seconds after the start, V/m)."""
    return log_files.content(log_files.table, [(log_files.START + timedelta(seconds=at), vm) for at, vm in pairs])


def gps_table(site, values, step_deg=0.00002):
    """A sample every 10 s, going east from the site: 1.6 m a step by default."""
    rows = (
        f"{moment:%d/%m/%Y;%H:%M:%S};{value:.2f};{site.latitude:.6f};{site.longitude + step_deg * index:.6f}\n"
        for index, (moment, value) in enumerate(log_files.samples(values, step_s=10))
    )
    return ("data;ora;campo;latitudine;longitudine\n" + "".join(rows)).encode()


def upload(world, campaign, data, name="log.csv", **options):
    job = logs.request_import(world.tecnico, campaign, io.BytesIO(data), name, **options)
    run_all()
    job.refresh_from_db()
    assert job.failures == []
    return Log.objects.get(pk=job.result_id)


def picture(colour="red", size=(64, 48), kind="PNG", **options):
    file = io.BytesIO()
    Image.new("RGB", size, colour).save(file, kind, **options)
    return file.getvalue()


def school(world, day=DAY, **fields):
    """A campaign with a sound probe, and its one point, a dwelling."""
    campaign = make_campaign(world, day, instruments=[probe(world)], **fields)
    return campaign, add_point(world, campaign, "Aula", "dwelling")


def fresh(campaign):
    return Campaign.objects.get(pk=campaign.pk)


def make_station(world, place="dwelling", **fields):
    return stations.save_station(world.tecnico, Station(name=f"Tetto {SECRET}o", place=place, **fields))


def series(values, start=NOON, step_s=60, quality=None):
    return Series.of([to_millis(start) + 1000 * step_s * index for index in range(len(values))], values, quality)


@once
def probe(world):
    return make_instrument(world)


@once
def kit(world):
    """A probe and an antenna that raise no flag from 1999 to today, and state no range and no uncertainty."""
    rows = [Instrument(kind=kind, name=kind, serial="K", isotropy_db=1) for kind in ("probe", "antenna")]
    days = {"valid_from": date(1999, 1, 1), "valid_until": date(2099, 1, 1)}
    Instrument.objects.bulk_create(rows)
    Calibration.objects.bulk_create(
        Calibration(instrument=row, certificate="K", uncertainty_db=1, **days) for row in rows
    )
    return rows


@once
def calibration(world):
    return calibrate(world, probe(world), date(2020, 1, 1), date(2022, 1, 1), Upload("c.pdf", blank_pdf("c")))


@once
def log(world):
    campaign, point = school(world)
    return upload(world, campaign, table([2.0] * 20), f"{SECRET}o.csv", point=point)


@once
def sweep(world):
    return sweeps.save_sweep(world.tecnico, Sweep(campaign=log(world).campaign, area=f"Area {SECRET}a", max_e_vm=2))


@once
def photo(world):
    return sweeps.add_photo(world.tecnico, log(world).point, Upload("p.png", picture()), f"Foto {SECRET}a")


@once
def station(world):
    row = make_station(world, site=world.site, probe=probe(world))
    stations.push(row, series([25.0] * 10))
    return row


def alert(world):
    return station(world).alerts.get()


@once
def evaluated(world):
    """The campaign of `log`: compliant, with no flag."""
    return fresh(evaluate(world.tecnico, log(world).campaign).campaign)


@once
def report(world):
    return issue_report(world.responsabile, evaluated(world).evaluation)


def two_stations(values=("22,0", "1,0"), heading="Valore (V/m)", day="14/06/2025"):
    """Eight minutes of a school and of a park, in one table."""
    rows = [
        f"{name};{day};10:0{n};{value}"
        for n in range(8)
        for name, value in zip(("Scuola", "Parco"), values, strict=True)
    ]
    return "\n".join([f"Centralina;Data;Ora;{heading}", *rows, ""]).encode()


@once
def pending(world):
    options = {"zone": "Europe/Rome", "floor_vm": None, "point": None}
    return matchings.keep_pending(world.tecnico, log(world).campaign, "log", two_stations(), f"{SECRET}.csv", options)


@once
def matching(world):
    choices = TableChoices({"campo": "Esito"})
    return matchings.save_matching(world.tecnico, f"Abbinamento {SECRET}", "log", ["Data", "Ora", "Esito"], choices)
