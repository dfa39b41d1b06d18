"""The list of cases, a case's page, and opening and archiving one."""

from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, EVERYONE, Role
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.point_labels import PointLabels
from apps.campaigns.selectors.resting_acts import changes_under
from apps.common.forms import Form, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.documents.models import Document, Kind
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.risanamenti.display.next_step import next_step
from apps.risanamenti.display.ordered_fields import comparison_context
from apps.risanamenti.filters import CaseFilters
from apps.risanamenti.forms import IssueActsForm, ReasonForm
from apps.risanamenti.models import (
    Case,
    Edition,
    Event,
    Obligation,
    OrderNotice,
    Proposal,
    Revocation,
    Round,
    Withdrawal,
)
from apps.risanamenti.pdf import relazione
from apps.risanamenti.pdf.acts import Papers
from apps.risanamenti.selectors import standing_orders
from apps.risanamenti.selectors.addressees import authorities_for
from apps.risanamenti.selectors.discretion import timeline_for
from apps.risanamenti.services import cases, issuing, withdrawing
from apps.risanamenti.services.obligations import may_manage
from apps.risanamenti.views.common import crumbs, step_page


@allow(*EVERYONE)
def case_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Sito"), "site.name", link=True, sort="site__name"),
        Column(_("N."), "pk", sort="pk", numeric=True),
        Column(_("Comune"), "site.comune", sort="site__comune__name"),
        Column(_("Stato"), "badge", sort="state"),
        Column(_("Fase"), "round_number", numeric=True),
        Column(_("Aperto il"), "opened_on", sort="opened_on"),
        Column(_("Chiuso il"), "closed_on", sort="closed_on"),
    ]
    empty = _("Nessun risanamento ti riguarda. Compariranno qui quando l'agenzia ne emette gli atti.")
    if request.user.is_agency_staff:
        empty = _("Nessun risanamento. Se ne apre uno dalla valutazione di una campagna che rileva un superamento.")
    rows = Case.objects.visible_to(request.user).select_related("site__comune")
    return list_page(request, rows, columns, title=_("Risanamenti"), empty=empty, filters=CaseFilters)


@allow(*ARPA)
def case_open(request: UserRequest, pk: int) -> HttpResponse:
    evaluation = visible(request, Evaluation, pk)
    if case := cases.case_of(evaluation):
        checked = Round.objects.current().filter(case=case, recheck_campaign=evaluation.campaign_id).first()
        return redirect("risanamenti:conclude", checked.pk) if checked else redirect(case)
    allowances = standing_orders.allowances_of(evaluation, standing_orders.binding(evaluation))
    return form_page(
        request,
        Form(**posted(request)),
        lambda: cases.open_case(request.user, evaluation),
        template="risanamenti/open.html",
        title=_("Risanamento di %(site)s") % {"site": evaluation.inputs.site.name},
        evaluation=evaluation,
        plan=evaluation.plan and standing_orders.default_plan(evaluation, allowances),
        **comparison_context(allowances),
        problem=cases.why_not_open(evaluation),
        other=Case.objects.open().filter(site=evaluation.inputs.site.id).first(),
        crumbs=crumbs(),
    )


@allow(*EVERYONE)
@follows_jobs(lambda pk: Round.objects.filter(case=pk).only("pk").last())
def case_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    user = request.user
    job = request.jobs.latest(issuing.ISSUE)
    case = visible(request, Case, pk, "site__comune")
    rounds = list(Round.objects.visible_to(user).filter(case=case))
    wanted = request.GET.get("fase", str(rounds[-1].number))
    round = next((each for each in rounds if str(each.number) == wanted), None)
    if round is None:
        raise Http404
    round.case = case
    standing = Obligation.objects.visible_to(user).standing().filter(edition__round=round).select_related("gestore")
    obligations = list(standing.prefetch_related("edition__round__case"))
    standing_orders.mark_breaches(user, obligations)
    editions = Edition.objects.visible_to(user).filter(round=round).select_related("report", "order")
    events = Event.objects.visible_to(user).filter(round__case=case).select_related("actor").reverse()
    context = {
        "title": case.site.name,
        "crumbs": crumbs(),
        "case": case,
        "rounds": rounds,
        "round": round,
        "step": next_step(user, round, obligations),
        "obligations": obligations,
        "replaced": editions.exclude(pk=round.edition_id or 0).defer("plan_json", "basis_json"),
        "manages": round.edition and not case.closed_on and authorities_for(user, round.edition.basis.authorities),
        "enforces": obligations and not case.closed_on and may_manage(user, obligations[0]),
        "proposals": Proposal.objects.visible_to(user)
        .filter(round=round)
        .select_related("gestore")
        .defer("plan_json", "terms_json"),
        "events": timeline_for(user, events, case.pk),
    }
    if round.edition:
        context |= _plan_context(request, issuing.issued_papers(round.edition))
        context["gestore_copies"] = round.edition.order.copies.exclude(gestore=None).select_related("gestore")
        context |= _acts_context(request, round)
    elif round.is_current:
        context |= _draft_context(request, round)
    if found := standing_orders.remeasurement(round, user):
        inputs = found.evaluation.inputs
        legend = _legend(request, PointLabels(inputs))
        context["recheck"] = comparison_context(found.allowances) | {"day": inputs.day, "legend": legend}
    if user.is_agency_staff:
        context["changes"] = changes_under(
            [pk for each in rounds for pk in (each.campaign_id, each.recheck_campaign_id) if pk]
        )
    if round.is_current and user.is_agency_staff:
        context["job"] = job if job and job.params["round_version"] == round.version else None
    return render(request, "risanamenti/case.html", context)


