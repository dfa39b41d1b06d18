"""Faults in the set-up of docker-compose.yml: PostgreSQL, Redis, gunicorn, a Celery worker and beat.

A table lock stops the work at a known point, inside its transaction, so each fault strikes in mid-job every time.
An edition is the last row of an issue: by then both acts have their numbers and their files.
"""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from apps.accounts.roles import Role
from apps.campaigns.models import Evaluation
from apps.documents.models import Document, Message
from apps.documents.services import outbox
from apps.jobs.celery import MAX_WAKE_UPS
from apps.jobs.models import Job
from apps.risanamenti.models import Edition
from tests.faults import work
from tests.faults.disks import no_room_for_a_document
from tests.faults.installations import LEASE_SECONDS, Compose, installed, started
from tests.servers import wait_until
from tests.world import make_user

pytestmark = pytest.mark.faults
QUEUE = "celery"


@pytest.fixture(scope="module")
def installation(django_db_blocker):
    with installed(Compose, django_db_blocker) as installation:
        yield installation


@pytest.fixture
def arpa(installation):
    with started(installation):
        Job.objects.all().delete()
        yield installation


@pytest.fixture
def users():
    """Threads, for requests that overlap."""
    with ThreadPoolExecutor(3) as pool:
        yield pool


def send(users, arpa, user, path, body):
    arpa.token(user)  # Only this thread reaches the installation's database.
    return users.submit(arpa.post, path, user, **body)


def evaluate(arpa, campaign):
    answer = arpa.post(f"campaigns/{campaign.pk}/evaluate", arpa.world.tecnico)
    assert answer.status_code == 202, answer.text
    return answer


def mail_leaves():
    (message,) = outbox.notify(["prova@example.org"], "Prova", "Testo")
    return wait_until(Message.objects.filter(pk=message.pk, state=Message.State.IN_FOLDER).exists, what="the mail")


def test_a_workers_child_is_killed_while_it_issues(arpa):
    round, documents = work.round_to_issue(arpa.world), Document.objects.count()
    with arpa.holding_up(Edition) as waiting:
        work.start_issuing(arpa.world, round)
        waiting()
        for pid in arpa.worker.children():
            os.kill(pid, signal.SIGKILL)
    assert Document.objects.count() == documents
    work.assert_sound(arpa, issued=[round])
    assert arpa.worker.running


def test_the_whole_worker_is_killed_in_a_batch(arpa):
    campaigns = work.campaigns(arpa.world, 6)
    with arpa.holding_up(Evaluation) as waiting:
        work.start_batch(arpa.world, campaigns)
        waiting()
        arpa.worker.kill()
    assert not Evaluation.objects.filter(campaign__in=campaigns).exists()

    for _ in range(MAX_WAKE_UPS + 5):
        evaluate(arpa, campaigns[-1])
    assert arpa.redis.client.llen(QUEUE) < MAX_WAKE_UPS + 5, "calls pile up while no worker runs"
    arpa.worker.start()
    work.assert_sound(arpa, evaluated=campaigns)


def test_redis_dies_with_its_messages_and_comes_back_empty(arpa):
    *campaigns, late = work.campaigns(arpa.world, 7)
    with arpa.holding_up(Evaluation) as waiting:
        work.start_batch(arpa.world, campaigns)
        waiting()
        arpa.redis.kill()

    assert arpa.probe("/readyz") == (503, {"database": True, "files": True, "broker": False})
    job = evaluate(arpa, late).json()
    assert mail_leaves()
    arpa.redis.start()
    work.assert_sound(arpa, evaluated=[*campaigns, late])
    assert Job.objects.get(pk=job["id"]).result_id == Evaluation.objects.get(campaign=late).pk

    (after,) = work.campaigns(arpa.world, 1)
    evaluate(arpa, after)
    work.assert_sound(arpa, evaluated=[after])


def test_a_workers_connection_is_cut_in_a_batch(arpa):
    campaigns = work.campaigns(arpa.world, 4)
    with arpa.holding_up(Evaluation) as waiting:
        work.start_batch(arpa.world, campaigns)
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_terminate_backend(%s, 30000)", [waiting()[0]])
            assert cursor.fetchone() == (True,)
    work.assert_sound(arpa, evaluated=campaigns)


def test_postgresql_crashes_under_an_issue_and_a_batch(arpa, users):
    round, campaigns = work.round_to_issue(arpa.world), work.campaigns(arpa.world, 3)
    path, body = work.issue_request(round)
    with arpa.holding_up(Edition) as waiting, arpa.holding_up(Evaluation):
        answer = send(users, arpa, arpa.world.responsabile, path, body)
        waiting()
        work.start_batch(arpa.world, campaigns)
        waiting(2)
        arpa.postgres.crash()
    assert (answer.result().status_code, answer.result().headers["Content-Type"]) == (503, "application/problem+json")
    assert arpa.probe("/healthz") == (200, {"alive": True})
    assert arpa.probe("/readyz") == (503, {"database": False, "files": True, "broker": True})

    assert arpa.web.running and arpa.worker.running and arpa.beat.running
    arpa.start()
    assert not round.editions.exists()
    assert arpa.post(path, arpa.world.responsabile, **body).status_code == 201
    work.assert_sound(arpa, evaluated=campaigns, issued=[round])


