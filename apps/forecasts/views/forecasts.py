"""The list of forecasts, asking for one, and the pages of its verdict, places and inputs."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.catasto.snapshots.place_facts import NO_FACTS
from apps.common.downloads import TABLE_FORMATS, table_response
from apps.common.forms import form_page, posted
from apps.common.lists import PAGE_ROWS, Badge, Column, list_page
from apps.common.rows import visible
from apps.compliance.forecast import evaluate_points
from apps.compliance.versions import current_versions
from apps.forecasts.display.layers import map_collection, map_key
from apps.forecasts.display.near_field import near_section
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.place_facts import fact_text
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.display.rows import flags_of, sources_of
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.display.wording import bearing, field_text, index_text, position_text
from apps.forecasts.filters import ForecastFilters
from apps.forecasts.forms import PlaceRuleForm, SettingsForm, SiteForecastForm
from apps.forecasts.models import Forecast, HeldRule
from apps.forecasts.rules.corrections import FORECAST_CORRECTIONS
from apps.forecasts.rules.place_names import level_name
from apps.forecasts.selectors.comparison import compare, own_campaign
from apps.forecasts.selectors.place_rows import imported_as, row_of_place
from apps.forecasts.selectors.places import point_behind
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services import assessments
from apps.forecasts.services.place_facts import record_place
from apps.forecasts.snapshots.question import PlaceRule
from apps.forecasts.snapshots.results import PlaceRow
from apps.formats.values.text import fold
from apps.jobs.models import Job

PLACES_SHOWN = 5


def forecast_for(request: UserRequest, pk: int) -> Forecast:
    """The forecast with this id, if the user may see it."""
    return visible(
        request,
        Forecast,
        pk,
        "site__comune",
        "base",
        "batch",
        "created_by",
        "configuration__dossier",
        "configuration__prescribed__dossier",
    )


def frame_of(forecast: Forecast, tab: str) -> dict[str, Any]:
    """The context of forecasts/frame.html: the forecast and its tabs, with `tab` open."""
    tabs = {
        "detail": _("Esito"),
        "map": _("Mappa"),
        "places": _("Edifici e ricettori"),
        "sections": _("Sezioni e volumi"),
        **({"variants": _("Varianti")} if forecast.configuration_id else {}),
        "measurements": _("Misure"),
        "inputs": _("Dati di ingresso"),
    }
    links = [(label, reverse(f"forecasts:{name}", args=[forecast.pk]), name == tab) for name, label in tabs.items()]
    return {"forecast": forecast, "tabs": links, "tab_title": tabs[tab]}


def _outdated(forecast: Any) -> Badge | None:
    """What a list can tell without reading the catasto again; the forecast's page tells the rest."""
    if forecast.is_replaced:
        return Badge(_("Sostituita"), "neutral")
    current = forecast.engine_version in current_versions(FORECAST_CORRECTIONS)
    return None if current else Badge(_("Da ricalcolare"), "warning")


@allow(*STAFF)
def forecast_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("N."), "pk", link=True, sort="pk"),
        Column(_("Oggetto"), "subject", link=True),
        Column(_("Tipo"), "get_kind_display"),
        Column(_("Sito"), "site", sort="site__name"),
        Column(_("Comune"), "site.comune.name"),
        Column(_("Esito al calcolo"), "badge"),
        Column(_("Avviso"), _outdated),
        Column(_("Indice"), "index", sort="index", numeric=True, printed=index_text),
        Column(_("Campo (V/m)"), "e_vm", numeric=True, printed=field_text),
        Column(_("Regime"), "get_regime_id_display", export_only=True),
        Column(_("Calcolata il"), "created_at", sort="created_at"),
    ]
    return list_page(
        request,
        Forecast.objects.visible_to(request.user).filter(batch=None).with_replacement().select_related("site__comune"),
        columns,
        title=_("Previsioni"),
        empty=_("Nessuna previsione. Se ne calcola una per ogni istanza presentata, o su richiesta per un sito."),
        filters=ForecastFilters,
        actions=[(_("Nuova previsione"), reverse("forecasts:create"))] if request.user.is_arpa else [],
    )


@allow(*ARPA)
def forecast_create(request: UserRequest) -> HttpResponse:
    initial = {"site": request.GET.get("site")}
    form = SiteForecastForm(**posted(request), settings=assessments.SITE_SETTINGS, initial=initial)
    return form_page(
        request,
        form,
        lambda: assessments.request_site_forecast(request.user, form.cleaned_data["site"], form.settings()),
        title=_("Nuova previsione"),
        intro=_("Calcola il campo attorno a un sito con i dati che il catasto ha oggi."),
        button=_("Calcola"),
        cancel=reverse("forecasts:list"),
        crumbs=[(_("Previsioni"), reverse("forecasts:list"))],
    )


