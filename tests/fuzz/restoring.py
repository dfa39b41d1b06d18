"""A backup restored into the child's own SQLite installation, which is emptied before each."""

import re
import shutil
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from apps.compliance.errors import InputError
from tests.fuzz.mutations import members, packed
from tests.fuzz.readers import start_django


def _database():
    connection.close()
    return Path(connection.settings_dict["NAME"])


def prepare(seed):
    """Writes to `seed` the backup of a small agency."""
    start_django()
    from apps.common.backup import write_backup
    from tests.world import World

    call_command("migrate", verbosity=0)
    shutil.copy(_database(), settings.DATA_DIR / "empty")
    assert World().impianto
    write_backup(made := settings.DATA_DIR / "made.zip")
    stamp = re.compile(rb"20\d\d-\d\d-\d\dT[\d:.]+")
    seed.write_bytes(
        packed({name: stamp.sub(b"2025-01-01T00:00:00", data) for name, data in members(made.read_bytes()).items()})
    )


def backup(data):
    from django.apps import apps

    from apps.common import store
    from apps.common.backup import restore_backup

    shutil.copy(settings.DATA_DIR / "empty", _database())
    shutil.rmtree(store.root(), ignore_errors=True)
    (archive := settings.DATA_DIR / "given.zip").write_bytes(data)
    try:
        return restore_backup(archive)
    except InputError:
        ours = [model for model in apps.get_models() if model.__module__.startswith("apps.")]
        present = connection.introspection.table_names()
        assert not any(model._base_manager.exists() for model in ours if model._meta.db_table in present), "rows left"
        assert not list(store.root().glob("*/*")), "files left"
        raise
