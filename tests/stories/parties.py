"""The parties to one site's affairs, who send every write twice and check that the second changes nothing."""

import uuid
from functools import cache

from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from apps.jobs.runner import run_all


@cache
def _census():
    tables = {
        model._meta.db_table: "SUM(version)" if any(each.name == "version" for each in model._meta.fields) else "0"
        for model in apps.get_models(include_auto_created=True)
        if model.__name__ != "KeyedRequest"
    }
    return " UNION ALL ".join(f"SELECT '{name}', COUNT(*), {saves} FROM {name}" for name, saves in tables.items())


def stored():
    """For each table, how many rows it has and how often they were saved."""
    with connection.cursor() as cursor:
        cursor.execute(_census())
        return set(cursor.fetchall())


class Party:
    """One user's API client."""

    def __init__(self, client):
        self.client = client

    def get(self, path, **query):
        answer = self.client.get(f"/api/v1/{path}/", query)
        assert answer.status_code == 200, (path, answer.content)
        body = answer.json()
        return body["results"] if isinstance(body, dict) and "results" in body else body

    def send(self, path, method="post", *, adds=False, may_refuse=False, files=None, **body):
        """The answer, or None for a refusal that `may_refuse` allows.

        A request that `adds` a row is repeated with its Idempotency-Key. Any other must be harmless with a new one.
        """

        def request(key):
            uploads = {name: SimpleUploadedFile("atto.pdf", data) for name, data in (files or {}).items()}
            headers = {"Confirm": "true", "Idempotency-Key": key}
            kind = "multipart" if files else "json"
            answer = getattr(self.client, method)(f"/api/v1/{path}/", body | uploads, format=kind, headers=headers)
            run_all()
            return answer

        key, before = str(uuid.uuid4()), stored()
        first = request(key)
        after = stored()
        if may_refuse and first.status_code in (400, 409):
            assert after == before, f"{path} was refused, and changed {after - before}"
            return None
        assert first.status_code < 300, (path, first.json())
        again = request(key if adds else str(uuid.uuid4()))
        assert again.status_code < 500 and stored() == after, f"{path}, repeated, changed {stored() - after}"
        assert not adds or again.json() == first.json()
        return first.json()

    def change(self, path, **fields):
        return self.send(path, "patch", version=self.get(path)["version"], **fields)
