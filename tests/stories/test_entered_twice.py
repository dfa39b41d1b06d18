"""A reading, a site or an impianto that is entered twice does not count twice unnoticed."""

from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.campaigns.models import Campaign, Evaluation, NarrowbandReading
from apps.campaigns.services.entry import readings_mark
from apps.campaigns.services.evaluations import evaluate
from apps.catasto.models import Impianto, Receptor, Site
from apps.documents.models import Document
from apps.jobs.runner import run_all
from apps.risanamenti.services.issuing import obstacles
from tests.pdfs import unprinted
from tests.risanamenti.builders import fresh, measured, opened
from tests.stories.repeating import at_once
from tests.world import LATITUDE, LONGITUDE, World

READINGS = "/api/v1/narrowband-readings/"


def index_of(*fields_vm):
    """At a place open to the public the limit at 89 MHz is 20 V/m."""
    return pytest.approx(sum(e_vm**2 for e_vm in fields_vm) / 20**2)


class Survey:
    """One empty point beside two radios, and a technician's API client."""

    def __init__(self, world, api):
        self.client, self.campaign = api(world.tecnico), measured(world, rows=())
        self.point = self.campaign.points.get()
        self.a, self.b = (each.pk for each in self.campaign.sources.order_by("impianto__name"))

    def send(self, client=None, **fields):
        body = {"point": self.point.pk, "source": self.a, "frequency_mhz": 89, "e_vm": 15, **fields}
        return (client or self.client).post(READINGS, body)

    def paste(self, *rows, client=None, **options):
        text = "sorgente;frequenza;E\n" + "\n".join(rows)
        url = f"/api/v1/campaigns/{self.campaign.pk}/narrowband/"
        if options.pop("as_file", False):
            return self.client.post(url, {"file": SimpleUploadedFile("a.csv", text.encode()), **options}, "multipart")
        return (client or self.client).post(url, {"text": text, **options})

    def evaluation(self):
        job = self.client.post(f"/api/v1/campaigns/{self.campaign.pk}/evaluate/").json()
        run_all()
        result_id = self.client.get(f"/api/v1/jobs/{job['id']}/").json()["result_id"]
        return self.client.get(f"/api/v1/evaluations/{result_id}/").json()

    def open_case(self):
        return self.client.post("/api/v1/risanamenti/", {"evaluation": self.evaluation()["id"]})


@pytest.fixture
def survey(world, api):
    return Survey(world, api)


@pytest.mark.parametrize("again", [{}, {"e_vm": 15.000001}, {"source": None}])
def test_a_reading_posted_twice_is_stored_once_and_no_case_opens(survey, again):
    first = survey.send()
    revision = Campaign.objects.get().revision
    second = survey.send(**again)
    assert (first.status_code, second.status_code) == (201, 201)
    assert first.json()["warnings"] == []
    assert second.json() | {"warnings": []} == first.json()
    assert [each["twin"] for each in second.json()["warnings"]] == [first.json()["id"]]
    assert Campaign.objects.get().revision == revision
    assert survey.evaluation()["index"] == index_of(15)
    assert "riduzione" in survey.open_case().json()["detail"]


@pytest.mark.parametrize("second", ["declared", "of another source", "of another value"])
def test_two_carriers_on_one_frequency_add_in_power(survey, second):
    fields = {"declared": {"another_carrier": True}, "of another source": {"source": survey.b}}.get(
        second, {"e_vm": 17}
    )
    survey.send()
    assert bool(survey.send(**fields).json()["warnings"]) == (second == "of another value")
    assert survey.evaluation()["index"] == index_of(15, fields.get("e_vm", 15))
    assert survey.open_case().status_code == 201


def test_a_repeat_with_other_details_is_refused_and_so_is_an_edit_that_makes_a_twin(survey):
    survey.send()
    assert survey.send(alpha24=0.5).status_code == 409
    url = f"{READINGS}{survey.send(e_vm=3).json()['id']}/"
    assert survey.client.patch(url, {"version": 1, "e_vm": 15}).status_code == 409
    assert survey.evaluation()["index"] == index_of(15, 3)
    assert survey.client.patch(url, {"version": 1, "e_vm": 15, "another_carrier": True}).status_code == 200


