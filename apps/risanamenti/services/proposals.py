"""Agreed alternatives (linee guida, §6): proposed with reasons, consented to by each gestore, decided by the agency."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Evaluation
from apps.catasto.models import Configuration
from apps.common.errors import ConflictError
from apps.compliance.plan import Method, Outcome, Plan
from apps.risanamenti.models import Consent, Proposal, Round
from apps.risanamenti.models.proposals import ProposedChange
from apps.risanamenti.rules.agreements import above_their_orders, is_changed, plan_of, raised_by
from apps.risanamenti.selectors.changed_configuration import gather_change, is_as_proposed
from apps.risanamenti.selectors.standing_orders import allowances_for, default_plan
from apps.risanamenti.services import notices, steps
from apps.risanamenti.snapshots.agreements import AgreedTerms
from apps.risanamenti.snapshots.edition_basis import Party

MAX_PENDING = 5


def evaluation_for(user: User, round: Round) -> Evaluation:
    """The evaluation on which this user's alternatives are computed. Outsiders know only the one that was issued."""
    return round.latest_evaluation if user.is_agency_staff else round.evaluation


@transaction.atomic
def propose(
    actor: User,
    round: Round,
    *,
    method: str,
    reasons: str,
    factors: Mapping[str, float] | None = None,
    configurations: Sequence[Configuration] = (),
) -> Proposal:
    """Record an alternative to Allegato C, with its plan.

    A gestore proposes, and thereby consents; or the agency does, from the gestori's letter. A factor not given is 1.
    """
    round = steps.begin(actor, round, *ARPA, Role.GESTORE)
    evaluation = evaluation_for(actor, round)
    if evaluation.survey is None or not evaluation.needs_reduction:
        raise ConflictError(_("L'ultima valutazione non richiede riduzioni: non c'è nulla da concordare."))
    if Method(method) is Method.ALLEGATO_C:
        raise ValidationError(
            {"method": _("L'Allegato C si applica senza bisogno di accordo: scegli un altro metodo.")}
        )
    if round.proposals.filter(state=Proposal.State.PENDING, gestore=actor.gestore).count() >= MAX_PENDING:
        raise ConflictError(_("Hai già %(most)s proposte in esame: ritirane una.") % {"most": MAX_PENDING})
    reasons = steps.written(reasons, "reasons", _("La scelta di un altro metodo va motivata."), 5000)
    if len({each.impianto_id for each in configurations}) < len(configurations):
        raise ValidationError({"configurations": _("Scegli al massimo una configurazione per ogni impianto.")})
    for configuration in configurations:
        if not Configuration.objects.visible_to(actor).filter(pk=configuration.pk).exists():
            raise PermissionDenied(_("Puoi proporre modifiche solo dei tuoi impianti."))
    changes = tuple(gather_change(evaluation, configuration) for configuration in configurations)
    terms = AgreedTerms(Method(method), dict(factors or {}), changes, allowances_for(round, evaluation))
    plan = plan_of(evaluation.survey, terms)
    proposal = Proposal(
        round=round,
        evaluation=evaluation,
        method=terms.method.value,
        reasons=reasons,
        gestore=actor.gestore,
        terms_json=terms.to_stored(),
        plan_json=plan.to_stored(),
        parties_json=[
            party.to_stored() for party in _parties(evaluation, plan, default_plan(evaluation, terms.allowances))
        ],
        sufficient=plan.outcome is Outcome.REDUCED,
    )
    audit.save(actor, proposal, _("Presentazione"))
    ProposedChange.objects.bulk_create(ProposedChange(proposal=proposal, configuration=each) for each in configurations)
    proposal.gestori.set(party.gestore_id for party in proposal.parties if party.gestore_id)
    if own := own_party(actor, proposal):
        Consent.objects.create(proposal=proposal, party=own.key, agrees=True, by=actor)
    who = {"proposal": proposal, "method": terms.method.label.lower(), "who": actor.gestore}
    line = (
        _("%(proposal)s (%(method)s), a cura di %(who)s.")
        if actor.gestore
        else _("%(proposal)s (%(method)s), registrata dall'agenzia.")
    )
    _note(actor, proposal, line % who)
    if proposal.sufficient and is_shared(proposal):
        notices.consent_asked(proposal)
    return proposal


def own_party(user: User, proposal: Proposal) -> Party | None:
    """The party to the proposal that is the user's gestore, if any."""
    return next((each for each in proposal.parties if user.gestore_id and each.gestore_id == user.gestore_id), None)


def is_shared(proposal: Proposal) -> bool:
    """Whether the gestori can see the proposal, which they can if it rests on figures that were issued."""
    return proposal.round.editions.filter(evaluation=proposal.evaluation_id).exists()


