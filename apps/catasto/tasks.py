"""The jobs that import large files, and the chore that reads old patterns again."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _

from apps.catasto.models import BoundarySet, BuildingSet, PatternImport, RegisterImport
from apps.catasto.services import boundaries, geodata, imports, pattern_library, pattern_review
from apps.catasto.services.importing.plan import plan_import
from apps.catasto.snapshots.import_options import Options
from apps.compliance.errors import InputError
from apps.formats.gis.boundaries import read_boundaries
from apps.formats.gis.buildings import read_buildings
from apps.formats.readers.register import Register
from apps.jobs.registry import handler, periodic
from apps.jobs.runner import Run

geodata.INSPECTING.register()
geodata.IMPORTING_TERRAIN.register()


def _upload(model: Any, run: Run) -> Any:
    run.progress(10, _("Lettura del file"))
    if upload := model.objects.filter(pk=run.item).first():
        return upload
    raise InputError(_("Il file è stato eliminato: caricalo di nuovo."))


def _stage(run: Run, start: int, end: int, message: str) -> Callable[[float], None]:
    return lambda share: run.progress(round(start + (end - start) * share), message)


def _register(run: Run) -> tuple[RegisterImport, Register]:
    source = _upload(RegisterImport, run)
    register = Options(**source.options).read(source.read(), _stage(run, 10, 50, _("Lettura del file")))
    run.produced(source)
    return source, register


@handler(imports.PREVIEW_JOB)
def preview_register(run: Run) -> None:
    """Read a large register, and save the preview of its import."""
    source, register = _register(run)
    message = _("Confronto di %d impianti con il catasto") % len(register.entries)
    plan = plan_import(register, Options(**source.options), _stage(run, 50, 99, message))
    with run.saving():
        imports.save_preview(run.actor, source, register, plan)


@handler(imports.IMPORT_JOB)
def import_register(run: Run) -> None:
    """Read a large register, and store what it adds to the catasto."""
    source, register = _register(run)
    run.progress(50, _("Salvataggio di %d impianti, tutti insieme") % len(register.entries))
    with run.saving():
        imports.import_register(run.actor, source, register)


@handler(geodata.BUILDINGS_JOB)
def import_buildings(run: Run) -> None:
    """Read a large file of buildings, and store them."""
    upload = _upload(BuildingSet, run)
    found = read_buildings(upload.read(), **run.params)
    run.progress(60, _("Salvataggio di %d edifici") % len(found.buildings))
    with run.saving():
        run.produced(geodata.store_buildings(run.actor, upload, found, run.params))


@handler(boundaries.BOUNDARIES_JOB)
def import_boundaries(run: Run) -> None:
    """Read a file of the comuni's boundaries, and store them."""
    upload = _upload(BoundarySet, run)
    found = read_boundaries(upload.read(), **run.params)
    run.progress(60, _("Salvataggio di %d confini") % len(found.comuni))
    with run.saving():
        run.produced(boundaries.store_boundaries(run.actor, upload, found))


@handler(pattern_library.PREVIEW_JOB)
def preview_patterns(run: Run) -> None:
    """Read a library of patterns, and save the preview of its import."""
    source = PatternImport.objects.get(pk=run.item)
    run.produced(pattern_library.preview_library(run.actor, source, run.progress))


@handler(pattern_library.IMPORT_JOB)
def import_patterns(run: Run) -> None:
    """Store a library of patterns. It commits as it goes, and a second attempt adds only what is missing."""
    source = PatternImport.objects.get(pk=run.item)
    run.produced(pattern_library.import_library(run.actor, source, run.progress))


@periodic(timedelta(days=1))
def reread_patterns() -> None:
    """Read again the patterns that an earlier reader stored."""
    pattern_review.reread_stored()
