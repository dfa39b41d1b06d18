"""A measured 24-hour mean against a spot reading, in a dwelling: 15 V/m over 24 hours, 20 V/m over 6 minutes."""

import pytest
from django.urls import reverse

from apps.campaigns.models import Campaign, Evaluation, Instrument, Point
from apps.compliance.exposure import assess
from apps.compliance.plan import Method
from apps.compliance.reduction import plan_reduction, shortfalls
from apps.risanamenti.services import issuing
from apps.risanamenti.services.cases import open_case
from tests.campaigns import survey_builders as survey
from tests.risanamenti import builders as cases
from tests.stories.measuring import Technician

SWINGING = [17.0] * 72 + [10.8225] * 72  # Every 10 minutes. Its mean is √((289 + 117.127) / 2) = 14.25 V/m.
WHY = "La registrazione copre un giorno feriale intero"


@pytest.fixture
def arpa(world, api):
    return Technician(world, api, {"Radio": "radio"})


def measure(arpa, spot_vm=17, log=SWINGING, **carrier):
    campaign, point = arpa.campaign(str(survey.DAY))
    data = survey.table([value for value in log for _ in range(2)], step_s=300)
    survey.upload(arpa.world, Campaign.objects.get(pk=campaign), data, point=Point.objects.get(pk=point))
    return campaign, point, arpa.read(campaign, point, spot_vm, "Radio", **{"frequency_mhz": 99.4, **carrier})


def rule(arpa, point, prevails, expect=200, **body):
    return arpa("post", f"campaign-points/{point}/ruling/", expect, **{"prevails": prevails, "reason": WHY, **body})


def test_a_conflict_orders_no_cut_until_a_technician_rules(arpa):
    campaign, point, _reading = measure(arpa)
    result = arpa.evaluate(campaign)
    assert (result["verdict"], result["needs_reduction"], result["outcome"]) == ("undetermined", False, "not-needed")
    conflict = result["points"][0]["conflict"]
    assert (conflict["mean"]["value"], conflict["spot_index"]) == pytest.approx((14.25, 289 / 225), abs=0.005)
    assert "dichiarat" not in " ".join(result["points"][0]["gaps"] + result["points"][0]["notes"])

    rule(arpa, point, "mean")
    result = arpa.evaluate(campaign)
    assert (result["verdict"], result["needs_reduction"]) == ("compliant", False)
    assert result["index"] == pytest.approx(0.9025, abs=5e-4)
    text = arpa.rapporto(campaign)
    assert f"prevale la media misurata sulle 24 ore. Motivo: {WHY}" in text
    assert arpa.world.tecnico.name in text
    assert [word for word in ("α24 dichiarat", "Superamento", "sopra la soglia") if word in text] == []

    assert "RM 1/" in rule(arpa, point, "spot")["notice"]  # The rapporto rests on the first ruling.
    result = arpa.evaluate(campaign)
    assert (result["verdict"], result["cuts"][0]["power_factor"]) == ("exceeded", pytest.approx(0.8 * 225 / 289))
    assert [each.recheck() for each in Evaluation.objects.all()] == [[]] * 3


def test_a_ruling_lapses_with_its_evidence(arpa):
    campaign, point, reading = measure(arpa)
    seen = arpa.finding(point)["conflict"]["evidence"]
    rule(arpa, point, "mean", evidence=seen)
    arpa.change("campaign-points", {"id": point}, description="Secondo piano")
    assert arpa.finding(point)["verdict"] == "compliant"
    arpa.change("narrowband-readings", reading, e_vm=18)
    (finding,) = arpa.evaluate(campaign)["points"]
    assert (finding["verdict"], finding["conflict"]["ruling"]) == ("undetermined", None)
    assert "non vale più" in " ".join(finding["notes"])
    rule(arpa, point, "mean", 409, evidence=seen)
    rule(arpa, point, "mean", 400, reason=" ")


def test_the_page_records_a_ruling(world, arpa, login):
    campaign, point, _reading = measure(arpa)
    client, address = login(world.tecnico), reverse("campaigns:point-ruling", args=[point])
    for page in (reverse("campaigns:detail", args=[campaign]), reverse("campaigns:point", args=[point])):
        assert address in client.get(page).text
    assert all(words in client.get(address).text for words in ("14,25 V/m", "lo leggeranno anche i gestori"))
    assert client.post(address, {"prevails": "spot", "reason": WHY}).status_code == 302
    assert arpa.finding(point)["verdict"] == "exceeded"


