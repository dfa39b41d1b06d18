"""The jobs that import large files."""

from typing import Any

from django.utils.translation import gettext as _

from apps.catasto.models import BoundarySet, BuildingSet, RegisterImport
from apps.catasto.services import boundaries, geodata, imports
from apps.catasto.snapshots.import_options import Options
from apps.compliance.errors import InputError
from apps.formats.gis.boundaries import read_boundaries
from apps.formats.gis.buildings import read_buildings
from apps.formats.readers.register import Register
from apps.jobs.registry import handler
from apps.jobs.runner import Run


def _upload(model: Any, run: Run) -> Any:
    run.progress(10, _("Lettura del file"))
    if upload := model.objects.filter(pk=run.item).first():
        return upload
    raise InputError(_("Il file è stato eliminato: caricalo di nuovo."))


def _register(run: Run) -> tuple[RegisterImport, Register]:
    source = _upload(RegisterImport, run)
    register = Options(**source.options).read(source.read())
    run.progress(55, _("Confronto di %d impianti con il catasto") % len(register.entries))
    run.produced(source)
    return source, register


@handler(imports.PREVIEW_JOB)
def preview_register(run: Run) -> None:
    """Read a large register, and save the preview of its import."""
    source, register = _register(run)
    with run.saving():
        imports.save_preview(run.actor, source, register)


@handler(imports.IMPORT_JOB)
def import_register(run: Run) -> None:
    """Read a large register, and store what it adds to the catasto."""
    source, register = _register(run)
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
