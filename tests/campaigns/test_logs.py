"""Logs, from the upload to the verdict."""

import hashlib
import math
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.campaigns.models import Campaign, Log
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import logs
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.readings import set_broadband
from apps.common import store
from apps.compliance.errors import InputError
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from tests.campaigns.builders import add_point, make_campaign
from tests.campaigns.survey_builders import DAY, gps_table, make_instrument, school, table, timed_table, upload
from tests.formats import log_files
from tests.pdfs import content_of
from tests.samples import SAMPLES, needs_samples


def drop(client, campaign, files, **fields):
    uploads = [SimpleUploadedFile(name, data) for name, data in files.items()]
    body = {"uploads": uploads, "zone": "Europe/Rome", **fields}
    response = client.post(reverse("campaigns:log-upload", args=[campaign.pk]), body)
    run_all()
    return client.get(response["Location"]) if response.status_code == 302 else response


def finding(world, campaign):
    return evaluate(world.tecnico, campaign).findings.points[0]


def flags(campaign):
    return " ".join(flag.message for flag in gather(campaign).evidence.flags)


@needs_samples
@pytest.mark.slow
def test_the_real_files_dropped_together(world, login):
    expected = {"narda": (4483, 20.46), "wavecontrol": (2993, 20.81), "expom": (157, 6.3902)}
    files = {name: next((SAMPLES / "instruments").glob(f"{name}*")).read_bytes() for name in expected}
    meter = make_instrument(world, "490ZY30410", "meter", "Narda AMB-8059")
    probes = [make_instrument(world, *each) for each in (("X", "probe", "EP-1B-08"), ("13WP040364",), ("24180",))]
    campaign, client = make_campaign(world, date(2024, 4, 4), instruments=probes), login(world.tecnico)

    page = drop(client, campaign, files).text

    for (name, (samples, max_vm)), probe in zip(expected.items(), probes, strict=True):
        log = campaign.logs.get(filename=name)
        assert (log.summary.result.samples, log.summary.result.max_vm, log.probe) == (samples, max_vm, probe)
        assert f">{samples}<" in page
        assert f"{max_vm:.4g}".replace(".", ",") in client.get(log.get_absolute_url()).text
        assert content_of(client.get(reverse("campaigns:log-file", args=[log.pk]))) == files[name]
        assert log.sweep.highest_vm == max_vm  # All three were taken on the move.
    assert campaign.logs.get(filename="narda").meter == meter
    assert "km dal sito" in flags(campaign)
    add_point(world, campaign, broadband={1.5: 1.0})
    evaluate(world.tecnico, campaign)
    assert content_of(client.get(reverse("campaigns:report-draft", args=[campaign.pk]))).startswith(b"%PDF")


def test_each_file_has_its_own_outcome(world, login):
    campaign, point = school(world)
    good = table([1.0] * 10)
    files = {"a.csv": good, "copia.csv": good, "ignoto.bin": b"\x01\x02 boh", "vuoto.txt": b""}
    files |= {"senza.csv": b"data;ora;campo\n14/06/2025;10:00;boh\n", "salvato.csv": good.replace(b"\r\n", b"\n")}

    page = drop(login(world.tecnico), campaign, files, point=point.pk).text

    log = campaign.logs.get()
    assert (log.filename, log.sha256, log.point) == ("a.csv", hashlib.sha256(good).hexdigest(), point)
    assert "«copia.csv» è già in lettura" in page
    assert "«ignoto.bin»: il formato non è riconosciuto. Formati noti: Narda AMB-8059" in page
    assert "«vuoto.txt»: il file è vuoto" in page
    assert "«senza.csv»: " in page
    assert "«salvato.csv» è già nella campagna, come «a.csv»" in page
    assert not store.path(hashlib.sha256(files["ignoto.bin"]).hexdigest()).exists()
    assert "è già nella campagna" in drop(login(world.tecnico), campaign, {"ancora.csv": good}).text
    assert campaign.logs.count() == 1


