"""A marker in every personal field: who can get at it, and whether anything is left of it after an erasure."""

import io
import json
import logging
import os
import zipfile
from pathlib import Path

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction
from django.test import Client

from apps.accounts.models import User
from apps.campaigns.models import Campaign, Evaluation, Station
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.evaluations import compute
from apps.common import store
from apps.common.backup import write_backup
from apps.common.models import StoredFile
from apps.common.personal import Readers, Treatment
from apps.documents.models import Copy, Document, Message, Publication
from apps.dossiers.models import Dossier
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.staleness import changes_since
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from apps.privacy.models import Erasure
from apps.privacy.selectors import issued_files, search
from apps.privacy.services.erasing import request_erasure
from apps.risanamenti.models import Case, Edition
from tests.access.scenes import scene
from tests.forecasts.builders import site_forecast
from tests.pdfs import read_unprinted, unprinted
from tests.privacy.crawler import crawl
from tests.privacy.markers import PERSONAL, markers_in, markers_in_database, named, plant

pytestmark = pytest.mark.slow

CIRCLES = {
    "anonymous": Readers.PUBLIC,
    "gestore_user": Readers.PARTIES,
    "other_gestore_user": Readers.PARTIES,
    "comune_user": Readers.AUTHORITIES,
    "asl_user": Readers.AUTHORITIES,
    "other_comune_user": Readers.PUBLIC,
}
ERASABLE = {each for each in PERSONAL.values() if each.treatment is Treatment.ERASED}


@pytest.fixture
def planted(db, settings, tmp_path):
    settings.DATA_DIR, settings.EMAIL_FILE_PATH = tmp_path / "data", tmp_path / "data" / "mail"
    with transaction.atomic():
        world, (found,) = scene(plant)
    return world, found


def test_every_erasable_text_has_its_marker(planted):
    texts = {each for each in ERASABLE if each.name not in ("sha256", "table", "report", "passed", "returned")}
    missing = named(texts - set().union(*markers_in_database().values()))
    assert set(missing) <= {"campaigns.pastmeasurement excluded_reason", "campaigns.reportdraft correction"}


@pytest.mark.parametrize("actor", CIRCLES)
def test_an_outsider_gets_only_what_the_forms_said(actor, planted, login, caplog):
    world, _planted = planted
    client = Client() if actor == "anonymous" else login(getattr(world, actor))
    caplog.set_level(logging.INFO, "apps")
    with unprinted():
        got = list(crawl(client, actor))
    if actor == "anonymous":
        assert Publication.objects.exists()
        got += [(each.filename, each.read()) for each in Publication.objects.all()]
    elif gestore := getattr(world, actor).gestore:
        got += [(str(each), f"{each.subject} {each.text}".encode()) for each in Message.objects.to(gestore)]

    found = {(url, each) for url, content in got for each in markers_in(content)}
    leaks = sorted(f"{url}: {named([each])}" for url, each in found if each.readers < CIRCLES[actor])
    assert not leaks, "\n".join(leaks)
    assert markers_in(repr([vars(each) for each in caplog.records]).encode()) == set()

    seen = named(each for _url, each in found)  # The search does reach into the acts.
    expected = {"gestore_user": "dossiers.declaredplace name", "comune_user": "campaigns.point name"}.get(actor)
    assert expected is None or expected in seen
    assert any(content.startswith(b"%PDF") for _url, content in got) == (actor != "other_comune_user")


def stored_files():
    models = (model for model in apps.get_models() if issubclass(model, StoredFile))
    return {row.sha256: row for model in models for row in model._base_manager.all()}


def places_of(forecast):
    return sorted((row.key, round(row.worst.index, 6)) for row in forecast.results.whole.places)


def standing():
    """All that an erasure must leave as it is."""
    return {
        "verdicts": [(e.verdict, e.index, [p.verdict for p in e.findings.points]) for e in Evaluation.objects.all()],
        "today": [compute(None, each.pk).verdict for each in Campaign.objects.exclude(evaluation=None)],
        "stale": [is_stale(each.evaluation) for each in Campaign.objects.exclude(evaluation=None)],
        "forecasts": [(each.outcome, places_of(each), bool(changes_since(each))) for each in Forecast.objects.all()],
        "documents": list(Copy.objects.values_list("document__number", "sha256")),
    }


def test_nothing_is_left_after_an_erasure(transactional_db, planted, monkeypatch, tmp_path, api):
    world, found = planted
    monkeypatch.setattr(issued_files, "_read", lambda pdf: map(str, read_unprinted(pdf)))
    Case.objects.update(closed_on=found.home.day)
    Dossier.objects.update(state="withdrawn")
    Station.objects.update(active=False)
    User.objects.filter(pk=found.leaver.pk).update(is_active=False)
    replayed = {"headers": {"Idempotency-Key": "una"}, "data": {"text": "Zqpoint"}}
    assert markers_in(api(world.administrator).post("/api/v1/personal-data/search/", **replayed).content)
    for path in store.root().glob("??/*"):
        os.utime(path, (0, 0))
    later = places_of(site_forecast(world))
    before = standing()
    photos = set(apps.get_model("campaigns.photo").objects.values_list("sha256", flat=True))

    hits = [each.holding.ref for each in search.find(world.administrator, "Zq xx qz") if each.is_erasable]
    erasure = request_erasure(world.administrator, hits, ground="request", before_term=True)
    run_all()
    assert Job.objects.about(erasure).get().failures == []
    erasure = Erasure.objects.get()
    assert (erasure.done, erasure.files) == (erasure.records, [])

    left = {table: named(fields & ERASABLE) for table, fields in markers_in_database().items() if fields & ERASABLE}
    assert not left, json.dumps(left)
    assert api(world.administrator).post("/api/v1/personal-data/search/", **replayed).status_code == 410

    rows = stored_files()
    files = [path for path in Path(store.root()).parent.rglob("*") if path.is_file()]
    if connection.vendor == "sqlite":
        files += Path(connection.settings_dict["NAME"]).parent.glob("tests*.sqlite3*")
    keeping = {path.name: rows.get(path.name) for path in files if markers_in(path.read_bytes()) & ERASABLE}
    assert {type(row) for row in keeping.values()} <= {Copy, Edition}, keeping
    acts = {row.document if isinstance(row, Copy) else row.order for row in keeping.values()}
    assert {each.reference for each in acts} <= set(erasure.documents)
    assert len(acts) < Document.objects.count()
    assert not photos & {path.name for path in files}

    write_backup(tmp_path / "after.zip")
    with zipfile.ZipFile(tmp_path / "after.zip") as archive:
        holding = {name for name in archive.namelist() if markers_in(archive.read(name)) & ERASABLE}
    assert holding == {f"files/{sha256}" for sha256 in keeping}

    call_command("verify", stdout=io.StringIO())
    assert standing() == before
    assert any(key.startswith("censito-") for key, _index in later)
    assert places_of(site_forecast(world)) == later
