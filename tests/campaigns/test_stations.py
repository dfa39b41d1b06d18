"""Stations: what a key may do, what a push stores, and when it alerts."""

import json
import math
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from apps.campaigns.models import StationHour
from apps.campaigns.models import stations as station_models
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import stations
from apps.campaigns.services.evaluations import evaluate
from apps.compliance.measurement.series import Quality
from apps.documents.models import Message
from apps.formats.logs import load_series, read_log
from apps.jobs.runner import run_all
from tests.campaigns.survey_builders import NOON, make_station, probe, school, series
from tests.pdfs import content_of

PUSH = "/api/v1/station-samples/"
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def keyed(key):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {key}")
    return client


def body(values, first=0):
    times = (NOON + timedelta(minutes=first + index) for index in range(len(values)))
    return {"samples": [{"time": at.isoformat(), "e_vm": value} for at, value in zip(times, values, strict=True)]}


def test_a_key_pushes_to_its_own_station_and_does_nothing_else(world, api):
    station, other = make_station(world), make_station(world)
    url = reverse("api:station-key", args=[station.pk])
    old, key = (api(world.tecnico).post(url).json()["key"] for _ in range(2))

    assert keyed(key).post(PUSH, body([1.0])).status_code == 200
    assert (station.hours.count(), other.hours.count()) == (1, 0)
    for client in (keyed(old), keyed(""), APIClient(), api(world.tecnico)):
        assert client.post(PUSH, body([1.0])).status_code == 401
    for name in ("api:station-list", "api:campaign-list"):
        assert keyed(key).get(reverse(name)).status_code == 401
    assert keyed(key).post(url).status_code == 401
    station.refresh_from_db()
    station.active = False
    stations.save_station(world.tecnico, station)
    assert keyed(key).post(PUSH, body([1.0])).status_code == 401


def test_samples_sent_again_count_once(world):
    station = make_station(world)
    client = keyed(stations.renew_key(world.tecnico, station))
    answers = [client.post(PUSH, each).json() for each in (body([1.0] * 70), body([1.0] * 20, 60), body([2.0], 5))]
    assert [tuple(each.values()) for each in answers] == [(70, 0, 0), (10, 10, 0), (1, 0, 1)]
    assert len(station.series(NOON, NOON + DAY)) == 81
    assert len(station.series(NOON + HOUR / 2, NOON + HOUR)) == 30


@pytest.mark.parametrize(
    "bad",
    [
        {"time": "2025-06-14T12:30:00"},
        {"time": "14/06/2025"},
        {"time": 5},
        {"time": "0001-01-01T00:00:00+14:00"},
        {"time": "2099-01-01T00:00:00Z"},
        {"time": "2025-07-14T12:00:00Z"},
        {"e_vm": -1},
        {"e_vm": "nan"},
        {"e_vm": math.inf},
        {"e_vm": 1e9},
        {"e_vm": None},
        {"quality": "boh"},
        {"unit": "mV/m"},
    ],
)
def test_one_bad_sample_refuses_the_push(world, bad):
    client, sent = keyed(stations.renew_key(world.tecnico, make_station(world))), body([1.0, 1.0])
    sent["samples"][1] |= bad
    assert client.post(PUSH, json.dumps(sent), content_type="application/json").status_code == 400
    assert not StationHour.objects.exists()


def test_a_push_reads_the_same_however_long_the_history(world, monkeypatch):
    station, loaded = make_station(world), []
    monkeypatch.setattr(station_models, "load_series", lambda data: loaded.append(1) or load_series(data))

    def cost(after):
        loaded.clear()
        with CaptureQueriesContext(connection) as made:
            stations.push(station, series([1.0], NOON + after))
        return len(made), len(loaded)

    stations.push(station, series([1.0] * 48, step_s=3600))
    young = cost(2 * DAY)
    for week in range(1, 9):
        stations.push(station, series([1.0] * 168, NOON + 7 * week * DAY, step_s=3600))
    assert cost(63 * DAY) == young