def test_a_truncated_log_says_what_was_dropped(world, login):
    campaign, point = school(world)
    data = table([1.0] * 8).replace(b"10:03:00;1,00", b"10:03:00;<b>\x00x") + b"14/06/2025;10:0"
    log = upload(world, campaign, data, point=point)
    page = login(world.tecnico).get(log.get_absolute_url()).text
    assert log.summary.result.samples == 7
    assert "Righe scartate: 2" in page and "riga 5" in page and "riga 10" in page and "<b>" not in page


def test_a_day_log_decides_the_attention_value(world):
    """Twelve hours at 18 V/m and twelve at 14: √((324 + 196) / 2) = 16.12, above 15 and under the limit of 20."""
    campaign, point = school(world)
    set_broadband(world.tecnico, point, {1.5: 2.0})
    before = evaluate(world.tecnico, campaign)
    assert before.verdict == "compliant"

    upload(world, campaign, table([18.0] * 120 + [14.0] * 120, step_s=360), point=point)

    assert is_stale(before) and Campaign.objects.with_staleness().get(pk=campaign.pk).stale
    after = evaluate(world.tecnico, campaign)
    limit, attention = after.findings.points[0].broadband.result.checks
    assert (limit.value, attention.value) == (pytest.approx(18), pytest.approx(math.sqrt(260)))
    assert (after.verdict, after.recheck(), campaign.logs.get().recheck()) == ("exceeded", [], [])


def test_recheck_finds_a_changed_result(world):
    log = upload(world, school(world)[0], table([1.0] * 10))
    log.summary_json["result"]["max_vm"] = 0.5
    assert log.recheck() == ["max_vm: archiviato 0,5, ricalcolato 1,0"]


@pytest.mark.parametrize(("burst_vm", "verdict"), [(14.0, "compliant"), (16.0, "undetermined"), (25.0, "undetermined")])
def test_a_burst_between_gaps_forbids_compliance_above_the_threshold(world, burst_vm, verdict):
    campaign, point = school(world)
    quiet = [(10 * each, 1.0) for each in range(120)]
    upload(world, campaign, timed_table([*quiet, (3000, burst_vm), (3010, burst_vm)]), point=point)
    found = finding(world, campaign)
    assert (found.verdict, found.e_vm, bool(found.gaps)) == (verdict, 1.0, verdict != "compliant")


def test_a_short_log_above_the_attention_value_is_not_cleared_by_another_day(world):
    campaign, point = school(world)
    upload(world, campaign, table([1.0] * 241, step_s=360), point=point)
    assert finding(world, campaign).verdict == "compliant"
    upload(world, campaign, table([16.0] * 30), "breve.csv", point=point)
    assert any("«breve.csv»" in gap and "24 ore" in gap for gap in finding(world, campaign).gaps)


@pytest.mark.parametrize(("high_vm", "doubted"), [(15.5, True), (14.9, False)])
def test_a_day_across_two_files_that_cannot_be_joined(world, high_vm, doubted):
    """Each file has twelve high hours and a mean of about 11 V/m, but the two high halves make a whole day.

    Their sampling rates differ, so they are not joined.
    """
    campaign, point = school(world)
    halves, next_day = [1.0] * 120 + [high_vm] * 120, log_files.START + timedelta(days=1)
    upload(world, campaign, table(halves, 360), "primo.csv", point=point)
    assert not any("a cavallo" in gap for gap in finding(world, campaign).gaps)
    upload(world, campaign, table([high_vm] * 240 + [1.0] * 240, 180, next_day), "secondo.csv", point=point)
    assert any("a cavallo" in gap for gap in finding(world, campaign).gaps) == doubted


def test_a_log_too_short_for_any_window_still_counts_against_typed_readings(world):
    campaign, point = school(world)
    set_broadband(world.tecnico, point, {1.5: 1.0})
    upload(world, campaign, table([30.0] * 3), point=point)
    assert finding(world, campaign).verdict == "undetermined"


