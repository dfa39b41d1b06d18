"""Drawing and annotating buildings, and keeping track of the records that the imported layers no longer match."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.accounts.roles import STAFF
from apps.catasto.models import Building, BuildingRecord
from apps.catasto.rules.outlines import Outline, checked_footprint, extent, inner_point
from apps.catasto.selectors.buildings import SAME_HEIGHT_M, LayerMatch, with_outline
from apps.catasto.services.guards import permit
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.forecast import Roof
from apps.compliance.forecast.places import FLOOR_HEIGHT_M
from apps.formats.geo.coordinates import LocalFrame

MIN_STOREY_M = 2.0


def link_to_layer(record: BuildingRecord, building: Building | None) -> None:
    """State, without saving, which imported building a record describes; with None, that it stands by itself."""
    if building and record.footprint:
        frame = LocalFrame(building.latitude, building.longitude)
        if not Outline(building.footprint, frame).overlaps(Outline(_checked(record.footprint), frame)):
            raise InputError(_("L'edificio della cartografia non si sovrappone alla sagoma della scheda."))
    if building and not (record.footprint and record.is_drawn):
        record.footprint = building.footprint
    record.layer_footprint = building.footprint if building else None
    record.layer_height_m = building.height_m if building else None


def _checked(footprint: object) -> dict[str, object]:
    try:
        return checked_footprint(footprint)
    except InputError as error:
        raise ValidationError({"footprint": str(error)}) from None


@transaction.atomic
def save_building(actor: User | None, record: BuildingRecord, action: str = "") -> BuildingRecord:
    """Save a building's record. One drawn on the outline of an imported building takes that building's place."""
    permit(actor, record, *STAFF)
    list(Agency.objects.select_for_update())  # Two requests for one new building wait for each other.
    stored = audit.locked(record) if record.pk else None
    if record.is_drawn or not record.footprint:
        record.footprint = _checked(record.footprint)
    if not (stored or record.layer_footprint) and (same := with_outline(Building, record.footprint)):
        record.layer_footprint, record.layer_height_m = same[0].footprint, same[0].height_m
    if not stored or stored.footprint != record.footprint:
        twins = [each for each in with_outline(BuildingRecord, record.footprint) if each.pk != record.pk]
        if twins:
            raise ConflictError(_("Questo edificio ha già una scheda, «%s»: modifica quella.") % twins[0])
    _settle_size(record, stored)
    record.latitude, record.longitude = inner_point(record.footprint)
    record.west, record.south, record.east, record.north = extent(record.footprint, record.layer_footprint)
    record.roof_declared = record.roof_declared and record.roof == Roof.CLOSED
    record.full_clean(exclude=[field.name for field in record._meta.fields if not field.editable])
    if record.facts.lowering or record.height_m < (record.layer_height_m or 0.0) - SAME_HEIGHT_M:
        record.require_evidence()
    record.mismatch = LayerMatch(record).mismatch
    if not stored or any(
        getattr(stored, each.attname) != getattr(record, each.attname) for each in record._meta.fields
    ):
        record.recorded_at, record.recorded_by = timezone.now(), actor
    return audit.save(actor, record, action)


def _settle_size(record: BuildingRecord, stored: BuildingRecord | None) -> None:
    if not (record.height_m is not None or record.floors):
        raise ValidationError({"height_m": _("Indica l'altezza oppure il numero di piani.")})
    if record.height_m is None:
        record.height_m = FLOOR_HEIGHT_M * record.floors
    known: Sequence[Building | BuildingRecord] = [stored] if stored else with_outline(Building, record.footprint)
    unchanged = any((each.height_m, each.floors) == (record.height_m, record.floors) for each in known)
    if record.floors and record.height_m < MIN_STOREY_M * record.floors and not unchanged:
        raise ValidationError({"height_m": _("Ogni piano misurerebbe meno di 2 m: correggi l'altezza o i piani.")})


def delete_building(actor: User, record: BuildingRecord) -> None:
    permit(actor, record, *STAFF)
    audit.delete(actor, record)


def rematch(records: list[BuildingRecord]) -> list[BuildingRecord]:
    """Compare records with the layers as they are now, and return those that do not match."""
    for record in records:
        if (mismatch := LayerMatch(record).mismatch) != record.mismatch:
            record.mismatch = mismatch
            BuildingRecord.objects.filter(pk=record.pk).update(mismatch=mismatch)
    return [record for record in records if record.mismatch]
