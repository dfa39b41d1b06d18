"""The agreed alternatives: comparing, proposing, consenting, deciding."""

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.common.forms import posted
from apps.common.rows import visible
from apps.compliance.plan import Method
from apps.risanamenti.forms import ConsentForm, ProposalForm, ReasonForm
from apps.risanamenti.models import Proposal
from apps.risanamenti.models.proposals import AGREED_METHODS
from apps.risanamenti.pdf import relazione
from apps.risanamenti.selectors import alternatives
from apps.risanamenti.selectors.discretion import mask_of, proposal_texts
from apps.risanamenti.selectors.standing_orders import allowances_for, default_plan
from apps.risanamenti.services import proposals
from apps.risanamenti.views.common import crumbs, step_page, visible_round


def _proposal(request: UserRequest, pk: int) -> Proposal:
    return visible(request, Proposal, pk, "round__case__site", "evaluation", "gestore")


@allow(*EVERYONE)
def compare(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    evaluation = proposals.evaluation_for(request.user, round)
    plans = alternatives.computed_plans(request.user, evaluation, allowances_for(round, evaluation))
    context = alternatives.side_by_side(evaluation, plans)
    may_propose = round.is_current and (request.user.is_arpa or request.user.role == Role.GESTORE)
    context |= {"title": _("Alternative concordate"), "round": round, "may_propose": may_propose}
    return render(request, "risanamenti/alternatives.html", {**context, "crumbs": crumbs(round)})


@allow(*ARPA, Role.GESTORE)
def propose(request: UserRequest, pk: int) -> HttpResponse:
    round, wanted = visible_round(request, pk), request.GET.get("metodo", Method.PROPOSAL.value)
    if wanted not in dict(AGREED_METHODS):
        raise Http404
    method, evaluation = Method(wanted), proposals.evaluation_for(request.user, round)
    start = alternatives.computed_plans(request.user, evaluation, allowances_for(round, evaluation))[1]
    impianti = [source.impianto_id for source in evaluation.inputs.sources if source.impianto_id]
    form = ProposalForm(**posted(request), method=method, start=start, impianti=impianti)

    def submit() -> Proposal:
        chosen = list(form.cleaned_data.get("configurations", ()))
        reasons = form.cleaned_data["reasons"]
        return proposals.propose(
            request.user, round, method=method, reasons=reasons, factors=form.factors, configurations=chosen
        )

    intro = _("La proposta vale solo con il consenso di ogni gestore coinvolto, e se l'agenzia la accoglie.")
    if method is Method.PROPOSAL:
        intro += " " + _(
            "Indica per ogni sorgente il fattore sulla potenza, da 0 (spenta) a 1 (invariata): quelli già scritti sono "
            "della riduzione iterativa. Una nuova configurazione si può scegliere dopo averne presentato l'istanza."
        )
    return step_page(request, round, form, submit, title=method.label, intro=intro, button=_("Presenta la proposta"))


@allow(*EVERYONE)
def proposal_detail(request: UserRequest, pk: int) -> HttpResponse:
    proposal, user = _proposal(request, pk), request.user
    evaluation, round = proposal.evaluation, proposal.round
    default = default_plan(evaluation, proposal.terms.allowances)
    imposed, plan = (alternatives.seen_by(user, evaluation, each) for each in (default, proposal.plan))
    pending = proposal.state == Proposal.State.PENDING and round.is_current
    consents, own_party = proposal.standing_consents(), proposals.own_party(user, proposal)
    problems = proposals.why_not_accept(proposal) if pending else []
    if user.gestore_id:
        mask = mask_of(round.case_id)
        problems = [*map(mask, problems)]
        vars(proposal).update(proposal_texts(user.gestore_id, proposal, mask))
        for given in (each for _party, each in consents if each):
            given.evidence = mask(given.evidence)
    context = {
        **alternatives.side_by_side(evaluation, [imposed, plan]),
        "title": f"{proposal}: {plan.method.label.lower()}",
        "crumbs": crumbs(round),
        "proposal": proposal,
        "plan": plan,
        "notes": relazione.other_notes(plan),
        "has_changes": bool(proposal.terms_json["changes"]),
        "pending": pending,
        "problems": problems,
        "consents": consents,
        "own_party": own_party,
        "own_consent": next((consent for party, consent in consents if party == own_party), None),
        "may_withdraw": pending and (user.is_arpa or user.gestore_id) and proposal.gestore_id == user.gestore_id,
    }
    return render(request, "risanamenti/proposal.html", context)


@allow(*ARPA, Role.GESTORE)
def consent(request: UserRequest, pk: int) -> HttpResponse:
    proposal = _proposal(request, pk)
    if request.user.gestore_id and proposals.own_party(request.user, proposal) is None:
        raise PermissionDenied(_("Questa proposta non coinvolge i tuoi impianti."))
    form = ConsentForm(**posted(request), parties=proposal.parties)
    return step_page(
        request,
        proposal.round,
        form,
        lambda: proposals.record_consent(request.user, proposal, **form.cleaned_data).proposal,
        title=_("Risposta: %(proposal)s") % {"proposal": proposal},
        button=_("Registra la risposta"),
    )


@allow(Role.RESPONSABILE, post_only=True)
def accept(request: UserRequest, pk: int) -> HttpResponse:
    return redirect(proposals.accept_proposal(request.user, _proposal(request, pk)).round)


@allow(Role.RESPONSABILE)
def reject(request: UserRequest, pk: int) -> HttpResponse:
    proposal, form = _proposal(request, pk), ReasonForm(**posted(request))
    return step_page(
        request,
        proposal.round,
        form,
        lambda: proposals.reject_proposal(request.user, proposal, form.cleaned_data["reason"]),
        title=_("Respingi: %(proposal)s") % {"proposal": proposal},
        intro=_("Senza una proposta accolta si applica l'Allegato C."),
        button=_("Respingi la proposta"),
        danger=True,
    )


@allow(*ARPA, Role.GESTORE, post_only=True)
def withdraw(request: UserRequest, pk: int) -> HttpResponse:
    return redirect(proposals.withdraw_proposal(request.user, _proposal(request, pk)))
