"""The pages of past measurements, and of their import."""

from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.campaigns.display.past import past_badge, past_value
from apps.campaigns.filters import PastMeasurementFilters
from apps.campaigns.forms.matchings import posted_choices
from apps.campaigns.forms.past import PastChoicesForm, PastMeasurementForm, PastSystemForm, PastUploadForm
from apps.campaigns.models import PastImport, PastMeasurement
from apps.campaigns.selectors.matchings import PAST
from apps.campaigns.services import past as services
from apps.catasto.display.map_features import collection
from apps.common.forms import delete_page, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.formats.gis.writers import point_feature
from apps.formats.tabular.preview import TablePreview
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job

RECENT_IMPORTS = 50


def _crumbs() -> list[tuple[str, str]]:
    return [(_("Misure storiche"), reverse("campaigns:past-list")), (_("Importa"), reverse("campaigns:past-upload"))]


@allow(*STAFF)
def past_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Punto"), str, link=True, sort="name"),
        Column(_("Data"), "day", sort="day"),
        Column(_("Campo"), past_value, sort="e_vm", numeric=True),
        Column(_("Durata"), "duration"),
        Column(_("Confronto"), past_badge, sort="standing"),
        Column(_("Sito"), "site_name", sort="site_name"),
        Column(_("Esclusa perché"), "excluded_reason"),
        Column(_("Tipo di luogo"), "get_place_display", export_only=True),
        Column(_("Indirizzo"), "address", export_only=True),
        Column(_("Latitudine RDN2008"), "latitude", export_only=True),
        Column(_("Longitudine RDN2008"), "longitude", export_only=True),
        Column(_("Note"), "notes", export_only=True),
    ]
    return list_page(
        request,
        PastMeasurement.objects.visible_to(request.user),
        columns,
        title=_crumbs()[0][0],
        intro=_("Vengono da tabelle importate. Le previsioni le usano come fondo; per un atto serve una campagna."),
        empty=_("Nessuna. Con «Importa» carichi la tabella delle misure fatte in passato."),
        filters=PastMeasurementFilters,
        actions=_crumbs()[1:],
    )


@allow(*STAFF)
def past_detail(request: UserRequest, pk: int) -> HttpResponse:
    row = visible(request, PastMeasurement, pk, "source")
    context = {"title": str(row), "row": row, "value": past_value(row), "badge": past_badge(row)}
    form = PastMeasurementForm(**posted(request), instance=row)
    return form_page(
        request,
        form,
        lambda: services.amend_past(request.user, form.instance),
        template="campaigns/past/measurement.html",
        success=_("Misura aggiornata."),
        features=collection([point_feature(row.latitude, row.longitude, {"title": str(row)})]),
        crumbs=_crumbs()[:1],
        **context,
    )


@allow(*STAFF)
def past_upload(request: UserRequest) -> HttpResponse:
    form = PastUploadForm(**posted(request))

    @transaction.atomic
    def submit() -> PastImport:
        source = services.upload_past(request.user, *form.cleaned_data["file"])
        services.request_past_preview(request.user, source, epsg=form.cleaned_data["epsg"], choices=source.choices)
        return source

    return form_page(
        request,
        form,
        submit,
        template="campaigns/past/upload.html",
        title=_("Importa misure storiche"),
        sources=PastImport.objects.visible_to(request.user).defer("report", "table")[:RECENT_IMPORTS],
        crumbs=_crumbs()[:1],
    )


@allow(*STAFF)
@follows_jobs(lambda pk: PastImport(pk=pk))
def past_import(request: FollowingRequest, pk: int) -> HttpResponse:
    job = request.jobs.latest()
    source = visible(request, PastImport, pk)
    form = PastSystemForm(**posted(request), initial={"epsg": source.epsg})

    def submit() -> PastImport:
        choices = posted_choices(request.POST, PAST, TablePreview(**source.table))
        services.request_past_preview(request.user, source, epsg=form.cleaned_data["epsg"], choices=choices)
        return source

    highest = (source.report or {}).get("highest", ())
    points = [
        point_feature(e["latitude"], e["longitude"], {"title": e["name"], "lines": [e["value"]]}) for e in highest
    ]
    return form_page(
        request,
        form,
        submit,
        template="campaigns/past/import.html",
        title=source.filename,
        source=source,
        report=source.report,
        highest=[(each, past_badge(PastMeasurement(standing=each["standing"]))) for each in highest],
        choices=PastChoicesForm(user=request.user, source=source),
        job=job if job and job.state != Job.State.DONE and not source.done else None,
        features=collection(points),
        crumbs=_crumbs(),
    )


@allow(*STAFF, post_only=True)
def past_confirm(request: UserRequest, pk: int) -> HttpResponse:
    source = visible(request, PastImport, pk)
    seen = source.version if request.POST.get("version") == str(source.version) else 0
    services.request_past_import(request.user, source, seen)
    return redirect(source)


@allow(*STAFF)
def past_delete(request: UserRequest, pk: int) -> HttpResponse:
    source = visible(request, PastImport, pk)
    intro = _("Con il file sono eliminate le misure che ha aggiunto (%d), anche se compaiono pure in altri file.")
    then, count = _crumbs()[1][1], source.measurements.count()
    return delete_page(request, source, services.delete_past_import, then=then, intro=intro % count)