def test_an_exceedance_alerts_once(world, login):
    station, client = make_station(world, "accessible"), login(world.tecnico)
    stations.push(station, series([1.0] * 10 + [40.0] + [1.0] * 10, NOON - 3 * HOUR))
    stations.push(station, series([20.0] * 10, NOON - HOUR))
    assert not station.alerts.exists()  # One minute at 40 V/m gives 16.4 over six; 20 is the limit itself.

    for minute, value in enumerate([21.0] * 8 + [24.0] * 6):
        stations.push(station, series([value], NOON + timedelta(minutes=minute)))
    stations.push(station, series([21.0] * 8))
    stations.push(station, series([22.0] * 8, NOON + 20 * HOUR))

    alert = station.alerts.get()
    assert (alert.kind, alert.threshold_vm, alert.e_vm) == ("limit", 20, pytest.approx(24))
    message = Message.objects.get()
    assert message.address == world.tecnico.email and "21,00 V/m" in message.text
    assert alert.get_absolute_url() in client.get("/").text
    assert "Preso in carico da" in client.post(alert.get_absolute_url(), {"note": "Domani"}, follow=True).text
    assert alert.get_absolute_url() not in client.get("/").text

    stations.push(station, series([22.0] * 8, NOON + 3 * DAY))
    assert (station.alerts.count(), Message.objects.count()) == (2, 2)


def test_the_attention_value_waits_for_24_hours(world):
    station = make_station(world)
    assert stations.push(station, series([16.0] * 239, step_s=360)).alerts == []
    (alert,) = stations.push(station, series([16.0], NOON + timedelta(minutes=6 * 239))).alerts
    assert (alert.kind, alert.threshold_vm, alert.start, alert.end) == ("attention", 15, NOON, NOON + DAY)


def test_invalid_samples_raise_no_alert(world):
    station = make_station(world)
    assert stations.push(station, series([99.0] * 10, quality=[Quality.INVALID] * 10)).alerts == []


def test_a_silent_station_is_on_the_home_page(world, login):
    station = make_station(world)
    stations.push(station, series([1.0], timezone.now() - 2 * DAY))
    assert "Centraline che non trasmettono" in login(world.tecnico).get("/").text
    stations.push(station, series([1.0], timezone.now()))
    assert "Centraline che non trasmettono" not in login(world.tecnico).get("/").text


def test_a_period_serves_a_campaign_and_stays_as_it_was(world, login):
    campaign, point = school(world)
    station, client = make_station(world, probe=probe(world)), login(world.tecnico)
    stations.push(station, series([3.0] * 120 + [4.0] * 120 + [9.0] * 10, step_s=360))
    url = reverse("campaigns:station-period", args=[station.pk])
    period = {"point": point.pk, "start": "2025-06-14T14:00", "end": "2025-06-15T14:00"}
    assert "non ha inviato" in client.post(url, period | {"start": "2025-06-01T00:00", "end": "2025-06-02T00:00"}).text
    client.post(url, period)
    run_all()
    evaluation = evaluate(world.tecnico, campaign)
    (means,) = evaluation.inputs.evidence.logs
    assert (means.max_6min_vm, means.max_24h_vm) == pytest.approx((4, math.sqrt(12.5)))
    assert (evaluation.verdict, evaluation.inputs.evidence.flags) == ("compliant", ())

    stations.push(station, series([12.0], NOON + timedelta(minutes=1)))
    log = campaign.logs.get()
    assert (is_stale(evaluation), log.recheck()) == (False, [])
    assert station.name in client.get(log.get_absolute_url()).text
    assert len(read_log(content_of(client.get(reverse("campaigns:log-file", args=[log.pk])))).series) == 240


def test_the_export_reads_back(world, login):
    station, client = make_station(world), login(world.tecnico)
    sent = series([1.234, 0.0, 0.3, 5.0, 1e-5, 2.5], quality=[0, 1, 1, 2, 0, 0])
    stations.push(station, sent)
    period = {"start": "2025-06-14T00:00", "end": "2025-06-15T00:00"}
    assert "Campione più alto" in client.get(station.get_absolute_url()).text
    assert "deve seguire" in client.get(station.get_absolute_url(), period | {"end": "2025-01-01T00:00"}).text
    read = read_log(content_of(client.get(station.get_absolute_url(), period | {"esporta": "csv"}))).series
    assert (read.times_ms.tolist(), read.quality.tolist()) == (sent.times_ms.tolist(), sent.quality.tolist())
    assert read.e_vm[read.valid].tolist() == sent.e_vm[sent.valid].tolist()
