"""The pages of a draft's homes and public places, map and attachments."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.common.downloads import TABLE_FORMATS, stored_file_response
from apps.common.forms import form_page, posted
from apps.common.rows import is_id, visible
from apps.compliance.errors import InputError
from apps.dossiers import forms
from apps.dossiers.display.dossiers import surroundings_map, with_distances
from apps.dossiers.display.places_sheet import places_response
from apps.dossiers.models import AttachmentKind, Draft, DraftAttachment, DraftPlace
from apps.dossiers.selectors.completeness import DraftSection
from apps.dossiers.services import surroundings
from apps.dossiers.services.drafts import FILERS, save_draft
from apps.dossiers.snapshots.own_measurements import OwnMeasurement
from apps.dossiers.views.drafts import LAST, after, draft_of, frame, step_url
from apps.formats.readers.places import MAX_PLACES


def _back(draft: Draft, step: str) -> dict[str, Any]:
    url = step_url(draft, step)
    return {"cancel": url, "crumbs": [(_("Istanze"), reverse("dossiers:list")), (draft, url)]}


@allow(*FILERS)
def draft_places(request: UserRequest, pk: int) -> HttpResponseBase:
    draft = draft_of(request, pk)
    places = list(draft.places.all())
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        return places_response(places, str(extension))
    context, form = frame(draft, DraftSection.PLACES), forms.NoPlacesForm(**posted(request), instance=draft)
    return form_page(
        request,
        form,
        lambda: after(request, save_draft(request.user, draft), DraftSection.PLACES, DraftSection.ATTACHMENTS),
        success=_("Bozza salvata."),
        template="dossiers/draft/places.html",
        places=with_distances(draft, places),
        features=surroundings_map(draft, places),
        **context,
    )


def _place_page(request: UserRequest, place: DraftPlace, title: str) -> HttpResponse:
    draft, form = place.draft, forms.PlaceForm(**posted(request), instance=place)
    is_new = place.pk is None

    def save() -> str:
        surroundings.save_place(request.user, place)
        return request.path if request.POST.get("do") == "another" else step_url(draft, DraftSection.PLACES)

    return form_page(
        request,
        form,
        save,
        success=_("Luogo salvato."),
        template="dossiers/draft/place.html",
        title=title,
        is_new=is_new,
        centre=draft,
        features=surroundings_map(draft, draft.places.exclude(pk=place.pk or 0)),
        **_back(draft, DraftSection.PLACES),
    )


@allow(*FILERS)
def place_new(request: UserRequest, pk: int) -> HttpResponse:
    return _place_page(request, DraftPlace(draft=draft_of(request, pk)), _("Nuovo luogo"))


@allow(*FILERS)
def place_edit(request: UserRequest, pk: int) -> HttpResponse:
    place = visible(request, DraftPlace, pk)
    place.draft = draft_of(request, place.draft_id)
    return _place_page(request, place, place.name)


@allow(*FILERS, post_only=True)
def place_delete(request: UserRequest, pk: int) -> HttpResponse:
    place = visible(request, DraftPlace, pk)
    surroundings.remove(request.user, place)
    messages.success(request, _("Luogo tolto."))
    return redirect(step_url(place.draft, DraftSection.PLACES))


@allow(*FILERS)
def places_upload(request: UserRequest, pk: int) -> HttpResponseBase:
    draft = draft_of(request, pk)
    if (extension := request.GET.get("modello")) in TABLE_FORMATS:
        return places_response([], str(extension))
    form = forms.PlacesUploadForm(**posted(request))

    def save() -> str:
        given = form.cleaned_data
        added, notes = surroundings.import_places(
            request.user, draft, given["file"].data, given["epsg"], replace=given["replace"]
        )
        messages.success(request, "\n".join([_("Luoghi aggiunti: %s.") % added, *notes]))
        return step_url(draft, DraftSection.PLACES)

    return form_page(
        request,
        form,
        save,
        template="dossiers/draft/places_upload.html",
        title=_("Carica una tabella di luoghi"),
        button=_("Carica"),
        max_places=MAX_PLACES,
        **_back(draft, DraftSection.PLACES),
    )


@allow(*FILERS)
def draft_attachments(request: UserRequest, pk: int) -> HttpResponse:
    draft = draft_of(request, pk)
    form = forms.MapForm(**posted(request), instance=draft, initial={"confirmed": draft.map_confirmed})
    files = list(draft.attachments.all())

    def save() -> str:
        surroundings.save_map(request.user, draft, form.cleaned_data["file"], form.cleaned_data["confirmed"])
        return after(request, draft, DraftSection.ATTACHMENTS, LAST)

    return form_page(
        request,
        form,
        save,
        success=_("Bozza salvata."),
        template="dossiers/draft/attachments.html",
        map=next((each for each in files if each.kind == AttachmentKind.MAP), None),
        files=files,
        **frame(draft, DraftSection.ATTACHMENTS),
    )


@allow(*FILERS)
def attachment_new(request: UserRequest, pk: int) -> HttpResponse:
    draft, form = draft_of(request, pk), forms.AttachmentForm(**posted(request))

    def save() -> str:
        surroundings.add_attachment(request.user, draft, **form.cleaned_data)
        return step_url(draft, DraftSection.ATTACHMENTS)

    return form_page(
        request,
        form,
        save,
        success=_("File allegato."),
        title=_("Allega un documento"),
        intro=_("Un'istanza può avere fino a %s allegati.") % surroundings.MAX_ATTACHMENTS,
        button=_("Allega"),
        **_back(draft, DraftSection.ATTACHMENTS),
    )


@allow(*FILERS)
def attachment_download(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, DraftAttachment, pk))


@allow(*FILERS, post_only=True)
def attachment_delete(request: UserRequest, pk: int) -> HttpResponse:
    file = visible(request, DraftAttachment, pk)
    surroundings.remove(request.user, file)
    messages.success(request, _("Allegato tolto."))
    return redirect(step_url(file.draft, DraftSection.ATTACHMENTS))


@allow(*FILERS)
def measurement_new(request: UserRequest, pk: int) -> HttpResponse:
    draft, form = draft_of(request, pk), forms.OwnMeasurementForm(**posted(request))

    def save() -> str:
        surroundings.add_measurement(request.user, draft, OwnMeasurement(**form.cleaned_data))
        return step_url(draft, DraftSection.ATTACHMENTS)

    return form_page(
        request,
        form,
        save,
        success=_("Misura aggiunta."),
        title=_("Misura di fondo del richiedente"),
        intro=_("Il campo presente prima dell'intervento. Il rapporto di misura va tra gli allegati."),
        button=_("Aggiungi"),
        **_back(draft, DraftSection.ATTACHMENTS),
    )


@allow(*FILERS, post_only=True)
def measurement_delete(request: UserRequest, pk: int) -> HttpResponse:
    draft, given = draft_of(request, pk), [request.POST.get(name, "") for name in ("number", "version")]
    if not all(map(is_id, given)):
        raise InputError(_("Scegli la misura da togliere."))
    surroundings.remove_measurement(request.user, draft, int(given[0]) - 1, int(given[1]))
    messages.success(request, _("Misura tolta."))
    return redirect(step_url(draft, DraftSection.ATTACHMENTS))
