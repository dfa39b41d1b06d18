"""Worlds that a process builds once, and then copies back into the database for each test that needs them."""

import copy
import re
from dataclasses import dataclass
from unittest import mock

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection

from apps.common import store
from tests.formats.gis_files import unisolated
from tests.pdfs import unprinted
from tests.world import World

SHA256 = re.compile(r"\b[0-9a-f]{64}\b")
_scenes = {}


@dataclass(frozen=True)
class _Scene:
    """What some builders left: their world and their results, the rows of each model, and the stored files."""

    built: tuple
    rows: dict
    files: list

    @classmethod
    def build(cls, builders):
        assert not _every_row(), "a scene needs an empty database"
        world = World()
        with unprinted(), mock.patch("apps.formats.gis.buildings.run_isolated", unisolated):
            results = [build(world) for build in builders]
        rows = _every_row()
        files = [store.read(name) for name in set(SHA256.findall(repr(rows))) if store.path(name).exists()]
        return cls((world, results), rows, files)

    def put_back(self):
        with connection.cursor() as cursor:
            for model, rows in self.rows.items():
                places = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f'INSERT INTO "{model._meta.db_table}" VALUES ({places})', rows)
            for statement in connection.ops.sequence_reset_sql(no_style(), self.rows):  # A flush may have rewound them.
                cursor.execute(statement)
        for content in self.files:
            store.put(content)


def scene(*builders):
    """A world in which `builders` have run, and a list of what each gave. The database must be empty.

    Its documents are `unprinted`. The builders run only the first time, so a test's patches must not bear on them.
    """
    if builders in _scenes:
        _scenes[builders].put_back()
    else:
        _scenes[builders] = _Scene.build(builders)
    return copy.deepcopy(_scenes[builders].built)


def _every_row():
    found = {}
    with connection.cursor() as cursor:
        for model in apps.get_models(include_auto_created=True):
            if model.__module__.startswith("apps.") and not model._meta.proxy:
                cursor.execute(f'SELECT * FROM "{model._meta.db_table}" ORDER BY 1')
                if rows := cursor.fetchall():
                    found[model] = rows
    return found
