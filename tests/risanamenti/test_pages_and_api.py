"""The same steps through the forms and through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.campaigns.services.evaluations import evaluate
from apps.risanamenti.models import Proposal, Wording
from apps.risanamenti.panels import waiting_for
from apps.risanamenti.services import proposals
from tests.campaigns.builders import add_carrier, case_evaluation
from tests.campaigns.survey_builders import kit
from tests.cases import ALL_CASES
from tests.pdfs import unprinted
from tests.risanamenti.builders import (
    ROWS,
    SIGNED,
    adopt,
    adopted,
    agreed,
    comply,
    fresh,
    issue,
    measured,
    opened,
    today,
)

pytestmark = pytest.mark.slow


def waiting(user):
    return [panel.title for panel in waiting_for(user) if panel.lines]


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.id)
def test_published_cases_through_the_api(world, api, case):
    client = api(world.tecnico)
    opened = client.post("/api/v1/risanamenti/", {"evaluation": case_evaluation(world, case).pk}, format="json").json()
    (round,) = client.get("/api/v1/risanamento-rounds/", {"case": opened["id"]}).json()["results"]
    (point,) = client.get(f"/api/v1/risanamento-rounds/{round['id']}/plan/").json()["points"]
    assert point["index"] == pytest.approx(case.index, abs=1e-5)
    assert [each["e_after_vm"] for each in point["sources"]] == pytest.approx(case.fields_after_vm, abs=5e-4)


def test_a_whole_case_through_the_api(world, api):
    round = opened(world)
    boss, comune, alfa, beta = map(
        api, (world.responsabile, world.comune_user, world.gestore_user, world.other_gestore_user)
    )
    url, day = f"/api/v1/risanamento-rounds/{round.pk}/", str(today())

    def post(client, path, body=None, status=200, format="json"):
        with unprinted():
            response = client.post(path, body or {}, format=format)
        assert response.status_code == status, response.content
        return response.json()

    def seen():
        return {name: boss.get(url).json()[name] for name in ("evaluation", "version")}

    first = seen()
    post(boss, f"{url}issue/", first, 201)
    post(boss, f"{url}issue/", first, 409)
    assert [each["total_db"] for each in alfa.get(f"{url}alternatives/").json()] == [3.88, 2.6, 2.6]
    terms = {"round": round.pk, "method": "optimal", "reasons": "Meno decibel."}
    proposal = f"/api/v1/risanamento-proposals/{post(alfa, '/api/v1/risanamento-proposals/', terms, 201)['id']}/"
    assert [each["agrees"] for each in post(beta, f"{proposal}consent/", {"agrees": True})["consents"]] == [True, True]
    post(boss, f"{proposal}accept/")
    order = post(boss, f"{url}issue/", {**seen(), "correction": "Accordo."}, 201)["order"]
    act = {"order": order, "number": "4", "day": day, "signed_copy": SimpleUploadedFile("o.pdf", SIGNED)}
    post(comune, f"{url}adopt/", act, 201, "multipart")
    assert beta.get("/api/v1/risanamento-obligations/").json()["count"] == 0
    (own,) = alfa.get("/api/v1/risanamento-obligations/?to_do=true").json()["results"]
    assert post(comune, f"/api/v1/risanamento-obligations/{own['id']}/notify/", {"day": day})["due_on"]
    post(
        alfa, f"/api/v1/risanamento-obligations/{own['id']}/complete/", {"day": day, "power_w": own["allowed_power_w"]}
    )
    post(boss, f"{url}recheck/", {"day": day})
    campaign = fresh(round).recheck_campaign
    campaign.instruments.set(kit(world))
    assert alfa.get(url).json()["recheck_campaign"] is None
    for name, frequency_mhz, e_vm in ROWS:
        add_carrier(world, campaign.points.get(), name, frequency_mhz, e_vm=e_vm * 0.8)
    conclusion = {"evaluation": evaluate(world.tecnico, campaign).pk, "reason": "Le soglie sono rispettate."}
    assert post(boss, f"{url}conclude/", conclusion)["state"] == "closed"


def test_each_role_finds_its_next_step_at_home(world):
    evaluate(world.tecnico, campaign := measured(world))
    assert waiting(world.tecnico) == ["Superamenti senza risanamento"]
    round = opened(world, campaign)
    assert (waiting(world.responsabile), waiting(world.comune_user)) == (["Risanamenti da emettere"], [])
    issue(world, round)
    assert waiting(world.comune_user) == ["Ordinanze da adottare"]
    assert waiting(world.provincia_user) == waiting(world.asl_user) == ["Risanamenti in corso"]
    proposal = proposals.propose(world.gestore_user, round, method="iterative", reasons="x")
    assert "Proposte che attendono il tuo consenso" in set(waiting(world.other_gestore_user)) - set(
        waiting(world.gestore_user)
    )
    proposals.withdraw_proposal(world.gestore_user, proposal)
    adopt(world, round)
    assert "Ordinanze da notificare" in waiting(world.comune_user) and "Riduzioni da attuare" in waiting(
        world.gestore_user
    )
    comply(world, round, "Radio A", "Radio B")
    assert waiting(world.tecnico) == ["Risanamenti da verificare"]
    agreed(world, round)
    assert "Risanamenti da emettere" in waiting(world.responsabile)


def test_a_gestore_types_its_own_factors(world, login):
    round = issue(world, opened(world))
    first, second = (f"factor-{cut.source}" for cut in round.edition.plan.cuts)
    client, url = login(world.gestore_user), reverse("risanamenti:propose", args=[round.pk])
    refused = client.post(url, {first: "1,5", second: "1", "reasons": "Scritto a mano"}).content.decode()
    assert "Scritto a mano" in refused and "7777" not in refused and not Proposal.objects.exists()
    page = client.post(url, {first: "0,7", second: "0,4", "reasons": "Motivo"}, follow=True).content.decode()
    assert "Manca il consenso di: Gestore Beta" in page and "700,0" in page and "3110" not in page


def test_the_wording_page_keeps_refused_text_and_saves_good_text(world, login):
    client, url = login(world.administrator), reverse("risanamenti:wording")
    page = client.post(url, {"version": 0, "subject": "Sito {sitto}"}).content.decode()
    assert "{sitto} non esiste" in page and "Sito {sitto}" in page
    assert client.post(url, {"version": 0, "subject": "Sito {sito}"}).status_code == 302
    assert Wording.current().changed == {"subject": "Sito {sito}"}


def test_the_pages_queries_do_not_grow_with_sources_or_cases(world, login):
    client = login(world.responsabile)

    def queries(round):
        with CaptureQueriesContext(connection) as made:
            for url in (round.get_absolute_url(), reverse("risanamenti:list")):
                assert client.get(url).status_code == 200
        return len(made)

    few = queries(adopted(world))
    more = {f"Radio {letter}": 100.0 for letter in "ABCDEFG"}
    assert queries(adopted(world, rows=[(name, 100, 10.0) for name in more], powers_w=more)) == few
