"""Database and files in one ZIP archive, which restores on SQLite or PostgreSQL, and in any later release.

    manifest.json        the format, the migrations that had been applied, and each table's columns and row count
    tables/NAME.jsonl    one JSON array a row
    files/SHA256         every stored file

Rows are read and written through the models as they were at those migrations; restoring then migrates forward.
"""

import base64
import errno
import fcntl
import itertools
import json
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import date, time
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from apps.common import store
from apps.common.models import StoredFile
from apps.compliance.errors import InputError

FORMAT = 1
BATCH_ROWS = 200

_DAMAGED = "il file non è una copia di dm381, oppure è danneggiato."
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_CONTENT_FAULTS = (
    *(LookupError, TypeError, ValueError, AttributeError, OverflowError),
    *(ValidationError, IntegrityError, DataError),
)

Migration = tuple[str, str]


def _is_ours(app_label: str) -> bool:
    """Sessions, login attempts and Django's own tables are not the agency's data."""
    return f"apps.{app_label}" in settings.INSTALLED_APPS


def _applied() -> list[Migration]:
    return sorted(key for key in MigrationLoader(connection).applied_migrations if _is_ours(key[0]))


def _tables(migrations: list[Migration]) -> dict[str, Any]:
    state = MigrationLoader(connection).project_state(migrations)
    everything = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in everything if _is_ours(model._meta.app_label)}


def _encode(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)


@contextmanager
def one_instant() -> Iterator[None]:
    """Every table as of the same moment, while users go on working."""
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def backup_lock(mode: int) -> AbstractContextManager[None]:
    """The lock that backups share, and that whoever deletes a stored file must hold alone."""
    return store.folder_lock(Path(settings.DATA_DIR), mode)


def write_backup(target: Path) -> tuple[int, int]:
    """Write a new archive, readable by its owner alone. Returns how many rows and files it holds.

    A missing or damaged file is left out, so that all the rest can be restored. That is raised once the archive exists.
    """
    if target.exists():
        raise InputError("il file esiste già: scegliere un altro nome.")
    migrations = _applied()
    if not migrations:
        raise InputError("il database è vuoto: controllare DATABASE_URL e DM381_DATA_DIR.")
    draft = target.with_name(f"{target.name}.incompleto")
    tables: dict[str, dict[str, Any]] = {}
    with_files = {model._meta.db_table for model in apps.get_models() if issubclass(model, StoredFile)}
    wanted: set[str] = set()
    try:
        draft.touch(mode=0o600)
        with backup_lock(fcntl.LOCK_SH), zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with one_instant():
                for name, model in _tables(migrations).items():
                    columns = [field.attname for field in model._meta.concrete_fields]
                    count = 0
                    with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as lines:
                        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(BATCH_ROWS):
                            lines.write(json.dumps(row, default=_encode).encode() + b"\n")
                            count += 1
                    tables[name] = {"columns": columns, "rows": count}
                    if name in with_files and "sha256" in columns:
                        wanted.update(model._base_manager.exclude(sha256="").values_list("sha256", flat=True))
            # A file is on disk before its row is committed, so these are all that the rows can name.
            wanted.update(path.name for path in store.root().glob("??/[0-9a-f]*"))
            files = [sha256 for sha256 in sorted(wanted) if _copied(sha256, archive)]
            manifest = {"format": FORMAT, "made": timezone.now().isoformat(), "migrations": migrations}
            archive.writestr("manifest.json", json.dumps(manifest | {"tables": tables, "files": files}))
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.rename(target)
    finally:
        draft.unlink(missing_ok=True)
    if lost := wanted.difference(files):
        raise InputError(
            f"la copia è stata scritta, ma senza {len(lost)} file su {len(wanted)}, assenti o alterati in "
            f"{store.root()}: controllare DM381_DATA_DIR, poi eseguire «dm381 verify --only files»."
        )
    return sum(table["rows"] for table in tables.values()), len(files)


def _copied(sha256: str, archive: zipfile.ZipFile) -> bool:
    with (
        suppress(store.DamagedFileError),
        store.opened(sha256) as file,
        archive.open(f"files/{sha256}", "w", force_zip64=True) as copy,
    ):
        shutil.copyfileobj(file, copy, store.BLOCK_BYTES)
        return True
    return False


def restore_backup(source: Path) -> tuple[int, int]:
    """Load an archive into an empty installation: all of its rows, or none. Returns the rows and files loaded."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            if manifest["format"] > FORMAT or set(migrations) - set(MigrationLoader(connection).graph.nodes):
                raise InputError("la copia viene da una versione più recente di dm381: aggiornare prima il programma.")
            _refuse_existing_data()
            tables = _tables(migrations)
            if tables.keys() != manifest["tables"].keys():
                raise InputError(_DAMAGED)
            _check_files(archive, manifest["files"])
            _migrate_to(migrations)
            with transaction.atomic():
                _load_rows(archive, manifest["tables"], tables)
                for sha256 in manifest["files"]:  # last, so that a refused archive leaves none
                    with archive.open(f"files/{sha256}") as file:
                        store.put(file)
    except InputError:
        raise
    except (*_ARCHIVE_FAULTS, *_CONTENT_FAULTS) as fault:
        raise InputError(_DAMAGED) from fault
    except OSError as fault:
        if fault.errno != errno.EINVAL:  # which is a seek before the archive's start
            raise
        raise InputError(_DAMAGED) from fault
    call_command("migrate", verbosity=0)
    return sum(table["rows"] for table in manifest["tables"].values()), len(manifest["files"])


def _check_files(archive: zipfile.ZipFile, listed: list[str]) -> None:
    if {name for name in archive.namelist() if re.match("files/.", name)} - {f"files/{each}" for each in listed}:
        raise InputError(_DAMAGED)
    for sha256 in listed:
        with archive.open(f"files/{sha256}") as file:
            if store.sha256_of(file) != sha256:
                raise InputError(f"nella copia il file {sha256} è alterato.")


def _refuse_existing_data() -> None:
    if any(model._base_manager.exists() for model in _tables(_applied()).values()):
        raise InputError("il database contiene già dei dati: una copia si ripristina solo in un database vuoto.")


def _migrate_to(migrations: list[Migration]) -> None:
    applied = set(_applied())
    if applied - set(migrations):  # The empty tables are newer than the archive's rows.
        MigrationExecutor(connection).migrate([(app, None) for app in sorted({app for app, _name in applied})])
    executor = MigrationExecutor(connection)
    executor.migrate([key for key in migrations if key not in executor.loader.applied_migrations])


def _load_rows(archive: zipfile.ZipFile, listed: dict[str, Any], tables: dict[str, Any]) -> None:
    for name, table in listed.items():
        model = tables[name]
        by_column = {field.attname: field for field in model._meta.concrete_fields}
        fields = [by_column[column] for column in table["columns"]]
        for field in fields:
            if isinstance(field, models.DateField):
                field.auto_now = field.auto_now_add = False
        with archive.open(f"tables/{name}.jsonl") as lines:
            while batch := list(itertools.islice(lines, BATCH_ROWS)):
                rows = (zip(fields, json.loads(line), strict=True) for line in batch)
                model._base_manager.bulk_create(model(**{f.attname: f.to_python(v) for f, v in row}) for row in rows)
        if model._base_manager.count() != table["rows"]:
            raise InputError(f"nella copia la tabella {name} è incompleta.")
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