def _acts_context(request: UserRequest, round: Round) -> dict[str, Any]:
    """What followed the issue: adoptions, notices, withdrawals and revocations, and which of them the user can add."""
    user, order = request.user, round.standing_order()
    order_notices = OrderNotice.objects.visible_to(user).filter(round=round, document__replaced_by=None)
    withdrawals = Withdrawal.objects.filter(edition__round=round).select_related("document")
    unadopted, adopted = withdrawing.withdrawable(round) if user.role == Role.RESPONSABILE else (None, None)
    return {
        "adoptions": order.standing_adoptions() if order else [],
        "revocations": Revocation.objects.filter(adoption__edition__round=round).select_related("adoption"),
        "order_notices": order_notices.select_related("document", "gestore"),
        "withdrawals": list({each.document_id: each for each in withdrawals}.values()),
        "closing": round.outcome_id and Document.objects.filter(kind=Kind.CLOSING, key=f"round:{round.pk}").first(),
        "may_withdraw": unadopted,
        "may_propose_revocation": adopted,
        "may_revoke": order and withdrawing.revocable(user, round),
    }


def _plan_context(request: UserRequest, papers: Papers) -> dict[str, Any]:
    reading = papers.reading(request.user.gestore_id)
    notes = relazione.other_notes(reading.plan)
    context = relazione.plan_context(reading.plan) | comparison_context(reading.basis.allowances)
    context["legend"] = _legend(request, papers.labels())
    return context | {"basis": reading.basis, "notes": notes, "duties": reading.duties()}


def _legend(request: UserRequest, labels: PointLabels) -> list[tuple[str, str]]:
    """What the letters in the acts stand for: a description for a gestore, the point's name for the offices."""
    if request.user.gestore_id:
        return labels.legend()
    return [(labels.label(point.key), point.name) for point in labels.inputs.points]


def _draft_context(request: UserRequest, round: Round) -> dict[str, Any]:
    context: dict[str, Any] = {"obstacles": issuing.obstacles(round)}
    if round.latest_evaluation.needs_reduction:
        papers = issuing.draft_papers(round)
        context |= _plan_context(request, papers) | {"gestori": papers.gestori}
        if request.user.role == Role.RESPONSABILE and not context["obstacles"]:
            context["form"] = IssueActsForm(user=request.user, round=round, basis=papers.basis)
    return context


@allow(*ARPA)
def case_archive(request: UserRequest, pk: int) -> HttpResponse:
    case = visible(request, Case, pk)
    form = ReasonForm(**posted(request))
    round = case.last_round()
    intro = _("Il risanamento si chiude senza verifica, e non si può riaprire.")
    if unadopted := withdrawing.withdrawable(round)[0]:
        text = _("Lo schema %s, che nessuno ha adottato, è ritirato con un atto numerato che riporta questo motivo.")
        intro += " " + text % unadopted.order.reference
    if orders := cases.orders_of(case):
        text = _(
            "Restano in vigore, con i loro limiti di potenza: %s. Per toglierli non basta archiviare: proponi la "
            "revoca dell'ordinanza, dalla pagina del risanamento."
        )
        intro += " " + text % "; ".join(map(str, orders))
    return step_page(
        request,
        round,
        form,
        lambda: cases.archive_case(request.user, case, form.cleaned_data["reason"]),
        title=_("Archivia il risanamento"),
        intro=intro,
        button=_("Archivia"),
        danger=True,
        issues=bool(unadopted),
    )
