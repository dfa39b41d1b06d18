"""The pages of buildings and terrain."""

from typing import Any

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.catasto.display.map_features import MAX_BUILDINGS, box_feature, building_features, collection
from apps.catasto.forms.uploads import BuildingOptionsForm, BuildingUploadForm, TerrainUploadForm
from apps.catasto.models import BoundarySet, BuildingRecord, BuildingSet, Terrain
from apps.catasto.services import geodata
from apps.common import svg
from apps.common.forms import delete_page, form_page, posted
from apps.common.rows import visible
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job


def geodata_crumb() -> tuple[str, str]:
    """The breadcrumb to the page of buildings, terrain and boundaries."""
    return _("Edifici e terreno"), reverse("catasto:geodata")


@allow(*STAFF)
def geodata_page(request: UserRequest) -> HttpResponse:
    sets = BuildingSet.objects.visible_to(request.user).defer("layers", "rejected")
    counted = list(sets.annotate(count=Count("buildings")).order_by("-pk"))
    terrains = list(Terrain.objects.visible_to(request.user))
    covered: list[Any] = [
        *((row, svg.AMBER) for row in terrains),
        *((row, svg.BLUE) for row in counted if not row.pending),
    ]
    boxes = [box_feature(row.bounds, title=row.name, url=row.get_absolute_url(), colour=ink) for row, ink in covered]
    features = collection(boxes, [(svg.BLUE, _("Edifici")), (svg.AMBER, _("Terreno"))]) if boxes else None
    context = {"title": geodata_crumb()[0], "sets": counted, "terrains": terrains, "features": features}
    boundary_sets = BoundarySet.objects.visible_to(request.user)
    return render(request, "catasto/geodata.html", {**context, "boundary_sets": boundary_sets})


@allow(*STAFF)
def buildings_upload(request: UserRequest) -> HttpResponse:
    form = BuildingUploadForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: geodata.ask_upload_buildings(request, *form.cleaned_data["file"], name=form.cleaned_data["name"]),
        title=_("Carica degli edifici"),
        intro=_(
            "Dopo sceglierai il livello e la colonna dell'altezza. I nuovi edifici sostituiscono quelli che coprono."
        ),
        button=_("Carica"),
        crumbs=[geodata_crumb()],
        cancel=geodata_crumb()[1],
    )


@allow(*STAFF)
@follows_jobs(lambda pk: BuildingSet(pk=pk))
def building_set(request: FollowingRequest, pk: int) -> HttpResponse:
    job = request.jobs.latest()
    upload = visible(request, BuildingSet, pk)
    wanted = request.GET.get("livello", upload.options.get("layer"))
    layer = next((each for each in upload.layers if each["name"] == wanted), None) or next(
        iter(upload.layers), {"name": "", "columns": [], "suggested": {}, "crs_name": ""}
    )
    form = BuildingOptionsForm(**posted(request), upload=upload, layer=layer)

    def submit() -> BuildingSet:
        geodata.request_buildings(request.user, upload, layer=layer["name"], **form.options())
        return upload

    count = upload.buildings.count()
    drawn = building_features(upload.buildings.all()) if count <= MAX_BUILDINGS else []
    return form_page(
        request,
        form,
        submit,
        template="catasto/building_set.html",
        title=upload.name,
        upload=upload,
        layer=layer,
        count=count,
        mismatched=BuildingRecord.objects.touching(upload.bounds).mismatched().count(),
        job=job if job and job.state != Job.State.DONE else None,
        features=collection([box_feature(upload.bounds), *drawn]),
        crumbs=[geodata_crumb()],
    )


@allow(*STAFF)
def buildings_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Le prossime previsioni non valuteranno più questi edifici, tranne quelli che hanno una scheda.")
    upload = visible(request, BuildingSet, pk)
    return delete_page(request, upload, geodata.delete_buildings, then=geodata_crumb()[1], intro=intro)


@allow(*STAFF)
def terrain_upload(request: UserRequest) -> HttpResponse:
    form = TerrainUploadForm(**posted(request))

    def submit() -> Terrain | Job:
        data = form.cleaned_data
        prj = data["prj"].data if data["prj"] else None
        return geodata.ask_import_terrain(request, *data["file"], name=data["name"], prj=prj, epsg=data["epsg"])

    return form_page(
        request,
        form,
        submit,
        title=_("Carica un modello del terreno"),
        intro=_(
            "Serve il modello del suolo (DTM), non quello delle superfici. Dove ce n'è più d'uno vale il più fitto."
        ),
        button=_("Carica"),
        success=_("Il modello del terreno è disponibile per le previsioni."),
        crumbs=[geodata_crumb()],
        cancel=geodata_crumb()[1],
    )


@allow(*STAFF)
def terrain_page(request: UserRequest, pk: int) -> HttpResponse:
    terrain = visible(request, Terrain, pk)
    features = collection([box_feature(terrain.bounds, colour=svg.AMBER)])
    context = {"title": terrain.name, "terrain": terrain, "features": features, "crumbs": [geodata_crumb()]}
    return render(request, "catasto/terrain.html", context)


@allow(*STAFF)
def terrain_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Dove non c'è un altro modello, le prossime previsioni useranno le quote dichiarate.")
    return delete_page(
        request, visible(request, Terrain, pk), geodata.delete_terrain, then=geodata_crumb()[1], intro=intro
    )
