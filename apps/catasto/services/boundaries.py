"""Loading and removing the comuni's boundaries."""

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Comune, User
from apps.accounts.roles import STAFF
from apps.catasto.models import Boundary, BoundarySet, Site
from apps.catasto.selectors.comune_check import ComuneCheck
from apps.catasto.services.guards import permit
from apps.common.errors import ConflictError
from apps.compliance.notes import some_names
from apps.formats.gis.boundaries import BoundaryLayer
from apps.jobs.models import Job
from apps.jobs.services import enqueue

BOUNDARIES_JOB = "catasto.import-boundaries"
BATCH_ROWS = 100


@transaction.atomic
def request_boundaries(actor: User | None, filename: str, data: bytes, *, epsg: int | None = None) -> Job:
    """Keep the file, and queue its reading. The boundaries in use stay until that has succeeded."""
    permit(actor, None, *STAFF)
    upload = BoundarySet()
    upload.store(data, filename)
    audit.save(actor, upload, _("Caricamento"))
    return enqueue(actor, BOUNDARIES_JOB, upload, _("Importazione dei confini di «%s»") % upload, epsg=epsg)


@transaction.atomic
def store_boundaries(actor: User | None, upload: BoundarySet, found: BoundaryLayer) -> BoundarySet:
    """Put `found` in place of the stored boundaries of the same comuni, and note the sites that they contradict."""
    BoundarySet.objects.select_for_update().order_by("pk").first()  # One import at a time: each sees the last.
    stored = audit.locked(upload)
    codes = [each.istat_code for each in found.comuni]
    for start in range(0, len(codes), BATCH_ROWS):
        Boundary.objects.filter(istat_code__in=codes[start : start + BATCH_ROWS]).delete()
    rows = (
        Boundary(boundary_set=stored, istat_code=e.istat_code, name=e.name, wkb=e.wkb, **e.bounds._asdict())
        for e in found.comuni
    )
    Boundary.objects.bulk_create(rows, BATCH_ROWS)
    for emptied in BoundarySet.objects.filter(boundaries=None, count__gt=0):
        audit.delete(actor, emptied)
    stored.count, stored.crs_name, stored.notes = len(codes), found.crs_name[:200], [*found.notes, *_findings()]
    return audit.save(actor, stored, _("Importazione di %d confini") % len(codes))


def _findings() -> list[str]:
    check, bounded, notes = ComuneCheck(), Boundary.objects.values("istat_code"), []
    sites = Site.objects.filter(comune__istat_code__in=bounded).select_related("comune").iterator()
    if astray := [each.name for each in sites if check.contradiction(each.comune, each.latitude, each.longitude)]:
        notes.append(
            _("Siti fuori dal proprio comune: %(n)s. %(names)s.") % {"n": len(astray), "names": some_names(astray)}
        )
    lacking = Comune.objects.filter(pk__in=Site.objects.values("comune")).exclude(istat_code__in=bounded)
    if names := list(lacking.values_list("name", flat=True)):
        notes.append(_("Comuni che hanno dei siti, ma non un confine: %s.") % some_names(names))
    return notes


@transaction.atomic
def delete_boundaries(actor: User, upload: BoundarySet) -> None:
    """Delete a file with its boundaries, unless a job is still reading it."""
    permit(actor, upload, *STAFF)
    if Job.objects.about(audit.locked(upload)).pending().exists():
        raise ConflictError(_("Il file è in elaborazione: attendi che finisca."))
    upload.boundaries.all().delete()
    audit.delete(actor, upload)
