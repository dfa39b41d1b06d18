"""Importing an existing register in the browser."""

from django.db.models import Count
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Comune, Gestore
from apps.accounts.roles import STAFF, Role
from apps.catasto.display.map_features import collection
from apps.catasto.display.register_report import difference_groups, differences_response, state_counts
from apps.catasto.display.rejected_rows import rejected_response
from apps.catasto.forms.register import RegisterOptionsForm, RegisterUploadForm
from apps.catasto.forms.uploads import ComuneMatchForm, GestoreMergeForm, ServiceForm
from apps.catasto.models import RegisterImport
from apps.catasto.services import gestori, impianti, imports
from apps.common.downloads import TABLE_FORMATS
from apps.common.forms import form_page, posted
from apps.common.rows import visible
from apps.formats.gis.writers import point_feature
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job

RECENT_IMPORTS = 20


def _crumb() -> tuple[str, str]:
    return _("Importa un catasto"), reverse("catasto:import")


@allow(*STAFF)
def import_page(request: UserRequest) -> HttpResponse:
    form = RegisterUploadForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: imports.upload_register(request.user, *form.cleaned_data["file"]),
        template="catasto/import.html",
        title=_crumb()[0],
        sources=RegisterImport.objects.visible_to(request.user).defer("report", "sample")[:RECENT_IMPORTS],
        has_comuni=Comune.objects.exclude(istat_code="").exists(),
        provisional=Comune.objects.provisional(),
        without_service=Gestore.objects.filter(impianti__service="").annotate(count=Count("impianti")).order_by("name"),
    )


@allow(*STAFF)
@follows_jobs(lambda pk: RegisterImport(pk=pk))
def import_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    job = request.jobs.latest()
    source = visible(request, RegisterImport, pk)
    form = RegisterOptionsForm(**posted(request), source=source)

    def submit() -> RegisterImport:
        imports.request_preview(request.user, source, form.options())
        return source

    first = (source.report or {}).get("first", ())
    points = [
        point_feature(row["latitude"], row["longitude"], {"title": row["name"], "lines": [row["comune"]]})
        for row in first
    ]
    return form_page(
        request,
        form,
        submit,
        template="catasto/import_detail.html",
        title=source.filename,
        source=source,
        report=source.report,
        differences=difference_groups(source.report or {}),
        states=state_counts(source.report or {}),
        job=job if job and job.state != Job.State.DONE and source.state != source.State.DONE else None,
        features=collection(points),
        crumbs=[_crumb()],
    )


@allow(*STAFF, post_only=True)
def import_confirm(request: UserRequest, pk: int) -> HttpResponse:
    source = visible(request, RegisterImport, pk)
    seen = request.POST.get("version", "")
    source.version = int(seen) if seen.isascii() and seen.isdecimal() and len(seen) < 10 else 0
    imports.request_import(request.user, source, request.POST.getlist("accept"))
    return redirect(source)


@allow(*STAFF)
def import_rejected(request: UserRequest, pk: int, extension: str) -> HttpResponseBase:
    if extension not in TABLE_FORMATS:
        raise Http404
    return rejected_response(visible(request, RegisterImport, pk), extension)


@allow(*STAFF)
def import_differences(request: UserRequest, pk: int) -> HttpResponseBase:
    return differences_response(visible(request, RegisterImport, pk))


@allow(*STAFF)
def comune_match(request: UserRequest, pk: int) -> HttpResponse:
    provisional = visible(request, Comune, pk)
    form = ComuneMatchForm(**posted(request))

    def submit() -> str:
        imports.merge_comune(request.user, provisional, form.cleaned_data["comune"])
        return _crumb()[1]

    return form_page(
        request,
        form,
        submit,
        title=_("Abbina «%(name)s»") % {"name": provisional},
        intro=_("I suoi siti (%d) e i suoi ricettori passano al comune che scegli, e ai suoi enti.")
        % provisional.sites.count(),
        button=_("Abbina"),
        success=_("Comune abbinato."),
        crumbs=[_crumb()],
        cancel=_crumb()[1],
    )


@allow(Role.ADMINISTRATOR)
def gestore_merge(request: UserRequest, pk: int) -> HttpResponse:
    twin = visible(request, Gestore, pk)
    form, back = GestoreMergeForm(**posted(request)), reverse("accounts:gestore-list")

    def submit() -> str:
        gestori.merge_gestore(request.user, twin, form.cleaned_data["kept"])
        return back

    intro = _(
        "I suoi impianti (%(impianti)d), i suoi diagrammi e i suoi utenti (%(users)d) passano al gestore che scegli: "
        "gli utenti dell'uno vedranno i dati dell'altro. L'unione non si può annullare."
    )
    return form_page(
        request,
        form,
        submit,
        title=_("Unisci «%(name)s» a un altro gestore") % {"name": twin},
        intro=intro % {"impianti": twin.impianti.count(), "users": twin.users.count()},
        button=_("Unisci"),
        danger=True,
        success=_("Gestori uniti."),
        crumbs=[(_("Gestori"), back)],
        cancel=back,
    )


@allow(*STAFF)
def service_assign(request: UserRequest, pk: int) -> HttpResponse:
    gestore = visible(request, Gestore, pk)
    form, back = ServiceForm(**posted(request)), f"{_crumb()[1]}#servizi"

    def submit() -> str:
        impianti.assign_service(request.user, gestore, form.cleaned_data["service"])
        return back

    return form_page(
        request,
        form,
        submit,
        title=_("Servizio degli impianti di %(name)s") % {"name": gestore},
        intro=_("Vale per tutti i suoi impianti senza servizio (%d). Le eccezioni si correggono nella loro scheda.")
        % gestore.impianti.filter(service="").count(),
        button=_("Assegna"),
        success=_("Servizio assegnato."),
        crumbs=[_crumb()],
        cancel=back,
    )
