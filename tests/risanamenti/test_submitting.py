"""A case, taken through each of its forms from the page that shows it."""

from datetime import timedelta

from apps.campaigns.services.evaluations import evaluate
from apps.risanamenti.models import Adoption, Case, Proposal
from apps.risanamenti.services.proposals import propose
from tests.campaigns.builders import add_carrier
from tests.campaigns.survey_builders import kit
from tests.catasto.builders import upload
from tests.pdfs import unprinted
from tests.risanamenti.builders import SIGNED, adopted, fresh, issue, measured, obligation, opened, today
from tests.submitting import address, submit

State = Case.State


def test_from_the_exceedance_to_the_closed_case(world, login):
    tecnico, responsabile, comune = map(login, (world.tecnico, world.responsabile, world.comune_user))
    campaign = measured(world, rows=(("Radio A", 89, 25.0),), powers_w={"Radio A": 1000.0})
    submit(tecnico, address("risanamenti:open", evaluate(world.tecnico, campaign)))
    round = Case.objects.get(state=State.OPENED, site=campaign.site).last_round()

    with unprinted():
        submit(responsabile, address("risanamenti:issue", round), {"term_days": 45})
    assert (Case.objects.get().state, fresh(round).edition.basis.term_days) == (State.ISSUED, 45)

    submit(comune, address("risanamenti:adopt", round), {"number": "12", "signed_copy": upload(SIGNED, "atto.pdf")})
    assert Adoption.objects.get(number="12", day=today(), term_days=45).read() == SIGNED

    submit(comune, address("risanamenti:notify", round))
    duty = obligation(round, "Radio A")
    assert (duty.notified_on, duty.due_on >= today() + timedelta(45)) == (today(), True)

    later = today() + timedelta(90)
    submit(comune, address("risanamenti:extend", duty), {"due_on": later.isoformat(), "reason": "Ordinanza 13"})
    assert obligation(round, "Radio A").due_on == later

    # 25 V/m against 20: C = 1.5625, and 1000 W × 0.8 / 1.5625 = 512 W.
    submit(login(world.gestore_user), address("risanamenti:complete", duty), {"power_w": "512"})
    assert (Case.objects.get().state, obligation(round, "Radio A").declared_power_w) == (State.COMPLETED, 512)

    submit(tecnico, address("risanamenti:recheck", round))
    recheck = fresh(round).recheck_campaign
    assert (Case.objects.get().state, recheck.day) == (State.RECHECK, today())

    recheck.instruments.set(kit(world))
    add_carrier(world, recheck.points.get(), "Radio A", 89, e_vm=17.0)
    evaluate(world.tecnico, fresh(round).recheck_campaign)
    submit(responsabile, address("risanamenti:conclude", round))
    assert list(Case.objects.values_list("state", "closed_on")) == [(State.CLOSED, today())]


def test_a_case_is_archived(world, login):
    case = opened(world).case
    submit(login(world.responsabile), address("risanamenti:archive", case), {"reason": "Impianto rimosso."})
    assert list(Case.objects.values_list("state", "closed_on")) == [(State.ARCHIVED, today())]


def test_an_order_is_withdrawn_and_revoked(world, login):
    round = adopted(world)
    with unprinted():
        submit(login(world.responsabile), address("risanamenti:withdraw-acts", round), {"reason": "Un refuso."})
    revocation = {"number": "13", "signed_copy": upload(SIGNED, "revoca.pdf")}
    submit(login(world.comune_user), address("risanamenti:revoke", round), revocation)
    assert [each.revoked_on for each in round.edition.obligations.all()] == [today(), today()]


def test_proposals_are_withdrawn_rejected_answered_and_accepted(world, login):
    round = issue(world, opened(world))
    responsabile, other = login(world.responsabile), login(world.other_gestore_user)

    def proposed():
        return propose(world.gestore_user, fresh(round), method="iterative", reasons="Meno oneri.")

    withdrawn = proposed()
    submit(login(world.gestore_user), withdrawn.get_absolute_url(), to=address("risanamenti:withdraw", withdrawn))
    rejected = proposed()
    submit(responsabile, address("risanamenti:reject", rejected), {"reason": "Non basta."})

    accepted = proposed()
    page = accepted.get_absolute_url()
    for button, agrees in [("agrees=false", False), ("agrees=true", True)]:
        submit(other, page, to=address("risanamenti:consent", accepted), press=button)
        assert accepted.consents.filter(by=world.other_gestore_user).latest("pk").agrees is agrees
    submit(responsabile, page, to=address("risanamenti:accept", accepted))

    assert list(Proposal.objects.order_by("pk").values_list("state", flat=True)) == [
        "withdrawn",
        "rejected",
        "accepted",
    ]
    assert fresh(round).agreement == accepted
