"""Finding a person's data, exporting it, and erasing it."""

from itertools import islice
from typing import Any

from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import Role
from apps.common import orphans
from apps.common.downloads import file_response
from apps.common.forms import form_page, posted, show_error
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.compliance.errors import InputError
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.privacy.display.contents import ErasurePreview, export_archive
from apps.privacy.forms import ErasureForm, PersonSearchForm
from apps.privacy.models import Access, Erasure, PrivacyPolicy
from apps.privacy.selectors import retention, search
from apps.privacy.selectors.holdings import MAX_RECORDS, Holding, by_refs, personal_models
from apps.privacy.selectors.plans import ErasurePlan
from apps.privacy.services import accesses
from apps.privacy.services.erasing import request_erasure
from apps.privacy.views.policy import crumbs


@allow(Role.ADMINISTRATOR)
def home(request: UserRequest) -> HttpResponse:
    """The search is a POST, so that a name enters no address, and no proxy's log."""
    form, hits = PersonSearchForm(**posted(request)), None
    if form.is_valid():
        try:
            hits = search.find(request.user, form.cleaned_data["text"])
        except InputError as error:
            show_error(form, error)
        else:
            accesses.record(request, request.user, Access.Kind.SEARCH)
    context = {
        "title": _("Dati personali"),
        "form": form,
        "hits": hits and hits[: search.MAX_HITS],
        "is_cut": len(hits or ()) > search.MAX_HITS,
        "expired": sum(1 for _ref in retention.expired()),
        "most": MAX_RECORDS,
        "policy": PrivacyPolicy.objects.first(),
        "binned": len(orphans.binned()),
    }
    return render(request, "privacy/home.html", context)


def export_response(plan: ErasurePlan) -> FileResponse:
    """The download of a person's data. Its record names the chosen records."""
    response = file_response(export_archive(plan), "dati-personali.zip", "application/zip")
    response.described_as = _("Dati personali: %s") % ", ".join(map(str, plan.chosen))  # type: ignore[attr-defined]
    return response


@allow(Role.ADMINISTRATOR)
def selection(request: UserRequest) -> HttpResponseBase:
    """The chosen records: what an erasure would do to them, their export, and the confirmation."""
    refs = request.POST.get("records", "").split() or request.GET.getlist("r")
    if not refs and "scadute" in request.GET:
        refs = list(islice(retention.expired(), MAX_RECORDS))
    if not refs:
        return redirect("privacy:home")
    plan = ErasurePlan(by_refs(refs, request.user))
    if request.method == "GET" and "esporta" in request.GET:
        return export_response(plan)
    preview = ErasurePreview.of(plan)
    initial = {"records": " ".join(refs), "ground": Erasure.Ground.EXPIRED if "scadute" in request.GET else None}
    form = ErasureForm(**posted(request), initial=initial, is_early=bool(preview.within_term))

    def submit() -> Erasure:
        answers: dict[str, Any] = form.cleaned_data
        chosen = {name: answers[name] for name in ("ground", "protocol_number", "before_term") if name in answers}
        return request_erasure(request.user, refs, **chosen)

    return form_page(
        request,
        form,
        submit,
        template="privacy/selection.html",
        title=_("Esporta o cancella"),
        crumbs=crumbs(),
        preview=preview,
        can_erase=not preview.holds and bool(preview.replaced or "scadute" in request.GET),
    )


@allow(Role.ADMINISTRATOR)
def erasure_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Cancellazione"), str, link=True),
        Column(_("Chiesta il"), "requested_at"),
        Column(_("Da"), "requested_by"),
        Column(_("Motivo"), "get_ground_display"),
        Column(_("Protocollo"), "protocol_number"),
        Column(_("Schede"), lambda erasure: len(erasure.records), numeric=True),
        Column(_("Stato"), "badge"),
    ]
    return list_page(
        request,
        Erasure.objects.visible_to(request.user).select_related("requested_by"),
        columns,
        title=_("Cancellazioni"),
        empty=_("Non è stato cancellato nulla. Per farlo, cerca una persona in «Dati personali»."),
        crumbs=crumbs(),
    )


@allow(Role.ADMINISTRATOR)
@follows_jobs(lambda pk: Erasure(pk=pk))
def erasure_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    erasure, models = visible(request, Erasure, pk, "requested_by"), personal_models()
    named = ((ref, *ref.split("-")) for ref in erasure.records)
    context = {
        "title": str(erasure),
        "crumbs": crumbs(),
        "erasure": erasure,
        "records": [(Holding(models[name], int(number)), ref in erasure.done) for ref, name, number in named],
        "job": None if erasure.ended_at else request.jobs.latest(),
    }
    return render(request, "privacy/erasure.html", context)
