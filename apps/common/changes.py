"""When each row last changed, noted by database triggers, so that no bulk update or cascade can pass unseen.

`settings.FOLLOWED_CHANGES` names the models, each with what else its rows show. Like the guards, the triggers and their
table are laid after every `migrate`. They are in no backup: whenever they are laid anew, every row counts as changed.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.models import Model, Q, QuerySet
from django.db.models.expressions import RawSQL

from apps.compliance import ENGINE_VERSION

TABLE = "dm381_change"
"""Under `source` "table", `row_id` was written. Under "table.column", it left the parent `marked_id`."""

EVERYTHING = "*"
PREFIX = "dm381_change_of_"
EPOCH, MILLISECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(milliseconds=1)
NOW_MS = {
    "sqlite": "CAST(round((julianday('now') - 2440587.5) * 86400000) AS INTEGER)",
    "postgresql": "floor(extract(epoch FROM clock_timestamp()) * 1000)",
}


def is_followed(model: type[Model]) -> bool:
    return model._meta.label in settings.FOLLOWED_CHANGES


def changed_since(rows: QuerySet[Any], moment: datetime, user: Any) -> QuerySet[Any]:
    """Those of `rows` that changed at `moment` or later, in themselves or in what they show to `user`."""
    since_ms = (moment - EPOCH) // MILLISECOND
    paths, wholes = _declared(rows.model)
    sources = [EVERYTHING, *(model._meta.db_table for model in wholes)]
    with connection.cursor() as cursor:
        places = ", ".join(["%s"] * len(sources))
        cursor.execute(f"SELECT 1 FROM {TABLE} WHERE source IN ({places}) AND at_ms >= %s", [*sources, since_ms])
        if cursor.fetchone():
            return rows
    return rows.filter(_changed(rows.model, paths, since_ms, user))


def settled_until() -> datetime:
    """A moment before which every change is already committed, and so can be read."""
    with transaction.atomic(), connection.cursor() as cursor:  # On SQLite this waits for the one writer.
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT floor(extract(epoch FROM least(statement_timestamp(), min(xact_start))) * 1000) "
                "FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND datname = current_database() "
                "AND pid <> pg_backend_pid()"
            )
        else:
            cursor.execute(f"SELECT {NOW_MS['sqlite']}")
        return EPOCH + int(cursor.fetchone()[0]) * MILLISECOND


def _declared(model: type[Model]) -> tuple[list[str], list[type[Model]]]:
    """The paths that a model follows, and the models any change to which concerns all of its rows."""
    entries = settings.FOLLOWED_CHANGES[model._meta.label]
    return [each for each in entries if "." not in each], [apps.get_model(each) for each in entries if "." in each]


def _steps(model: type[Model], paths: Iterable[str]) -> Iterator[tuple[str, Any, Any, list[str]]]:
    """Each first step of `paths`: its name, its model, that model's key to `model` if it is a child, and the rest."""
    rests: dict[str, list[str]] = defaultdict(list)
    for path in paths:
        name, _, rest = path.partition("__")
        rests[name] += [rest] if rest else []
    for name, further in rests.items():
        field: Any = model._meta.get_field(name.removesuffix("?"))
        if field.many_to_many:
            through = field.remote_field.through
            yield name, through, through._meta.get_field(field.m2m_field_name()), further
        else:
            yield name, field.related_model, None if field.concrete else field.field, further


def _changed(model: type[Model], paths: Iterable[str], since_ms: int, user: Any) -> Q:
    def marked(source: str) -> Q:
        return Q(pk__in=RawSQL(f"SELECT marked_id FROM {TABLE} WHERE source = %s AND at_ms >= %s", [source, since_ms]))

    found = marked(model._meta.db_table)
    for name, other, key, further in _steps(model, paths):
        others = other.objects.visible_to(user) if name.endswith("?") else other._base_manager
        others = others.filter(_changed(other, further, since_ms, user)).order_by()
        if key:
            found |= Q(pk__in=others.values(key.attname)) | marked(f"{other._meta.db_table}.{key.column}")
        else:
            found |= Q(**{f"{name.removesuffix('?')}__in": others.values("pk")})
    return found


def _watched() -> dict[type[Model], set[str]]:
    """Each model that needs triggers, with the columns that name its followed parents."""
    watched: dict[type[Model], set[str]] = {}

    def add(model: type[Model], paths: Iterable[str]) -> None:
        watched.setdefault(model, set())
        for _name, other, key, further in _steps(model, paths):
            add(other, further)
            watched[other] |= {key.column} if key else set()

    for model in map(apps.get_model, settings.FOLLOWED_CHANGES):
        paths, wholes = _declared(model)
        add(model, paths)
        for whole in wholes:
            add(whole, ())
    return watched


