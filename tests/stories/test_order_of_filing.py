"""A later dossier never turns an earlier one negative, and a passed draft goes back when its decision changes.

Each antenna is 20 m from a home, which gets √(30·P) / 20 against 15 V/m: 3,000 W in all is the most that fits.
"""

import math

import pytest
from pytest import approx

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, Source
from apps.campaigns.services.campaigns import create_campaign
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.points import point_at
from apps.campaigns.services.readings import set_broadband
from apps.campaigns.services.sources import save_source
from apps.documents.models import Message
from apps.dossiers.models import Draft
from apps.dossiers.services.sending_back import follow_passed_drafts
from apps.jobs.runner import run_all
from tests.dossiers.builders import complete, fresh, make_dossier, make_draft, submit
from tests.forecasts.builders import degrees, make_receptor
from tests.stories.filing import Desk, ago, measure


@pytest.fixture
def desk(world, api):
    assert world.comune_user and world.responsabile
    return Desk(world, api)


@pytest.fixture
def passed(world, desk):
    """Filed at 5,000 W, and passed to the responsabile with 2,500 W prescribed."""
    dossier = make_dossier(world, 5000.0)
    desk.prescribe(dossier, power_factor=0.5)
    assert desk.write(dossier, ready=True)["ready"]
    return dossier


def competitor(world, power_w=2000.0):
    return make_dossier(world, power_w, user=world.other_gestore_user, east_m=40)


def field_vm(power_w):
    return approx(math.sqrt(30 * power_w) / 20, rel=2e-3)


def notices():
    return Message.objects.filter(subject__contains="torna al tecnico")


def test_a_later_dossier_is_a_conflict_and_is_itself_judged_with_the_earlier(world, desk, passed, login):
    before, later = desk.parere(passed), competitor(world)
    after = desk.recompute(passed)
    assert [after[name] for name in ("outcome", "prescriptions", "ready")] == [
        "prescriptions",
        before["prescriptions"],
        True,
    ]
    assert after["conflicts"] == after["later_conflicts"] == [later.pk] and not notices()
    decisive = desk.decisive(passed)
    assert (decisive["e_vm"], decisive["index_with_pending"]) == (field_vm(2500), approx(1.5, rel=2e-3))
    assert "Viene dopo" in login(world.tecnico).get(passed.parere_draft.get_absolute_url()).text
    assert "Beta" not in str(after["remarks"])

    desk.issue(passed, conflict_seen=True)
    assert (desk.recompute(later)["outcome"], desk.decisive(later)["e_vm"]) == ("negative", field_vm(4500))


def test_the_later_one_cannot_leave_the_earlier_out(world, desk):
    make_dossier(world, 2000.0)
    later = competitor(world)
    desk.send(world.tecnico, "forecasts", configuration=later.configuration_id, settings={"scope": "authorised"})
    assert "ha la precedenza" in str(desk.issue(later, conflict_seen=True, refused=409))


def test_the_later_one_approved_first_takes_only_the_room_left_and_then_counts(world, desk):
    first, later = make_dossier(world, 2000.0), competitor(world)
    desk.prescribe(later, power_factor=0.45)
    desk.issue(later)
    assert desk.recompute(first)["outcome"] != "negative"
    assert desk.decisive(first)["e_vm"] == field_vm(2900)


def test_nor_does_it_take_the_room_at_a_place_beyond_its_own_radius(world, desk):
    """The earlier's home is at 0.993; 9 kW from 400 m add 30 · 9,000 / 400² / 225 = 0.0075."""
    make_dossier(world, 2980.0)
    user = world.other_gestore_user
    draft = make_draft(world, 9000.0, user=user, east_m=420)
    draft.places.all().delete()
    later = submit(complete(user, draft, 600))
    assert desk.decisive(later)["outcome"] != "over"
    assert "ha la precedenza" in str(desk.issue(later, refused=409))


