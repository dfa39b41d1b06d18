"""Sends an operation's variants, each undone afterwards, and notes every answer that breaks the API's promises.

Half the variants come from schemathesis, and half hold values that a schema cannot ask for. Their choice is seeded, and
they take turns among the roles that are let in. A deep run adds random cases and tries reads as every role. After each
accepted write it also runs the queued jobs and opens the changed rows' pages.
"""

import contextlib
import functools
import logging
import os
import random
import re
import signal
import traceback
import uuid
from collections import Counter

import requests
import schemathesis
from django.apps import apps
from django.core.cache import cache
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from schemathesis import checks
from schemathesis.core.failures import FailureGroup

from apps.accounts.models import AuditEvent
from apps.accounts.tokens import create_token
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.jobs.runner import run_all
from tests.api.schema import published_schema
from tests.api.variants import JSON, MULTIPART, Variant, at_the_edges, generated
from tests.pdfs import content_of

ROOT = "/api/v1/"
USUAL_VARIANTS = 10
VARIANTS = int(os.environ.get("DM381_FUZZ_VARIANTS") or USUAL_VARIANTS)
DEEP = VARIANTS > USUAL_VARIANTS
HANG_CPU_S = 60
ROLES = ("tecnico", "responsabile", "administrator", "gestore_user", "comune_user", "asl_user")
WRITE = re.compile(r'(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "(\w+)"')

checks.load_all_checks()
CHECKS = checks.CHECKS.get_by_names(
    ["not_a_server_error", "status_code_conformance", "content_type_conformance", "response_schema_conformance"]
)


@functools.cache
def load_schema():
    schema = schemathesis.openapi.from_dict(published_schema())
    schema.config.phases.coverage.unexpected_methods = set()  # tests/access tries every method.
    return schema


def operations():
    """Every (method, path below ROOT)."""
    paths = load_schema().raw_schema["paths"]
    return {(method, path.removeprefix(ROOT)) for path in paths if path.startswith(ROOT) for method in paths[path]}


@contextlib.contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextlib.contextmanager
def cpu_limit(seconds):
    def give_up(*_frame):
        raise TimeoutError(f"still running after {seconds} s of CPU")

    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def rows_of(tables):
    with connection.cursor() as cursor:
        found = {}
        for table in sorted(tables):
            cursor.execute(f'SELECT * FROM "{table}"')
            found[table] = sorted(map(repr, cursor.fetchall()))
        return found