def _mark(vendor: str, source: str, row: str, marked: str, when: str = "TRUE") -> str:
    """A mark belongs to the row that is being written, so it makes no two transactions wait that would not have."""
    return (
        f"INSERT INTO {TABLE} SELECT '{source}', {row}, {marked}, {NOW_MS[vendor]} WHERE {when} "
        "ON CONFLICT (source, row_id, marked_id) DO UPDATE SET at_ms = excluded.at_ms;"
    )


def _triggers(vendor: str, model: type[Model], columns: set[str]) -> Iterator[tuple[str, str, str]]:
    """The name, the event and the body of each trigger of a table. A changed trigger has another name."""
    table, pk = model._meta.db_table, model._meta.pk.column

    def left(column: str, when: str) -> str:
        return _mark(vendor, f"{table}.{column}", f"OLD.{pk}", f"OLD.{column}", f"OLD.{column} IS NOT NULL{when}")

    written = _mark(vendor, table, f"NEW.{pk}", f"NEW.{pk}")
    moved = (left(each, f" AND coalesce(NEW.{each}, 0) <> OLD.{each}") for each in sorted(columns))
    gone = (left(each, "") for each in sorted(columns))
    for event, body in {"INSERT": written, "UPDATE": written + "".join(moved), "DELETE": "".join(gone)}.items():
        if body:  # Another engine makes results stale without writing a row.
            yield PREFIX + hashlib.sha256(f"{ENGINE_VERSION}{event}{body}".encode()).hexdigest()[:16], event, body


def _laid(using: str) -> set[str]:
    database = connections[using]
    with database.cursor() as cursor:
        sqlite = database.vendor == "sqlite"
        cursor.execute("SELECT name FROM sqlite_master" if sqlite else "SELECT tgname FROM pg_trigger")
        return {name for (name,) in cursor.fetchall() if name.startswith(PREFIX)}


def _drop(using: str, names: Iterable[str]) -> None:
    database = connections[using]
    with database.cursor() as cursor:
        for name in names:
            cursor.execute(f"DROP TRIGGER {name}" if database.vendor == "sqlite" else f"DROP FUNCTION {name} CASCADE")


def before_migrations(*, using: str, plan: list[Any] | None = None, **kwargs: Any) -> None:
    """Remove the triggers if `migrate` has migrations to run."""
    if plan:
        _drop(using, _laid(using))


def after_migrations(*, using: str = DEFAULT_DB_ALIAS, **kwargs: Any) -> None:
    """Lay the triggers, unless they are all in place. A table that lacks its latest columns gets none."""
    database, watched = connections[using], _watched()
    vendor, laid = database.vendor, _laid(using)
    if laid == {name for model, columns in watched.items() for name, *_ in _triggers(vendor, model, columns)}:
        return
    with transaction.atomic(using), database.cursor() as cursor:
        _drop(using, laid)
        cursor.execute(
            f"CREATE TABLE IF NOT EXISTS {TABLE} (source text NOT NULL, row_id bigint NOT NULL, "
            "marked_id bigint NOT NULL, at_ms bigint NOT NULL, PRIMARY KEY (source, row_id, marked_id))"
        )
        cursor.execute(f"CREATE INDEX IF NOT EXISTS {TABLE}_by_time ON {TABLE} (source, at_ms)")
        cursor.execute(f"DELETE FROM {TABLE}")
        tables = database.introspection.table_names(cursor)
        for model, columns in watched.items():
            if (table := model._meta.db_table) not in tables:
                continue
            if columns - {column.name for column in database.introspection.get_table_description(cursor, table)}:
                continue
            for name, event, body in _triggers(vendor, model, columns):
                if vendor == "postgresql":
                    function = f"FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql"
                    cursor.execute(f"CREATE OR REPLACE {function} AS $$ BEGIN {body} RETURN NULL; END $$")
                action = f"EXECUTE FUNCTION {name}()" if vendor == "postgresql" else f"BEGIN {body} END"
                cursor.execute(f"CREATE TRIGGER {name} AFTER {event} ON {table} FOR EACH ROW {action}")
        cursor.execute(_mark(vendor, EVERYTHING, "0", "0"))
