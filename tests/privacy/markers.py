"""A world with a different marker in every personal field, and the ways to look for them."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from datetime import timedelta

from django.apps import apps
from django.db import connection, models
from django.db.models.functions import Concat

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.accounts.roles import Role
from apps.accounts.tokens import create_token
from apps.campaigns.models import Point, ReportDraft, Station, Sweep
from apps.campaigns.services import logs, matchings, past, reports, stations, sweeps
from apps.campaigns.services.campaigns import set_published
from apps.campaigns.services.evaluations import evaluate, request_evaluation
from apps.campaigns.services.points import save_point
from apps.campaigns.services.rulings import record_ruling
from apps.catasto.models import Receptor
from apps.catasto.selectors.buildings import record_of
from apps.catasto.services.buildings import save_building
from apps.common import guards
from apps.common.fields import Upload
from apps.common.personal import FIELDS
from apps.dossiers.models import DraftPlace
from apps.dossiers.services import surroundings
from apps.forecasts.services import place_facts
from apps.forecasts.services.assessments import request_with_rule
from apps.forecasts.snapshots.question import PlaceRule
from apps.formats.tabular.choices import NO_CHOICES
from apps.jobs.runner import run_all
from tests.campaigns import survey_builders as survey
from tests.campaigns.builders import add_point, make_campaign, make_site
from tests.dossiers import builders as dossiers
from tests.forecasts import builders as forecasts
from tests.risanamenti import builders as cases
from tests.world import at, make_impianto

MARKER = re.compile(r"zq([a-z]+)xx([a-z]+)qz", re.IGNORECASE)
PERSONAL = {
    (model.partition(".")[2], name.replace("_", "")): declared
    for model, fields in FIELDS.items()
    for name, declared in fields.items()
    if declared.is_personal
}
REPEATED_ELSEWHERE = ("accounts.gestore", "campaigns.point", "campaigns.pastmeasurement", "dossiers.draftplace")
"""Their rows must stay equal to their copies, so they get markers only through the services."""


def mark(model, name):
    return f"Zq{model.lower()}xx{name.replace('_', '')}qz"


def marked(model, *names):
    return {name: f"Nota {mark(model, name)} à" for name in names}


def markers_in(content):
    """The declared fields whose marker is in these bytes, also inside an archive such as a DOCX or a backup."""
    found = {PERSONAL[model.lower(), name.lower()] for model, name in MARKER.findall(content.decode("latin-1"))}
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            found.update(*(markers_in(archive.read(name)) for name in archive.namelist()))
    return found


def named(fields):
    return sorted(f"{each.model} {each.name}" for each in fields)


@dataclass
class Planted:
    home: object
    case: object
    dossier: object
    station: object
    leaver: object


def _complaint(world, site, leaver, **readings):
    """A campaign in a home, with all that can go with it, evaluated twice and reported."""
    texts = marked("campaign", "title", "requested_by", "request", "notes")
    campaign = make_campaign(world, survey.DAY, site, survey.kit(world), **texts)
    campaign.technicians.add(leaver)
    old_name = f"Vecchio {mark('point', 'name')}"
    point = add_point(world, campaign, old_name, "dwelling", **readings, **marked("point", "description", "notes"))
    for colour in ("red", "blue"):
        file = Upload(f"{mark('photo', 'filename')}.png", survey.picture(colour))
        photo = sweeps.add_photo(world.tecnico, point, file, marked("photo", "caption")["caption"])
    evaluate(world.tecnico, campaign)
    sweeps.delete_photo(world.tecnico, photo)
    point = Point.objects.get(pk=point.pk)
    point.name = marked("point", "name")["name"]
    save_point(world.tecnico, point)
    sweep = Sweep(campaign=campaign, point=point, max_e_vm=2, **marked("sweep", "area", "notes"))
    sweeps.save_sweep(world.tecnico, sweep)
    return campaign, point


def _report(world, campaign):
    request_evaluation(world.tecnico, campaign)
    run_all()
    campaign = survey.fresh(campaign)
    draft = ReportDraft(campaign=campaign, **marked("reportdraft", "remarks", "justification"))
    reports.save_draft(world.tecnico, draft, submit=True)
    texts = marked("measurementreport", "remarks", "justification")
    reports.issue_report(world.responsabile, campaign.evaluation, **texts)
    return survey.fresh(campaign)


def _risanamento(world, leaver):
    """Over the attention value in a home, where a technician has ruled against a 24-hour mean."""
    site = make_site(world)
    for name, gestore in (("Radio A", world.gestore), ("Radio B", world.other_gestore)):
        make_impianto(site, gestore, name, declared_power_w=1000)
    campaign, point = _complaint(world, site, leaver, rows=(("Radio A", 89, 17.0), ("Radio B", 95, 5.0)))
    day = survey.table([10.0] * 300, step_s=300)
    survey.upload(world, campaign, day, f"{mark('log', 'filename')}.csv", point=point)
    record_ruling(leaver, point, "spot", marked("point", "ruling_reason")["ruling_reason"])
    round = cases.opened(world, _report(world, campaign))
    cases.agreed(world, cases.issue(world, round))
    round = cases.adopt(world, cases.issue(world, round, correction="Accordo."), notified_on=cases.today())
    cases.comply(world, round, *(each.name for each in round.edition.obligations.all()))
    cases.remeasured(world, round, (("Radio A", 89, 10.0), ("Radio B", 95, 3.0)))
    return round.case


def _surroundings(world):
    position = at(*forecasts.degrees(-40, 10))
    audit.save(world.tecnico, Receptor(comune=world.comune, **position, **marked("receptor", "name", "address")))
    record = record_of(forecasts.make_building(world, -15, 15, -5, 25))
    vars(record).update(marked("buildingrecord", "name", "address", "evidence"))
    save_building(world.tecnico, record)
    north, east = forecasts.degrees(0, -60)
    cells = ";".join(marked("pastmeasurement", "name", "address", "notes").values())
    table = (
        f"Data;Latitudine;Longitudine;Campo (V/m);Punto;Indirizzo;Note\n14/06/2010;{north:.7f};{east:.7f};1,5;{cells}"
    )
    source = past.upload_past(world.tecnico, f"{mark('pastimport', 'filename')}.csv", table.encode())
    past.request_past_preview(world.tecnico, source, epsg=6706, choices=NO_CHOICES)
    source.refresh_from_db()
    past.request_past_import(world.tecnico, source, source.version)


def _station(world, point):
    station = Station(place="dwelling", site=world.site, **marked("station", "name", "location"))
    stations.save_station(world.tecnico, station)
    stations.push(station, survey.series([1.0] * 10))
    logs.request_period(world.tecnico, station, point, survey.NOON, survey.NOON + timedelta(hours=1))
    run_all()
    return station


def _dossier(world):
    """At the world's site, with the measured home, the receptor and the building around it."""
    engineer = marked("version", "engineer", "engineer_register", "description")
    draft = dossiers.make_draft(world, **engineer)
    place = DraftPlace(draft=draft, floors=2, **dossiers.filed_at(30, 30), **marked("declaredplace", "name", "address"))
    surroundings.save_place(world.gestore_user, place)
    dossier = dossiers.submit(draft, marked("step", "note")["note"])
    dossiers.issue(world, dossier)
    return dossier


