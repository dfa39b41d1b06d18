"""A POST that is sent again with its `Idempotency-Key` is answered again, and changes nothing."""

import re
from datetime import timedelta
from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.db.models import F
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator
from rest_framework.test import APIClient

from apps.accounts import idempotency
from apps.accounts.api import organisations
from apps.accounts.models import AuditEvent, Gestore, KeyedRequest
from apps.campaigns.models import Photo, Station
from apps.campaigns.services.stations import renew_key
from apps.documents.models import Document
from apps.jobs.models import Job
from apps.jobs.registry import chores
from apps.jobs.runner import run_all
from tests.campaigns import survey_builders
from tests.pdfs import stand_in
from tests.risanamenti.builders import measured
from tests.stories.repeating import at_once, in_thread
from tests.world import World

KEY = {"Idempotency-Key": "8e03978e-40d5-43e8-bc93-6894a57f9324"}


def add_gestore(client, name="Gamma", headers=KEY):
    return client.post("/api/v1/gestori/", {"name": name}, headers=headers)


def repeated(send):
    """Send twice, check that the second only replays the first, and give the answer."""
    first = send()
    events = AuditEvent.objects.count()
    second = send()
    assert first.status_code < 300, first.content
    assert (second.status_code, second.content) == (first.status_code, first.content)
    assert second["Content-Type"] == first["Content-Type"]
    assert (first.get("Idempotent-Replayed"), second["Idempotent-Replayed"]) == (None, "true")
    assert AuditEvent.objects.count() == events
    return first.json()


def age_keys(**by):
    KeyedRequest.objects.update(created_at=F("created_at") - timedelta(**by))


@pytest.fixture
def live(transactional_db):
    """A world whose transactions really commit."""
    return World()


def test_every_post_of_the_schema_honours_the_header(db):
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    posts = {path: methods["post"] for path, methods in paths.items() if "post" in methods}
    assert len(posts) > 50
    for path, operation in posts.items():
        view = resolve(re.sub(r"{\w+}", "1", path)).func.cls
        for hook in ("dispatch", "initial", "handle_exception"):
            assert getattr(view, hook) is getattr(idempotency.IdempotentView, hook), path
        assert "Idempotency-Key" in [each["name"] for each in operation["parameters"]], path
        assert {"409", "410", "422"} <= operation["responses"].keys(), path


def test_a_key_belongs_to_one_caller_and_one_request(world, api):
    gamma = repeated(partial(add_gestore, api(world.tecnico)))
    client = api(world.tecnico)  # With another token.
    assert add_gestore(client, headers={name: f'"{key}"' for name, key in KEY.items()}).json() == gamma
    assert add_gestore(client, "Delta").status_code == 422
    assert client.post("/api/v1/sites/", {"name": "Gamma"}, headers=KEY).status_code == 422
    assert add_gestore(APIClient()).status_code == 401
    assert add_gestore(api(world.responsabile), "Delta").status_code == 201
    assert Gestore.objects.count() == 2


@pytest.mark.parametrize("key", ["", '""', "due parole", "x" * 256, "è"])
def test_a_malformed_key_is_refused(world, api, key):
    answer = add_gestore(api(world.tecnico), headers={"Idempotency-Key": key})
    assert (answer.status_code, Gestore.objects.count()) == (400, 0)


def test_a_refusal_frees_the_key_even_if_it_came_after_a_write(live, api):
    client, campaign = api(live.tecnico), measured(live, rows=())
    send = partial(client.post, f"/api/v1/campaigns/{campaign.pk}/narrowband/", headers=KEY)
    assert send({}).status_code == 400
    assert send({"text": "punto;sorgente;frequenza;E\nP9;Nuova;89;15"}).status_code == 400
    assert repeated(lambda: send({"text": "punto;sorgente;frequenza;E\nP1;Nuova;89;15"}))["added"] == 1


def test_an_upload_is_known_by_its_content(world, api):
    client, point, picture = api(world.tecnico), measured(world).points.get(), survey_builders.picture()

    def upload(data=picture):
        body = {"point": point.pk, "file": SimpleUploadedFile("a.png", data)}
        return client.post("/api/v1/photos/", body, "multipart", headers=KEY)

    repeated(upload)
    assert upload(picture + b"\0").status_code == 422
    assert Photo.objects.count() == 1


def test_a_job_is_not_started_again_after_it_has_run(world, api):
    client, campaign = api(world.tecnico), measured(world)

    def start():
        run_all()
        return client.post(f"/api/v1/campaigns/{campaign.pk}/evaluate/", headers=KEY)

    job = start().json()
    assert (start().json(), Job.objects.count()) == (job, 1)


