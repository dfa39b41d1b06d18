"""Files that no row names leave the archive and the backups; no other file does."""

import fcntl
import io
import os
import time
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from apps.campaigns.models import Photo
from apps.campaigns.services import logs, sweeps
from apps.campaigns.services.evaluations import evaluate
from apps.common import orphans, store
from apps.common.backup import backup_lock, write_backup
from apps.common.fields import Upload
from apps.dossiers.models import DraftAttachment
from apps.dossiers.services.drafts import delete_draft
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from apps.privacy.models import PrivacyPolicy
from apps.privacy.services.housekeeping import collect_orphans
from tests.campaigns import survey_builders as survey
from tests.dossiers.builders import make_draft


@pytest.fixture(autouse=True)
def named_file(settings, tmp_path, world):
    settings.DATA_DIR = tmp_path / "data"
    return world.pattern.sha256


def age(days=2):
    for path in (each for each in store.root().rglob("*") if each.is_file()):
        os.utime(path, (time.time() - days * 86_400,) * 2)


def collected(days=2):
    age(days)
    collect_orphans()
    return {path.name for path in orphans.binned()}


def test_a_deleted_photograph_goes_unless_an_evaluation_shows_it(world):
    shown = survey.photo(world)
    evaluate(world.tecnico, shown.point.campaign)
    mistaken = sweeps.add_photo(world.tecnico, shown.point, Upload("b.png", survey.picture("blue")))
    for photo in Photo.objects.all():
        sweeps.delete_photo(world.tecnico, photo)
    assert collected() == {mistaken.sha256}


def test_a_deleted_drafts_attachment_goes(world):
    draft = make_draft(world)
    attached = DraftAttachment.objects.get().sha256
    assert collected() == set()
    delete_draft(world.gestore_user, draft)
    assert collected() == {attached}


def test_a_refused_upload_goes_once_its_job_is_too_old_to_resume(world):
    campaign, _point = survey.school(world)
    job = logs.request_import(world.tecnico, campaign, io.BytesIO(b"data;ora;campo\nieri;mai;molto\n"), "x.csv")
    assert collected() == set()
    run_all()
    assert (Job.objects.get().state, collected()) == ("failed", set())
    Job.objects.update(finished_at=timezone.now() - timedelta(days=8))
    assert collected() == {job.params["sha256"]}


def test_a_file_that_waits_for_its_row_is_left_alone():
    again = store.put(b"caricato due volte")
    age()
    store.put(b"caricato due volte")
    new = store.put(b"nuovo")
    collect_orphans()
    assert store.path(again).exists() and store.path(new).exists()


def test_an_upload_during_the_collection_keeps_its_file(monkeypatch):
    sha256, named = store.put(b"orfano"), orphans.OrphanCollector.named
    monkeypatch.setattr(orphans.OrphanCollector, "named", lambda *given: (named(*given), store.put(b"orfano"))[0])
    assert (collected(), store.path(sha256).exists()) == (set(), True)


def test_nothing_moves_during_a_backup():
    sha256 = store.put(b"orfano")
    with backup_lock(fcntl.LOCK_SH):
        assert collected() == set()
    assert collected() == {sha256}


def test_a_file_in_the_bin_is_readable_and_comes_back_when_named(world):
    sha256 = store.put(b"orfano")
    assert (collected(), store.read(sha256)) == ({sha256}, b"orfano")
    Photo.objects.create(point=survey.school(world)[1], sha256=sha256)
    assert (collected(), store.path(sha256).read_bytes()) == (set(), b"orfano")


def test_the_bin_is_emptied_only_under_the_agencys_period():
    sha256 = store.put(b"orfano")
    assert collected(400) == collected(400) == {sha256}
    PrivacyPolicy.objects.create(pk=1)
    assert collected(29) == {sha256}
    assert collected(31) == set()
    with pytest.raises(store.DamagedFileError):
        store.read(sha256)


def test_a_database_that_names_none_of_the_files_collects_none(world, named_file):
    type(world.pattern).objects.all().delete()
    assert (collected(), store.path(named_file).exists()) == (set(), True)


@pytest.mark.django_db(transaction=True)
def test_a_backup_leaves_the_bin_out(tmp_path, named_file):
    store.put(b"orfano")
    collected()
    write_backup(tmp_path / "copy.zip")
    assert [name for name in zipfile.ZipFile(tmp_path / "copy.zip").namelist() if "files/" in name] == [
        f"files/{named_file}"
    ]