def _held_rule(world):
    forecast = forecasts.site_forecast(world)
    key = next(each.key for each in forecast.results.whole.places if mark("buildingrecord", "name") in each.name)
    held = forecasts.result_of(request_with_rule(world.tecnico, forecast, PlaceRule(key, roof="terrace")))
    place_facts.dismiss(world.tecnico, held.held_rules.get(), marked("heldrule", "reason")["reason"])


def _mark_the_rest():
    """Fields that no step above has filled get their marker directly, wherever there is a row."""
    with guards.lifted():
        for declared in PERSONAL.values():
            model = apps.get_model(declared.model)
            field, marker = model._meta.get_field(declared.name), mark(model._meta.model_name, declared.name)
            is_text = isinstance(field, models.CharField | models.TextField) and field.name != "sha256"
            rows = (
                model._base_manager.filter(username=mark("user", "username")) if model is User else model._base_manager
            )
            if is_text and not rows.filter(**{f"{field.name}__contains": marker}).exists():
                longer = Concat(field.name, models.Value(f" {marker}"), output_field=field)
                if declared.model not in REPEATED_ELSEWHERE:
                    rows.update(**{field.name: longer})


def plant(world):
    """Do a complaint, a risanamento, a dossier and forecasts, with markers wherever a person can be named."""
    agency = Agency.current()
    agency.public_map = True
    agency.save()
    assert world.comune_user and world.responsabile and world.other_gestore_user and world.gestore_user
    names = {"name": marked("user", "name")["name"], "username": mark("user", "username")}
    leaver = User(role=Role.TECNICO, email=f"{mark('user', 'email')}@example.org", password="!", **names)
    leaver.external_id = mark("user", "external_id")
    audit.save(world.administrator, leaver)
    create_token(leaver, marked("apitoken", "name")["name"])

    case = _risanamento(world, leaver)
    _surroundings(world)
    forecasts.make_configuration(world, power_w=10)
    home, point = _complaint(world, world.site, leaver, broadband={1.1: 1.0, 1.9: 1.1})
    station = _station(world, point)
    set_published(world.responsabile, _report(world, home), True)
    options = {"zone": "Europe/Rome", "floor_vm": None, "point": None}
    filename = f"{mark('pendingtable', 'filename')}.csv"
    matchings.keep_pending(world.tecnico, home, "log", survey.two_stations(), filename, options)
    dossier = _dossier(world)
    _held_rule(world)
    stations.push(station, survey.series([25.0] * 10, start=survey.NOON - timedelta(days=400)))
    stations.acknowledge(world.tecnico, station.alerts.get(), marked("stationalert", "note")["note"])
    gone = make_campaign(world, survey.DAY, make_site(world, "Sito demolito"))
    add_point(world, gone, **marked("point", "gone_reason"))
    _mark_the_rest()
    return Planted(home, case, dossier, station, leaver)


def markers_in_database():
    """By table: the fields whose marker is in any of its columns. A forecast's values are compressed."""
    found = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT * FROM "{table}"')
            cells = [cell for row in cursor.fetchall() for cell in row]
            texts = [
                zlib.decompress(cell) if table == "forecasts_blob" and isinstance(cell, bytes | memoryview) else cell
                for cell in cells
            ]
            if fields := markers_in(" ".join(map(repr, texts)).encode()):
                found[table] = fields
    return found
