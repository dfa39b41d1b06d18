"""Sweeps, and the photographs of a point."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.forms.sweeps import PhotoForm, PhotosForm, SweepForm
from apps.campaigns.models import Photo, Sweep
from apps.campaigns.services import sweeps as services
from apps.campaigns.views.common import campaign_of, crumbs, point_of, take_each
from apps.common.downloads import stored_file_response
from apps.common.fields import read_upload
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import visible


def _sweep_page(request: UserRequest, sweep: Sweep) -> HttpResponse:
    return form_page(
        request,
        SweepForm(**posted(request), instance=sweep),
        lambda: services.save_sweep(request.user, sweep).campaign,
        success=_("Ricognizione salvata."),
        template="campaigns/form.html",
        title=_("Ricognizione"),
        intro=_("La prima serie di misure nell'area, che individua il punto di massima esposizione (linee guida, §3)."),
        crumbs=crumbs(sweep.campaign),
        cancel=sweep.campaign.get_absolute_url(),
        delete_url=sweep.pk and reverse("campaigns:sweep-delete", args=[sweep.pk]),
    )


@allow(*ARPA)
def sweep_create(request: UserRequest, pk: int) -> HttpResponse:
    return _sweep_page(request, Sweep(campaign=campaign_of(request, pk)))


@allow(*ARPA)
def sweep_edit(request: UserRequest, pk: int) -> HttpResponse:
    return _sweep_page(request, visible(request, Sweep, pk, "campaign__site"))


@allow(*ARPA)
def sweep_delete(request: UserRequest, pk: int) -> HttpResponse:
    sweep = visible(request, Sweep, pk, "campaign__site")
    intro, back = _("Il suo punto e la sua registrazione restano."), sweep.campaign.get_absolute_url()
    return delete_page(request, sweep, services.delete_sweep, then=back, intro=intro, crumbs=crumbs(sweep.campaign))


@allow(*ARPA)
def photo_upload(request: UserRequest, pk: int) -> HttpResponse:
    point = point_of(request, pk)
    form = PhotosForm(**posted(request))

    def submit() -> str:
        caption, limit = form.cleaned_data["caption"], services.MAX_PHOTO_BYTES
        files = form.cleaned_data["uploads"]
        all_taken = take_each(
            request, files, lambda file: services.add_photo(request.user, point, read_upload(file, limit), caption)
        )
        return point.get_absolute_url() + ("#fotografie" if all_taken else "")

    return form_page(
        request,
        form,
        submit,
        template="campaigns/survey/upload.html",
        title=_("Fotografie del punto"),
        button=_("Aggiungi le fotografie"),
        crumbs=crumbs(point.campaign, point),
        cancel=point.get_absolute_url(),
    )


@allow(*STAFF)
def photo_file(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Photo, pk), inline=True)


@allow(*ARPA)
def photo_edit(request: UserRequest, pk: int) -> HttpResponse:
    photo = visible(request, Photo, pk, "point__campaign__site")
    return form_page(
        request,
        PhotoForm(**posted(request), instance=photo),
        lambda: services.save_photo(request.user, photo).point,
        template="campaigns/form.html",
        title=_("Fotografia «%(name)s»") % {"name": photo.filename},
        crumbs=crumbs(photo.point.campaign, photo.point),
        cancel=photo.point.get_absolute_url(),
        delete_url=reverse("campaigns:photo-delete", args=[pk]),
    )


@allow(*ARPA)
def photo_delete(request: UserRequest, pk: int) -> HttpResponse:
    photo = visible(request, Photo, pk, "point__campaign__site")
    intro, trail = _("I rapporti già emessi non cambiano."), crumbs(photo.point.campaign, photo.point)
    return delete_page(request, photo, services.delete_photo, then=trail[-1][1], intro=intro, crumbs=trail)