def test_a_message_is_delivered_again_and_again(arpa):
    round = work.round_to_issue(arpa.world)
    arpa.worker.stop()
    arpa.redis.client.delete(QUEUE)
    job = work.start_issuing(arpa.world, round)
    message = wait_until(lambda: arpa.redis.client.lindex(QUEUE, 0), what="the sweep's message")

    with arpa.holding_up(Edition) as waiting:
        arpa.redis.client.lpush(QUEUE, message, message)
        arpa.worker.start()
        waiting()
        arpa.redis.client.lpush(QUEUE, message)
    arpa.settle()
    arpa.redis.client.lpush(QUEUE, message)
    wait_until(lambda: not arpa.redis.client.exists(QUEUE, "unacked"), what="every copy to be taken")
    work.assert_sound(arpa, issued=[round])
    assert list(Job.objects.all()) == [job]


def test_a_double_click_issues_once_and_starts_one_batch(arpa, users):
    round, campaigns = work.round_to_issue(arpa.world), work.campaigns(arpa.world, 2)
    with arpa.holding_up(Edition) as waiting:
        clicks = [send(users, arpa, arpa.world.responsabile, *work.issue_request(round)) for _ in range(2)]
        waiting(2)
    assert sorted(click.result().status_code for click in clicks) == [201, 409]

    with arpa.holding_up(Evaluation):
        with arpa.holding_up(Job) as waiting:
            clicks = [send(users, arpa, arpa.world.tecnico, "campaigns/evaluate", {}) for _ in range(2)]
            waiting(2)
        assert clicks[0].result().json()["id"] == clicks[1].result().json()["id"]
    work.assert_sound(arpa, evaluated=campaigns, issued=[round])


def test_two_responsabili_issue_at_once(arpa, users):
    first, second = arpa.world.responsabile, make_user("supplente", Role.RESPONSABILE)
    shared, other = work.round_to_issue(arpa.world), work.round_to_issue(arpa.world)
    with arpa.holding_up(Edition) as waiting:
        answers = [
            send(users, arpa, user, *work.issue_request(round))
            for user, round in ((first, shared), (second, shared), (second, other))
        ]
        waiting(3)
    codes = [answer.result().status_code for answer in answers]
    assert (sorted(codes[:2]), codes[2]) == ([201, 409], 201)
    work.assert_sound(arpa, issued=[shared, other])


def test_the_disk_is_full_for_a_request_and_for_a_job(arpa):
    round, documents = work.round_to_issue(arpa.world), Document.objects.count()
    path, body = work.issue_request(round)
    wait_until(arpa.worker.children, what="the worker")
    with no_room_for_a_document(arpa.data / "files", arpa.web.children() + arpa.worker.children()):
        answer = arpa.post(path, arpa.world.responsabile, **body)
        job = work.start_issuing(arpa.world, round)
        arpa.settle()
    job.refresh_from_db()
    assert (answer.status_code, job.state, Document.objects.count()) == (507, "failed", documents)
    assert "disco del server è pieno" in answer.json()["detail"]
    assert "disco del server è pieno" in job.failures[0]["detail"]
    assert list((arpa.data / "files").rglob(".*")) == []

    assert arpa.post(f"jobs/{job.pk}/resume", arpa.world.responsabile).status_code == 200
    work.assert_sound(arpa, issued=[round])


def test_slow_work_keeps_its_lease_holds_up_no_mail_and_can_be_cancelled_and_resumed(arpa):
    campaigns = work.campaigns(arpa.world, 6)
    with arpa.holding_up(Evaluation) as waiting:
        batch = work.start_batch(arpa.world, campaigns)
        waiting()
        part, since = batch.parts.filter(state="running").first(), time.monotonic()
        assert mail_leaves()
        wait_until(lambda: time.monotonic() > since + 1.5 * LEASE_SECONDS)
        assert Job.objects.get(pk=part.pk).lease == part.lease

        for step in ("cancel", "resume"):
            assert arpa.post(f"jobs/{batch.pk}/{step}", arpa.world.tecnico).status_code == 200
    work.assert_sound(arpa, evaluated=campaigns)


def test_a_job_that_hangs_fails_and_its_process_is_replaced(arpa, monkeypatch):
    (campaign,) = work.campaigns(arpa.world, 1)
    try:
        with monkeypatch.context() as patch, arpa.holding_up(Evaluation) as waiting:
            arpa.worker.kill()
            patch.setitem(arpa.worker.environment, "DM381_JOB_TIME_LIMIT_SECONDS", "2")
            arpa.worker.start()
            job = evaluate(arpa, campaign).json()
            waiting()
            children = set(arpa.worker.children())
            arpa.settle()
            wait_until(lambda: children - set(arpa.worker.children()), what="the hung process to be killed")
        assert "tempo massimo" in Job.objects.get(pk=job["id"], state="failed").failures[0]["detail"]
        assert not Evaluation.objects.filter(campaign=campaign).exists()
    finally:
        arpa.worker.kill()
