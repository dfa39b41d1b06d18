"""The map of the catasto, and the data that it and the position picker ask for."""

from typing import Any

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE
from apps.catasto.display import map_features
from apps.catasto.filters import SiteFilters
from apps.catasto.forms.positions import PositionFields
from apps.catasto.models import Impianto, Receptor, Site
from apps.catasto.selectors.summaries import Summary, summarised
from apps.catasto.views.sites import empty_text
from apps.common.forms import lookup_response
from apps.common.lists import filtered
from apps.common.rows import visible
from apps.formats.geo.coordinates import Bounds, format_dms

MAX_RECEPTORS = 2000


class BoxForm(forms.Form):
    west = forms.FloatField()
    south = forms.FloatField()
    east = forms.FloatField()
    north = forms.FloatField()


@allow(*EVERYONE)
def map_page(request: UserRequest) -> HttpResponse:
    sites = Site.objects.visible_to(request.user)
    form = SiteFilters(request.GET, sites, request=request).form
    if found := lookup_response(request, form):
        return found
    context = {
        "title": _("Mappa"),
        "filter_form": form,
        "count": filtered(request, sites, SiteFilters).count() if form.is_valid() else 0,
        "empty": _("Nessun sito per questa ricerca.") if request.GET else empty_text(request),
    }
    return render(request, "catasto/map.html", context)


@allow(*EVERYONE)
@gzip_page
def map_sites(request: UserRequest) -> JsonResponse:
    sites = filtered(request, Site.objects.visible_to(request.user), SiteFilters)
    markers = map_features.site_markers(request.user, sites)
    return JsonResponse({"sites": markers}, json_dumps_params={"separators": (",", ":")})


@allow(*EVERYONE)
def map_site(request: UserRequest, pk: int) -> JsonResponse:
    """A site's popup."""
    site = visible(request, Site, pk)
    lines: list[Any] = [", ".join(filter(None, [site.address, str(site.comune)]))]
    for impianto in summarised(Impianto.objects.visible_to(request.user).filter(site=site)):
        facts = (impianto.name, impianto.get_service_display().lower(), str(Summary(impianto).badge or "").lower())
        lines.append([impianto.gestore.name, ", ".join(filter(None, facts))])
    return JsonResponse({"title": site.name, "url": reverse("overview:site", args=[pk]), "lines": lines})


@allow(*EVERYONE)
@gzip_page
def map_details(request: UserRequest) -> JsonResponse:
    """The buildings and receptors in the view, once the map is close enough."""
    form = BoxForm(request.GET)
    if not form.is_valid():
        return JsonResponse({"detail": _("Servono west, south, east e north, in gradi.")}, status=400)
    box = Bounds(**form.cleaned_data)
    receptors = Receptor.objects.visible_to(request.user).within(box)[:MAX_RECEPTORS]
    buildings = map_features.buildings_in(request.user, box)
    return JsonResponse(map_features.collection([*buildings, *map(map_features.receptor_feature, receptors)]))


@allow(*EVERYONE)
def position(request: UserRequest) -> JsonResponse:
    form = PositionFields(request.GET)
    if not form.is_valid() or form.position is None:
        return JsonResponse({"error": " ".join(str(error) for errors in form.errors.values() for error in errors)})
    return JsonResponse({**form.position._asdict(), "text": "RDN2008: " + ", ".join(format_dms(*form.position))})
