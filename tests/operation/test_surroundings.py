"""Where the database, the proxy, the broker or the monitor behaves otherwise than one would assume."""

import subprocess
import sys
from datetime import timedelta

import pytest
import trustme
from django.core.management.color import no_style
from django.db import IntegrityError, OperationalError, connection, transaction
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from apps.accounts import audit
from apps.accounts.models import AuditEvent, Gestore
from apps.documents.services import outbox
from apps.jobs.celery import ChoreScheduler, app
from apps.jobs.models import Job
from tests.faults.processes import Process, clean_environment
from tests.pdfs import content_of
from tests.servers import free_port, listening


def test_the_statement_that_empties_a_table_is_refused(world):
    audit.record(None, world.gestore, "Prova")
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        connection.check_constraints()
        for statement in connection.ops.sql_flush(no_style(), [AuditEvent._meta.db_table], allow_cascade=True):
            cursor.execute(statement)
    assert AuditEvent.objects.exists()


@pytest.mark.parametrize(("typed", "found"), [("città", 1), ("CITTÀ (è", 1), ("citt.", 0), ("cittè", 0), ("à%", 0)])
def test_a_search_ignores_the_case_of_accented_letters(db, typed, found):
    Gestore.objects.create(name="RADIO CITTÀ (È NUOVA)")
    assert Gestore.objects.search(typed).count() == found


def test_an_export_states_its_length_so_that_a_cut_one_shows(world, login):
    assert world.gestore
    export = login(world.tecnico).get("/gestori/", {"esporta": "csv"})
    assert export["Content-Type"].startswith("text/csv")
    assert int(export["Content-Length"]) == len(content_of(export)) > 0


def database_down(execute, sql, *arguments):
    raise OperationalError("connection refused")


def test_a_database_outage_is_a_503_and_a_wrong_query_is_not(world, login):
    client = login(world.tecnico)
    client.raise_request_exception = False
    with connection.execute_wrapper(database_down):
        answers = [client.get(address) for address in ("/", "/api/v1/sites/")]
    assert [(each.status_code, each["Retry-After"]) for each in answers] == [(503, "30")] * 2
    assert "Il database non risponde" in answers[0].text
    with connection.execute_wrapper(lambda execute, sql, *rest: execute(sql.replace("django_", "no_"), *rest)):
        assert client.get("/").status_code == 500


def test_beat_goes_on_where_its_folder_is_not_writable(tmp_path, monkeypatch):
    ticks = []
    monkeypatch.setattr("apps.jobs.chores.Clock.tick", lambda clock: ticks.append(clock))
    scheduler = ChoreScheduler(app, schedule_filename=str(tmp_path / "missing" / "alive"), lazy=True)
    assert (scheduler.tick(), scheduler.tick(), len(ticks)) == (1, 1, 2)


@pytest.mark.slow
def test_a_bare_rediss_address_checks_the_certificate(tmp_path):
    authority, port, pem = trustme.CA(), free_port(), str(tmp_path / "server.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    tls = ["--tls-port", str(port), "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
    server = Process(["redis-server", "--bind", "127.0.0.1", "--port", "0", "--save", "", *tls], tmp_path / "redis")
    program = "from dm381site.celery import app; app.connection().channel()"

    def connects(**more):
        variables = clean_environment(REDIS_URL=f"rediss://127.0.0.1:{port}/0", DM381_DATA_DIR=str(tmp_path), **more)
        return subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True)

    try:
        server.start().wait_for(lambda: listening(port))
        assert "CERTIFICATE_VERIFY_FAILED" in connects().stderr
        assert connects(SSL_CERT_FILE=str(tmp_path / "ca.pem")).returncode == 0
    finally:
        server.kill()


def test_metrics_need_their_token_and_tell_of_the_queue_and_the_outbox(db, settings):
    assert Client().get("/metrics").status_code == 404
    settings.METRICS_TOKEN = "segreto"
    client = Client(headers={"Authorization": "Bearer segreto"})
    assert Client().get("/metrics", headers={"Authorization": "Bearer altro"}).status_code == 401

    def read():
        families = text_string_to_metric_families(client.get("/metrics").text)
        return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}

    Job.objects.create(kind="prova", label="Prova", created_at=timezone.now() - timedelta(minutes=10))
    outbox.notify(["a@example.org", "b@example.org"], "Avviso", "Testo")
    client.get("/verifica/?code=RISERVATO")
    figures = read()
    assert figures["dm381_queue_age_seconds",] == pytest.approx(600, abs=60)
    assert (figures["dm381_jobs", "queued"], figures["dm381_outbox_messages", "queued"]) == (1, 2)
    assert figures["dm381_requests_total", "GET", "documents:verify", "200"] == 1 and "RISERVATO" not in str(figures)
    with connection.execute_wrapper(database_down):
        assert (read()["dm381_database_up",], figures["dm381_database_up",]) == (0, 1)