def test_a_saturated_probe_forbids_compliance(world):
    campaign, point = school(world)
    upload(world, campaign, table([1.0] * 30).replace(b"10:03:00;1,00", b"10:03:00;OVR"), point=point)
    found = finding(world, campaign)
    assert found.verdict == "undetermined" and "fondo scala" in found.gaps[0]


def test_the_share_of_data_is_stated_where_there_is_no_verdict(world, login):
    campaign, _point = school(world)
    client = login(world.tecnico)
    short = upload(world, campaign, table([1.0] * 60, step_s=360))
    assert "Quota coperta dai dati: 25,0 %" in client.get(short.get_absolute_url()).text
    holed = upload(world, campaign, timed_table([(360 * each, 1.0) for each in range(250) if not 100 <= each < 160]))
    assert "90 % dei dati. Quota nella finestra più completa: 75,0 %" in client.get(holed.get_absolute_url()).text


def test_low_samples_take_the_floor_of_the_probe(world):
    campaign = make_campaign(world, DAY)
    log = upload(world, campaign, table([9.0] * 10).replace(b"9,00", b"LOW"), point=add_point(world, campaign))
    assert log.summary.result.six_minutes.e_vm == 0 and "valgono zero" in flags(campaign)
    log.probe = make_instrument(world, min_value=0.4)
    logs.save_log(world.tecnico, log)
    run_all()
    log.refresh_from_db()
    assert log.summary.result.six_minutes.e_vm == pytest.approx(0.4) and "valgono zero" not in flags(campaign)
    assert log.recheck() == []


def test_the_clock_is_chosen_and_corrected(world, login):
    campaign, point = school(world)
    client = login(world.tecnico)
    drop(client, campaign, {"a.csv": table([1.0] * 10)}, zone="UTC+01:00", point=point.pk)
    log, evaluation = campaign.logs.get(), evaluate(world.tecnico, campaign)
    assert log.summary.result.start == datetime(2025, 6, 14, 9, tzinfo=UTC)
    client.post(reverse("campaigns:log-reread", args=[log.pk]), {"zone": "Europe/Rome"})
    run_all()
    assert campaign.logs.get().summary.result.start == datetime(2025, 6, 14, 8, tzinfo=UTC)
    assert is_stale(evaluation)


def test_instruments_are_recognised_by_serial_and_never_guessed(world):
    campaign, _point = school(world)
    meter, probe = make_instrument(world, "00mt-0001", "meter"), make_instrument(world, "00WP000002")
    rows = log_files.samples([1.0] * 10)
    known = upload(world, campaign, log_files.content(log_files.monitem, rows))
    assert (known.meter, known.probe) == (meter, probe)
    stranger = upload(world, campaign, log_files.content(log_files.pmm, rows[1:]))
    assert (stranger.meter, stranger.probe) == (None, None)
    assert upload(world, campaign, table([2.0] * 10)).probe == campaign.instruments.get()


def test_a_walk_is_a_sweep_whose_maximum_becomes_a_point(world, login):
    campaign, point = school(world)
    site, values = campaign.site, [1.0] * 70 + [9.0] + [1.0] * 29
    log = upload(world, campaign, gps_table(site, values), point=point)
    assert (log.point, log.sweep.highest_vm, gather(campaign).evidence.logs) == (None, 9.0, ())
    assert "nessun punto di misura è posto su quel massimo" in flags(campaign)
    log.point = point
    with pytest.raises(ValidationError, match="in movimento"):
        logs.save_log(world.tecnico, log)

    client, url = login(world.tecnico), reverse("campaigns:log-point", args=[log.pk])
    assert "max 9,00 V/m" in client.get(log.get_absolute_url()).text
    client.post(url, {"name": "Massimo", "place": "accessible"})
    peak = campaign.sweeps.get().point
    assert (peak.latitude, peak.longitude) == pytest.approx((site.latitude, site.longitude + 70 * 0.00002))
    assert (flags(campaign), peak.logs.count()) == ("", 0)
    assert "ha già il suo punto" in client.post(url, {"name": "Altro", "place": "accessible"}).text


