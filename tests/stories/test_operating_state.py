"""Normale esercizio, and documents that print no assumption as a finding. A dwelling's threshold is 15 V/m."""

import pytest
from django.urls import reverse

from apps.campaigns.models import Campaign, Evaluation, Source
from apps.campaigns.rules.corrections import EVALUATION_CORRECTIONS
from apps.campaigns.rules.findings import judge
from apps.campaigns.snapshots.inputs import CampaignInputs, NarrowbandInputs, Scaling
from apps.compliance.versions import corrections_since
from tests.campaigns.test_findings import QUARTER, inputs
from tests.stories.measuring import Technician


@pytest.fixture
def arpa(world, api):
    return Technician(world, api)


@pytest.mark.parametrize(
    ("e_vm", "verdict"), [(0.4, "compliant"), (3.75, "compliant"), (3.76, "undetermined"), (61, "exceeded")]
)
def test_broadband_in_normal_operation_clears_up_to_a_quarter_of_the_threshold(e_vm, verdict, arpa):
    campaign, point = arpa.campaign()
    source = arpa.source(campaign)
    assert (source["operation"], source["operation_stated"]) == ("normal", False)
    arpa.probe(point, e_vm)
    result = arpa.evaluate(campaign)
    assert result["verdict"] == verdict
    assert ("solo fino al 25 %" in " ".join(result["points"][0]["gaps"])) == (verdict == "undetermined")


def test_the_margin_is_an_agency_setting_that_the_rapporto_prints(world, api, arpa):
    campaign, point = arpa.campaign()
    arpa.probe(point, 5)
    assert arpa.evaluate(campaign)["verdict"] == "undetermined"
    administrator = api(world.administrator)
    version = administrator.get("/api/v1/agency/").json()["version"]
    for percent, status in ((76, 400), (40, 200)):
        body = {"version": version, "normal_operation_percent": percent}
        assert administrator.patch("/api/v1/agency/", body, format="json").status_code == status
    assert arpa("get", f"campaigns/{campaign}/")["stale"]
    text = arpa.rapporto(campaign)
    assert "non supera il 40 % della soglia" in text
    assert "7,96 dB" in text  # 20·log10(1 / 0.4)
    assert "criterio del programma" in text


@pytest.mark.parametrize(
    ("service", "state", "verdict"),
    [
        ("mobile", {"operation": "full"}, "compliant"),
        ("mobile", {"operation": "reduced", "power_w": 400}, "undetermined"),
        ("", {}, "undetermined"),
        ("radio", {}, "compliant"),
        ("radio", {"operation": "normal"}, "undetermined"),
    ],
)
def test_which_sources_get_the_margin(service, state, verdict, world, api):
    arpa = Technician(world, api, {"SRB": service})
    campaign, point = arpa.campaign()
    arpa.change("campaign-sources", arpa.source(campaign), **state)
    arpa.probe(point, 5)
    assert arpa.finding(point)["verdict"] == verdict


@pytest.mark.parametrize(("e_vm", "verdict"), [(2, "compliant"), (5, "undetermined")])
def test_a_broadcasters_carrier_does_not_clear_the_mobile_station_beside_it(e_vm, verdict, world, api):
    arpa = Technician(world, api, {"SRB": "mobile", "Radio": "radio"})
    campaign, point = arpa.campaign()
    arpa.probe(point, e_vm)
    arpa.read(campaign, point, e_vm, "Radio", 99.4)
    assert arpa.finding(point)["verdict"] == verdict


def test_the_rapporto_prints_a_state_and_a_power_only_if_someone_stated_them(world, api):
    arpa = Technician(world, api, {"SRB": "mobile", "Radio": "radio", "Tele": "tv"})
    campaign, point = arpa.campaign()
    arpa.change("campaign-sources", arpa.source(campaign, "Tele"), operation="full")
    arpa.probe(point, 0.4)
    text = arpa.rapporto(campaign)
    assert "SRB Gestore Alfa Normale esercizio Presunto – 462 462" in text
    assert "Radio Gestore Alfa Non accertato Il calcolo presume la massima potenza – 462 462" in text
    assert "Tele Gestore Alfa Alla massima potenza 462 462 462" in text
    assert "Lo stato di esercizio di «Radio» non è stato accertato" in text


def test_saving_the_sources_page_states_nothing_by_itself(world, arpa, login):
    campaign, _point = arpa.campaign()
    client, address = login(world.tecnico), reverse("campaigns:source-edit", args=[arpa.source(campaign)["id"]])
    for typed, expected in (
        ({}, ("normal", False)),
        ({"operation": "full"}, ("full", True)),
        ({"operation": ""}, ("normal", False)),
    ):
        shown = {field.name: field.value() or "" for field in client.get(address).context["form"]}
        assert client.post(address, shown | typed).status_code == 302
        assert (arpa.source(campaign)["operation"], arpa.source(campaign)["operation_stated"]) == expected


def test_release_1s_default_of_full_power_clears_nothing_when_evaluated_again(arpa):
    campaign, point = arpa.campaign()
    arpa.probe(point, 7)
    Source.objects.filter(campaign=campaign).update(operation="full")
    today = Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"])
    assert (today.verdict, arpa.source(campaign)["operation"]) == ("undetermined", "normal")

    frozen = {
        name: value for name, value in today.inputs_json.items() if name not in ("mobile_bands_mhz", "weighs_day_means")
    }
    frozen["sources"] = [{"key": today.inputs.sources[0].key, "name": "SRB", "operation": "full", "full_power_w": 462}]
    old = CampaignInputs.from_json(frozen)
    assert judge(old).verdict == "compliant"

    today.pk, today.engine_version, today._state.adding = None, "1", True
    today.save()
    Campaign.objects.filter(pk=campaign).update(evaluation=today)
    assert arpa("get", f"campaigns/{campaign}/")["stale"]


@pytest.mark.parametrize(
    ("evidence", "reasons"),
    [
        ({"rows": [("a", 100, 5.0)]}, []),
        ({"rows": [("a", 1845, 0.5)]}, ["telefonia mobile", "portante nota"]),
        (
            {"rows": [NarrowbandInputs("a", 450, 0.5, scaling=Scaling.GSM, gsm_carriers=4)], "sources": [QUARTER]},
            ["canale di controllo"],
        ),
        ({"rows": [("a", 100, 17.0)], "logs": [(17.0, 14.25)], "place": "dwelling"}, ["24 ore"]),
    ],
)
def test_each_correction_concerns_only_its_own_kind_of_evaluation(evidence, reasons):
    found = corrections_since("1", EVALUATION_CORRECTIONS, inputs(**evidence))
    assert all(reason in each.reason for reason, each in zip(reasons, found, strict=True))
