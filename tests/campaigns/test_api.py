"""Campaigns through the REST API, from the first request to the cuts."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.campaigns.models import Campaign, Evaluation
from apps.jobs.runner import run_all
from tests.campaigns import builders
from tests.cases import ALL_CASES, CASE_1, CASE_2
from tests.world import make_impianto


class Agency:
    """A technician's script."""

    def __init__(self, client):
        self.client = client

    def __call__(self, method, path, expect=200, format="json", **body):
        response = getattr(self.client, method)(f"/api/v1/{path}", body or None, format=format)
        assert response.status_code == expect, response.content
        return response.json() if response.content else None

    def create(self, path, **body):
        return self("post", f"{path}/", 201, **body)

    def evaluate(self, campaign):
        job = self("post", f"campaigns/{campaign}/evaluate/", 202)
        run_all()
        job = self("get", f"jobs/{job['id']}/")
        assert job["state"] == "done", job
        return self("get", f"evaluations/{job['result_id']}/")


@pytest.fixture
def call(world, api):
    return Agency(api(world.tecnico))


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.id)
def test_every_published_reduction(case, world, call):
    builders.set_trigger(case.trigger)
    campaign = call.create("campaigns", site=builders.make_site(world).pk, day=str(case.day))["id"]
    call.create("campaign-points", campaign=campaign, name="P1", place=case.place)
    upload = SimpleUploadedFile("caso.csv", case.csv().encode())
    call("post", f"campaigns/{campaign}/narrowband/", 201, format="multipart", file=upload)
    result = call.evaluate(campaign)

    assert (result["regime_id"], result["verdict"], result["outcome"]) == ("dm381-1998", "exceeded", "reduced")
    assert result["index"] == pytest.approx(case.index, abs=5e-6)
    assert [cut["name"] for cut in result["cuts"]] == case.names
    assert [cut["points"][0]["e_after_vm"] for cut in result["cuts"]] == pytest.approx(case.fields_after_vm, abs=5e-4)
    step = result["plan"]["steps"][0]
    assert [line["beta"] for line in step["lines"]] == pytest.approx(case.betas, abs=5e-6)
    assert step["alpha"] == pytest.approx(case.alpha, abs=5e-6)


@pytest.mark.parametrize(
    ("measured_vm", "factors", "expected_vm"),
    [
        (0.44, {"scaling": "umts", "pilot_share": 0.055}, 1.87),  # ARPA Emilia-Romagna's three
        (0.13, {"scaling": "lte", "bandwidth_mhz": 20, "boost": 2}, 3.18),
        (0.072, {"scaling": "lte", "reference_signals": 900, "boost": 2}, 1.53),
        (0.5, {"scaling": "gsm", "gsm_carriers": 4}, 1.0),
        (0.01, {"scaling": "nr", "subcarriers": 3000, "f_tdc": 0.75, "f_beam": 4}, 0.95),
        (3.0, {}, 6.0),
    ],
)
def test_a_control_channel_that_kept_its_power_is_extrapolated_once_and_names_its_factors(
    measured_vm, factors, expected_vm, world, call
):
    campaign = call.create("campaigns", site=world.impianto.site_id, day="2025-05-16")["id"]
    (source,) = call("get", f"campaign-sources/?campaign={campaign}")["results"]
    assert (source["full_power_w"], source["frequencies_mhz"]) == (40, [1800])
    state = {"operation": "reduced", "power_w": 10, "control_channel_kept_because": "Nota del gestore"}
    call("patch", f"campaign-sources/{source['id']}/", version=source["version"], **state)
    point = call.create("campaign-points", campaign=campaign, name="P1", place="dwelling")["id"]
    reading = {"point": point, "source": source["id"], "frequency_mhz": 1800, "e_vm": measured_vm}
    call.create("narrowband-readings", factors_origin="nota n. 7", **reading, **factors)

    (finding,) = call.evaluate(campaign)["points"]
    assert finding["e_vm"] == pytest.approx(expected_vm, abs=0.007)
    origin = finding["carriers"][0]["extrapolation"]["factors"][-1]["origin"]
    assert origin == ("nota n. 7" if factors else "stato di esercizio registrato nella campagna")