def test_a_nearly_identical_reading_holds_every_act_until_it_is_confirmed(survey):
    survey.send(e_vm=15.04)
    second = survey.send().json()
    assert "quasi uguali" in second["warnings"][0]["detail"]
    assert "89 MHz ci sono misure uguali o quasi" in survey.open_case().json()["detail"]
    published = survey.client.post(f"/api/v1/campaigns/{survey.campaign.pk}/publish/", {"published": True})
    assert "uguali o quasi" in published.json()["detail"]
    survey.client.patch(f"{READINGS}{second['id']}/", {"version": 1, "another_carrier": True})
    assert survey.open_case().status_code == 201


def test_twins_stored_by_release_1_stop_the_order_of_an_open_case(world, api, monkeypatch):
    campaign = measured(world, rows=[("Radio A", 89, 15.0)])
    twin = NarrowbandReading.objects.get()
    twin.pk = None
    twin.save()
    with monkeypatch.context() as release_1:
        release_1.setattr("apps.campaigns.rules.twins.suspected_twins", lambda readings: [])
        round = opened(world, campaign)
    old, client = Evaluation.objects.get(), api(world.responsabile)
    assert old.index == index_of(15, 15)
    assert old.recheck() == []
    assert "non è aggiornata" in obstacles(fresh(round))[0]

    new = evaluate(world.tecnico, campaign)
    reason = "Le misure valgono ugualmente."
    with unprinted():
        body = {"evaluation": new.pk, "version": fresh(round).version, "reason": reason}
        order = client.post(f"/api/v1/risanamento-rounds/{round.pk}/issue/", body)
        report = client.post("/api/v1/measurement-reports/", {"evaluation": new.pk, "justification": reason})
    for refused in (order, report):
        assert "Punto «P1». A 89 MHz ci sono misure uguali" in refused.json()["detail"]
    assert not Document.objects.exists()
    assert client.patch(f"{READINGS}{twin.pk}/", {"version": 1, "alpha24": 1}).status_code == 200
    client.delete(f"{READINGS}{twin.pk}/")
    assert evaluate(world.tecnico, campaign).index == index_of(15)


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize(("existing", "status"), [("refuse", 409), ("add", 400), ("replace", 201)])
def test_a_table_sent_twice_counts_once(survey, existing, status, as_file):
    rows = ("Radio A;89;15", "Radio A;89;15", "Radio B;95;4")
    answers = [survey.paste(*rows, existing=existing, as_file=as_file).status_code for _ in range(2)]
    assert answers == [201, status]
    assert survey.send().json()["warnings"]
    assert survey.evaluation()["index"] == index_of(15, 15, 4)


@pytest.mark.parametrize("second", ["15", "15,04"])
def test_twin_rows_of_one_table_hold_every_act_until_one_is_confirmed(survey, second):
    assert "uguali o quasi" in " ".join(survey.paste("Radio A;89;15", f"Radio A;89;{second}").json()["notes"])
    assert "uguali o quasi" in survey.open_case().json()["detail"]
    survey.client.patch(f"{READINGS}{NarrowbandReading.objects.last().pk}/", {"version": 1, "another_carrier": True})
    assert survey.open_case().status_code == 201


def test_a_table_pasted_twice_into_one_box_holds_the_order(survey):
    survey.paste(*["Radio A;89;15", "Radio B;95;4"] * 2)
    assert "uguali o quasi" in survey.open_case().json()["detail"]


def test_the_sheet_stores_a_row_once_unless_it_is_ticked(survey, world, login):
    browser, url = login(world.tecnico), survey.point.get_absolute_url()

    def sheet(*rows, **more):
        cells = {"source": survey.a, "frequency_mhz": "89", "e_vm": "15"}
        typed = {f"{row}-{name}": value for row in rows for name, value in cells.items()}
        return {"seen": readings_mark(survey.point), **typed, **more}

    twice = sheet("n0", "n1")
    for _click in range(2):
        assert "non è stata ripetuta" in browser.post(url, twice, follow=True).text
    assert survey.evaluation()["index"] == index_of(15)
    ticked = sheet("n0", **{"n0-another_carrier": "on"})
    for _click in range(2):
        browser.post(url, ticked)
    assert survey.evaluation()["index"] == index_of(15, 15)