def test_a_dossier_takes_its_turn_when_its_documents_are_complete(world, desk):
    first, second = make_dossier(world, 2000.0), competitor(world)
    desk.send(world.tecnico, f"dossiers/{first.pk}/request-documents", text="Manca la scheda dell'antenna.")
    assert "ordine di precedenza" in desk.parere(second)["obstacles"][0]
    desk.recompute(second)
    assert desk.decisive(second)["e_vm"] == field_vm(2000)
    submit(Draft.objects.get(dossier=first), "Eccola.")
    desk.recompute(second)
    assert [desk.decisive(each)["e_vm"] for each in (first, second)] == [field_vm(4000), field_vm(2000)]


def test_without_the_order_of_filing_the_draft_turns_negative_and_goes_back(world, desk, passed, login):
    Agency(pk=1, order_of_filing=False).save()
    competitor(world)
    shown = desk.recompute(passed)
    assert (shown["outcome"], shown["ready"]) == ("negative", False)
    assert shown["returned"][0] == "L'esito era «favorevole con prescrizioni», e ora è «negativo»."
    assert shown["returned"][1].startswith("Prescrizione tolta") and "2500 W" in shown["returned"][1]
    assert {each.address for each in notices()} == {world.tecnico.email, world.responsabile.email}
    assert all("2500 W" in each.text for each in notices())
    client = login(world.responsabile)
    assert "Tornato al tecnico" in client.get(passed.parere_draft.get_absolute_url()).text
    assert "Pareri da emettere" not in client.get("/").text
    assert "salvalo di nuovo" in str(desk.issue(passed, conflict_seen=True, refused=409))
    assert desk.write(passed, ready=True)["returned"] == []
    assert desk.issue(passed, conflict_seen=True)["outcome"] == "negative"


ROUTES = {
    "another variant": (lambda world, desk, dossier: desk.prescribe(dossier, power_factor=0.4), "2000 W"),
    "no variant": (
        lambda world, desk, dossier: desk.send(
            world.tecnico, f"forecasts/{desk.as_filed(dossier)['id']}/withdraw-prescription"
        ),
        "«negativo»",
    ),
    "the technician's text": (lambda world, desk, dossier: desk.write(dossier, further_prescriptions="Una."), "Una."),
    "a new home": (lambda world, desk, dossier: make_receptor(world, 0, 10), "«negativo»"),
    "a measurement": (
        lambda world, desk, dossier: measure(world, dossier.impianto.site, ago(), {"Abusiva": 9.0}),
        "«negativo»",
    ),
    "an order": (lambda world, desk, dossier: desk.limit(dossier.configuration, 0.2), "1000 W"),
}


@pytest.mark.parametrize("route", ROUTES)
def test_any_change_of_decision_sends_the_draft_back_once(world, desk, passed, route):
    change, said = ROUTES[route]
    change(world, desk, passed)
    for _time in range(2):
        follow_passed_drafts()
        run_all()
    shown = desk.parere(passed)
    assert not shown["ready"] and said in " ".join(shown["returned"])
    assert notices().count() == 2


def test_an_edit_of_the_campaign_that_cleared_it_sends_it_back_at_once(world, desk):
    dossier = make_dossier(world, 5000.0)
    point = point_at(*degrees(20, 0), name="Casa", place="dwelling", floor_height_m=30)
    campaign = create_campaign(world.tecnico, Campaign(site=dossier.impianto.site, day=ago()), points=[point])
    save_source(world.tecnico, Source(campaign=campaign, impianto=dossier.impianto, full_power_w=5000))
    set_broadband(world.tecnico, point, {1.5: 3.0})
    evaluate(world.tecnico, fresh(campaign))
    desk.recompute(dossier)
    assert desk.write(dossier, campaign=campaign.pk, ready=True)["outcome"] == "favourable"

    set_broadband(world.tecnico, fresh(point), {1.5: 30.0})
    shown = desk.parere(dossier)
    assert not shown["ready"] and "«negativo»" in shown["returned"][0]
    follow_passed_drafts()
    assert notices().count() == 2
