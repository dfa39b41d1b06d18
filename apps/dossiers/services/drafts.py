"""The work on a draft, by its gestore or by the staff that copies a PEC: the impianto and its radio data."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Gestore, User
from apps.accounts.roles import ARPA, Role
from apps.catasto.forms.positions import POSITION_FIELDS
from apps.catasto.models import Configuration, Impianto
from apps.catasto.models.radio_items import validate
from apps.catasto.rules.position import checked_position
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.guards import check_past
from apps.catasto.services.patterns import usable_patterns
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import regime_for
from apps.dossiers.models import AttachmentKind, Draft, DraftAttachment, DraftPlace, MapContent, Version
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents, Positioned
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.site_match import BUILT, as_receptors, assessed_altitude_m, is_built, shareable_systems
from apps.dossiers.snapshots.own_measurements import MAX_MEASUREMENTS
from apps.forecasts.selectors.precheck import Precheck, precheck

FILERS = (Role.GESTORE, *ARPA)
PEC_FIELDS = ("filed_on", "received_on", "protocol")


def opened(actor: User, draft: Draft) -> Draft:
    """The draft as it is now, locked, if `actor` may change it."""
    require(actor, *FILERS)
    stored = audit.locked(draft)
    if not Draft.objects.visible_to(actor).filter(pk=stored.pk).exists():
        raise PermissionDenied
    require_open(stored)
    return stored


def require_open(draft: Draft) -> None:
    """Refuse a draft that was filed and has not been opened again."""
    if draft.dossier and not draft.is_open:
        message = _("La bozza è già stata presentata (istanza n. %s) e non si può più modificare.")
        raise ConflictError(message % draft.dossier.reference)


def touch(actor: User, draft: Draft) -> Draft:
    """Save the draft with the time of this change. What a gestore has worked on is private."""
    if not actor.is_arpa:
        draft.entered_by = None
    draft.saved_at = timezone.now()
    return audit.save(actor, draft)


def locate(row: Positioned) -> None:
    """Derive a row's latitude and longitude from its filed coordinates, or clear them if it has none."""
    given = row.filed_north or row.filed_east
    row.latitude, row.longitude = (
        checked_position(row.filed_north, row.filed_east, row.filed_epsg) if given else (None, None)
    )


def fixed_fields(draft: Draft) -> tuple[str, ...]:
    """What a draft may not change: where a built impianto stands and its service, and what a filing has settled."""
    filed = ("procedure", "joint_code") if draft.dossier_id else ()
    if draft.impianto and is_built(draft.impianto):
        return ("comune", *POSITION_FIELDS, *(["service"] if draft.impianto.service else []), *filed)
    return ("comune", *filed) if filed else ()


def pin_to_site(draft: Draft) -> None:
    """Give the draft of a built impianto the position that the catasto has today."""
    if draft.impianto and is_built(draft.impianto):
        site = draft.impianto.site
        for name in ("comune", *POSITION_FIELDS, "latitude", "longitude"):
            setattr(draft, name, getattr(site, name))


@transaction.atomic
def save_draft(actor: User, draft: Draft) -> Draft:
    """Create the draft of a new impianto, or change any. Creating the same one twice gives the first."""
    stored = opened(actor, draft) if draft.pk else _blank(actor, draft.gestore_id)
    if stored.version != draft.version:
        return audit.save(actor, draft)  # It is refused, with what the other user changed.
    if draft.gestore_id not in (None, stored.gestore_id) and actor.is_arpa:
        raise ValidationError({"gestore": _("Il gestore di una bozza non si cambia: eliminala e ricomincia.")})
    draft.gestore, draft.dossier, draft.entered_by = stored.gestore, stored.dossier, stored.entered_by
    draft.joint_code = draft.joint_code.strip().upper()
    for name in ("impianto", *fixed_fields(stored)):
        if getattr(draft, name) != getattr(stored, name):
            raise ValidationError({name: _("Questo dato non si può cambiare: serve una nuova pratica.")})
    if "filed_north" not in fixed_fields(stored):
        locate(draft)
    _check_radio(actor, draft, stored.spec)
    check_dates(actor, draft)
    _check_measurements(draft)
    if not isinstance(draft.map_confirmed, list) or any(each not in MapContent.values for each in draft.map_confirmed):
        raise ValidationError({"map_confirmed": _("Contenuto della mappa sconosciuto.")})
    draft.map_confirmed = [each for each in MapContent.values if each in draft.map_confirmed]
    if draft.shares_antennas_with_id not in (None, stored.shares_antennas_with_id, *shareable_systems(draft)):
        message = _("Scegli un sistema di antenne tra quelli in esercizio in questa posizione.")
        raise ValidationError({"shares_antennas_with": message})
    if not draft.pk:
        untouched = Draft.objects.filter(gestore=stored.gestore, version=1, impianto=None, comune=draft.comune)
        untouched = untouched.filter(entered_by=draft.entered_by, procedure=draft.procedure)
        for twin in untouched.filter(name=draft.name, shares_antennas_with=draft.shares_antennas_with_id):
            if twin.values_of(Contents) == draft.values_of(Contents):
                return twin
    return touch(actor, draft)


