"""Issued documents: their list, their page and their files."""

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE, Role
from apps.common.downloads import stored_file_response
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.documents.display.standing import standing, with_standing
from apps.documents.filters import DocumentFilters
from apps.documents.forms import DisclosureForm
from apps.documents.models import Copy, Document
from apps.documents.models.annotations import still_true
from apps.documents.selectors.disclosures import PLACES_OF, possible_extents, released_places
from apps.documents.services.disclosing import disclose
from apps.documents.services.issuing import publication_response


def visible_document(request: UserRequest, pk: int) -> Document:
    """The document with this key, or a 404 if the user may not see it."""
    return visible(request, Document, pk)


@allow(*EVERYONE)
def document_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Numero"), "reference", link=True),
        Column(_("Tipo"), "get_kind_display", sort="kind"),
        Column(_("Emesso il"), "issued_at", sort="issued_at"),
        Column(_("Oggetto"), "subject"),
        Column(_("Stato"), standing),
    ]
    return list_page(
        request,
        with_standing(Document.objects.visible_to(request.user), request.user),
        columns,
        title=_("Documenti emessi"),
        filters=DocumentFilters,
        empty=_("Nessun documento. Relazioni, ordinanze e pareri si emettono dalle pagine di campagne e pratiche.")
        if request.user.is_agency_staff
        else _("Nessun documento. Quando l'agenzia ne emette uno che ti riguarda, lo trovi qui."),
    )


@allow(*EVERYONE)
def document_detail(request: UserRequest, pk: int) -> HttpResponse:
    document = visible(request, Document, pk, "issued_by", "replaces", "replaced_by")
    newer = getattr(document, "replaced_by", None)
    linked = Document.objects.visible_to(request.user).filter(pk__in=[document.replaces_id, newer and newer.pk])
    context = {
        "title": str(document),
        "document": document,
        "copies": Copy.objects.visible_to(request.user).filter(document=document).select_related("gestore"),
        "places": released_places(document, request.user),
        "may_disclose": request.user.role == Role.RESPONSABILE and len(possible_extents(document)) > 1,
        "newer": newer,
        "annotations": still_true(document.annotations.all()),
        "linked": set(linked.values_list("pk", flat=True)),
    }
    return render(request, "documents/detail.html", context)


@allow(*EVERYONE)
def document_download(request: UserRequest, pk: int) -> HttpResponseBase:
    if copy := visible_document(request, pk).copy_for(request.user):
        return stored_file_response(copy)
    raise Http404


@allow(*EVERYONE)
def copy_download(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Copy, pk))


@allow(*EVERYONE)
def publication_download(request: UserRequest, pk: int) -> HttpResponseBase:
    return publication_response(visible_document(request, pk))


@allow(Role.RESPONSABILE)
def copy_disclosure(request: UserRequest, pk: int) -> HttpResponse:
    copy = visible(request, Copy, pk, "document", "gestore")
    if copy.gestore is None:
        raise Http404
    document, decisions = copy.document, list(copy.disclosures.select_related("decided_by").reverse())
    form = DisclosureForm(
        **posted(request), document=document, initial={"extent": decisions[0].extent if decisions else "copy"}
    )
    return form_page(
        request,
        form,
        lambda: disclose(request.user, copy, **form.cleaned_data).copy.document,
        success=_("Decisione registrata."),
        template="documents/disclosure.html",
        title=_("Accesso di %s") % copy.gestore,
        button=_("Registra la decisione"),
        crumbs=[(document, document.get_absolute_url())],
        cancel=document.get_absolute_url(),
        copy=copy,
        decisions=decisions,
        places=PLACES_OF[document.kind](document) if document.is_guarded and document.kind in PLACES_OF else (),
    )
