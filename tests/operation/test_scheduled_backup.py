"""The nightly backup, and its encryption."""

import io
import zipfile
from datetime import timedelta

import pyrage
import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from apps.accounts.models import Gestore
from apps.common import store
from apps.overview.services.backups import back_up_if_due
from tests.documents.builders import document

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def folder(settings, tmp_path):
    settings.DATA_DIR, settings.BACKUP_DIR, settings.BACKUPS_KEPT = tmp_path / "data", str(tmp_path / "copies"), 2
    settings.DATA_DIR.mkdir()
    (tmp_path / "copies").mkdir()
    return tmp_path / "copies"


def earlier(folder, *days):
    names = [f"{timezone.localtime() - timedelta(days=each):dm381-%Y%m%d-%H%M%S}.zip" for each in days]
    for name in (*names, "dm381-a-mano.zip"):
        (folder / name).touch()
    return names


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_one_backup_a_day_and_only_the_latest_stay(world, login, folder):
    _oldest, kept = earlier(folder, 3, 2)
    assert "L&#x27;ultima copia completa" in login(world.administrator).get("/").text
    back_up_if_due()
    made = names_in(folder)
    back_up_if_due()
    assert names_in(folder) == made and made[::2] == [kept, "dm381-a-mano.zip"]
    assert b"administrator" in zipfile.ZipFile(folder / made[1]).read("tables/accounts_user.jsonl")
    assert "Copia di sicurezza" not in login(world.administrator).get("/").text


def test_a_backup_that_lacks_a_file_removes_no_older_one(world, folder, caplog):
    store.path(document(world).copies.first().sha256).unlink()
    before = earlier(folder, 4, 3, 2)
    back_up_if_due()
    assert names_in(folder)[:3] == before and names_in(folder)[3].endswith("-parziale.zip")
    assert "senza 1 file" in caplog.text


def test_a_missing_folder_is_reported_and_not_made(folder, caplog):
    folder.rmdir()
    back_up_if_due()
    assert not folder.exists() and "The scheduled backup failed" in caplog.text


@pytest.mark.slow
def test_an_encrypted_backup_opens_only_whole_and_with_its_key(world, folder, settings, tmp_path):
    key, other = pyrage.x25519.Identity.generate(), pyrage.x25519.Identity.generate()
    settings.BACKUP_KEY, name = str(key.to_public()), world.gestore.name
    back_up_if_due()
    (archive,) = folder.iterdir()
    assert archive.name.endswith(".zip.age") and b"manifest.json" not in archive.read_bytes()
    assert list(settings.DATA_DIR.rglob("*.zip*")) == []

    call_command("flush", interactive=False)
    (tmp_path / "key.txt").write_text(f"# public key: {key.to_public()}\n{key}\n")
    (tmp_path / "other.txt").write_text(str(other))
    (cut := tmp_path / "cut.age").write_bytes(archive.read_bytes()[:-20])
    for arguments, cause in (
        (["restore", archive], "indicare con --key"),
        (["restore", archive, f"--key={tmp_path}/other.txt"], "non apre"),
        (["restore", cut, f"--key={tmp_path}/key.txt"], "danneggiata"),
        (["backup", tmp_path / "new.age", "--key="], "chiave pubblica non è valida"),
    ):
        with pytest.raises(CommandError, match=cause):
            call_command(*arguments)
    call_command("restore", archive, f"--key={tmp_path}/key.txt", stdout=io.StringIO())
    assert Gestore.objects.get().name == name