def test_a_drifting_gps_can_be_overruled_and_is_flagged(world):
    campaign, point = school(world)
    log = upload(world, campaign, gps_table(campaign.site, [1.0] * 100))
    log.point, log.stationary = point, True
    logs.save_log(world.tecnico, log)
    assert "dichiara lo strumento fermo" in flags(campaign) and not campaign.sweeps.exists()
    assert finding(world, campaign).verdict == "compliant"


def test_a_fixed_log_makes_its_own_point(world):
    campaign, _point = school(world)
    log = upload(world, campaign, gps_table(campaign.site, [1.0] * 50, step_deg=0))
    assert "non concorre al giudizio" in flags(campaign)
    point = logs.point_from_log(world.tecnico, log, name="Qui", place="dwelling")
    assert (point.logs.get(), point.longitude, flags(campaign)) == (log, campaign.site.longitude, "")


def test_a_log_of_other_days_or_with_slow_samples_is_flagged(world):
    campaign, point = school(world, date(2025, 9, 1))
    upload(world, campaign, table([1.0] * 10, step_s=900), point=point)
    assert "mentre la campagna è del 01/09/2025" in flags(campaign) and "più di 6 minuti" in flags(campaign)


def test_the_api(world, api):
    campaign, point = school(world)
    client, other = api(world.tecnico), add_point(world, make_campaign(world))

    def send(data, **fields):
        body = {"campaign": campaign.pk, "file": SimpleUploadedFile("a.csv", data), **fields}
        return client.post(reverse("api:log-list"), body, format="multipart")

    data = table([3.0] * 3 + [4.0] * 3)
    refused = [send(b"boh"), send(data, zone="Marte"), send(data, point=other.pk), send(data, floor_vm="-1")]
    assert [each.status_code for each in refused] == [400] * 4 and not Job.objects.exists()
    job = send(data, zone="UTC").json()
    run_all()
    url = reverse("api:log-detail", args=[Job.objects.get(pk=job["id"]).result_id])
    summary = client.get(url).json()["summary"]
    assert (summary["max_6min_vm"], summary["max_24h_vm"]) == (pytest.approx(math.sqrt(12.5)), None)
    assert send(data).status_code == 409
    assert client.patch(url, {"version": 1, "point": other.pk}).status_code == 400
    assert client.patch(url, {"version": 1, "point": point.pk}).json()["point"] == point.pk
    assert client.post(url + "reread/", {"floor_vm": 0.2}).status_code == 202
    run_all()
    assert client.get(url).json()["summary"]["start"] == "2025-06-14T12:00:00+02:00"
    assert client.get(url + "chart/").json()["chart"]["max_vm"] == [3, 3, 3, 4, 4, 4]
    assert client.delete(url).status_code == 204 and not Log.objects.exists()


def test_pages_make_the_same_queries_whatever_the_logs(world, login):
    campaign, point = school(world)
    client = login(world.tecnico)

    def queries(step):
        log = upload(world, campaign, table([step] * 10), f"{step}.csv", point=point)
        upload(world, campaign, gps_table(campaign.site, [step] * 100), f"giro{step}.csv")
        with CaptureQueriesContext(connection) as made:
            for row in (campaign, point, log):
                assert client.get(row.get_absolute_url()).status_code == 200
        return len(made)

    queries(1.0)
    assert queries(2.0) == queries(3.0)


def test_a_log_too_many_is_refused_before_its_file_is_kept(world, monkeypatch):
    monkeypatch.setattr(logs, "MAX_LOGS", 1)
    campaign, _point = school(world)
    upload(world, campaign, table([2.0] * 20))
    extra = table([2.718] * 23)
    with pytest.raises(InputError, match="al massimo 1 registrazioni"):
        upload(world, campaign, extra)
    assert not store.path(hashlib.sha256(extra).hexdigest()).exists()