def test_the_carrier_form_makes_no_twin_unless_it_is_ticked(survey, world, login):
    survey.send()
    browser, url = login(world.tecnico), reverse("campaigns:carrier-edit", args=[survey.send(e_vm=3).json()["id"]])
    form = {"version": 1, "source": survey.a, "frequency_mhz": "89", "e_vm": "15", "scaling": "operation"}
    assert "conterebbe due volte" in browser.post(url, form).text
    assert browser.post(url, form | {"another_carrier": "on"}).status_code == 302


@pytest.mark.parametrize("route", ["reading", "table"])
def test_requests_at_the_same_moment_store_one_reading(transactional_db, api, route):
    world = World()
    survey = Survey(world, api)
    send = survey.send if route == "reading" else partial(survey.paste, "Radio A;89;15", existing="add")
    answers = at_once(*(partial(send, client=api(world.tecnico)) for _ in range(4)))
    assert sorted(each.status_code for each in answers) == ([201] * 4 if route == "reading" else [201, 400, 400, 400])
    assert survey.evaluation()["index"] == index_of(15)


def twin_of(world, model):
    """A stored row, the name of its routes, and the fields of one that repeats it."""
    spot = {"comune": world.comune.pk, "name": "Altro", "filed_north": f"{LATITUDE + 0.00001:.6f}", "filed_epsg": 6706}
    if model is Site:
        return world.site, "sites", spot | {"filed_east": f"{LONGITUDE:.6f}"}
    if model is Receptor:
        kind = {"floors": 2, "place": world.receptor.place}
        return world.receptor, "receptors", spot | kind | {"filed_east": f"{LONGITUDE + 0.001:.6f}"}
    fields = {"site": world.site.pk, "gestore": world.gestore.pk, "service": "mobile"}
    return world.impianto, "impianti", fields | {"name": world.impianto.name.upper()}


@pytest.mark.parametrize("model", [Site, Impianto, Receptor])
def test_the_api_reports_the_twin_that_the_page_asks_to_confirm(world, api, login, model):
    stored, route, fields = twin_of(world, model)
    client, url = api(world.tecnico), f"/api/v1/{route}/"
    browser, page = login(world.tecnico), reverse(f"catasto:{model._meta.model_name}-new")
    asked = browser.post(page, fields | {"state": "active"})
    (warning,) = asked.context["form"].errors["separate"]
    assert "distinto" in asked.text
    refused = client.post(url, fields | {"separate": False})
    assert (refused.status_code, refused.json()["detail"], model.objects.count()) == (409, warning, 1)

    saved = client.post(url, fields)
    assert (saved.status_code, saved.json()["warnings"]) == (201, [{"twin": stored.pk, "detail": warning}])
    assert client.post(url, fields | {"separate": True}).json()["warnings"] == []
    assert browser.post(page, fields | {"state": "active", "separate": "on"}).status_code == 302
    assert model.objects.count() == 4


def test_an_impianto_of_another_name_or_gestore_is_no_twin(world, api):
    _stored, route, fields = twin_of(world, Impianto)
    for other in ({"name": "Secondo"}, {"gestore": world.other_gestore.pk}):
        assert api(world.tecnico).post(f"/api/v1/{route}/", fields | other).json()["warnings"] == []


def test_the_other_things_that_could_add_up_do_not_when_sent_twice(survey, world):
    campaign, idle = survey.campaign.pk, Impianto.objects.create(site=world.site, gestore=world.gestore, name="Nuovo")
    once_only = {
        "campaign-sources": {"campaign": campaign, "name": "Radio C"},
        "campaign-points": {"campaign": campaign, "name": "P2", "place": "accessible"},
        "broadband-readings": {"point": survey.point.pk, "height_m": 1.5, "value": 3},
        "configurations": {"impianto": idle.pk, "state": "active", "declared_power_w": 100},
    }
    for route, body in once_only.items():
        assert [survey.client.post(f"/api/v1/{route}/", body).status_code for _ in range(2)] == [201, 400], route
    half = {"configuration": idle.configurations.get().pk, "factor": 0.5, "reference": "1", "imposed_on": "2025-01-10"}
    for _again in range(2):
        survey.client.post("/api/v1/power-limits/", half)
    (on_air,) = survey.client.get(f"/api/v1/sites/{world.site.pk}/on-air/").json()
    assert on_air["allowed_power_w"] == 50
