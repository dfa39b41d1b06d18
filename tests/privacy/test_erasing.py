"""An administrator finds, exports and erases a person's data."""

import io
import json
import os
import zipfile
from datetime import date, timedelta

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from apps.accounts import audit
from apps.accounts.models import AuditEvent
from apps.campaigns.models import Campaign, Evaluation, PastMeasurement, Photo, Point
from apps.campaigns.selectors.open_exceedances import open_exceedances
from apps.campaigns.services.campaigns import delete_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at, save_point
from apps.campaigns.services.readings import set_broadband
from apps.campaigns.services.sweeps import add_photo
from apps.common import orphans, store
from apps.common.errors import ConflictError, StaleRecordError
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.jobs.models import Job
from apps.jobs.runner import run_all
from apps.jobs.services import enqueue, resume
from apps.privacy.models import Access, Erasure, PrivacyPolicy
from apps.privacy.selectors import retention, search
from apps.privacy.services import copies, erasing, housekeeping
from apps.risanamenti.models import Case
from tests.campaigns.builders import add_carrier, add_point, make_campaign
from tests.campaigns.past_builders import import_past, past_row
from tests.campaigns.survey_builders import picture
from tests.dossiers.builders import make_draft
from tests.pdfs import content_of
from tests.submitting import submit

DAY = date(2015, 5, 4)
HOME, SELECTION = reverse("privacy:home"), reverse("privacy:selection")


@pytest.fixture(autouse=True)
def own_files(settings, tmp_path):
    settings.DATA_DIR = tmp_path


@pytest.fixture
def complaint(world):
    campaign = make_campaign(world, DAY, world.site, requested_by="Niccolò Rossi", request="Mal di testa")
    add_point(world, campaign, "Camera Rossi", "dwelling", {1.1: 1.0, 1.9: 1.0}, description="Via Verdi 3")
    evaluate(world.tecnico, campaign)
    return campaign


def ref(row):
    return f"{row._meta.model_name}-{row.pk}"


def erase(world, *rows):
    erasure = erasing.request_erasure(world.administrator, list(map(ref, rows)), ground="request", before_term=True)
    run_all()
    assert Job.objects.about(erasure).get().failures == []
    return Erasure.objects.get(pk=erasure.pk)


def found(world, text):
    return [hit.holding.ref for hit in search.find(world.administrator, text)]


def trail():
    return json.dumps(list(AuditEvent.objects.values_list("subject_label", "changes", "details")))


def test_from_the_search_to_the_record_of_the_erasure(world, complaint, login):
    client = login(world.administrator)
    page = submit(client, HOME, {"text": "ROSSI niccolo"}).text
    assert f'value="{ref(complaint)}"' in page and "Camera" not in page

    chosen = f"{SELECTION}?r={ref(complaint)}"
    preview = client.get(chosen).text
    assert all(text in preview for text in ("Mal di testa", "Via Verdi 3", "Gli atti emessi non si modificano"))
    answers = {"records": ref(complaint), "ground": "request", "before_term": "on", "confirmation": "cancella"}
    for wrong in ({"confirmation": "sì"}, {"before_term": ""}, {"ground": "expired"}, {"protocol_number": "Rossi"}):
        assert "data-errors" in client.post(chosen, answers | wrong).text
    assert not Erasure.objects.exists()

    record = submit(client, chosen, answers | {"protocol_number": "12/2026"})["Location"]
    run_all()
    page = client.get(record).text
    assert "Conclusa" in page and f"Campagna n. {complaint.pk}" in page
    assert found(world, "Rossi") == []
    assert "Rossi" not in trail() + repr([*Erasure.objects.values(), *Access.objects.values(), *Job.objects.values()])
    point = Evaluation.objects.get().inputs.points[0]
    assert (point.name, point.description) == (f"Punto anonimo n. {point.key}", "[cancellato]")
    assert Campaign.objects.with_staleness().get().stale is False
    with pytest.raises(IntegrityError), transaction.atomic():
        Evaluation.objects.update(verdict="exceeded")


def test_the_export_has_former_values_and_photographs(world, complaint, login):
    point = complaint.points.get()
    photo = add_photo(world.tecnico, point, Upload("p.png", picture()), "Il letto")
    point.description = "Via Verdi 5"
    save_point(world.tecnico, point)
    answer = login(world.administrator).get(f"{SELECTION}?r={ref(point)}&esporta=1")
    archive = zipfile.ZipFile(io.BytesIO(content_of(answer)))
    data = json.loads(archive.read("dati-personali.json"))
    address = next(each for each in data["schede"][0]["dati"] if each["valore"] == "Via Verdi 5")
    assert address["valori precedenti"] == ["Via Verdi 3"]
    assert archive.read(f"fotografie/{photo.pk}.jpg") == photo.read()
    assert "Mal di testa" not in str(data)
    assert Access.objects.get(kind="download").what == f"Dati personali: Punto di misura n. {point.pk}"


def test_a_neighbour_with_a_room_of_the_same_name_keeps_it(world):
    campaigns = [make_campaign(world, DAY, world.site, notes="Sereno") for _home in range(2)]
    for number, campaign in enumerate(campaigns):
        position = (world.site.latitude + 0.001 * number, world.site.longitude)
        point = save_point(world.tecnico, point_at(*position, campaign=campaign, name="Cucina", place="dwelling"))
        set_broadband(world.tecnico, point, {1.5: 1.0})
        other = evaluate(world.tecnico, campaign)
    before = list(AuditEvent.objects.about(point).values())
    erase(world, campaigns[0])
    assert Evaluation.objects.get(pk=other.pk).inputs_json == other.inputs_json
    assert (found(world, "cucina"), list(AuditEvent.objects.about(point).values())) == ([ref(point)], before)


