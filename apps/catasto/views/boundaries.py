"""The pages of the comuni's boundaries."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.catasto.forms.uploads import BoundaryUploadForm
from apps.catasto.models import BoundarySet
from apps.catasto.services import boundaries
from apps.catasto.views.geodata import geodata_crumb
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import visible
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job


@allow(*STAFF)
def boundaries_upload(request: UserRequest) -> HttpResponse:
    form = BoundaryUploadForm(**posted(request))

    def submit() -> str:
        job = boundaries.request_boundaries(request.user, *form.cleaned_data["file"], epsg=form.cleaned_data["epsg"])
        return reverse("catasto:boundary-set", args=job.items)

    return form_page(
        request,
        form,
        submit,
        title=_("Carica i confini comunali"),
        intro=_("Servono a controllare il comune di ogni posizione. Sostituiscono quelli degli stessi comuni."),
        button=_("Carica"),
        crumbs=[geodata_crumb()],
        cancel=geodata_crumb()[1],
    )


@allow(*STAFF)
@follows_jobs(lambda pk: BoundarySet(pk=pk))
def boundary_set(request: FollowingRequest, pk: int) -> HttpResponse:
    job = request.jobs.latest()
    upload = visible(request, BoundarySet, pk)
    unfinished = job if job and job.state != Job.State.DONE else None
    context = {"title": str(upload), "upload": upload, "job": unfinished, "crumbs": [geodata_crumb()]}
    return render(request, "catasto/boundary_set.html", context)


@allow(*STAFF)
def boundaries_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Senza il suo confine, un comune è confrontato solo con i siti già noti.")
    upload = visible(request, BoundarySet, pk)
    return delete_page(request, upload, boundaries.delete_boundaries, then=geodata_crumb()[1], intro=intro)
