"""Drafts, issuing, the DOCX, and the authority's adoption."""

import re
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF, TERRITORIAL, Role
from apps.campaigns.services.reports import is_long
from apps.common.downloads import file_response, stored_file_response
from apps.common.forms import posted
from apps.common.rows import visible
from apps.documents.models import Kind
from apps.jobs.errands import file_answer
from apps.jobs.models import Job
from apps.risanamenti.forms import AdoptionForm, IssueActsForm
from apps.risanamenti.models import Adoption, Edition, Round
from apps.risanamenti.pdf.order_docx import DOCX
from apps.risanamenti.rules.order_wording import BLANK
from apps.risanamenti.selectors.addressees import authorities_for
from apps.risanamenti.services import adoption, issuing
from apps.risanamenti.views.common import step_page, visible_round


def _raw_readings(request: UserRequest) -> str:
    """With `?misure=tal-quali`, a blank in place of the reason that issuing that plan will ask for."""
    return BLANK if request.GET.get("misure") == "tal-quali" else ""


def _is_urgent(request: UserRequest, round: Round) -> bool:
    """`?variante=urgente` or `ordinaria`. Without it, a correction stays what the acts were."""
    usual = "urgente" if round.edition and round.edition.basis.urgency else "ordinaria"
    return request.GET.get("variante", usual) == "urgente"


@allow(*STAFF)
def draft(request: UserRequest, pk: int, kind: Kind) -> HttpResponseBase:
    """The draft PDF of a round's act. `?gestore=ID` gives that gestore's copy, `?pubblicazione` the public one."""
    round, wanted = visible_round(request, pk), request.GET.get("gestore")
    if wanted and not re.fullmatch(r"[0-9]{1,18}", wanted):
        raise Http404
    return file_answer(
        request,
        issuing.DRAFTING,
        round,
        is_slow=is_long(round.campaign),
        act_kind=kind,
        raw_readings_reason=_raw_readings(request),
        urgency=BLANK if _is_urgent(request, round) else "",
        gestore_id=int(wanted) if wanted else None,
        for_publication="pubblicazione" in request.GET,
    )


@allow(Role.RESPONSABILE)
def issue(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    papers = issuing.draft_papers(round, _raw_readings(request))
    basis = papers.basis
    urgent = _is_urgent(request, round)
    form = IssueActsForm(**posted(request), round=round, basis=basis, urgent=urgent)
    if form.is_bound and form.data.get("round_version") != str(round.version):
        form.fields.pop("correction", None)  # A second click on the same button: the service says what happened.

    def submit() -> None:
        if not isinstance(issuing.request_issue(request.user, round, issuing.Request(**form.cleaned_data)), Job):
            messages.success(request, _("Relazione e schema di ordinanza sono emessi e messi in partenza."))

    context: dict[str, Any] = {"title": _("Emetti gli atti"), "button": _("Emetti relazione e ordinanza")}
    if round.edition:
        context = {"title": _("Sostituisci gli atti"), "button": _("Emetti i nuovi atti")}
    context |= {"template": "risanamenti/issue.html", "basis": basis, "plan": papers.plan, "urgent": urgent}
    context["obstacles"] = issuing.obstacles(round, on_raw_readings=bool(basis.raw_readings_reason))
    return step_page(request, round, form, submit, current=round, issues=True, **context)


@allow(*STAFF, *TERRITORIAL)
def order_docx(request: UserRequest, pk: int) -> HttpResponseBase:
    """The order as DOCX or, with `?testo=`, one of the other texts."""
    edition = visible(request, Edition, pk)
    if (text := request.GET.get("testo")) is None:
        return stored_file_response(edition)
    if text not in issuing.OTHER_TEXTS:
        raise Http404
    return file_response(*issuing.docx_of(edition, text), DOCX)


@allow(*STAFF, Role.AUTHORITY)
def extract(request: UserRequest, pk: int, gestore: int) -> HttpResponseBase:
    """A gestore's copy of the order, for the authority to serve. It holds less than the whole, which the reader has."""
    edition = visible(request, Edition, pk)
    return stored_file_response(get_object_or_404(edition.order.copies, gestore=gestore))


@allow(*ARPA, Role.AUTHORITY)
def adopt(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    if round.edition is None:
        raise Http404
    authorities = authorities_for(request.user, round.edition.basis.authorities)
    if not authorities:
        raise PermissionDenied(_("Questa ordinanza spetta a un'altra autorità."))
    initial = {"term_days": round.edition.basis.term_days, "edition": round.edition_id}
    form = AdoptionForm(**posted(request), authorities=authorities, initial=initial)

    def submit() -> None:
        fields = {**form.cleaned_data, "signed_copy": form.cleaned_data["signed_copy"].data}
        adoption.adopt_order(request.user, get_object_or_404(round.editions, pk=fields.pop("edition")), **fields)

    intro = _(
        "Registra l'atto adottato sullo schema %(order)s: le potenze consentite entrano nel catasto e i gestori sono "
        "avvisati. L'avviso non vale come notifica. Una seconda registrazione della stessa autorità corregge la prima."
    )
    return step_page(
        request,
        round,
        form,
        submit,
        title=_("Registra l'ordinanza adottata"),
        intro=intro % {"order": round.edition.order.reference},
        button=_("Registra l'ordinanza"),
        success=_("Ordinanza registrata."),
    )


@allow(*STAFF, *TERRITORIAL)
def signed_copy(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Adoption, pk))