def test_allowed_watts_are_worked_on_the_full_power(world, call):
    campaign = builders.make_campaign(world)
    source = call.create(
        "campaign-sources", campaign=campaign.pk, name="Radio", operation="reduced", power_w=500, full_power_w=2000
    )
    point = builders.add_point(world, campaign)
    call.create("narrowband-readings", point=point.pk, source=source["id"], frequency_mhz=100, e_vm=20)
    (cut,) = call.evaluate(campaign.pk)["cuts"]
    # 40 V/m at full power: C = 4, so β = 0.2, which is 6.99 dB and 400 W.
    assert (cut["printed_factor"], cut["reduction_db"], cut["allowed_power_w"]) == (0.2, 6.99, 400)


def test_a_point_says_what_it_lacks_and_broadband_alone_gives_no_plan(world, call):
    campaign = builders.make_campaign(world)
    position = {"filed_north": "45,12", "filed_east": "7,68", "filed_epsg": 6706}
    point = call.create("campaign-points", campaign=campaign.pk, name="P1", place="dwelling", **position)
    assert point["latitude"] == 45.12
    for height_m, value in ((1.1, 1.0), (1.9, 2.0)):
        call.create("broadband-readings", point=point["id"], height_m=height_m, value=value)
    assert "terza misura" in call("get", f"campaign-points/{point['id']}/finding/")["gaps"][0]
    call.create("broadband-readings", point=point["id"], height_m=1.5, value=2.0)
    result = call.evaluate(campaign.pk)
    assert (result["verdict"], result["plan"], result["cuts"], result["outcome"]) == ("compliant", None, [], None)
    assert result["max_e_vm"] == pytest.approx(3**0.5)


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("narrowband-readings", {"frequency_mhz": 100}, "Manca il valore"),
        ("narrowband-readings", {"frequency_mhz": 100, "e_vm": "nan"}, "e_vm"),
        ("narrowband-readings", {"frequency_mhz": 0.01, "e_vm": 1}, "frequency_mhz"),
        ("narrowband-readings", {"frequency_mhz": 1, "s_wm2": 1}, "fino a 3 MHz"),
        ("narrowband-readings", {"frequency_mhz": 900, "e_vm": 1, "scaling": "umts"}, "nessun fattore viene presunto"),
        ("narrowband-readings", {"frequency_mhz": 900, "e_vm": 1, "pilot_share": 0.1}, "non vale per"),
        ("narrowband-readings", {"frequency_mhz": 900, "e_vm": 1, "alfa24": 0.5}, "sconosciuto"),
        ("broadband-readings", {"height_m": 1.7, "value": 1}, "height_m"),
        ("broadband-readings", {"height_m": 1.5, "value": -1}, "non è ammesso"),
        ("broadband-readings", {"height_m": 1.1, "value": 1}, "già una misura"),
    ],
)
def test_bad_readings_are_refused_with_their_cause(path, body, cause, world, call):
    point = builders.add_point(world, builders.make_campaign(world), broadband={1.1: 1})
    assert cause in call("post", f"{path}/", 400, point=point.pk, **body)["detail"]
    assert (point.broadband.count(), point.narrowband.count()) == (1, 0)


def test_the_near_field_asks_for_e_and_h_and_refuses_s(world, call):
    campaign = builders.make_campaign(world)
    near, far = builders.add_point(world, campaign, near_field=True), builders.add_point(world, campaign, "P2")
    carrier = {"point": near.pk, "frequency_mhz": 100}
    assert "sia il campo" in call("post", "narrowband-readings/", 400, e_vm=1, **carrier)["detail"]
    assert "non ha significato" in call("post", "narrowband-readings/", 400, s_wm2=1, **carrier)["detail"]
    density = {"quantity": "S", "height_m": 1.1, "value": 0.1}
    assert "non ha significato" in call("post", "broadband-readings/", 400, point=near.pk, **density)["detail"]
    call.create("narrowband-readings", e_vm=1, h_am=0.01, **carrier)
    call.create("broadband-readings", point=far.pk, **density)
    assert "elimina prima" in call("patch", f"campaign-points/{far.pk}/", 400, version=1, near_field=True)["detail"]


def test_nothing_crosses_from_one_campaign_to_another(world, call):
    mine, other = builders.case_campaign(world), builders.case_campaign(world)
    point, foreign = mine.points.get(), other.points.get()
    reading = point.narrowband.first()
    call("post", "narrowband-readings/", 400, point=point.pk, source=other.sources.first().pk, frequency_mhz=9, e_vm=1)
    call("patch", f"narrowband-readings/{reading.pk}/", 400, version=1, point=foreign.pk, source=None)
    call("patch", f"campaign-points/{point.pk}/", 400, version=1, campaign=other.pk, name="P9")
    call("post", f"campaigns/{mine.pk}/narrowband/", 400, text="R;100;1", point=foreign.pk)
    call("patch", f"campaigns/{mine.pk}/", 400, version=1, site=other.site_id)
    assert (point.narrowband.count(), foreign.narrowband.count()) == (5, 5)


