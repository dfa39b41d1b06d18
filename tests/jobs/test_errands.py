"""Slow work that a request hands to a worker, and what each kind of client gets."""

import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.campaigns.models import MeasurementReport
from apps.campaigns.services import pending, reports
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.matchings import keep_pending
from apps.catasto.models import Terrain
from apps.catasto.services import geodata
from apps.common.errors import ConflictError
from apps.jobs import errands, parcels
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from tests.campaigns.survey_builders import school, table
from tests.forecasts.builders import proposal
from tests.pdfs import read_unprinted, unprinted
from tests.risanamenti.builders import measured, opened

BROWSER = {"Accept": "text/html,*/*"}
ASYNC = {"Prefer": "respond-async"}
GRID = b"ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 5000000\ncellsize 10\n100 101\n102 103\n"


@pytest.fixture(autouse=True)
def all_is_slow(monkeypatch):
    """Everything takes a job, and no worker comes: a request that must wait does the job itself at once."""
    monkeypatch.setattr(errands, "can_hand_over", lambda: True)
    monkeypatch.setattr(errands, "BROWSER_SECONDS", 0)
    monkeypatch.setattr(errands, "UNCLAIMED_SECONDS", 0)
    monkeypatch.setattr(reports, "MOST_ROWS_AT_ONCE", 0)
    monkeypatch.setattr(geodata, "MAX_BYTES_WITHOUT_JOB", 0)
    monkeypatch.setattr(pending, "MAX_BYTES_WITHOUT_JOB", 0)
    with unprinted():
        yield


def test_a_browser_is_led_through_the_job_to_the_very_copy_that_it_asked_for(world, login):
    round, client = opened(world), login(world.tecnico)
    url = reverse("risanamenti:draft-order", args=[round.pk])
    for _click in range(2):
        response = client.get(url, {"gestore": world.gestore.pk}, headers=BROWSER)
    job = Job.objects.get(kind="risanamenti.draft")
    assert (response.url, job.state) == (job.get_absolute_url(), "queued")
    run_all()
    job.refresh_from_db()
    text, data = read_unprinted(client.get(job.result_url, headers=BROWSER).getvalue())
    assert "Copia per Gestore Alfa" in text
    assert "7777" not in json.dumps(data)

    other_route = reverse("campaigns:report-draft", args=[round.campaign_id])
    assert client.get(other_route, {"job": job.pk}).status_code == 404
    assert login(world.responsabile).get(job.result_url).status_code == 404
    assert client.get(url, {"gestore": 999}).status_code == 404
    parcels.discard(timedelta(0))
    assert "non è più disponibile" in client.get(job.result_url, follow=True).content.decode()


def test_an_api_client_gets_the_file_unless_it_asks_for_the_job(world, api):
    campaign, client = evaluate(world.tecnico, measured(world)).campaign, api(world.tecnico)
    url = f"/api/v1/measurement-report-drafts/{campaign.pk}/pdf/"
    assert "Sintesi per il Comune" in read_unprinted(client.get(url).getvalue())[0]
    assert Job.objects.get(kind="campaigns.draft-report").state == "done"

    accepted = client.get(url, headers=ASYNC)
    assert (accepted.status_code, accepted.json()["state"]) == (202, "queued")
    assert client.get(accepted["Location"]).status_code == 202
    run_all()
    assert client.get(accepted["Location"])["Content-Type"] == "application/pdf"


def test_issuing_in_a_job_answers_and_refuses_as_the_request_did(world, api, monkeypatch):
    evaluation, client = evaluate(world.tecnico, measured(world)), api(world.responsabile)

    def post(**more):
        response = client.post("/api/v1/measurement-reports/", {"evaluation": evaluation.pk, **more}, format="json")
        return response.status_code, response.json()

    status, report = post()
    assert (status, report["id"]) == (201, MeasurementReport.objects.get().pk)
    assert Job.objects.get(kind="campaigns.issue-report").result_id == report["id"]
    by_job = [post(), post(replaces=report["document"])]
    monkeypatch.setattr(errands, "can_hand_over", lambda: False)
    assert by_job == [post(), post(replaces=report["document"])]
    assert [status for status, _body in by_job] == [409, 400]


def test_terrain_is_read_by_the_job(world, api):
    fields = {"file": SimpleUploadedFile("colle.asc", GRID), "epsg": 32632}
    response = api(world.tecnico).post("/api/v1/terrains/", fields, format="multipart", headers=ASYNC)
    assert (response.status_code, Terrain.objects.count()) == (202, 0)
    run_all()
    assert Terrain.objects.get(pk=Job.objects.get().result_id).max_m == 103


def test_a_geotiff_is_written_by_the_job(world, login):
    forecast = proposal(world)
    response = login(world.tecnico).get(reverse("forecasts:export", args=[forecast.pk, "tif"]))
    assert response.getvalue().startswith(b"II*") and f"previsione-{forecast.pk}.tif" in response["Content-Disposition"]
    assert Job.objects.get(kind="forecasts.export").state == "done"


def test_a_log_is_tried_by_the_job(world, login):
    file = SimpleUploadedFile("log.csv", table([1.5] * 600, step_s=1))
    waiting = keep_pending(world.tecnico, school(world)[0], "log", file.file, file.name, {"point": None})
    page = login(world.tecnico).get(waiting.get_absolute_url(), headers=BROWSER).content.decode()
    assert "Il file si legge" in page and "1,50" in page
    assert Job.objects.get(kind="campaigns.try-table").state == "done"


def test_a_parcel_opens_only_for_its_own_job(settings):
    parcels.leave(Job(pk=901), "bozza")
    assert parcels.collect(Job(pk=901)) == "bozza"
    folder = settings.DATA_DIR / "parcels"
    (folder / "901").replace(folder / "902")
    with pytest.raises(ConflictError):
        parcels.collect(Job(pk=902))
