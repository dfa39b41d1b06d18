"""Importing and removing buildings and terrain."""

import hashlib
from dataclasses import asdict
from typing import Any, cast

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import STAFF
from apps.catasto.models import Building, BuildingRecord, BuildingSet, Terrain
from apps.catasto.services.buildings import rematch
from apps.catasto.services.guards import permit
from apps.common import store
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.notes import some_names
from apps.formats.geo.coordinates import Bounds
from apps.formats.gis import buildings as reader
from apps.formats.gis.terrain import read_terrain
from apps.jobs.errands import AnyRequest, Errand
from apps.jobs.models import Job
from apps.jobs.services import enqueue

BUILDINGS_JOB = "catasto.import-buildings"
MAX_FEATURES_WITHOUT_JOB = 2000
MAX_BYTES_WITHOUT_JOB = 200_000
REPLACED_SHARE = 0.5
"""A stored building gives way to new ones that cover more than this share of its footprint."""
BATCH_ROWS = 500


def upload_buildings(actor: User | None, filename: str, data: bytes, *, name: str = "") -> BuildingSet:
    """Keep the file, with its layers and columns for the user to choose from."""
    permit(actor, None, *STAFF)
    layers = [asdict(layer) for layer in reader.inspect_buildings(data) if layer.polygons]
    if not layers:
        raise InputError(_("Il file non contiene poligoni: servono le sagome degli edifici, non punti o linee."))
    upload = BuildingSet(pending=True, layers=layers)
    upload.store(data, filename)
    upload.name = name or upload.filename
    return audit.save(actor, upload, _("Caricamento"))


def _idle(upload: BuildingSet) -> BuildingSet:
    stored = audit.locked(upload)
    if Job.objects.about(stored).pending().exists():
        raise ConflictError(_("Il file è in elaborazione: attendi che finisca."))
    return stored


@transaction.atomic
def request_buildings(actor: User | None, upload: BuildingSet, **options: Any) -> Job | None:
    """Import the file with the `options` of `read_buildings`: at once, or in the job that is returned."""
    permit(actor, upload, *STAFF)
    stored = _idle(upload)
    if not (options.get("height_column") or options.get("floors_column")):
        raise InputError(_("Scegli la colonna dell'altezza oppure quella del numero di piani."))
    if sum(layer["features"] for layer in stored.layers) > MAX_FEATURES_WITHOUT_JOB:
        return enqueue(actor, BUILDINGS_JOB, stored, _("Importazione degli edifici di «%s»") % stored, **options)
    store_buildings(actor, stored, reader.read_buildings(stored.read(), **options), options)
    return None


@transaction.atomic
def store_buildings(
    actor: User | None, upload: BuildingSet, found: reader.BuildingLayer, options: dict[str, Any]
) -> BuildingSet:
    """Make `found` the set's buildings. They replace those of other sets that stand on the same ground."""
    BuildingSet.objects.select_for_update().order_by("pk").first()  # One import at a time: each sees the last.
    stored = audit.locked(upload)
    areas = [stored.bounds, found.bounds]
    stored.buildings.all().delete()
    replaced = _covered(found)
    touched = set()
    for start in range(0, len(replaced), BATCH_ROWS):
        rows = Building.objects.filter(pk__in=replaced[start : start + BATCH_ROWS])
        touched |= set(rows.values_list("building_set", flat=True))
        rows.delete()
    for emptied in BuildingSet.objects.filter(pk__in=touched, buildings=None):
        audit.delete(actor, emptied)
    Building.objects.bulk_create((_row(stored, each) for each in found.buildings), BATCH_ROWS)

    stored.pending, stored.options, stored.crs_name = False, options | {"layer": found.layer}, found.crs_name[:200]
    stored.west, stored.south, stored.east, stored.north = found.bounds
    stored.rejected = [[each.number, each.reason] for each in found.rejected]
    stored.notes = list(found.notes)
    if replaced:
        stored.notes.append(_("Edifici già presenti, sostituiti da quelli di questo file: %d.") % len(replaced))
    if unmatched := _unmatched(*areas):
        message = _("Schede di edifici che non corrispondono alla cartografia, e che continuano a valere: %(names)s.")
        stored.notes.append(message % {"names": some_names([str(each) for each in unmatched])})
    return audit.save(actor, stored, _("Importazione di %d edifici") % len(found.buildings))


def _unmatched(*areas: Bounds) -> list[BuildingRecord]:
    records = {each.pk: each for area in areas for each in BuildingRecord.objects.touching(area)}
    return rematch(list(records.values()))


