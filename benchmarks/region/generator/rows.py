"""Rows written with COPY, which is several times as quick as `bulk_create`."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from types import SimpleNamespace
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models, transaction

Row = SimpleNamespace
BUFFERED_ROWS = 20_000


def morning_of(day: date) -> datetime:
    return datetime.combine(day, time(8), UTC)


class Rows:
    def __init__(self) -> None:
        self._defaults: dict[Any, dict[str, Any]] = {}
        self._last_id: dict[Any, int] = {}
        self._waiting: dict[Any, list[dict[str, Any]]] = defaultdict(list)

    def add(self, model: Any, /, **values: Any) -> Row:
        """Queue a row, given by column, and return it with its `id`. Other columns take the model's defaults."""
        if model not in self._defaults:
            self._defaults[model] = {field.attname: field.get_default() for field in model._meta.fields}
            self._last_id[model] = model.objects.aggregate(last=models.Max("pk"))["last"] or 0
        self._last_id[model] += 1
        row = {**self._defaults[model], **values, "id": self._last_id[model]}
        self._waiting[model].append(row)
        if len(self._waiting[model]) == BUFFERED_ROWS:
            self._write(model)
        return Row(**row)

    def _write(self, model: Any) -> None:
        fields, quoted = model._meta.fields, connection.ops.quote_name
        documents = [field.attname for field in fields if isinstance(field, models.JSONField)]
        columns = ", ".join(quoted(field.column) for field in fields)
        with connection.cursor().copy(f"COPY {quoted(model._meta.db_table)} ({columns}) FROM STDIN") as copy:
            for row in self._waiting.pop(model):
                copy.write_row(list((row | {name: json.dumps(row[name]) for name in documents}).values()))

    def close(self) -> None:
        for model in list(self._waiting):
            self._write(model)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(self._defaults)):
                cursor.execute(statement)
            for model in self._defaults:
                cursor.execute(f"ANALYZE {connection.ops.quote_name(model._meta.db_table)}")


@contextmanager
def writing() -> Iterator[Rows]:
    """One transaction, at whose end the foreign keys are checked: rows may be added in any order."""
    with transaction.atomic():
        rows = Rows()
        yield rows
        rows.close()
