"""Pages that follow a job."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF, Role
from apps.common.forms import way_back
from apps.common.lists import Column, list_page
from apps.jobs import services
from apps.jobs.filters import JobFilters
from apps.jobs.models import Job


def _job(request: UserRequest, pk: int) -> Job:
    return get_object_or_404(Job.objects.visible_to(request.user), pk=pk, batch=None)


@allow(*STAFF)
def job_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Elaborazione"), "label", link=True),
        Column(_("Stato"), "badge", sort="state"),
        Column(_("Elementi"), "total", numeric=True),
        Column(_("Avviata da"), "created_by"),
        Column(_("Avviata il"), "created_at", sort="created_at"),
        Column(_("Conclusa il"), "finished_at"),
    ]
    jobs = Job.objects.visible_to(request.user).filter(batch=None).select_related("created_by")
    empty = _("Nessuna elaborazione. Compaiono qui quando si valuta una campagna o si calcola una previsione.")
    return list_page(request, jobs, columns, title=_("Elaborazioni"), empty=empty, filters=JobFilters)


@allow(*STAFF, Role.GESTORE)
def job_detail(request: UserRequest, pk: int) -> HttpResponse:
    return render(request, "jobs/detail.html", {"job": _job(request, pk)})


@allow(*STAFF, Role.GESTORE)
def job_progress(request: UserRequest, pk: int) -> HttpResponse:
    """What the progress bar polls. When the job ends it reloads the page, or with `?apri` goes to the result."""
    job = _job(request, pk)
    if request.htmx and not job.is_pending:
        if "apri" in request.GET and job.result_url:
            return HttpResponseClientRedirect(job.result_url)
        return HttpResponseClientRefresh()
    return render(request, "jobs/progress.html", {"job": job, "open_result": "apri" in request.GET})


@allow(*STAFF, post_only=True)
def job_cancel(request: UserRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    services.cancel(request.user, job)
    return redirect(way_back(request, job.get_absolute_url()))


@allow(*STAFF, post_only=True)
def job_resume(request: UserRequest, pk: int) -> HttpResponse:
    job = _job(request, pk)
    services.resume(request.user, job)
    return redirect(way_back(request, job.get_absolute_url()))
