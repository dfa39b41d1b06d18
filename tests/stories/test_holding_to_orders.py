"""A source found over its order is held to it, and no later plan raises what an order allows."""

import io
import json
import math

import pytest
from django.core.management import call_command

from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.reports import issue_report
from apps.campaigns.services.sources import save_source
from apps.catasto.models import Impianto
from apps.documents.models import Message
from apps.risanamenti.models import Edition
from tests.campaigns.builders import add_carrier, add_point, make_campaign
from tests.campaigns.survey_builders import kit
from tests.pdfs import unprinted
from tests.risanamenti.builders import today
from tests.stories.ordering import ORDERED_VM, ORDERED_W, Proceedings, alpha, rows_of

HOLD = (ORDERED_VM["Radio A"] / 19.5) ** 2  # 0.49665


@pytest.fixture
def case(world, api):
    return Proceedings(world, api).ordered().declared()


def factors(plan):
    return [each["power_factor"] for each in plan.values()]


def outcomes(case, client=None):
    return [each["points"][0]["outcome"] for each in case.get(f"{case.path}/recheck-comparison", client)]


def verifies():
    out = io.StringIO()
    call_command("verify", "--json", stdout=out)  # It raises on a fault.
    return json.loads(out.getvalue())["checked"]["results"]


def test_the_defaulter_is_named_and_held_and_the_others_pay_nothing(world, case, login):
    first = case.path
    case.recheck(19.5, 9.1, 6.8, uncertainty_db=2)
    assert outcomes(case) == ["over", "within", "within"]
    assert [each["state"] for each in case.obligations().values()] == ["exceeded", "done", "done"]
    assert outcomes(case, case.alfa) == [] and case.obligations(case.alfa)["Radio A"]["state"] == "done"

    case.conclude()
    said = "«Radio A» dà 19,50 V/m nel punto «A», oltre i 13,74 V/m consentiti (Ordinanza n. 12"
    told = set(Message.objects.filter(text__contains=said).values_list("address", flat=True))
    assert {world.gestore_user.email, world.comune_user.email} <= told and world.other_gestore_user.email not in told
    seen = case.get(f"{first}/recheck-comparison", case.beta)
    assert [each["allowed_power_w"] for each in seen] == [None, ORDERED_W["Radio B"], ORDERED_W["Radio C"]]
    page = login(world.gestore_user).get(f"/risanamenti/{case.case}/?fase=1").text
    assert said in page and ">Attuato<" not in page and "4533" not in page

    plan = case.plan()
    assert factors(plan) == pytest.approx([HOLD, 1, 1])
    assert (plan["Radio A"]["allowed_e_vm"], plan["Radio A"]["allowed_power_w"]) == (13.74, 289.4)  # 582.8 W × HOLD
    issued = case.issue()
    assert said in case.text(issued["report"], case.beta)
    assert said.replace("«A»", "«P1»") in case.text(issued["report"], case.comune)
    assert "alle altre sorgenti non si chiede alcuna nuova riduzione" in case.text(issued["report"])
    assert "riportando prima ai valori già ordinati" in case.text(issued["order"])
    for copy in Edition.objects.last().report.copies.filter(gestore=world.other_gestore):
        assert not any(watts in copy.read().decode() for watts in ("582.8", "582,8", "289.4", "289,4"))
    case.adopt("13")
    assert list(case.obligations()) == ["Radio A"] and verifies() == 4


def test_what_still_exceeds_after_the_hold_is_shared(case):
    case.recheck(19.5, 9.1, 6.8, uncertainty_db=2)
    add_carrier(case.world, case.evaluation.campaign.points.get(), "Radio Nuova", 104, e_vm=12.0)
    case.evaluation = evaluate(case.world.tecnico, case.evaluation.campaign)
    case.conclude()
    rest = alpha(ORDERED_VM["Radio A"], 9.1, 6.8, 12.0)
    assert factors(case.plan()) == pytest.approx([HOLD * rest, rest, rest, rest])
    case.issue()
    assert verifies() == 5