@transaction.atomic
def record_consent(actor: User, proposal: Proposal, *, agrees: bool, party: str = "", evidence: str = "") -> Consent:
    """Record a party's yes or no to a proposal.

    A gestore speaks for itself. The agency records any party's answer, naming the letter that holds it.
    """
    proposal = _begin(actor, proposal, (Proposal.State.PENDING,), *ARPA, Role.GESTORE)
    if actor.role == Role.GESTORE:
        who = own_party(actor, proposal)
        if who is None or party not in ("", who.key):
            raise PermissionDenied(_("Puoi rispondere solo per te, e solo a una proposta che ti coinvolge."))
        evidence = ""
    else:
        who = next((each for each in proposal.parties if each.key == party), None)
        if who is None:
            raise ValidationError({"party": _("Indica una delle parti di cui serve il consenso.")})
        evidence = steps.written(evidence, "evidence", _("Indica protocollo e data della risposta del gestore."), 300)
    consent = Consent.objects.create(proposal=proposal, party=who.key, agrees=agrees, evidence=evidence, by=actor)
    audit.record(actor, proposal, _("Consenso") if agrees else _("Dissenso"), party=who.holder, evidence=evidence)
    line = _("%(proposal)s: %(who)s acconsente.") if agrees else _("%(proposal)s: %(who)s non acconsente.")
    _note(actor, proposal, line % {"proposal": proposal, "who": who.holder})
    return consent


def why_not_accept(proposal: Proposal) -> list[str]:
    """Why the proposal cannot be accepted; empty if it can."""
    if not proposal.sufficient:
        return [obstacle.message for obstacle in proposal.plan.obstacles]
    if proposal.evaluation.survey != proposal.round.latest_evaluation.survey:
        return [_("Le misure sono cambiate dopo la proposta: ne serve una nuova.")]
    if not all(map(is_as_proposed, proposal.terms.changes)):
        return [_("Una configurazione è stata modificata o ritirata dopo la proposta: ne serve una nuova.")]
    if names := raised_by(proposal.plan, proposal.terms, allowances_for(proposal.round, proposal.evaluation)):
        return [above_their_orders(names)]
    missing = [party.holder for party, consent in proposal.standing_consents() if not (consent and consent.agrees)]
    return [_("Manca il consenso di: %(names)s.") % {"names": ", ".join(missing)}] if missing else []


@transaction.atomic
def accept_proposal(actor: User, proposal: Proposal, decision: str = "") -> Proposal:
    """Accept a proposal in place of Allegato C for the round's next acts.

    Acts that were already issued must then be corrected.
    """
    proposal = _begin(actor, proposal, (Proposal.State.PENDING,), Role.RESPONSABILE)
    if problems := why_not_accept(proposal):
        raise ConflictError("\n".join(problems))
    round = proposal.round
    if round.agreement:
        _decide(actor, round.agreement, Proposal.State.REJECTED, _("Sostituita dalla proposta n. %s.") % proposal.pk)
    round.agreement = proposal
    audit.save(actor, round)
    return _decide(actor, proposal, Proposal.State.ACCEPTED, steps.written(decision, "decision", ""))


@transaction.atomic
def reject_proposal(actor: User, proposal: Proposal, decision: str) -> Proposal:
    """Reject a proposal. Rejecting one that was accepted returns the round to Allegato C."""
    proposal = _begin(actor, proposal, (Proposal.State.PENDING, Proposal.State.ACCEPTED), Role.RESPONSABILE)
    decision = steps.written(decision, "decision", _("Indica perché la proposta è respinta."))
    if proposal.round.agreement_id == proposal.pk:
        proposal.round.agreement = None
        audit.save(actor, proposal.round)
    return _decide(actor, proposal, Proposal.State.REJECTED, decision)


@transaction.atomic
def withdraw_proposal(actor: User, proposal: Proposal) -> Proposal:
    """Withdraw a pending proposal. Only whoever presented it may."""
    proposal = _begin(actor, proposal, (Proposal.State.PENDING,), *ARPA, Role.GESTORE)
    if proposal.gestore_id != actor.gestore_id:
        raise PermissionDenied(_("Una proposta la ritira solo chi l'ha presentata."))
    return _decide(actor, proposal, Proposal.State.WITHDRAWN, "")


def _begin(actor: User, proposal: Proposal, states: Sequence[str], *roles: str) -> Proposal:
    round = steps.begin(actor, proposal.round, *roles)
    if not Proposal.objects.visible_to(actor).filter(pk=proposal.pk).exists():
        raise PermissionDenied(_("Questa proposta non ti riguarda."))
    proposal = audit.locked(proposal)
    proposal.round = round
    if proposal.state not in states:
        raise ConflictError(_("La proposta risulta già «%(state)s».") % {"state": proposal.get_state_display().lower()})
    return proposal


def _decide(actor: User, proposal: Proposal, state: Proposal.State, decision: str) -> Proposal:
    proposal.state, proposal.decided_on, proposal.decision = state, timezone.localdate(), decision
    audit.save(actor, proposal, str(state.label))
    line = f"{proposal}: {state.label.lower()}. {decision}".strip()
    _note(actor, proposal, line)
    if is_shared(proposal) and proposal.sufficient:
        notices.tell_everyone(proposal.round, f"{_('proposta')} {state.label.lower()}", line)
    return proposal


def _note(actor: User, proposal: Proposal, line: str) -> None:
    steps.note(actor, proposal.round, line, internal=not is_shared(proposal))


def _parties(evaluation: Evaluation, plan: Plan, imposed: Plan) -> list[Party]:
    """The holders of every source that must act under the proposal, or would have to under Allegato C."""
    keys = {cut.source for cut in (*plan.cuts, *imposed.cuts) if cut.is_cut}
    keys |= {cut.source for cut in plan.cuts if is_changed(plan, cut)}
    parties = (
        Party(source.key, source.name, gestore_id=source.gestore_id, gestore_name=source.gestore_name)
        for source in evaluation.inputs.sources
        if source.key in keys
    )
    return list({party.key: party for party in parties}.values())
