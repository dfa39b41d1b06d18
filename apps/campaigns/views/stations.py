"""Monitoring stations, their samples and their alerts."""

from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.display.log_display import series_context, threshold_line
from apps.campaigns.display.series_export import series_response
from apps.campaigns.filters import StationFilters
from apps.campaigns.forms.stations import AlertForm, SamplesPeriodForm, StationForm, StationPeriodForm
from apps.campaigns.models import Station, StationAlert
from apps.campaigns.models.survey import STATION_FORMAT
from apps.campaigns.panels import station_badge
from apps.campaigns.services import stations as services
from apps.campaigns.services.logs import request_period
from apps.campaigns.snapshots.log_summary import LogPictures, floored, summarise
from apps.common.forms import Form, delete_page, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible

USUAL_PERIOD = timedelta(days=7)
MAX_SAMPLES_SHOWN = 700_000
ALERTS_SHOWN = 20


def _crumbs(*stations: Station) -> list[tuple[str, str]]:
    own = [(each.name, each.get_absolute_url()) for each in stations]
    return [(_("Centraline"), reverse("campaigns:station-list")), *own]


def _period(start: datetime, end: datetime) -> dict[str, str]:
    """As the period's form takes it. A reading in October's repeated hour needs its offset."""

    def written(moment: datetime) -> str:
        local = timezone.localtime(moment)
        twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
        return local.isoformat(timespec="minutes") if twice else f"{local:%Y-%m-%dT%H:%M}"

    return {"start": written(start), "end": written(end)}


@allow(*STAFF)
def station_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Centralina"), "name", link=True, sort="name"),
        Column(_("Ubicazione"), "location"),
        Column(_("Sito sorvegliato"), "site.name", sort="site__name"),
        Column(_("Ultimo campione"), "last_sample_at", sort="last_sample_at"),
        Column(_("Stato"), station_badge),
    ]
    return list_page(
        request,
        Station.objects.visible_to(request.user).with_state().select_related("site"),
        columns,
        title=_("Centraline"),
        empty=_("Nessuna centralina. Un tecnico la inserisce con «Nuova centralina» e le dà la sua chiave."),
        filters=StationFilters,
        actions=[(_("Nuova centralina"), reverse("campaigns:station-create"))] if request.user.is_arpa else [],
    )


@allow(*STAFF)
def station_detail(request: UserRequest, pk: int) -> HttpResponseBase:
    stations = Station.objects.visible_to(request.user).with_state().select_related("site", "meter", "probe")
    station: Any = get_object_or_404(stations, pk=pk)
    last = (station.last_sample_at or timezone.now()) + timedelta(minutes=1)
    form = SamplesPeriodForm(
        request.GET if "start" in request.GET else _period(last - USUAL_PERIOD, last), user=request.user
    )
    context: dict[str, Any] = {
        "title": station.name,
        "crumbs": _crumbs(),
        "station": station,
        "state": station_badge(station),
        "form": form,
        "alerts": station.alerts.select_related("acknowledged_by")[:ALERTS_SHOWN],
    }
    if form.is_valid():
        start, end = form.cleaned_data["start"], form.cleaned_data["end"]
        if "esporta" in request.GET:
            return series_response(station.series(start, end), station.name)
        context |= {"query": urlencode(_period(start, end)), **_samples(station, start, end)}
    return render(request, "campaigns/survey/station.html", context)


def _samples(station: Station, start: datetime, end: datetime) -> dict[str, Any]:
    if station.count_between(start, end) > MAX_SAMPLES_SHOWN:
        return {"too_many": True}
    series = station.series(start, end)
    if not series.valid.any():
        return {}
    summary = summarise(series, station.floor_vm, STATION_FORMAT)
    thresholds = [threshold_line(*each) for each in services.thresholds(station, summary.last_day)]
    return {"series": series_context(summary, LogPictures.of(floored(series, summary.floor_vm)), thresholds)}


@allow(*ARPA)
def station_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    station = visible(request, Station, pk) if pk else Station()
    trail = _crumbs(station) if pk else _crumbs()
    return form_page(
        request,
        StationForm(**posted(request), instance=station),
        lambda: services.save_station(request.user, station),
        success=_("Centralina salvata."),
        template="campaigns/form.html",
        title=_("Dati della centralina") if pk else _("Nuova centralina"),
        crumbs=trail,
        cancel=trail[-1][1],
        delete_url=pk and reverse("campaigns:station-delete", args=[pk]),
    )


@allow(*ARPA)
def station_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Si elimina solo una centralina che non ha mai inviato campioni; le altre si segnano non in funzione.")
    station, back = visible(request, Station, pk), reverse("campaigns:station-list")
    return delete_page(request, station, services.delete_station, then=back, intro=intro, crumbs=_crumbs(station))


@allow(*ARPA)
def station_key(request: UserRequest, pk: int) -> HttpResponse:
    station = visible(request, Station, pk)
    context: dict[str, Any] = {
        "title": _("Chiave della centralina"),
        "crumbs": _crumbs(station),
        "cancel": station.get_absolute_url(),
    }

    def submit() -> HttpResponse:
        shown = {
            "key": services.renew_key(request.user, station),
            "url": settings.BASE_URL + reverse("api:station-push"),
        }
        response = render(request, "campaigns/survey/key.html", context | shown)
        response["Cache-Control"] = "no-store"
        return response

    intro = _("La chiave serve solo a inviare i campioni di questa centralina.")
    if station.digest:
        intro += " " + _("Quella attuale smetterà subito di funzionare.")
    return form_page(request, Form(**posted(request)), submit, intro=intro, button=_("Genera la chiave"), **context)


@allow(*ARPA)
def station_period(request: UserRequest, pk: int) -> HttpResponse:
    station = visible(request, Station, pk)
    initial = {name: request.GET.get(name, "") for name in ("start", "end")}
    form = StationPeriodForm(**posted(request), station=station, initial=initial)

    def submit() -> str:
        request_period(request.user, station, **form.cleaned_data)
        return f"{form.cleaned_data['point'].campaign.get_absolute_url()}#registrazioni"

    return form_page(
        request,
        form,
        submit,
        title=_("Usa un periodo in una campagna"),
        intro=_("I campioni ricevuti finora per questo periodo diventano una registrazione del punto scelto."),
        button=_("Aggiungi alla campagna"),
        crumbs=_crumbs(station),
        cancel=station.get_absolute_url(),
    )


@allow(*STAFF)
def alert_detail(request: UserRequest, pk: int) -> HttpResponse:
    alert = visible(request, StationAlert, pk, "station__probe", "acknowledged_by")
    form = AlertForm(**posted(request))
    margin = timedelta(hours=6)
    start, end = max(alert.start, alert.end - USUAL_PERIOD) - margin, alert.end + margin
    return form_page(
        request,
        form,
        lambda: services.acknowledge(request.user, alert, form.cleaned_data["note"]),
        success=_("Avviso preso in carico."),
        template="campaigns/survey/alert.html",
        title=_("Superamento: %(station)s") % {"station": alert.station},
        crumbs=_crumbs(alert.station),
        alert=alert,
        query=urlencode(_period(start, end)),
        **_samples(alert.station, start, end),
    )