def test_allegato_c_on_the_raw_readings_takes_a_reason_and_raises_nothing(case):
    case.recheck(19.5, 9.1, 6.8).conclude()
    raw = alpha(19.5, 9.1, 6.8)
    assert 19.5 * math.sqrt(raw) > ORDERED_VM["Radio A"]  # Left to itself it would allow 15.46 V/m.
    assert factors(case.plan("raw-plan")) == pytest.approx([HOLD, raw, raw])
    issued = case.issue(raw_readings_reason="Lo chiede il Sindaco.")
    assert factors(case.plan()) == pytest.approx([HOLD, raw, raw])
    assert "Motivo: Lo chiede il Sindaco." in case.text(issued["report"])
    assert "tal quali: Lo chiede il Sindaco." in case.get(f"risanamenti/{case.case}/timeline")[-1]["text"]
    assert verifies() == 4


@pytest.mark.parametrize(
    ("a_vm", "uncertainty_db", "outcome"),
    # 13.742 V/m × 10^(1/20) = 15.419
    [(15.4, 1, "within-uncertainty"), (15.5, 1, "over"), (13.8, None, "over"), (13.74, None, "within")],
)
def test_the_uncertainty_decides_and_an_unknown_one_excuses_nothing(case, a_vm, uncertainty_db, outcome):
    assert outcomes(case.recheck(a_vm, 9.1, 6.8, uncertainty_db))[0] == outcome


def test_a_mobile_carrier_with_no_extrapolation_proves_no_compliance(world, case):
    campaign = case.recheck(10.0, 9.1, 6.8).evaluation.campaign
    Impianto.objects.filter(name="Radio A").update(service="mobile")
    campaign.points.get().narrowband.filter(frequency_mhz=89).update(frequency_mhz=806)
    evaluate(world.tecnico, campaign)
    assert outcomes(case) == ["undetermined", "within", "within"]


def test_a_source_within_the_uncertainty_is_no_defaulter_but_gains_nothing(case):
    case.recheck(17.0, 9.1, 6.8, uncertainty_db=2).conclude()
    raw = alpha(17.0, 9.1, 6.8)
    assert 17 * math.sqrt(raw) > ORDERED_VM["Radio A"]
    assert factors(case.plan()) == pytest.approx([(ORDERED_VM["Radio A"] / 17) ** 2, raw, raw])
    assert "raw_readings_reason" in str(case.issue(raw_readings_reason="x", status=400))


def test_a_recheck_that_passes_still_names_the_defaulter(world, case, login):
    case.recheck(17.0, 5.0, 5.0, uncertainty_db=1)
    assert "segnalazioni" in str(case.conclude(status=400))
    assert case.conclude(reason="Segnalato al Comune.")["state"] == "closed"
    own = case.obligations(case.alfa)["Radio A"]
    assert (own["state"], own["exceeded_on"]) == ("exceeded", str(today()))
    page = login(world.tecnico).get(Impianto.objects.get(name="Radio A").get_absolute_url()).text
    assert f"ma le misure del {today():%d/%m/%Y}" in page and "non è stata dichiarata" not in page


def test_no_agreement_raises_an_allowance(case):
    case.recheck(19.5, 9.1, 6.8).conclude()
    keys = [each["key"] for each in case.plan().values()]
    body = {"round": case.round, "method": "proposal", "reasons": "Accordo."}
    generous = dict(zip(keys, (0.7, 0.2, 0.2), strict=True))  # 16.3 V/m, and an index of 0.73
    assert (
        "«Radio A» più di quanto" in case.post("risanamento-proposals", **body, factors=generous, status=400)["detail"]
    )
    assert case.post("risanamento-proposals", **body, factors=generous | {keys[0]: 0.49})["sufficient"]
    for plan in case.get(f"{case.path}/alternatives"):
        assert plan["points"][0]["sources"][0]["e_after_vm"] <= ORDERED_VM["Radio A"] + 1e-9
        assert plan["points"][0]["index_after"] <= 0.8 + 1e-9
    case.post("risanamento-proposals", **body | {"method": "iterative"})
    assert verifies() == 5


def test_a_corrected_edition_keeps_to_the_earlier_order(case):
    case.recheck(19.5, 9.1, 6.8).conclude()
    case.ordered("13").issue(correction="Termine errato.", term_days=10)
    assert factors(case.plan()) == pytest.approx([HOLD, 1, 1])


@pytest.mark.parametrize("name", ["P1", "Stesso posto, altro nome"])
def test_a_new_case_at_the_site_keeps_to_the_earlier_order(world, case, name):
    case.recheck(13.7, 9.1, 6.8).conclude()
    later = make_campaign(world, today(), case.campaign.site, kit(world))
    add_point(world, later, name, rows=rows_of({"Radio A": 19.5, "Radio B": 9.1, "Radio C": 6.8}))
    case.open(later)
    assert factors(case.plan()) == pytest.approx([HOLD, 1, 1])
    assert "Ordinanza n. 12" in case.text(case.issue()["order"])