def test_a_station_key_is_replayed_but_not_stored_in_clear_and_stations_have_their_own_keys(world, api):
    one, other = (Station.objects.create(name=name, place="accessible") for name in "AB")
    client = api(world.tecnico)
    secret = repeated(lambda: client.post(f"/api/v1/stations/{one.pk}/key/", headers=KEY))["key"]
    stored = str(list(KeyedRequest.objects.values()))
    assert secret not in stored
    assert KEY["Idempotency-Key"] not in stored
    for key, e_vm in ((secret, 1.0), (renew_key(world.tecnico, other), 2.0)):
        body = {"samples": [{"time": "2025-06-14T12:00:00+02:00", "e_vm": e_vm}]}
        headers = KEY | {"Authorization": f"Bearer {key}"}
        assert repeated(partial(APIClient().post, "/api/v1/station-samples/", body, headers=headers))["added"] == 1


def test_the_chore_forgets_a_key_after_a_day(world, api):
    client, (_every, chore) = api(world.tecnico), chores()["apps.overview.tasks.remove_expired_keys"]
    add_gestore(client)
    for hours, status in ((23, 422), (2, 201)):
        age_keys(hours=hours)
        chore()
        assert add_gestore(client, "Delta").status_code == status


def test_an_act_is_issued_once_and_rendered_with_no_lock_while_a_repeat_gets_409(live, api, monkeypatch):
    body = {
        "evaluation": survey_builders.evaluated(live).evaluation_id,
        "justification": "Le misure valgono ugualmente.",
    }
    issue, retry = (
        partial(api(live.responsabile).post, "/api/v1/measurement-reports/", body, headers=KEY) for _ in range(2)
    )
    seen = []

    def render(*page):
        answer = in_thread(retry)
        seen.append((connection.in_atomic_block, KeyedRequest.objects.get().wrote, answer.status_code))
        assert answer["Retry-After"]
        return stand_in(*page)

    monkeypatch.setattr("apps.documents.services.issuing.render_pdf", render)
    repeated(issue)
    assert seen == [(False, False, 409)] * 2  # The rapporto, and its version for publication.
    assert (Document.objects.count(), KeyedRequest.objects.get().wrote) == (1, True)


def test_repeats_at_the_same_moment_have_one_effect(live, api):
    point = measured(live, rows=()).points.get()
    body = {"point": point.pk, "frequency_mhz": 89, "e_vm": 15, "another_carrier": True}
    sends = [partial(api(live.tecnico).post, "/api/v1/narrowband-readings/", body, headers=KEY) for _ in range(6)]
    answers = at_once(*sends)
    assert {each.status_code for each in answers} <= {201, 409}
    assert {each.json()["id"] for each in answers if each.status_code == 201} == {point.narrowband.get().pk}


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize(("saved", "status"), [(False, 201), (True, 410)])
def test_after_a_crash_a_repeat_is_carried_out_only_if_nothing_was_saved(live, api, monkeypatch, killed, saved, status):
    client, save = api(live.tecnico), organisations.save_gestore

    def crash(actor, row):
        if saved:
            save(actor, row)
        raise ZeroDivisionError

    with monkeypatch.context() as patch:
        patch.setattr(organisations, "save_gestore", crash)
        if killed:  # A killed process tidies nothing.
            patch.setattr(idempotency.KeyClaim, "end", lambda *args, **kwargs: None)
        with pytest.raises(ZeroDivisionError):
            add_gestore(client)
    if killed:
        assert add_gestore(client).status_code == 409
        age_keys(minutes=6)
    assert add_gestore(client).status_code == status
    assert Gestore.objects.count() == 1


def test_a_stalled_request_cannot_write_once_its_repeat_has_taken_over(live, api, monkeypatch):
    point = measured(live, rows=()).points.get()
    body = {"point": point.pk, "frequency_mhz": 89, "e_vm": 15, "another_carrier": True}
    slow, retry = (partial(api(live.tecnico).post, "/api/v1/narrowband-readings/", body, headers=KEY) for _ in range(2))
    take = idempotency.KeyClaim.take

    def stall(claim):
        take(claim)
        monkeypatch.undo()
        age_keys(minutes=6)
        assert in_thread(retry).status_code == 201

    monkeypatch.setattr(idempotency.KeyClaim, "take", stall)
    assert slow().status_code == 409
    assert slow().json()["id"] == point.narrowband.get().pk
