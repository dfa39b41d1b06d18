"""A forecast's map, sections and exports. They are computed on request from its frozen inputs."""

from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.common.downloads import file_response
from apps.compliance.errors import InputError
from apps.forecasts.forms import PictureForm
from apps.forecasts.layers import Export, exported, map_collection
from apps.forecasts.models import Forecast
from apps.forecasts.pictures.sections import section_picture, section_title, volume_picture
from apps.forecasts.sight import Sight
from apps.forecasts.views.forecasts import forecast_for, frame_of
from apps.formats.numbers import format_number


def _form(request: UserRequest, forecast: Forecast) -> PictureForm:
    return PictureForm(request.GET, sight=Sight.whole(forecast.scene, forecast.results), user=request.user)


def _chosen(request: UserRequest, forecast: Forecast) -> tuple[Sight, float]:
    form = _form(request, forecast)
    if not form.is_valid():
        raise InputError(
            " ".join(f"{field.label}: {' '.join(map(str, field.errors))}" for field in form if field.errors)
        )
    return form.chosen()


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
        "map_url": f"{reverse('forecasts:features', args=[pk])}?{query}",
        "exports": [(each.label, f"{reverse('forecasts:export', args=[pk, each.value])}?{query}") for each in Export],
    }
    return render(request, "forecasts/map.html", frame_of(forecast, "map") | context)


@allow(*STAFF)
def forecast_features(request: UserRequest, pk: int) -> JsonResponse:
    """What the map draws; with `altezza`, also the isolines and the volumi di rispetto."""
    sight, height_m = _chosen(request, forecast_for(request, pk))
    places_url = reverse("forecasts:places", args=[pk])
    return JsonResponse(map_collection(sight, places_url, height_m if "altezza" in request.GET else None))


@allow(*STAFF)
def forecast_export(request: UserRequest, pk: int, extension: str) -> HttpResponseBase:
    forecast = forecast_for(request, pk)
    sight, height_m = _chosen(request, forecast)
    data, content_type = exported(sight, Export(extension), height_m, str(forecast))
    return file_response(data, f"previsione-{pk}.{extension}", content_type)


@allow(*STAFF)
def forecast_sections(request: UserRequest, pk: int) -> HttpResponse:
    forecast = forecast_for(request, pk)
    form = _form(request, forecast)
    sight, _height_m = form.chosen()
    volumes = sight.volumes()
    context = {
        "form": form,
        "sight": sight,
        "sections": [(section_title(each), section_picture(sight, each)) for each in sight.sections()],
        "volumes": volumes,
        "volume_pictures": [(each[0].name, volume_picture(each)) for each in volumes],
    }
    return render(request, "forecasts/sections.html", frame_of(forecast, "sections") | context)