def test_a_new_point_raises_no_watts(world, api):
    case = Proceedings(world, api).ordered()
    case.post(f"risanamenti/{case.case}/archive", reason="Si riparte.")
    later = make_campaign(world, today(), case.campaign.site, kit(world))
    fields_vm = {"Radio A": 15.0, "Radio B": 12.0, "Radio C": 9.0}
    add_point(world, later, "Terrazzo", rows=rows_of(fields_vm), floor_height_m=12)
    case.open(later)
    assert 1000 * alpha(*fields_vm.values()) > ORDERED_W["Radio A"]
    assert {name: each["allowed_power_w"] for name, each in case.plan().items()} == ORDERED_W


def routine(case, a_vm):
    campaign = make_campaign(case.world, today(), case.campaign.site, kit(case.world))
    rows = rows_of({"Radio A": a_vm, "Radio B": 3.0, "Radio C": 3.0})
    add_point(case.world, campaign, "P1", rows=rows, narrowband_uncertainty_db=2)
    return evaluate(case.world.tecnico, campaign)


def test_an_ordinary_campaign_names_a_source_over_its_order(world, case, login):
    case.recheck(13.7, 9.1, 6.8).conclude()
    staff, said = login(world.tecnico), "«Radio A» dà 18,00 V/m nel punto «P1», oltre i 13,74 V/m consentiti"
    evaluation = routine(case, 18.0)  # 2.35 dB over the order, and an index of 0.855
    assert evaluation.verdict == "compliant"
    for page in (evaluation.get_absolute_url(), evaluation.campaign.get_absolute_url(), "/"):
        assert said in staff.get(page).text
    assert said in case.get(f"evaluations/{evaluation.pk}")["broken_orders"][0]
    with unprinted():
        text = case.text(issue_report(world.responsabile, evaluation).document_id)
    assert said in text and "alcun provvedimento" not in text and "non era scaduto" not in text

    routine(case, 17.0)  # 1.85 dB over, which the uncertainty explains
    assert "oltre il valore ordinato" not in staff.get("/").text
    assert said in staff.get(evaluation.get_absolute_url()).text


def test_a_breach_stays_on_the_home_page_until_a_new_order_answers_it(world, case, login):
    staff, said = login(world.tecnico), "«Radio A» dà 19,50 V/m"
    case.recheck(19.5, 9.1, 6.8).conclude()
    assert said in staff.get("/").text
    case.ordered("13")
    assert said not in staff.get("/").text
    assert said in case.get(f"evaluations/{case.evaluation.pk}")["broken_orders"][0]


def test_a_source_still_within_its_term_is_said_to_be(world, api):
    case = Proceedings(world, api).ordered()
    (said,) = case.get(f"evaluations/{routine(case, 18.0).pk}")["broken_orders"]
    assert "non era scaduto" in said


def test_a_declared_power_is_credited_to_the_gestore_and_its_field_is_not_called_measured(world, api):
    case = Proceedings(world, api).ordered()
    body = {"day": str(today()), "power_w": 500, "declaration": "Nota n. 1"}
    case.post(f"risanamento-obligations/{case.obligations()['Radio A']['id']}/complete", case.alfa, **body)
    case.recheck(21.0, 9.1, 6.8).conclude()
    issued = case.issue(reason="Le potenze sono state controllate.")
    report, order = case.text(issued["report"]), case.text(issued["order"])
    declaration = f"dichiarazione del gestore sull'attuazione del {today():%d/%m/%Y}"
    assert f"500 W: potenza durante la misura; fonte: {declaration}" in report and f"Secondo la {declaration}" in report
    for text in (report, order):
        assert "22,67" in text  # 21 V/m × √(582.8 / 500)
        assert "Campo estrapolato" in text and not any(each in text for each in ("quelli misurati", "valori misurati"))
    assert "Radio A 21,00 22,67" in order
    assert "«Radio B» non aveva dichiarato attuata" in report and "controlla che" not in report
    assert verifies() == 4

    source = case.evaluation.campaign.sources.get(impianto__name="Radio A")
    assert save_source(world.tecnico, source).power_declared_on == today()
    source.power_w = 450
    assert save_source(world.tecnico, source).power_declared_on is None