def _row(upload: BuildingSet, building: reader.LayerBuilding) -> Building:
    names = ("footprint", "latitude", "longitude", "height_m", "height_from_floors", "floors", "name", "use")
    return Building(
        building_set=upload, **building.bounds._asdict(), **{name: getattr(building, name) for name in names}
    )


def _covered(found: reader.BuildingLayer) -> list[int]:
    import shapely
    from shapely.geometry import shape

    tree = None
    covered = []
    for pk, footprint in Building.objects.touching(found.bounds).values_list("pk", "footprint").iterator():
        if tree is None:
            tree = shapely.STRtree([shape(building.footprint) for building in found.buildings])
        old = shape(footprint)
        over = shapely.union_all(tree.geometries[tree.query(old, predicate="intersects")])
        if old.intersection(over).area > REPLACED_SHARE * old.area:
            covered.append(pk)
    return covered


@transaction.atomic
def delete_buildings(actor: User, upload: BuildingSet) -> None:
    """Delete an imported set with its buildings, unless a job is still reading it. The records of buildings stay."""
    permit(actor, upload, *STAFF)
    stored = _idle(upload)
    stored.buildings.all().delete()
    _unmatched(stored.bounds)
    audit.delete(actor, upload)


def import_terrain(
    actor: User | None, filename: str, data: bytes, *, name: str = "", prj: bytes | None = None, epsg: int | None = None
) -> Terrain:
    """Read and store a terrain model. The same model uploaded again gives the row that is already stored."""
    permit(actor, None, *STAFF)
    found = read_terrain(data, prj=prj, epsg=epsg)
    if known := Terrain.objects.filter(sha256=hashlib.sha256(found.geotiff).hexdigest()).first():
        return known
    terrain = Terrain(crs_name=found.crs_name[:200], notes=list(found.notes), **found.bounds._asdict())
    # Rounded, so that of two models with one cell size the later one comes first.
    terrain.cell_m, terrain.min_m, terrain.max_m = round(found.cell_m, 2), found.min_m, found.max_m
    terrain.store(found.geotiff, filename.rsplit(".", 1)[0] + ".tif", "image/tiff")
    terrain.name = name or terrain.filename.removesuffix(".tif") or terrain.filename
    return audit.save(actor, terrain, _("Importazione"))


def delete_terrain(actor: User, terrain: Terrain) -> None:
    permit(actor, terrain, *STAFF)
    audit.delete(actor, terrain)


def _inspect_stored(actor: User, _subject: User, filename: str, sha256: str, name: str) -> BuildingSet:
    return upload_buildings(actor, filename, store.read(sha256), name=name)


def _import_stored(
    actor: User, _subject: User, filename: str, sha256: str, name: str, prj_sha256: str | None, epsg: int | None
) -> Terrain:
    prj = store.read(prj_sha256) if prj_sha256 else None
    return import_terrain(actor, filename, store.read(sha256), name=name, prj=prj, epsg=epsg)


INSPECTING = Errand("catasto.inspect-buildings", gettext_lazy("Lettura di un file di edifici"), _inspect_stored)
IMPORTING_TERRAIN = Errand("catasto.import-terrain", gettext_lazy("Importazione del terreno"), _import_stored)


def ask_upload_buildings(request: AnyRequest, filename: str, data: bytes, *, name: str = "") -> BuildingSet | Job:
    """`upload_buildings`, by a worker unless the file is small."""
    actor = cast(User, request.user)
    if len(data) <= MAX_BYTES_WITHOUT_JOB:
        return upload_buildings(actor, filename, data, name=name)
    return INSPECTING.ask(request, actor, filename=filename, sha256=store.put(data), name=name)


def ask_import_terrain(
    request: AnyRequest,
    filename: str,
    data: bytes,
    *,
    name: str = "",
    prj: bytes | None = None,
    epsg: int | None = None,
) -> Terrain | Job:
    """`import_terrain`, by a worker unless the file is small."""
    actor = cast(User, request.user)
    if len(data) <= MAX_BYTES_WITHOUT_JOB:
        return import_terrain(actor, filename, data, name=name, prj=prj, epsg=epsg)
    stored: dict[str, Any] = {"sha256": store.put(data), "prj_sha256": None if prj is None else store.put(prj)}
    return IMPORTING_TERRAIN.ask(request, actor, filename=filename, name=name, epsg=epsg, **stored)