@pytest.mark.parametrize(("later_name", "still_open"), [("camera rossi", 0), ("Salotto Rossi", 1)])
def test_an_exceedance_stays_settled_or_open(world, later_name, still_open):
    campaigns = []
    for days, name, e_vm in ((0, "Camera Rossi", 30.0), (9, later_name, 1.0)):
        campaigns.append(make_campaign(world, DAY + timedelta(days), world.site))
        point = save_point(world.tecnico, Point(campaign=campaigns[-1], name=name, place="dwelling"))
        add_carrier(world, point, "Radio", 99, e_vm=e_vm)
    assert len(open_exceedances(world.site.pk)) == still_open
    for campaign in campaigns:
        erase(world, campaign)
        assert len(open_exceedances(world.site.pk)) == still_open
    assert found(world, "Rossi") == []


def test_a_reason_that_excludes_a_place_still_excludes_it(world, login):
    source = import_past(world, past_row(name="Casa Rossi"), past_row(day="15/06/2010", name="Parco"))
    PastMeasurement.objects.filter(name="Casa Rossi").update(excluded_reason="Rossi ha demolito")
    erase(world, PastMeasurement.objects.get(name="Casa Rossi"))
    assert [each.name for each in PastMeasurement.objects.counting()] == ["Parco"]
    assert found(world, "Rossi") == [] and not store.path(source.sha256).exists()
    assert login(world.tecnico).get(source.get_absolute_url()).status_code == 200


def test_a_deleted_campaign_is_found_in_the_trail_and_erased_there(world):
    campaign = make_campaign(world, DAY, world.site, title="Esposto Rossi")
    add_point(world, campaign, "Camera di Anna")
    chosen = Campaign(pk=campaign.pk)
    delete_campaign(world.tecnico, campaign)
    assert found(world, "Rossi") == [ref(chosen)]
    erase(world, chosen)
    assert "Rossi" not in trail() and "Anna" not in trail()


def test_a_form_opened_before_cannot_bring_the_data_back(world, complaint):
    point = complaint.points.get()
    erase(world, complaint)
    with pytest.raises(StaleRecordError):
        audit.save(world.tecnico, point)


def test_what_is_in_use_is_not_erased(world, complaint):
    Case.objects.create(site=world.site)
    for row, cause in ((complaint.points.get(), "risanamento aperto"), (world.tecnico, "disattivata")):
        with pytest.raises(ConflictError, match=cause):
            erase(world, row)


def test_a_gestores_draft_is_out_of_reach(world):
    draft = make_draft(world, description="Casa Rossi")
    assert found(world, "Rossi") == []
    with pytest.raises(InputError, match="non esiste"):
        erase(world, draft)


def test_it_waits_for_a_job_that_may_have_read_the_data(world, complaint, monkeypatch):
    monkeypatch.setattr(erasing, "WAIT_SECONDS", 0)
    running = Job.objects.filter(pk=enqueue(world.tecnico, "test", world.site, "Altro").pk)
    running.update(state="running")
    erasure = erasing.request_erasure(world.administrator, [ref(complaint)], ground="request", before_term=True)
    run_all()
    job = Job.objects.about(erasure).get()
    assert "altre elaborazioni" in job.failures[0]["detail"] and found(world, "Rossi")
    running.update(state="done")
    resume(world.administrator, job)
    run_all()
    assert found(world, "Rossi") == []


def test_nothing_is_erased_if_a_result_would_no_longer_verify(world, complaint, monkeypatch):
    monkeypatch.setattr(copies, "redacted", lambda row, *rest: json.loads(json.dumps(row).replace("Camera", "X", 1)))
    before = trail()
    erasure = erasing.request_erasure(world.administrator, [ref(complaint)], ground="request", before_term=True)
    run_all()
    assert "non si verificherebbe più" in Job.objects.about(erasure).get().failures[0]["detail"]
    assert (Point.objects.get().name, Evaluation.objects.get().recheck()) == ("Camera Rossi", [])
    assert before.count("Rossi") == trail().count("Rossi")


def test_a_photograph_just_uploaded_waits_in_the_bin_and_a_shared_one_stays(world, complaint):
    elsewhere = add_point(world, make_campaign(world, DAY), "Piazza")
    own, shared = (
        add_photo(world.tecnico, complaint.points.get(), Upload("p.png", picture(c))) for c in ("red", "blue")
    )
    add_photo(world.tecnico, elsewhere, Upload("p.png", picture("blue")))
    assert erase(world, complaint).files == [own.sha256] == [path.name for path in orphans.binned()]
    os.utime(orphans.binned()[0], (0, 0))
    housekeeping.destroy_erased_files()
    assert (orphans.binned(), Erasure.objects.get().files) == ([], [])
    assert Photo.objects.get().sha256 == shared.sha256 and store.path(shared.sha256).exists()


def test_records_past_their_period_are_proposed_until_erased(world, complaint, login):
    client, today = login(world.administrator), timezone.localdate()
    make_campaign(world, today - timedelta(days=5 * 365 - 3), world.site, requested_by="Bianchi")
    assert list(retention.expired()) == []
    submit(client, reverse("privacy:policy"), {"measurements_years": "5"})
    assert (PrivacyPolicy.objects.get().measurements_years, list(retention.expired())) == (5, [ref(complaint)])
    assert "Schede oltre il periodo" in client.get("/").text

    submit(client, f"{SELECTION}?scadute=1", {"confirmation": "CANCELLA"})
    run_all()
    assert Erasure.objects.values_list("ground", "before_term").get() == ("expired", False)
    assert (list(retention.expired()), found(world, "Rossi"), len(found(world, "Bianchi"))) == ([], [], 1)
