"""The test database starts as a copy of one that is already migrated, since migrating takes many seconds.

The copy is named after the code that shapes the tables, so a changed migration makes a new one.
"""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path

import django
import pytest
from django.db import connection

ROOT = Path(__file__).resolve().parents[1]
SHAPING = ("apps/*/migrations/*.py", "apps/common/guards.py", "apps/common/changes.py", "dm381site/followed_changes.py")


def migrated_sqlite():
    """Where the migrated, empty SQLite file for this code is kept. It may not exist yet."""
    digest = hashlib.sha256(django.__version__.encode())
    for path in sorted(path for pattern in SHAPING for path in ROOT.glob(pattern)):
        digest.update(f"{path.relative_to(ROOT)}\n".encode() + path.read_bytes())
    folder = Path(tempfile.gettempdir()) / f"dm381-migrated-{getattr(os, 'getuid', str)()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder / f"{digest.hexdigest()[:20]}.sqlite3"


@pytest.fixture(scope="session")
def django_db_keepdb():
    """SQLite's file is put in place beforehand, and goes with the run's data folder."""
    return connection.vendor == "sqlite"


@pytest.fixture(scope="session")
def django_db_createdb():
    return False


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings_parallel_suffix):
    if connection.vendor == "sqlite" and migrated_sqlite().exists():
        shutil.copyfile(migrated_sqlite(), connection.settings_dict["TEST"]["NAME"])


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    if connection.vendor == "sqlite" and not migrated_sqlite().exists():
        partial = migrated_sqlite().with_suffix(f".{os.getpid()}")
        with django_db_blocker.unblock(), connection.cursor() as cursor:
            cursor.execute("VACUUM INTO %s", [str(partial)])
        partial.replace(migrated_sqlite())
