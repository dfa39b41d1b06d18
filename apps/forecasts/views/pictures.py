"""A forecast's map, sections and exports. They are computed on request from its frozen inputs."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.compliance.errors import InputError
from apps.forecasts.display.layers import Export, map_collection, map_key
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.sections import section_picture, section_title, volume_picture
from apps.forecasts.display.rows import alike_volumes
from apps.forecasts.forms import PictureForm
from apps.forecasts.models import Forecast
from apps.forecasts.services.exports import EXPORTING
from apps.forecasts.views.forecasts import forecast_for, frame_of
from apps.formats.values.numbers import format_number
from apps.jobs.errands import file_answer


def _form(request: UserRequest, forecast: Forecast) -> PictureForm:
    return PictureForm(request.GET, sight=Sight.whole(forecast.scene, forecast.results), user=request.user)


@allow(*STAFF)
def forecast_map(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    form = _form(request, forecast)
    sight, height_m = form.chosen()
    query = urlencode({"altezza": format_number(height_m), "verifica": sight.check.kind.value})
    context = {
        "form": form,
        "sight": sight,
        "height_m": height_m,
        "features": map_collection(sight, reverse("forecasts:places", args=[pk]), height_m),
        "map_key": map_key(sight, with_isolines=True),
        "exports": [(each.label, f"{reverse('forecasts:export', args=[pk, each.value])}?{query}") for each in Export],
    }
    return render(request, "forecasts/map.html", frame_of(forecast, "map") | context)


@allow(*STAFF)
def forecast_export(request: UserRequest, pk: int, extension: str) -> HttpResponseBase:
    forecast = forecast_for(request, pk)
    form = _form(request, forecast)
    if not form.is_valid():
        raise InputError(" ".join(f"{each.label}: {' '.join(map(str, each.errors))}" for each in form if each.errors))
    sight, height_m = form.chosen()
    return file_answer(request, EXPORTING, forecast, extension=extension, limit=sight.limit, height_m=height_m)


@allow(*STAFF)
def forecast_sections(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    form = _form(request, forecast)
    sight, _height_m = form.chosen()
    volumes = alike_volumes(sight.volumes())
    context = {
        "form": form,
        "sight": sight,
        "sections": [(section_title(each), section_picture(sight, each)) for each in sight.sections()],
        "volumes": volumes,
        "volume_pictures": [(names, volume_picture(each)) for names, each in volumes],
    }
    return render(request, "forecasts/sections.html", frame_of(forecast, "sections") | context)
