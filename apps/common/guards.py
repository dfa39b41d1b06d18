"""Database triggers that refuse UPDATE, DELETE and TRUNCATE on the tables of `AppendOnly` models.

They are laid after every `migrate` instead of in a migration, because SQLite drops a table's triggers whenever a
migration rebuilds the table, and a data migration must be able to write.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections

from apps.common.models import AppendOnly

OPERATIONS = ("update", "delete")


def _tables(using: str) -> list[str]:
    existing = connections[using].introspection.table_names()
    guarded = (model._meta.db_table for model in apps.get_models() if issubclass(model, AppendOnly))
    return [table for table in guarded if table in existing]


def install(using: str = DEFAULT_DB_ALIAS) -> None:
    """Create the triggers on every append-only table. It is safe to repeat."""
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION dm381_append_only() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE EXCEPTION 'append-only table' USING ERRCODE = 'integrity_constraint_violation'; END $$"
            )
            statement = "CREATE OR REPLACE TRIGGER {0}_no_{1} BEFORE {1} ON {0} FOR EACH ROW "
            statement += "EXECUTE FUNCTION dm381_append_only()"
        else:
            statement = "CREATE TRIGGER IF NOT EXISTS {0}_no_{1} BEFORE {1} ON {0} "
            statement += "BEGIN SELECT RAISE(ABORT, 'append-only table'); END"
        for table in _tables(using):
            for operation in OPERATIONS:
                cursor.execute(statement.format(table, operation))
            if connection.vendor == "postgresql":  # TRUNCATE fires no row's trigger. SQLite has no such statement.
                cursor.execute(statement.format(table, "truncate").replace("EACH ROW", "EACH STATEMENT"))


def remove(using: str = DEFAULT_DB_ALIAS) -> None:
    """Drop the triggers from every append-only table."""
    connection = connections[using]
    statement = "DROP TRIGGER IF EXISTS {0}_no_{1}" + (" ON {0}" if connection.vendor == "postgresql" else "")
    with connection.cursor() as cursor:
        for table in _tables(using):
            for operation in (*OPERATIONS, "truncate"):
                cursor.execute(statement.format(table, operation))


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """Remove the triggers for the length of a block, as restoring a backup needs."""
    remove(using)
    try:
        yield
    finally:
        install(using)


def before_migrations(*, using: str, plan: list[Any] | None = None, **kwargs: Any) -> None:
    """Remove the triggers if `migrate` has migrations to run."""
    if plan:
        remove(using)


def after_migrations(*, using: str, **kwargs: Any) -> None:
    """Install the triggers once `migrate` has ended."""
    install(using)
