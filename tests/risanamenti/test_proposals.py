"""The alternatives that operators agree on."""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.campaigns.services.evaluations import evaluate
from apps.catasto.models import Configuration
from apps.catasto.services.configurations import authorise_configuration
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.risanamenti.models import Proposal
from apps.risanamenti.services import obligations, proposals
from tests.campaigns.builders import add_carrier, add_point, make_campaign
from tests.campaigns.survey_builders import kit
from tests.forecasts.builders import make_configuration
from tests.risanamenti.builders import (
    DAY,
    adopt,
    adopted,
    agreed,
    copy_of,
    fresh,
    issue,
    obligation,
    opened,
    today,
)


def keys(round):
    return {source.name: source.key for source in round.evaluation.inputs.sources}


def test_an_agreement_needs_every_consent_and_replaces_allegato_c(world):
    round = issue(world, opened(world))
    proposal = proposals.propose(world.other_gestore_user, round, method="iterative", reasons="Tutela i minori.")
    with pytest.raises(ConflictError, match="Manca il consenso di: Gestore Alfa"):
        proposals.accept_proposal(world.responsabile, proposal)
    with pytest.raises(PermissionDenied):
        proposals.record_consent(world.other_gestore_user, proposal, agrees=True, party=f"gestore-{world.gestore.pk}")
    proposals.record_consent(world.gestore_user, proposal, agrees=True)
    proposals.record_consent(world.gestore_user, proposal, agrees=False)
    with pytest.raises(ConflictError, match="Manca il consenso"):
        proposals.accept_proposal(world.responsabile, proposal)
    proposals.record_consent(world.gestore_user, proposal, agrees=True)
    proposals.accept_proposal(world.responsabile, proposal)
    assert fresh(round).awaits_correction
    round = adopt(world, issue(world, round, correction="Accordo tra i gestori."))
    assert [(each.name, each.allowed_power_w) for each in round.edition.obligations.all()] == [("Radio A", 550)]
    report = copy_of(round.edition.report)[0]
    assert "Tutela i minori." in report and "Radio A 2,60 550,0 1,94 640,0" in report
    assert round.edition.recheck() == Proposal.objects.get().recheck() == []


def test_factors_that_miss_the_margin_cannot_be_accepted(world):
    round = issue(world, opened(world))
    factors = {keys(round)["Radio A"]: 0.56}  # 0.56 + 0.25 = 0.81
    with pytest.raises(ConflictError, match="0,81"):
        agreed(world, round, "proposal", factors=factors)
    assert proposals.reject_proposal(world.responsabile, Proposal.objects.get(), "Non basta.").state == "rejected"


@pytest.mark.parametrize(
    "terms",
    [
        {"method": "allegato-c"},
        {"method": "iterative", "reasons": " "},
        {"method": "optimal", "factors": {"x": 0.5}},
        {"method": "proposal", "factors": {"sconosciuta": 0.5}},
        {"method": "proposal", "factors": "nan"},
    ],
)
def test_bad_terms_are_refused(world, terms):
    round = opened(world)
    if terms.get("factors") == "nan":
        terms = {**terms, "factors": {keys(round)["Radio A"]: float("nan")}}
    with pytest.raises((InputError, ValidationError)):
        proposals.propose(world.tecnico, round, **{"reasons": "Motivo.", **terms})
    assert not Proposal.objects.exists()


def test_where_no_alpha_exists_an_agreement_on_paper_makes_an_order_possible(world):
    rows = [("Radio A", 89, 12.0), ("Radio B", 95, 1.9), (None, 100, 17.8)]  # 0.36 + 0.009 + 0.792
    round = opened(world, rows=rows)
    with pytest.raises(ConflictError, match="α non esiste"):
        issue(world, round)
    proposal = proposals.propose(world.tecnico, round, method="optimal", reasons="Nota congiunta.")
    assert not Proposal.objects.visible_to(world.gestore_user)
    with pytest.raises(ValidationError, match="protocollo"):
        proposals.record_consent(world.tecnico, proposal, agrees=True, party=proposal.parties[0].key)
    for party in proposal.parties:
        proposals.record_consent(world.tecnico, proposal, agrees=True, party=party.key, evidence="Prot. 5")
    proposals.accept_proposal(world.responsabile, proposal)
    assert issue(world, round).edition.plan.after.index == pytest.approx(0.8, abs=1e-6)


def test_an_agreement_on_figures_that_have_changed_is_never_issued_nor_dropped_silently(world):
    round = issue(world, opened(world))
    proposal = agreed(world, round)
    add_carrier(world, round.campaign.points.get(), "Radio B", 96, e_vm=5.0)
    evaluate(world.tecnico, round.campaign)
    with pytest.raises(ConflictError, match="misure che sono poi cambiate"):
        issue(world, round, correction="Nuova portante.")
    proposals.reject_proposal(world.responsabile, proposal, "Misure cambiate.")
    assert issue(world, round, correction="Nuova portante.").edition.plan.method == "allegato-c"


def test_switching_off_frees_the_others_and_takes_the_impianto_off_the_air(world):
    round = adopted(world)
    agreed(world, round, "proposal", factors={keys(round)["Radio A"]: 0})
    round = adopt(world, issue(world, round, correction="Accordo."), number="13")
    assert Configuration.objects.get(impianto__name="Radio B").power_factor(today()) == 1
    obligations.declare_completion(world.gestore_user, obligation(round, "Radio A"), day=today())
    assert Configuration.objects.get(impianto__name="Radio A").state == "superseded"
    assert fresh(round).case.state == "completed"


def test_a_changed_configuration_scales_the_measured_field_by_its_forecast(world):
    """An isotropic antenna 78.8 m from the point, raised from 30 m to 90 m above it."""
    old = make_configuration(world, name="Radio A", power_w=4321)
    make_configuration(world, name="Radio B", gestore=world.other_gestore)
    new = make_configuration(world, state="proposed", impianto=old.impianto, antenna={"height_m": 91.5}, power_w=4321)
    campaign = make_campaign(world, DAY, world.site, kit(world))
    add_point(world, campaign, rows=[("Radio A", 900, 21.0), ("Radio B", 900, 4.0)])
    round = issue(world, opened(world, campaign))
    with pytest.raises(PermissionDenied):
        proposals.propose(world.other_gestore_user, round, method="proposal", reasons="x", configurations=[new])
    outdated = proposals.propose(world.gestore_user, round, method="proposal", reasons="x", configurations=[new])
    new.antennas.update(azimuth_deg=10)
    with pytest.raises(ConflictError, match="modificata o ritirata"):
        proposals.accept_proposal(world.responsabile, outdated)
    proposal = agreed(world, round, "proposal", configurations=[new])
    ratio = (78.75**2 + 30**2) / (78.75**2 + 90**2)
    assert proposal.plan.after.index == pytest.approx((21**2 * ratio + 4**2) / 400, rel=1e-3)
    assert Proposal.objects.first().recheck() == []

    round = adopt(world, issue(world, round, correction="Antenna rialzata."))
    assert "con 4321 W in antenna" in copy_of(round.edition.order)[0]
    for document in (round.edition.report, round.edition.order):
        theirs = json.dumps(copy_of(document, world.other_gestore))
        assert "4321" not in theirs and "azimuth" not in theirs
    with pytest.raises(ConflictError, match="non è autorizzata"):
        obligations.declare_completion(world.gestore_user, obligation(round, "Radio A"), day=today())
    authorise_configuration(world.comune_user, new, today())
    obligations.declare_completion(world.gestore_user, obligation(round, "Radio A"), day=today())
    assert old.impianto.configurations.get(state="active") == new