@allow(*ARPA)
def forecast_again(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    form = SettingsForm(**posted(request), settings=forecast.inputs.settings)
    return form_page(
        request,
        form,
        lambda: assessments.request_again(request.user, forecast, form.settings()),
        title=_("Ricalcola la previsione"),
        intro=_("Si ottiene una nuova previsione con i dati di oggi. Questa resta com'è."),
        button=_("Ricalcola"),
        cancel=forecast.get_absolute_url(),
        crumbs=[(_("Previsioni"), reverse("forecasts:list")), (str(forecast), forecast.get_absolute_url())],
    )


def _with_own(forecast: Forecast, rows: list[PlaceRow]) -> list[tuple[PlaceRow, PlaceRow | None]]:
    own = forecast.results.own
    return [(row, own.by_key[row.key] if own else None) for row in rows]


@allow(*STAFF)
def forecast_detail(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    verdict, view, campaign = verdict_of(forecast), forecast.results.whole, own_campaign(forecast)
    filed, sight = forecast.base or forecast, Sight.whole(forecast.scene, forecast.results)
    latest = assessments.latest_forecast(filed.configuration) if filed.configuration else None
    site = forecast.inputs.site
    notable = [row for rank, row in enumerate(view.places) if rank < PLACES_SHOWN or row.sensitive]
    context = {
        "verdict": verdict,
        "changes": changes_since(forecast),
        "newer": latest if latest and latest != filed else None,
        "prescriptions": prescriptions(forecast),
        "shares": verdict.shares(verdict.worst),
        "places": _with_own(forecast, notable),
        "flags": flags_of(view),
        "near": near_section(forecast.inputs, view),
        "held": HeldRule.objects.undecided().around(site.latitude, site.longitude, forecast.inputs.radius_m),
        "campaign": campaign,
        "comparison": compare(forecast, campaign.evaluation) if campaign and campaign.evaluation else None,
        "features": map_collection(sight, reverse("forecasts:places", args=[pk])),
        "map_key": map_key(sight),
    }
    return render(request, "forecasts/detail.html", frame_of(forecast, "detail") | context)


@allow(*STAFF)
def place_list(request: UserRequest, pk: int) -> HttpResponseBase:
    forecast = forecast_for(request, pk)
    wanted = fold(request.GET.get("q", ""))
    rows = [row for row in forecast.results.whole.places if wanted in fold(row.name)]
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        header = [_("Nome"), _("Livello"), _("Posizione"), _("Altezza dal suolo (m)"), _("Campo (V/m)"), _("Indice")]
        cells = (
            [
                row.name,
                level_name(each),
                bearing(each.x, each.y),
                round(each.z - row.ground_m, 2),
                each.e_vm,
                each.index,
            ]
            for row in rows
            for each in row.levels
        )
        return table_response(f"previsione-{pk}-edifici", str(extension), header, cells)
    page = Paginator(rows, PAGE_ROWS).get_page(request.GET.get("pagina"))
    context = {"page": page, "places": _with_own(forecast, list(page))}
    return render(request, "forecasts/places.html", frame_of(forecast, "places") | context)


@allow(*STAFF)
def place_detail(request: UserRequest, pk: int, key: str) -> HttpResponse:
    """One building or receptor, floor by floor, with the form for what the technician knows of it."""
    forecast = forecast_for(request, pk)
    if (row := forecast.results.whole.by_key.get(key)) is None:
        raise Http404
    site, floor = Sight.whole(forecast.scene, forecast.results).site, row.worst_floor
    places: list[Any] = [*site.buildings, *site.receptors]
    place = next(each for each in places if each.key == key)
    (spot,) = evaluate_points(site, [(floor.x, floor.y, floor.z)], place.place, place.wall)
    record, rule = row_of_place(forecast, key), forecast.scene.rule(key)
    form = PlaceRuleForm(
        **posted(request),
        key=key,
        rule=rule,
        has_roof=place in site.buildings,
        recorded=record.facts if record else NO_FACTS,
        version=record.version if record and record.pk else 0,
    )

    def submit() -> Job:
        if request.POST.get("do") == "what-if":
            return assessments.request_with_rule(request.user, forecast, form.what_if())
        if request.POST.get("do") == "drop":
            return assessments.request_with_rule(request.user, forecast, PlaceRule(key))
        data = form.cleaned_data
        return record_place(request.user, forecast, key, form.facts(), data["evidence"], data["version"])

    return form_page(
        request,
        form,
        submit,
        template="forecasts/place.html",
        row=row,
        place=place,
        record=record,
        imported=imported_as(record),
        rule=rule,
        facts=[fact_text(each) for each in forecast.inputs.facts if each.key == key],
        point=point_behind(key),
        levels=[(each, each.z - row.ground_m) for each in sorted(row.levels, key=lambda level: -level.z)],
        shares=verdict_of(forecast).shares(spot),
        **frame_of(forecast, "places"),
    )


@allow(*STAFF)
def forecast_inputs(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    inputs, rows = forecast.inputs, forecast.results.whole.by_key
    context = {
        "inputs": inputs,
        "position": position_text(inputs.site.latitude, inputs.site.longitude),
        "sources": sources_of(forecast),
        "rules": [(rows[rule.key], rule) for rule in inputs.settings.rules if rule.key in rows],
    }
    return render(request, "forecasts/inputs.html", frame_of(forecast, "inputs") | context)
