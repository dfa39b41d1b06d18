"""A draft's homes and public places, its own measurements, its map and its other attachments."""

import hashlib
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.common.fields import Upload
from apps.compliance.errors import InputError
from apps.dossiers.models import AttachmentKind, Draft, DraftAttachment, DraftPlace
from apps.dossiers.models.contents import PlaceContents
from apps.dossiers.services.drafts import locate, opened, save_draft, touch
from apps.dossiers.snapshots.own_measurements import OwnMeasurement
from apps.formats.errors import FormatError
from apps.formats.readers.attachments import inspect_attachment
from apps.formats.readers.places import MAX_PLACES, read_places

MAX_ATTACHMENTS = 30


def identity(place: PlaceContents) -> tuple[Any, ...]:
    """A key that is equal for two descriptions of one place, whatever system each was filed in."""
    position = tuple(round(degrees, 7) for degrees in place.position or ())
    figures = (place.floors, place.sensitive, place.under_construction, place.ground_altitude_m)
    return (place.name, place.address, str(place.place), *position, *figures)


def _check_room(count: int) -> None:
    if count > MAX_PLACES:
        raise InputError(_("Un'istanza può indicare al massimo %s luoghi.") % MAX_PLACES)


@transaction.atomic
def save_place(actor: User, place: DraftPlace) -> DraftPlace:
    """Save a draft's place. Adding the same place twice gives the first."""
    draft = opened(actor, place.draft)
    locate(place)
    if place.position is None:
        raise ValidationError({"filed_north": _("Indica la posizione del luogo.")})
    if place.pk is None:
        known = {identity(each): each for each in draft.places.all()}
        if identity(place) in known:
            return known[identity(place)]
        _check_room(draft.places.count() + 1)
    elif audit.locked(place).draft_id != draft.pk:
        raise ValidationError({"draft": _("Un luogo non si sposta in un'altra bozza.")})
    audit.save(actor, place)
    touch(actor, draft)
    return place


@transaction.atomic
def import_places(actor: User, draft: Draft, data: bytes, epsg: int, *, replace: bool = False) -> tuple[int, list[str]]:
    """Add the table's places that the draft lacks. It returns how many, and what else the user should know."""
    draft = opened(actor, draft)
    rows, notes = read_places(data, epsg)
    if replace:
        draft.places.all().delete()
    known = set(map(identity, draft.places.all()))
    read = (DraftPlace(draft=draft, **asdict(row)) for row in rows)
    added = [place for key, place in {identity(place): place for place in read}.items() if key not in known]
    _check_room(draft.places.count() + len(added))
    DraftPlace.objects.bulk_create(added)
    touch(actor, draft)
    if repeated := len(rows) - len(added):
        notes = [*notes, _("Righe già presenti, non aggiunte di nuovo: %s.") % repeated]
    return len(added), notes


@transaction.atomic
def add_attachment(actor: User, draft: Draft, file: Upload, kind: str, description: str = "") -> DraftAttachment:
    """Attach a file to a draft.

    A new map replaces the old one, and its contents must be confirmed again. The same file twice gives the first.
    """
    draft = opened(actor, draft)
    try:
        found = inspect_attachment(file.data)
    except FormatError as error:
        message = _("Il file «%(name)s» non è stato allegato: %(cause)s")
        raise InputError(message % {"name": file.name, "cause": error}) from None
    row = DraftAttachment(draft=draft, kind=kind, description=description, sheet_side_mm=found.sheet_side_mm)
    # Storing the file hashes it, but a refused one must not be stored: only a likely twin is hashed here instead.
    alike = draft.attachments.filter(kind=kind, size_bytes=len(file.data))
    if alike.exists() and (twin := alike.filter(sha256=hashlib.sha256(file.data).hexdigest()).first()):
        return twin
    if kind == AttachmentKind.MAP and draft.attachments.filter(kind=kind).delete()[0]:
        draft.map_confirmed = []
    if draft.attachments.count() >= MAX_ATTACHMENTS:
        raise InputError(_("Un'istanza può avere al massimo %s allegati: riunisci quelli simili.") % MAX_ATTACHMENTS)
    row.store(file.data, found.named(file.name), found.content_type)
    audit.save(actor, row)
    touch(actor, draft)
    return row


@transaction.atomic
def save_map(actor: User, draft: Draft, file: Upload | None, confirmed: list[str]) -> Draft:
    """Attach the map, if one is given, and record what `actor` confirms of it. `draft.version` is checked."""
    draft.map_confirmed = confirmed
    draft = save_draft(actor, draft)
    if file is None:
        return draft
    add_attachment(actor, draft, file, AttachmentKind.MAP)
    stored = opened(actor, draft)
    stored.map_confirmed = draft.map_confirmed
    return touch(actor, stored)


@transaction.atomic
def remove(actor: User, row: DraftPlace | DraftAttachment) -> None:
    """Remove a place or an attachment from its draft. Removing the map also clears what was confirmed of it."""
    draft = opened(actor, row.draft)
    if isinstance(row, DraftAttachment) and row.kind == AttachmentKind.MAP:
        draft.map_confirmed = []
    audit.delete(actor, row)
    touch(actor, draft)


@transaction.atomic
def add_measurement(actor: User, draft: Draft, measurement: OwnMeasurement) -> Draft:
    """Add one of the applicant's background measurements. The same one twice is kept once."""
    draft = opened(actor, draft)
    draft.own_measurements = [each.to_json() for each in dict.fromkeys([*draft.measurements, measurement])]
    return save_draft(actor, draft)


@transaction.atomic
def remove_measurement(actor: User, draft: Draft, position: int, version: int) -> Draft:
    """Remove the measurement at `position`, from 0, of the draft at the `version` that its author saw."""
    draft = opened(actor, draft)
    draft.own_measurements = [each for index, each in enumerate(draft.own_measurements) if index != position]
    draft.version = version
    return save_draft(actor, draft)
