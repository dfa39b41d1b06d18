"""The pages of buildings' records."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.catasto.display.map_features import SURROUNDINGS_M, building_map, starting_point
from apps.catasto.display.place_facts import facts_text, record_history
from apps.catasto.filters import BuildingRecordFilters
from apps.catasto.forms.buildings import BuildingRecordForm
from apps.catasto.models import Building, BuildingRecord, Site
from apps.catasto.selectors.buildings import record_of
from apps.catasto.services.buildings import delete_building, save_building
from apps.catasto.views.maps import BoxForm
from apps.common.forms import delete_page, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import chosen, visible
from apps.formats.geo.coordinates import Position


def _crumb() -> tuple[str, str]:
    return _("Schede degli edifici"), reverse("catasto:building-list")


@allow(*STAFF)
def building_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Edificio"), str, link=True, sort="name"),
        Column(_("Indirizzo"), "address", sort="address"),
        Column(_("Altezza (m)"), "height_m", numeric=True, decimals=1),
        Column(_("Piani"), "floors", numeric=True),
        Column(_("Che cosa si sa"), lambda row: capfirst(facts_text(row.facts))),
        Column(_("Da controllare"), "badge", sort="mismatch"),
        Column(_("Registrato il"), "recorded_at", sort="recorded_at"),
        Column(_("Da"), "recorded_by"),
        Column(_("Latitudine"), "latitude", export_only=True),
        Column(_("Longitudine"), "longitude", export_only=True),
        Column(_("Come lo si sa"), "evidence", export_only=True),
    ]
    return list_page(
        request,
        BuildingRecord.objects.visible_to(request.user).select_related("recorded_by"),
        columns,
        title=_crumb()[0],
        intro=_("Gli edifici disegnati o annotati dall'agenzia. Valgono in ogni previsione, con ogni cartografia."),
        empty=_("Nessuna scheda. Disegna un edificio, oppure aprine uno dalla mappa o da una previsione."),
        filters=BuildingRecordFilters,
        actions=[(_("Disegna un edificio"), reverse("catasto:building-new"))],
    )


@allow(*STAFF)
def building_page(request: UserRequest, pk: int) -> HttpResponse:
    return _page(request, visible(request, BuildingRecord, pk, "recorded_by"))


@allow(*STAFF)
def imported_building_page(request: UserRequest, pk: int) -> HttpResponse:
    """An imported building: its record, or what the layer says if it has none."""
    building = visible(request, Building, pk, "building_set")
    record = record_of(building)
    return redirect(record) if record.pk else _page(request, record, title=str(building), imported=building)


def _page(request: UserRequest, record: BuildingRecord, **context: Any) -> HttpResponse:
    context = {
        "title": str(record),
        "record": record,
        "history": record_history(record) if record.pk else [],
        "sites": Site.objects.visible_to(request.user).nearest(record.latitude, record.longitude, SURROUNDINGS_M),
        "radius_m": SURROUNDINGS_M,
        "features": building_map(request.user, record, record.footprint),
        "crumbs": [_crumb()],
    } | context
    return render(request, "catasto/building.html", context)


def _start(request: UserRequest) -> Any:
    """Where a new drawing starts: at `?site=`, in the middle of the view that a map passes, or at the last site."""
    if (view := BoxForm(request.GET)).is_valid():
        box = view.cleaned_data
        centre = Position((box["south"] + box["north"]) / 2, (box["west"] + box["east"]) / 2)
        if abs(centre.latitude) < 80 and abs(centre.longitude) < 170:
            return centre
    return chosen(request, Site, "site") or starting_point()


@allow(*STAFF)
def building_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    """The form page of a record. `?building=` starts a new one from that imported building."""
    imported = None if pk else chosen(request, Building, "building")
    record = visible(request, BuildingRecord, pk) if pk else record_of(imported) if imported else BuildingRecord()
    if record.pk and not pk:
        return redirect("catasto:building-edit", record.pk)
    centre = record if record.footprint else _start(request)
    crumbs = [_crumb(), *([(str(record), record.get_absolute_url())] if pk else [])]
    form = BuildingRecordForm(**posted(request), instance=record)
    return form_page(
        request,
        form,
        lambda: save_building(request.user, form.record()),
        template="catasto/building_form.html",
        features=centre and building_map(request.user, centre, record.footprint),
        centre=centre,
        title=_("Modifica l'edificio") if record.footprint else _("Disegna un edificio"),
        success=_("Scheda salvata. Le previsioni già calcolate qui attorno vanno ricalcolate."),
        crumbs=crumbs,
        cancel=crumbs[-1][1],
    )


@allow(*STAFF)
def building_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Le prossime previsioni useranno solo la cartografia, senza ciò che dice questa scheda.")
    return delete_page(request, visible(request, BuildingRecord, pk), delete_building, then=_crumb()[1], intro=intro)
