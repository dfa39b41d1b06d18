"""A campaign's logs: uploading them, and each one's page."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.display.log_display import joins_context, series_context, thresholds_at
from apps.campaigns.display.series_export import original_response
from apps.campaigns.display.survey_map import features
from apps.campaigns.forms.fields import field_of
from apps.campaigns.forms.logs import ZONES, LogForm, LogPointForm, LogReadingForm, LogUploadForm
from apps.campaigns.models import Log, PendingTable, Sweep, TableKind
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.services import logs as services
from apps.campaigns.services.matchings import keep_pending
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.views.common import campaign_of, crumbs, take_each
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import chosen_id, visible
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.logs import require_known_format
from apps.formats.tabular.choices import questions_in
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job


def _log_of(request: UserRequest, pk: int) -> Log:
    return visible(request, Log, pk, "campaign__site__comune", "point", "meter", "probe", "station")


def _form_context(log: Log) -> dict[str, Any]:
    return {"crumbs": crumbs(log.campaign, log), "cancel": log.get_absolute_url()}


@allow(*ARPA)
def log_upload(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    form = LogUploadForm(**posted(request), campaign=campaign, initial={"point": chosen_id(request, "point")})
    waiting: list[PendingTable] = []

    def take(upload: Any) -> None:
        data, name = form.cleaned_data, upload.name or ""
        options = {"zone": data["zone"], "floor_vm": data["floor_vm"]}
        try:
            if not data["preview"]:
                services.request_import(request.user, campaign, upload.file, name, point=data["point"], **options)
                return
            require_known_format(upload.file)
        except FormatError as error:
            if not questions_in(error):
                raise InputError(f"«{name}»: {error}") from None
        options["point"] = data["point"] and data["point"].pk
        waiting.append(keep_pending(request.user, campaign, TableKind.LOG, upload.file, name, options))

    def submit() -> object:
        all_taken = take_each(request, form.cleaned_data["uploads"], take)
        return waiting[-1] if waiting else campaign.get_absolute_url() + ("#registrazioni" if all_taken else "")

    return form_page(
        request,
        form,
        submit,
        template="campaigns/survey/upload.html",
        title=_("Carica le registrazioni"),
        button=_("Carica"),
        crumbs=crumbs(campaign),
        cancel=campaign.get_absolute_url(),
    )


@allow(*STAFF)
@follows_jobs(lambda pk: Log(pk=pk))
def log_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    job = request.jobs.latest(services.REREAD)
    log = _log_of(request, pk)
    inputs, summary = gather(log.campaign), log.summary
    finding = judge_point(inputs, inputs.point(log.point.key)) if log.point else None
    joins = joins_context(inputs, finding) if finding else []
    on_logs = [flag.message for flag in inputs.evidence.flags if flag.message.is_a(campaign_notes.ABOUT_LOG)]
    context = {
        "title": log.filename,
        "crumbs": crumbs(log.campaign),
        "log": log,
        "finding": finding,
        "series": series_context(summary, log.pictures, thresholds_at(inputs, finding)),
        "joins": [each for each in joins if log.pk in [part.id for part in each["logs"]]],
        "summary": summary,
        "sweep": Sweep.objects.filter(log=log).select_related("point").first(),
        "flags": [note for note in on_logs if note.params["log"] == log.filename],
        "twins": Log.objects.filter(sha256=log.sha256).exclude(pk=log.pk).select_related("campaign__site")[:5],
        "job": job if job and (job.is_pending or job.state == Job.State.FAILED) else None,
        "features": summary.route and features(inputs, {log.filename: log.pictures.track}, fit_tracks_only=True),
    }
    return render(request, "campaigns/survey/log.html", context)


@allow(*ARPA)
def log_edit(request: UserRequest, pk: int) -> HttpResponse:
    log = _log_of(request, pk)
    return form_page(
        request,
        LogForm(**posted(request), instance=log),
        lambda: services.save_log(request.user, log),
        success=_("Registrazione salvata."),
        template="campaigns/form.html",
        title=_("Punto e strumenti della registrazione"),
        intro=_("Legata a un punto, la registrazione dà al giudizio le sue peggiori medie su 6 minuti e su 24 ore."),
        delete_url=reverse("campaigns:log-delete", args=[pk]),
        **_form_context(log),
    )


@allow(*ARPA)
def log_reread(request: UserRequest, pk: int) -> HttpResponse:
    log = _log_of(request, pk)
    form = LogReadingForm(**posted(request), initial={"zone": log.zone, "floor_vm": log.summary.floor_vm})
    if log.station_id or log.zone not in dict(ZONES):
        field_of(form, "zone").choices = [(log.zone, log.zone), *(() if log.station_id else ZONES)]

    def submit() -> Log:
        services.request_reread(request.user, log, **form.cleaned_data)
        return log

    intro = _("Il file originale viene letto di nuovo con queste impostazioni.")
    title = _("Rileggi la registrazione")
    return form_page(request, form, submit, title=title, intro=intro, button=_("Rileggi"), **_form_context(log))


@allow(*ARPA)
def log_point(request: UserRequest, pk: int) -> HttpResponse:
    log = _log_of(request, pk)
    form = LogPointForm(**posted(request))
    swept = log.is_walk or Sweep.objects.filter(log=log).exists()
    return form_page(
        request,
        form,
        lambda: services.point_from_log(request.user, log, **form.cleaned_data),
        success=_("Punto creato: inserisci le misure fatte lì.") if swept else _("Punto creato, con la registrazione."),
        title=_("Nuovo punto sul massimo") if swept else _("Nuovo punto dove stava lo strumento"),
        intro=_("La posizione viene dal GPS della registrazione; potrai correggerla nei dati del punto."),
        button=_("Crea il punto"),
        **_form_context(log),
    )


@allow(*ARPA)
def log_delete(request: UserRequest, pk: int) -> HttpResponse:
    log = _log_of(request, pk)
    intro = _("La registrazione esce dalla campagna. Le valutazioni già fatte e i rapporti emessi non cambiano.")
    back = log.campaign.get_absolute_url()
    return delete_page(request, log, services.delete_log, then=back, intro=intro, **_form_context(log))


@allow(*STAFF)
def log_file(request: UserRequest, pk: int) -> HttpResponseBase:
    return original_response(visible(request, Log, pk))