def test_the_six_minute_limit_still_orders_its_cut_in_every_plan(world, arpa):
    campaign, _point, _reading = measure(arpa, spot_vm=22, log=[22.0] * 36 + [10.0] * 108)  # Its mean is 14 V/m.
    evaluation = Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"])
    factor = pytest.approx(0.8 * 400 / 484)
    assert (evaluation.verdict, evaluation.plan.cuts[0].factor) == ("exceeded", factor)
    for method in (Method.ITERATIVE, Method.OPTIMAL):
        assert plan_reduction(evaluation.survey, method).cuts[0].factor == factor

    round = cases.issue(world, open_case(world.tecnico, evaluation).last_round(), reason="Vale il limite su 6 minuti")
    assert (round.edition.plan.cuts[0].factor, round.edition.recheck()) == (factor, [])
    for gestore in (None, world.gestore):
        text = " ".join(cases.copy_of(round.edition.report, gestore)[0].split())
        assert "Fanno eccezione le verifiche sulle 24 ore" in text
        assert "comprende già il fattore α24" not in text


def test_the_gestore_that_a_ruling_cuts_reads_the_mean_and_the_reason(world, arpa):
    campaign, point, _reading = measure(arpa)
    rule(arpa, point, "spot")
    round = open_case(world.tecnico, Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"])).last_round()
    text, data = cases.copy_of(cases.issue(world, round, reason="Misure valide").edition.report, world.gestore)
    assert "«A», 14,25 V/m" in text and f"prevale la misura di 6 minuti in banda stretta. Motivo: {WHY}" in text
    (mean,) = data["day_means"]
    assert mean["mean_vm"] == pytest.approx(14.25, abs=0.005)
    assert (mean["ruling"]["prevails"], mean["ruling"]["reason"]) == ("spot", WHY)


def test_a_case_whose_evidence_comes_into_conflict_is_not_told_to_close(world, arpa):
    campaign, point, reading = measure(arpa)
    rule(arpa, point, "spot")
    round = open_case(world.tecnico, Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"])).last_round()
    arpa.change("narrowband-readings", reading, e_vm=16.5)
    arpa.evaluate(campaign)
    assert "quale prevale" in issuing.obstacles(cases.fresh(round))[0]


def test_a_proposal_may_not_raise_a_check_that_was_set_aside(arpa):
    campaign, point, _reading = measure(arpa)
    rule(arpa, point, "mean")
    measured = Evaluation.objects.get(pk=arpa.evaluate(campaign)["id"]).survey
    weaker, stronger = assess(measured, {measured.sources[0].key: 0.9}), assess(measured)
    assert shortfalls(stronger, weaker) == ()
    assert [each.cause for each in shortfalls(weaker, stronger)] == ["new-exceedance"]


@pytest.mark.parametrize("lack", ["half a day", "the carrier's band"])
def test_an_incomplete_mean_contradicts_nothing(lack, world, arpa):
    if lack == "half a day":
        campaign, point, _reading = measure(arpa, log=SWINGING[36:108])
    else:
        Instrument.objects.filter(pk=survey.kit(world)[0].pk).update(to_mhz=3000)
        campaign, point, _reading = measure(arpa, spot_vm=1)
        arpa.read(campaign, point, 17, "Radio", 5000)
    assert arpa.evaluate(campaign)["needs_reduction"]
    rule(arpa, point, "mean", 409)


def test_a_mean_that_exceeds_stands_whatever_the_spot_reading_says(arpa):
    campaign, point, reading = measure(arpa, spot_vm=14, log=[16.0] * 144)
    result = arpa.evaluate(campaign)
    assert (result["verdict"], result["needs_reduction"], result["index"]) == (
        "exceeded",
        False,
        pytest.approx(256 / 225),
    )
    assert "dichiarat" not in " ".join(result["points"][0]["gaps"])
    rule(arpa, point, "spot", 409)

    arpa.change("narrowband-readings", reading, e_vm=20.5, alpha24=0.4)  # Only the limit calls for a cut.
    assert "potrebbero non bastare" in " ".join(arpa.finding(point)["gaps"])