def _blank(actor: User, gestore_id: int | None) -> Draft:
    """An empty draft of the actor's gestore or, for the staff, of the one named. That gestore is locked."""
    require(actor, *FILERS)
    gestore = actor.gestore or Gestore.objects.visible_to(actor).filter(pk=gestore_id or 0).first()
    if gestore is None:
        raise ValidationError({"gestore": _("Indica il gestore che ha presentato la pratica.")})
    return Draft(gestore=audit.locked(gestore), entered_by=actor if actor.is_arpa else None)


def check_dates(actor: User, draft: Draft) -> None:
    """Refuse dates that cannot be true, and a gestore that would set those of its own filing."""
    for name in () if actor.is_arpa else PEC_FIELDS:
        if getattr(draft, name):
            raise ValidationError({name: _("Lo indica solo l'agenzia, per ciò che riceve per PEC.")})
    for name in ("filed_on", "received_on"):
        check_past(day := getattr(draft, name), name)
        try:
            regime_for(day or timezone.localdate())
        except InputError as error:
            raise ValidationError({name: str(error)}) from None
    if draft.filed_on and draft.received_on and draft.received_on < draft.filed_on:
        raise ValidationError({"received_on": _("La copia non può arrivare prima della presentazione al Comune.")})
    if draft.starts_on and draft.ends_on and draft.ends_on < draft.starts_on:
        raise ValidationError({"ends_on": _("L'ultimo giorno precede la collocazione.")})


def _check_measurements(draft: Draft) -> None:
    if len(draft.own_measurements) > MAX_MEASUREMENTS:
        raise ValidationError({"own_measurements": _("Indica al massimo %s misure.") % MAX_MEASUREMENTS})
    if any(each.day > timezone.localdate() for each in draft.measurements):
        raise InputError(_("La data di una misura di fondo è nel futuro."))


def _check_radio(actor: User, draft: Draft, before: RadioSpec) -> None:
    validate(draft.spec)
    added = draft.spec.pattern_ids - before.pattern_ids
    if added and usable_patterns(actor, draft.gestore).filter(pk__in=added).count() != len(added):
        raise InputError(_("Un diagramma indicato non è nella libreria: scegline un altro."))


def save_radio(actor: User, draft: Draft, spec: RadioSpec, version: int) -> Draft:
    """Save a draft's radio data, if the draft is still at the `version` that its author saw."""
    draft.radio, draft.version = spec.to_json(), version
    return save_draft(actor, draft)


@transaction.atomic
def start_from_impianto(actor: User, impianto: Impianto, procedure: str = Procedure.ISTANZA) -> Draft:
    """Start the draft of a change to an impianto, or of a new request for one that was never built.

    It starts from what the catasto holds and from the impianto's last dossiers, with their places and map. An open
    draft for it, among those that `actor` sees, is given instead.
    """
    require(actor, *FILERS)
    impianto = audit.locked(impianto)
    if not actor.is_arpa and impianto.gestore_id != actor.gestore_id:
        raise PermissionDenied
    if waiting := Draft.objects.visible_to(actor).open().filter(impianto=impianto, gestore=impianto.gestore).first():
        return waiting
    site, built = impianto.site, impianto.configurations.filter(state__in=BUILT)
    versions = Version.objects.filter(dossier__impianto=impianto, dossier__gestore=impianto.gestore).order_by("pk")
    last = versions.last()
    current = built.filter(state=Configuration.State.ACTIVE).first() or built.first()
    draft = Draft(gestore=impianto.gestore, impianto=impianto, comune=site.comune, procedure=procedure)
    draft.entered_by = actor if actor.is_arpa else None
    if last and not current:
        values, current = last.values_of(Contents), last.configuration
        for name in (*PEC_FIELDS, "joint_code", "starts_on", "ends_on"):
            del values[name]
    else:
        current = current or impianto.configurations.first()
        values = {name: getattr(site, name) for name in (*(field.name for field in Positioned._meta.fields), "address")}
        values |= {"name": impianto.name, "code": impianto.code, "service": impianto.service}
        values["radio"] = spec_of(current).to_json() if current else {}
    for name, value in values.items():
        setattr(draft, name, value)
    draft.shares_antennas_with = current.shares_antennas_with if current else None
    mapped = versions.filter(attachments__kind=AttachmentKind.MAP).last()
    listed = versions.filter(Q(no_places=True) | Q(places__isnull=False)).last()
    draft.map_confirmed, draft.no_places = mapped.map_confirmed if mapped else [], bool(listed and listed.no_places)
    touch(actor, draft)
    places = listed.places.all() if listed else ()
    DraftPlace.objects.bulk_create(DraftPlace(draft=draft, **row.values_of(PlaceContents)) for row in places)
    files = list(mapped.attachments.filter(kind=AttachmentKind.MAP)) if mapped else []
    for row in files:
        row.description = _("Dalla pratica n. %s") % row.filed_in.dossier.reference
    if last and not built:
        files += last.attachments.exclude(kind__in=(AttachmentKind.MAP, AttachmentKind.DECLARATION, AttachmentKind.PEC))
    DraftAttachment.objects.bulk_create(
        DraftAttachment(draft=draft, **row.values_of(AttachmentContents)) for row in files
    )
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
        service=draft.service,
    )
