"""An order issued on a typo is withdrawn by an act, and a campaign on which acts rest is not changed unawares."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.campaigns.models import NarrowbandReading
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.reports import issue_report
from apps.catasto.models import Configuration
from apps.documents.models import Copy, Document, Kind, Message
from apps.dossiers.models import Parere
from tests.dossiers import builders as dossiers
from tests.pdfs import unprinted
from tests.risanamenti.builders import SIGNED, today
from tests.stories.ordering import ALPHA, ORDERED_VM, Proceedings, alpha

TYPO = {"Radio A": 21.0, "Radio B": 3.0, "Radio C": 4.0}  # For 2,1. The index is 1.165, and should be 0.073525.


def share(name="Radio A"):
    return Configuration.objects.get(impianto__name=name).power_factor(today())


def reading(case, mhz=89):
    return NarrowbandReading.objects.get(point__campaign=case.campaign, frequency_mhz=mhz)


def edit(case, e_vm, **options):
    row = reading(case)
    body = {"version": row.version, "e_vm": e_vm}
    return case.arpa.patch(f"/api/v1/narrowband-readings/{row.pk}/", body, format="json", **options)


def correct(case, e_vm):
    assert edit(case, e_vm).status_code == 200
    evaluate(case.world.tecnico, case.campaign)


def revoke(case, client=None, **body):
    signed = SimpleUploadedFile("revoca.pdf", SIGNED)
    return case.post(f"{case.path}/revoke", client or case.comune, number="40", day=today(), signed_copy=signed, **body)


def verified(case, document):
    return case.post("verification", code=Copy.objects.filter(document=document).first().code)["document"]


def state(case):
    return case.get(f"risanamenti/{case.case}")["state"]


def test_acts_not_yet_adopted_are_withdrawn_by_the_agency(world, api, login, client):
    case = Proceedings(world, api, TYPO)
    issued = case.issue()
    got_them = set(Message.objects.exclude(copy=None).values_list("address", flat=True))
    correct(case, 2.1)
    case.post(f"{case.path}/withdraw", api(world.tecnico), reason="Refuso.", status=403)
    act = case.post(f"{case.path}/withdraw", reason="Trascritto 21 per 2,1.")

    assert act["reference"] == f"AR 1/{today().year}" and "Trascritto 21 per 2,1." in case.text(
        act["document"], case.beta
    )
    assert set(Message.objects.of(act["document"]).values_list("address", flat=True)) == got_them
    for document in (issued["report"], issued["order"]):
        assert verified(case, document)["is_void"]
        assert (
            f"ritirato con l&#x27;atto {act['reference']}"
            in login(world.comune_user).get(f"/documenti/{document}/").text
        )
        assert set(Message.objects.of(document).values_list("state", flat=True)) == {"cancelled"}
    code = Copy.objects.filter(document=issued["order"]).first().code
    assert "ma non ha più effetto" in client.get(f"/verifica/?code={code}").text
    case.post(f"documents/{issued['report']}/send", recipients=[f"gestore:{world.gestore.pk}"], status=409)
    case.post(f"{case.path}/withdraw", reason="Di nuovo.", status=409)
    assert state(case) == "archived"


def test_withdrawn_acts_cannot_be_adopted_and_a_true_exceedance_keeps_its_case(world, api, login):
    case = Proceedings(world, api)
    case.issue()
    case.post(f"{case.path}/withdraw", reason="Manca un destinatario.")
    assert state(case) == "opened" and "ritirato" in case.adopt(status=409)["detail"]
    assert "Ordinanze da adottare" not in login(world.comune_user).get("/").text
    assert "Atti ritirati" in login(world.gestore_user).get(f"/risanamenti/{case.case}/").text
    case.ordered(correction="Nuovi atti.")
    assert share() == pytest.approx(ALPHA, abs=1e-4)


def test_an_adopted_order_binds_until_the_authority_revokes_it(world, api, login):
    assert world.asl_user
    case = Proceedings(world, api, TYPO).ordered().declared()
    order = case.get(case.path)["order"]
    correct(case, 2.1)
    act = case.post(f"{case.path}/withdraw", reason="Trascritto 21 per 2,1.")
    assert "resta in vigore" in case.text(act["document"], case.alfa)
    assert share() == pytest.approx(0.8 / 1.1025, abs=1e-4) and not verified(case, order)["is_void"]
    assert "Ordinanze di cui è proposta la revoca" in login(world.comune_user).get("/").text

    revoke(case, api(world.provincia_user), status=403)
    revoke(case)
    assert share() == 1 and state(case) == "archived" and verified(case, order)["is_void"]
    assert case.obligations(case.alfa)["Radio A"]["state"] == "revoked"
    told = set(Message.objects.filter(subject__contains="revocata").values_list("address", flat=True))
    users = (world.gestore_user, world.other_gestore_user, world.comune_user, world.asl_user)
    assert {user.email for user in users} | {world.gestore.pec} <= told
    notice = case.get("documents", case.alfa, kind="order-notice")[0]
    assert "revocata con l'atto n. 40" in case.text(notice["id"], case.alfa)
    assert "Ordinanza revocata" in login(world.gestore_user).get(f"/risanamenti/{case.case}/").text
    revoke(case, status=409)


def test_revoking_a_second_order_leaves_the_first(world, api):
    case = Proceedings(world, api).ordered().declared()
    first = case.round
    case.recheck(19.5, 9.1, 6.8).conclude()
    case.ordered("13")
    assert share() == pytest.approx(ALPHA * (ORDERED_VM["Radio A"] / 19.5) ** 2, abs=2e-4)
    revoke(case)
    assert share() == pytest.approx(0.5828) and state(case) == "opened"
    assert {each["revoked_on"] for each in case.obligations(round=first).values()} == {None}


def test_revoking_a_correction_restores_the_order_that_it_replaced(world, api, login):
    case = Proceedings(world, api).ordered()
    correct(case, 19.0)
    case.ordered("13", correction="Valore corretto.")
    assert share() == pytest.approx(alpha(19, 12, 9), abs=1e-4)
    assert "torna in vigore" in case.text(case.post(f"{case.path}/withdraw", reason="Era giusto 18.")["document"])
    revoke(case)
    assert share() == pytest.approx(0.5828) and state(case) == "adopted"
    rows = case.get("risanamento-obligations", case.alfa)
    assert [(each["order_number"], each["state"]) for each in rows] == [("12", "to-do"), ("13", "revoked")]
    page = login(world.gestore_user).get(f"/risanamenti/{case.case}/").text
    assert "precedente, che è in vigore" in page and "quella nuova" not in page


def test_archiving_withdraws_a_schema_and_an_archived_order_can_still_be_revoked(world, api):
    waiting = Proceedings(world, api)
    order = waiting.issue()["order"]
    waiting.post(f"risanamenti/{waiting.case}/archive", reason="Impianti trasferiti.")
    assert verified(waiting, order)["is_void"] and Document.objects.filter(kind=Kind.WITHDRAWAL).count() == 1

    case = Proceedings(world, api).ordered()
    case.post(f"risanamenti/{case.case}/archive", reason="Un refuso.")
    impianto = Configuration.objects.get(impianto__name="Radio A", impianto__site=case.campaign.site_id)
    assert impianto.power_factor(today()) == pytest.approx(0.5828)
    case.post(f"{case.path}/withdraw", reason="Un refuso.")
    revoke(case)
    assert impianto.power_factor(today()) == 1


def test_the_api_names_the_acts_before_any_change_and_the_case_shows_it_after(world, api, login):
    case = Proceedings(world, api, TYPO)
    assert edit(case, 21.0).status_code == 200  # Nothing rests on it yet.
    case.ordered()
    campaign = case.get(f"campaigns/{case.campaign.pk}")
    ask = {"headers": {"Confirm": "false"}}
    for refused in (
        edit(case, 2.1, **ask),
        case.arpa.delete(f"/api/v1/campaign-points/{reading(case).point_id}/", **ask),
        case.arpa.patch(
            f"/api/v1/campaigns/{campaign['id']}/", {"version": campaign["version"], "day": "2025-03-11"}, **ask
        ),
        case.arpa.post(
            f"/api/v1/campaigns/{campaign['id']}/narrowband/", {"text": "punto;frequenza;campo\nP1;99;1"}, **ask
        ),
    ):
        assert refused.status_code == 409 and "Ordinanza n. 12" in refused.json()["detail"]
    assert reading(case).e_vm == 21 and case.get(f"campaigns/{campaign['id']}/acts")["outdated"] == []

    def shown():
        return [login(world.responsabile).get(url).text for url in ("/", f"/risanamenti/{case.case}/")]

    done = edit(case, 2.1)  # As a program that knows nothing of confirmations sends it.
    assert done.status_code == 200 and reading(case).e_vm == 2.1
    assert "Ordinanza n. 12" in done.json()["notice"] and "Ordinanza n. 12" in done["Dm381-Notice"]
    assert all("su dati poi modificati" in page and "non è ancora stata rivalutata" in page for page in shown())
    evaluate(world.tecnico, case.campaign)
    assert all("indice 1,165. Ora è: conforme, indice 0,074." in page for page in shown())
    assert "poi modificati" not in login(world.gestore_user).get(f"/risanamenti/{case.case}/").text
    correct(case, 21.0)
    assert not any("poi modificati" in page for page in shown())


def test_pages_ask_before_the_change(world, api, login):
    case, pages = Proceedings(world, api, TYPO).ordered(), login(world.tecnico)
    delete = f"/campagne/punti/{reading(case).point_id}/elimina/"
    for url in (f"/campagne/{case.campaign.pk}/sorgenti/allinea/", delete):
        page = pages.post(url).text
        assert "Ordinanza n. 12" in page and 'name="confirmed"' in page
    assert case.campaign.points.exists()
    assert pages.post(delete, {"confirmed": "true"}).status_code == 302 and not case.campaign.points.exists()


def test_a_closure_a_rapporto_and_a_parere_are_named_too(world, api):
    case = Proceedings(world, api).ordered().declared().recheck(13.7, 9.1, 6.8)
    case.conclude()
    with unprinted():
        report, parere = issue_report(world.responsabile, case.evaluation), dossiers.parere(world)
    parere.pk, parere._state.adding, parere.measurement = None, True, case.evaluation
    parere.document = Document.objects.get(pk=case.get(case.path)["report"])
    Parere.objects.bulk_create([parere])
    acts = case.get(f"campaigns/{case.evaluation.campaign_id}/acts")["acts"]
    assert acts == [f"Chiusura del risanamento n. {case.case}", str(parere), str(report)]
