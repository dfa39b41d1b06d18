"""A gestore's work on its draft: the impianto, its radio data and the antennas that it shares."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.forms.positions import POSITION_FIELDS
from apps.catasto.models import Configuration, Impianto
from apps.catasto.models.radio_items import validate
from apps.catasto.rules.position import checked_position
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.patterns import usable_patterns
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.dossiers.models import Draft, DraftAttachment, DraftPlace, MapContent, Version
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents, Positioned
from apps.dossiers.selectors.site_match import BUILT, as_receptors, assessed_altitude_m, is_built, shareable_systems
from apps.forecasts.selectors.precheck import Precheck, precheck


def opened(actor: User, draft: Draft) -> Draft:
    """The draft as it is now, locked, if `actor` may change it."""
    require(actor, Role.GESTORE)
    stored = audit.locked(draft)
    if stored.gestore_id != actor.gestore_id:
        raise PermissionDenied
    require_open(stored)
    return stored


def require_open(draft: Draft) -> None:
    """Refuse a draft that was filed and has not been opened again."""
    if draft.dossier and not draft.is_open:
        message = _("La bozza è già stata presentata (istanza n. %s) e non si può più modificare.")
        raise ConflictError(message % draft.dossier.reference)


def touch(actor: User, draft: Draft) -> Draft:
    """Save the draft with the time of this change."""
    draft.saved_at = timezone.now()
    return audit.save(actor, draft)


def locate(row: Positioned) -> None:
    """Derive a row's latitude and longitude from its filed coordinates, or clear them if it has none."""
    given = row.filed_north or row.filed_east
    row.latitude, row.longitude = (
        checked_position(row.filed_north, row.filed_east, row.filed_epsg) if given else (None, None)
    )


def fixed_fields(draft: Draft) -> tuple[str, ...]:
    """What a draft may not change: where a built impianto stands and its service, and a filed dossier's comune."""
    if draft.impianto and is_built(draft.impianto):
        return ("comune", *POSITION_FIELDS, *(["service"] if draft.impianto.service else []))
    return ("comune",) if draft.dossier_id else ()


def pin_to_site(draft: Draft) -> None:
    """Give the draft of a built impianto the position that the catasto has today."""
    if draft.impianto and is_built(draft.impianto):
        site = draft.impianto.site
        for name in ("comune", *POSITION_FIELDS, "latitude", "longitude"):
            setattr(draft, name, getattr(site, name))


@transaction.atomic
def save_draft(actor: User, draft: Draft) -> Draft:
    """Create the draft of a new impianto, or change any. Creating the same one twice gives the first."""
    require(actor, Role.GESTORE)
    assert actor.gestore
    stored = opened(actor, draft) if draft.pk else Draft(gestore=audit.locked(actor.gestore))
    if stored.version != draft.version:
        return audit.save(actor, draft)  # It is refused, with what the other user changed.
    draft.gestore, draft.dossier = stored.gestore, stored.dossier
    for name in ("impianto", *fixed_fields(stored)):
        if getattr(draft, name) != getattr(stored, name):
            raise ValidationError({name: _("Questo dato non si può cambiare: serve l'istanza per un nuovo impianto.")})
    if "filed_north" not in fixed_fields(stored):
        locate(draft)
    _check_radio(actor, draft.spec, stored.spec)
    if not isinstance(draft.map_confirmed, list) or any(each not in MapContent.values for each in draft.map_confirmed):
        raise ValidationError({"map_confirmed": _("Contenuto della mappa sconosciuto.")})
    draft.map_confirmed = [each for each in MapContent.values if each in draft.map_confirmed]
    if draft.shares_antennas_with_id not in (None, stored.shares_antennas_with_id, *shareable_systems(draft)):
        message = _("Scegli un sistema di antenne tra quelli in esercizio in questa posizione.")
        raise ValidationError({"shares_antennas_with": message})
    if not draft.pk:
        untouched = Draft.objects.filter(gestore=stored.gestore, version=1, impianto=None, comune=draft.comune)
        for twin in untouched.filter(name=draft.name, shares_antennas_with=draft.shares_antennas_with_id):
            if twin.values_of(Contents) == draft.values_of(Contents):
                return twin
    return touch(actor, draft)


def _check_radio(actor: User, spec: RadioSpec, before: RadioSpec) -> None:
    validate(spec)
    added = spec.pattern_ids - before.pattern_ids
    if added and usable_patterns(actor, actor.gestore).filter(pk__in=added).count() != len(added):
        raise InputError(_("Un diagramma indicato non è nella libreria: scegline un altro."))


def save_radio(actor: User, draft: Draft, spec: RadioSpec, version: int) -> Draft:
    """Save a draft's radio data, if the draft is still at the `version` that its author saw."""
    draft.radio, draft.version = spec.to_json(), version
    return save_draft(actor, draft)


@transaction.atomic
def start_from_impianto(actor: User, impianto: Impianto) -> Draft:
    """Start the draft of a change to one's own impianto, or of a new request for one that was never built.

    It starts from what the catasto holds and from the impianto's last dossier. An open draft for it is given instead.
    """
    require(actor, Role.GESTORE)
    impianto = audit.locked(impianto)
    if impianto.gestore_id != actor.gestore_id:
        raise PermissionDenied
    if waiting := Draft.objects.open().filter(impianto=impianto, gestore=impianto.gestore).first():
        return waiting
    site, built = impianto.site, impianto.configurations.filter(state__in=BUILT)
    last = Version.objects.filter(dossier__impianto=impianto, dossier__gestore=impianto.gestore).order_by("pk").last()
    current = built.filter(state=Configuration.State.ACTIVE).first() or built.first()
    draft = Draft(gestore=impianto.gestore, impianto=impianto, comune=site.comune)
    if last and not current:
        values, current = last.values_of(Contents), last.configuration
    else:
        current = current or impianto.configurations.first()
        values = {name: getattr(site, name) for name in (*(field.name for field in Positioned._meta.fields), "address")}
        values |= {"name": impianto.name, "code": impianto.code, "service": impianto.service}
        values["radio"] = spec_of(current).to_json() if current else {}
    for name, value in values.items():
        setattr(draft, name, value)
    draft.shares_antennas_with = current.shares_antennas_with if current else None
    touch(actor, draft)
    if last:
        DraftPlace.objects.bulk_create(
            DraftPlace(draft=draft, **row.values_of(PlaceContents)) for row in last.places.all()
        )
    if last and not built:  # A change needs a map as of its own day.
        files = (row.values_of(AttachmentContents) for row in last.attachments.all())
        DraftAttachment.objects.bulk_create(DraftAttachment(draft=draft, **values) for values in files)
    return draft


@transaction.atomic
def delete_draft(actor: User, draft: Draft) -> None:
    """Delete a draft that was never filed."""
    stored = opened(actor, draft)
    if stored.dossier_id:
        raise ConflictError(_("La bozza serve a integrare un'istanza: per rinunciare, ritira l'istanza."))
    audit.delete(actor, stored)


def precheck_draft(actor: User, draft: Draft) -> Precheck:
    """Compute the draft's own field, among the gestore's own impianti. Nothing is stored."""
    if draft.gestore_id != actor.gestore_id:
        raise PermissionDenied
    if not draft.position:
        raise InputError(_("Per la verifica preliminare serve la posizione dell'impianto."))
    return precheck(
        actor,
        draft.spec,
        *draft.position,
        ground_altitude_m=assessed_altitude_m(draft),
        impianto=draft.impianto,
        receptors=as_receptors(draft.places.all()),
    )
