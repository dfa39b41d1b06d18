"""The benchmarks' own databases, on the PostgreSQL of this machine. PGPORT, PGUSER and PGPASSWORD are honoured."""

import hashlib
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg
from psycopg import sql

HOST = "127.0.0.1"


def name_of(scale: float) -> str:
    return f"dm381_region_{scale:g}".replace(".", "_")


def folder_of(scale: float) -> Path:
    return Path(tempfile.gettempdir()) / name_of(scale)


def url_of(name: str) -> str:
    return f"postgres://{HOST}/{name}"


def set_up_django(scale: float) -> None:
    """Production settings, here and in every process started from here, and nothing of a real installation."""
    import django

    for name in [name for name in os.environ if name.startswith("DM381_") or name == "REDIS_URL"]:
        del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="dm381site.settings",
        DATABASE_URL=url_of(name_of(scale)),
        DM381_DATA_DIR=str(folder_of(scale)),
        DM381_ENV="production",
        DM381_SECRET_KEY=secrets.token_urlsafe(50),
        DM381_ALLOWED_HOSTS=HOST,
    )
    django.setup()


def _server() -> psycopg.Connection:
    return psycopg.connect(host=HOST, dbname="postgres", autocommit=True)


def _execute(statement: str, *names: str, **values: str) -> None:
    literals = {key: sql.Literal(value) for key, value in values.items()}
    with _server() as server:
        server.execute(sql.SQL(statement).format(*map(sql.Identifier, names), **literals))


def _stamp() -> str:
    """Changes with the tables, their indexes and the generator."""
    from django.apps import apps

    tables = [
        (meta.db_table, [field.column for field in meta.fields], [index.name for index in meta.indexes])
        for meta in (model._meta for model in apps.get_models())
    ]
    sources = [path.read_text() for path in sorted(Path(__file__).with_name("generator").glob("*.py"))]
    return hashlib.sha256(repr((sorted(tables), sources)).encode()).hexdigest()


def drop(scale: float) -> None:
    for name in (name_of(scale), f"{name_of(scale)}_scratch"):
        _execute("DROP DATABASE IF EXISTS {} WITH (FORCE)", name)
    shutil.rmtree(folder_of(scale), ignore_errors=True)


def ensure(scale: float) -> None:
    """Generate the region, unless it is already there, whole and up to date."""
    from django.core.management import call_command
    from django.db import connection

    from benchmarks.region.generator import generate

    name, stamp = name_of(scale), _stamp()
    with _server() as server:
        query = "SELECT shobj_description(oid, 'pg_database') FROM pg_database WHERE datname = %s"
        if server.execute(query, [name]).fetchone() == (stamp,) and folder_of(scale).is_dir():
            return
    print(f"Generating {name}…", flush=True)
    start = time.perf_counter()
    drop(scale)
    _execute("CREATE DATABASE {}", name)
    call_command("migrate", verbosity=0)
    generate(scale)
    connection.cursor().execute("VACUUM ANALYZE")
    _execute("COMMENT ON DATABASE {} IS {stamp}", name, stamp=stamp)
    print(f"Generated in {time.perf_counter() - start:.0f} s.", flush=True)


@contextmanager
def scratch_copy(scale: float) -> Iterator[None]:
    """Work on a copy, which is dropped afterwards, so that every run starts from the same rows."""
    from django.db import connection

    def use(name: str) -> None:
        connection.close()
        connection.settings_dict["NAME"], os.environ["DATABASE_URL"] = name, url_of(name)

    original, copy = name_of(scale), f"{name_of(scale)}_scratch"
    _execute("DROP DATABASE IF EXISTS {} WITH (FORCE)", copy)
    use(copy)
    try:
        _execute("CREATE DATABASE {} TEMPLATE {} STRATEGY FILE_COPY", copy, original)
        yield
    finally:
        use(original)
        _execute("DROP DATABASE IF EXISTS {} WITH (FORCE)", copy)