class Prober(logging.Handler):
    """As a log handler it also hears of the faults that no answer shows, such as a job's."""

    def __init__(self, world, login):
        super().__init__(logging.ERROR)
        self.client = Client(raise_request_exception=False)
        self.tokens = {role: create_token(getattr(world, role), "fuzz")[1] for role in ROLES}
        self.browsers = {role: login(getattr(world, role)) for role in ("tecnico", "gestore_user")}
        self.faults, self.reached, self.statuses = {}, set(), Counter()
        self.operation = self.trying = ""
        self.afterwards = None
        """What to do, in a deep run, with the data that a variant has stored."""

    def fault(self, what):
        self.faults.setdefault((self.operation, what[:80]), f"{self.operation} {self.trying[:160]}: {what[:400]}")

    def emit(self, record):
        if record.exc_info:
            frames = [each for each in traceback.extract_tb(record.exc_info[2]) if "/apps/" in each.filename]
            where = f"{frames[-1].filename.rpartition('/apps/')[2]}:{frames[-1].lineno}" if frames else ""
            self.fault(f"{where} {type(record.exc_info[1]).__name__} {str(record.exc_info[1])!a}")

    def __call__(self, role, method, path, *ids, body=None, query=None, token=None, keep=True):
        """Try the variants, as every role that is let in; then make the sound request, and give its answer."""
        schema = load_schema()
        operation = schema[ROOT + path][method]
        definition = operation.definition.raw
        with_file = isinstance(body, dict) and any(isinstance(value, Upload) for value in body.values())
        sound = Variant(query or {}, body, None if body is None else MULTIPART if with_file else JSON)
        url = ROOT + re.sub(r"{\w+}", "{}", path).format(*ids)
        tokens = self.tokens | ({role: token} if token else {})
        self.operation = f"{method.upper()} {path}"

        if (method, path) not in self.reached:
            others = [each for each in tokens if each != role and (DEEP or method != "get")]
            answers = {each: self._try(operation, url, sound, each, tokens[each]) for each in others}
            allowed = [role, *(each for each, status in answers.items() if status not in (401, 403, 404))]
            chance = random.Random(self.operation)
            for variants in (
                generated(operation, sound, VARIANTS // 20 if DEEP else 0),
                at_the_edges(definition, sound, schema.raw_schema["components"]["schemas"]),
            ):
                for turn, variant in enumerate(chance.sample(variants, min(len(variants), VARIANTS // 2))):
                    actor = allowed[turn // 2 % len(allowed)] if turn % 2 else role
                    self.statuses[self._try(operation, url, variant, actor, tokens[actor]) // 100] += 1

        with contextlib.nullcontext() if keep else undone():
            key = str(uuid.uuid4()) if method == "post" else None
            send = functools.partial(self._send, operation, url, sound, role, tokens[role], key)
            answer, content = send()
            assert answer.status_code < 300, f"{self.operation}: {content[:600]} {list(self.faults.values())}"
            if method != "get":
                run_all()
            if key:
                self._repeat(send, answer.status_code, content)
        self.reached.add((method, path))
        return answer.json() if answer.get("Content-Type") == JSON else content

    def _repeat(self, send, status, content):
        """Sent again with its Idempotency-Key, a POST gets the same answer and writes nothing."""
        with CaptureQueriesContext(connection) as queries:
            again, same = send()
        written = {table for query in queries for table in WRITE.findall(query["sql"])} - {"accounts_apitoken"}
        if (again.status_code, same) != (status, content) or written:
            self.fault(f"not replayed: {again.status_code}, wrote {written}")

    def _try(self, operation, url, variant, role, token):
        written = set()

        def note_writes(execute, sql, *arguments):
            written.update(WRITE.findall(sql))
            return execute(sql, *arguments)

        left = None
        with undone():
            last_event = AuditEvent.objects.order_by("pk").last() if DEEP else None
            with connection.execute_wrapper(note_writes):
                status = self._send(operation, url, variant, role, token)[0].status_code
            written.discard("accounts_apitoken")  # When it was last used.
            if written and 400 <= status < 500:
                left = rows_of(written)
            elif written and status < 300:
                connection.check_constraints(written)
                if DEEP:
                    self._use_what_was_stored(last_event)
        if left and (changed := [table for table, rows in rows_of(written).items() if rows != left[table]]):
            self.fault(f"refused with {status}, but changed {changed}")
        return status

    def _send(self, operation, url, variant, role, token, key=None):
        self.trying = f"as {role}, {variant.note}"
        cache.clear()  # The rate limits.
        data, content_type = variant.content()
        with cpu_limit(HANG_CPU_S):
            answer = self.client.generic(
                operation.method.upper(),
                url,
                data,
                content_type,
                headers={"Authorization": f"Bearer {token}"} | ({"Idempotency-Key": key} if key else {}),
                QUERY_STRING=variant.query_string(),
            )
            content = content_of(answer)
        if answer.exc_info is None:  # Otherwise it has been logged.
            headers = {name: [value] for name, value in answer.items()}
            request = requests.Request(operation.method, f"http://testserver{url}").prepare()
            case = operation.Case(path_parameters={each.name: 1 for each in operation.path_parameters})
            try:
                case.validate_response(
                    schemathesis.Response(answer.status_code, headers, content, request, 0, False), CHECKS
                )
            except FailureGroup as failures:
                for failure in failures.exceptions:
                    self.fault(" ".join(f"{failure.title}: {failure.message}".split()))
        return answer, content

    def _use_what_was_stored(self, last_event):
        """An accepted value must not break a job, or the page of a row that it changed."""
        with cpu_limit(HANG_CPU_S):
            run_all()
            events = AuditEvent.objects.filter(pk__gt=last_event.pk).values_list("subject_type", "subject_id")
            for label, pk in sorted(set(events))[:3]:
                row = apps.get_model(label)._base_manager.filter(pk=pk).first()
                if hasattr(row, "get_absolute_url"):
                    self.open(row.get_absolute_url())
            if self.afterwards:
                try:
                    self.afterwards()
                except InputError:
                    pass
                except Exception:
                    logging.getLogger(__name__).exception("afterwards")

    def open(self, url, role="tecnico"):
        self.browsers[role].raise_request_exception = False
        content_of(self.browsers[role].get(url))

    def read(self, role, prefix, pk=None, *, query=None):
        """Every GET below `prefix` that has not been made yet."""
        for method, path in sorted(operations() - self.reached):
            if method == "get" and path.startswith(f"{prefix}/"):
                self(role, method, path, pk, query=query)

    def record(self, role, prefix, body, *, change=None):
        """Create a row, change it, and delete it where that can be done; give its id."""
        row = self(role, "post", f"{prefix}/", body=body)
        self.edit(role, prefix, row["id"], change)
        return row["id"]

    def edit(self, role, prefix, pk, change=None):
        detail = f"{prefix}/{{id}}/"
        self(role, "get", f"{prefix}/")
        row = self(role, "get", detail, pk)
        if ("patch", detail) in operations():
            self(role, "patch", detail, pk, body={"version": row["version"], **(change or {})})
        if ("delete", detail) in operations():
            self(role, "delete", detail, pk, keep=False)