def test_a_campaign_is_checked_edited_published_and_kept(world, call):
    site = builders.make_site(world).pk
    assert "precede" in call("post", "campaigns/", 400, site=site, day="1998-12-31")["detail"]
    call("post", "campaigns/", 400, site=site, day="2020-01-01", technicians=[world.gestore_user.pk])
    empty = call.create("campaigns", site=site, day="2020-01-01")
    assert (empty["technicians"], empty["verdict"], empty["stale"]) == ([world.tecnico.pk], None, False)
    assert "non ha ancora misure" in call("post", f"campaigns/{empty['id']}/evaluate/", 400)["detail"]
    call("post", f"campaigns/{empty['id']}/publish/", 409, published=True)
    call("delete", f"campaigns/{empty['id']}/", 204)

    path = f"campaigns/{builders.campaign(world).pk}/"
    published = call("post", f"{path}publish/", published=True)
    assert (published["published"], published["stale"]) == (True, False)
    call("patch", path, 409, version=1, notes="Pioggia")
    assert call("patch", path, version=published["version"], regime_id="l214-2023")["stale"]
    assert "confronto" in call.evaluate(published["id"])["notes"][0]
    assert not call("get", path)["published"]
    call("post", f"{path}publish/", 409, published=True)
    call("delete", path, 409)


def test_a_batch_takes_the_filtered_campaigns_and_reports_those_it_cannot_evaluate(world, call):
    chosen = [builders.case_campaign(world, case) for case in (CASE_1, CASE_2)]
    empty, later = builders.make_campaign(world), builders.case_campaign(world, day=date(2020, 1, 1))
    call("post", "campaigns/evaluate/?verdict=forse", 400)
    job = call("post", "campaigns/evaluate/?day_to=2000-01-01", 202)
    run_all()
    job = call("get", f"jobs/{job['id']}/")
    assert (job["progress"]["done"], [failure["item"] for failure in job["failures"]]) == (3, [empty.pk])

    def listed(query):
        return {row["id"] for row in call("get", f"campaigns/?{query}")["results"]}

    assert listed("verdict=exceeded") == listed("to_evaluate=false") == {each.pk for each in chosen}
    assert listed("verdict=none") == listed("to_evaluate=true") == {empty.pk, later.pk}
    call("post", "campaigns/evaluate/?verdict=exceeded", 202)
    run_all()
    assert Evaluation.objects.count() == 2


def test_carriers_are_matched_and_attributed(world, call):
    campaign = builders.make_campaign(world, date(2025, 1, 1), world.impianto.site)
    point = builders.add_point(world, campaign, rows=[(None, 1801, 2.0), (None, 101, 1.0)])
    undeclared, proposed = call("get", f"campaigns/{campaign.pk}/matches/")
    assert (undeclared["standing"], proposed["standing"]) == ("undeclared", "proposed")
    body = [{"readings": proposed["readings"], "impianto": proposed["candidates"][0]["impianto"]}]
    answer = call.client.post(f"/api/v1/campaigns/{campaign.pk}/attribute/", body).json()
    assert [match["standing"] for match in answer] == ["undeclared", "declared"]
    source = point.narrowband.get(frequency_mhz=1801).source
    assert source.impianto == world.impianto
    call("delete", f"campaign-sources/{source.pk}/", 409)
    make_impianto(campaign.site, world.gestore, "Arrivato dopo")
    call("post", f"campaigns/{campaign.pk}/align/")
    assert campaign.sources.count() == 2


@pytest.mark.parametrize("path", ["campaigns", "evaluations", "campaign-sources", "narrowband-readings"])
def test_lists_make_a_fixed_number_of_queries(path, world, call):
    def queries():
        builders.case_evaluation(world)
        with CaptureQueriesContext(connection) as captured:
            call("get", f"{path}/")
        assert not any("inputs_json" in query["sql"] for query in captured)
        return len(captured)

    call("get", f"{path}/")
    assert queries() == queries()
    assert Campaign.objects.count() == 2
