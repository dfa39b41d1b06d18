"""Cases for tests, made by the real services. Where a test does not read the PDF itself, its HTML stands in for it."""

from datetime import date, timedelta

from django.utils import timezone

from apps.campaigns.models import Campaign
from apps.campaigns.services.evaluations import evaluate
from apps.common.working_days import off_holidays
from apps.risanamenti.models import Obligation, Round
from apps.risanamenti.services import adoption, issuing, obligations, proposals, rechecks, withdrawing
from apps.risanamenti.services.cases import open_case
from tests.campaigns.builders import add_at_full_power, add_point, make_campaign, make_site
from tests.campaigns.survey_builders import kit
from tests.pdfs import read_unprinted, unprinted
from tests.world import make_impianto, once

DAY = date(2025, 3, 10)
SIGNED = b"%PDF-1.7\nfirmata\n%%EOF\n"
# At 20 V/m: C = 1 and 0.25, so the index is 1.25 and both get α = 0.8 / 1.25 = 0.64.
ROWS = (("Radio A", 89, 20.0), ("Radio B", 95, 10.0))
POWERS_W = {"Radio A": 1000.0, "Radio B": 7777.0}


def copy_of(document, gestore=None):
    """The text and the attachment of a copy that was issued `unprinted`."""
    return read_unprinted(document.copies.get(gestore=gestore).read())


def today():
    return timezone.localdate()


def term(days):
    """In how many days a term of `days` from today ends, since it does not end on a holiday."""
    return (off_holidays(today() + timedelta(days)) - today()).days


def fresh(round):
    return Round.objects.get(pk=round.pk)


def measured(world, rows=ROWS, powers_w=POWERS_W, place="accessible", day=DAY, **fields):
    """A campaign with one point. "Radio A" is `world.gestore`'s; a source not in `powers_w` is outside the catasto."""
    site = make_site(world)
    for name, power_w in powers_w.items():
        make_impianto(site, world.gestore if name == "Radio A" else world.other_gestore, name, declared_power_w=power_w)
    campaign = make_campaign(world, day, site, **{"instruments": kit(world), **fields})
    add_point(world, campaign, "P1", place, rows=rows)
    return campaign


def opened(world, campaign=None, **options):
    return open_case(world.tecnico, evaluate(world.tecnico, campaign or measured(world, **options))).last_round()


def issue(world, round, **choices):
    with unprinted():
        issuing.issue_round(world.responsabile, fresh(round), issuing.Request.of(round, **choices))
    return fresh(round)


def adopt(world, round, actor=None, **fields):
    fields = {"number": "12", "day": today(), "signed_copy": SIGNED, **fields}
    with unprinted():
        adoption.adopt_order(actor or world.comune_user, fresh(round).edition, **fields)
    return fresh(round)


def adopted(world, **options):
    return adopt(world, issue(world, opened(world, **options)), notified_on=today())


def obligation(round, name):
    return Obligation.objects.standing().get(edition__round=round, name=name)


def comply(world, round, *names):
    """Each declares that it now runs at exactly its allowed power."""
    for each in (obligation(round, name) for name in names):
        actor = each.gestore.users.first() if each.gestore and each.gestore.users.exists() else world.tecnico
        obligations.declare_completion(actor, each, day=today(), power_w=each.allowed_power_w, declaration="Nota n. 1")


def remeasured(world, round, rows):
    """Start the re-check, read `rows` at its first point and evaluate it."""
    campaign = rechecks.start_recheck(world.tecnico, fresh(round), today())
    campaign.instruments.set(kit(world))
    for name, frequency_mhz, e_vm in rows:
        add_at_full_power(world, campaign.points.first(), name, frequency_mhz, e_vm)
    return evaluate(world.tecnico, Campaign.objects.get(pk=campaign.pk))


def agreed(world, round, method="iterative", **terms):
    """Proposed by `world.gestore`, consented to by the other, and accepted."""
    proposal = proposals.propose(world.gestore_user, fresh(round), method=method, reasons="Meno oneri.", **terms)
    if proposals.own_party(world.other_gestore_user, proposal):
        proposals.record_consent(world.other_gestore_user, proposal, agrees=True)
    return proposals.accept_proposal(world.responsabile, proposal)


@once
def own_round(world):
    """Adopted, and of `world.gestore` alone."""
    return adopted(world, rows=(("Radio A", 89, 25.0),), powers_w={"Radio A": 1000.0})


@once
def own_proposal(world):
    return proposals.propose(world.gestore_user, own_round(world), method="iterative", reasons="Meno oneri.")


@once
def own_revocation(world):
    """Of another order than `own_round`'s, at a site of its own."""
    round = adopted(world, rows=(("Radio A", 89, 25.0),), powers_w={"Radio A": 1000.0})
    with unprinted():
        return withdrawing.revoke_order(world.comune_user, round, number="13", day=today(), signed_copy=SIGNED)
