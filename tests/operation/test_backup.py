"""The round trip of `backup` and `restore`, on the demo, which has rows of nearly every kind."""

import json
import subprocess
import sys
import zipfile

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection

from apps.accounts import audit
from apps.accounts.models import Gestore
from apps.campaigns.models import Evaluation
from apps.catasto.models import AntennaPattern
from apps.common import store
from apps.common.backup import restore_backup, write_backup
from apps.compliance.errors import InputError
from apps.overview.demo import load_demo
from tests.cases import GUIDELINE_CASES
from tests.servers import ROOT, environment

pytestmark = pytest.mark.django_db(transaction=True)


def every_row():
    ours = (model for model in apps.get_models(include_auto_created=True) if model.__module__.startswith("apps."))
    return {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in ours}


def test_the_migrations_match_the_models():
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)


@pytest.mark.slow
def test_the_demo_survives_a_journey_through_another_installation(tmp_path, settings):
    """On PostgreSQL this is also the move from SQLite, since the other installation is always an SQLite one."""
    settings.DATA_DIR = tmp_path / "first"
    load_demo()
    indexes = Evaluation.objects.filter(regime_id="dm381-1998").values_list("index", flat=True)
    assert all(pytest.approx(case.index, abs=1e-5) in list(indexes) for case in GUIDELINE_CASES)
    assert Evaluation.objects.filter(regime_id="l214-2023", needs_reduction=True).exists()
    before = every_row()

    call_command("backup", tmp_path / "out.zip")
    elsewhere = environment(DATABASE_URL="", REDIS_URL="", DM381_DATA_DIR=str(tmp_path / "second"))
    for command in (["restore", tmp_path / "out.zip"], ["backup", tmp_path / "back.zip"]):
        subprocess.run([sys.executable, "manage.py", *command], cwd=ROOT, env=elsewhere, check=True, timeout=600)

    call_command("flush", interactive=False)
    settings.DATA_DIR = tmp_path / "third"
    call_command("restore", tmp_path / "back.zip")
    assert every_row() == before
    call_command("verify")
    assert Gestore.objects.create(name="Dopo").pk > max(row["id"] for row in before["accounts.Gestore"])


@pytest.fixture
def archive(world, tmp_path):
    assert world.impianto
    write_backup(tmp_path / "copy.zip")
    return tmp_path / "copy.zip"


def rewritten(archive, change):
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(archive.with_name("altered.zip"), "w") as target:
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return archive.with_name("altered.zip")


def test_nothing_is_overwritten(archive):
    with pytest.raises(InputError, match="esiste già"):
        write_backup(archive)
    with pytest.raises(InputError, match="solo in un database vuoto"):
        restore_backup(archive)


def without_carriers(name, data):
    if name != "manifest.json":
        return data
    manifest = json.loads(data)
    del manifest["tables"]["catasto_carrier"]
    return json.dumps(manifest)


def newer(name, data):
    return json.dumps(json.loads(data) | {"format": 99}) if name == "manifest.json" else data


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda name, data: b"" if "catasto_carrier" in name else data, "catasto_carrier è incompleta"),
        (lambda name, data: data + b"!" if name.startswith("files/") else data, "è alterato"),
        (lambda name, data: data[:-9] if "catasto_site" in name else data, "danneggiato"),
        (newer, "più recente"),
        (lambda name, data: b"7\n" if "catasto_site" in name else data, "danneggiato"),
        (without_carriers, "danneggiato"),
    ],
)
def test_a_damaged_archive_loads_nothing(archive, change, cause, settings, tmp_path):
    settings.DATA_DIR = tmp_path / "new"
    call_command("flush", interactive=False)
    with pytest.raises(InputError, match=cause):
        restore_backup(rewritten(archive, change))
    assert not Gestore.objects.exists() and not list(settings.DATA_DIR.glob("files/*/*"))


@pytest.mark.parametrize("harm", [lambda path: path.write_bytes(b"altro"), lambda path: path.unlink()])
def test_a_damaged_file_is_told_at_the_backup_and_does_not_cost_the_rest(world, tmp_path, settings, harm):
    settings.DATA_DIR = tmp_path / "first"
    assert world.impianto
    sound = store.put(b"intatto")
    harm(store.path(AntennaPattern.objects.first().sha256))
    before = every_row()
    with pytest.raises(CommandError, match="senza 1 file su"):
        call_command("backup", tmp_path / "copy.zip")

    call_command("flush", interactive=False)
    settings.DATA_DIR = tmp_path / "second"
    call_command("restore", tmp_path / "copy.zip")
    assert (every_row(), store.read(sound)) == (before, b"intatto")


def first_release(name, data):
    """The archive as it was written before gestori had `merged_into`, their last column."""
    if name == "manifest.json":
        manifest = json.loads(data)
        manifest["migrations"].remove(["accounts", "0002_gestore_merged_into"])
        manifest["tables"]["accounts_gestore"]["columns"].remove("merged_into_id")
        return json.dumps(manifest)
    return data.replace(b", null]", b"]") if name == "tables/accounts_gestore.jsonl" else data


@pytest.mark.slow
def test_an_earlier_releases_archive_is_restored_and_migrated(archive):
    before = every_row()
    call_command("flush", interactive=False)
    restore_backup(rewritten(archive, first_release))
    assert every_row() == before
    with pytest.raises(IntegrityError, match="append-only"), connection.cursor() as cursor:
        audit.record(None, Gestore.objects.first(), "Prova")
        cursor.execute("DELETE FROM accounts_auditevent")
