"""A gestore declares that a roof is locked, and ARPA decides whether that becomes a fact of the building."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.catasto.rules.position import checked_position
from apps.catasto.selectors.buildings import record_at
from apps.catasto.services.buildings import save_building
from apps.common.errors import ConflictError
from apps.compliance.forecast import Roof
from apps.dossiers.models import Dossier, LockedRoof
from apps.dossiers.selectors.withheld_words import check_discreet
from apps.dossiers.services.review import reassess
from apps.dossiers.services.steps import advance, begin
from apps.forecasts.snapshots.question import MAX_RADIUS_M
from apps.formats.geo.coordinates import distance_m

State = LockedRoof.State
MAX_ROOFS = 30


@transaction.atomic
def declare_roof(actor: User, dossier: Dossier, roof: LockedRoof) -> LockedRoof:
    """Add a declaration to a dossier that waits for its parere. Declaring the same twice gives the first."""
    dossier = begin(actor, dossier, [Role.GESTORE], Dossier.AWAITING_PARERE)
    roof.dossier, site = dossier, dossier.impianto.site
    roof.latitude, roof.longitude = checked_position(roof.filed_north, roof.filed_east, roof.filed_epsg)
    if distance_m(roof.latitude, roof.longitude, site.latitude, site.longitude) > MAX_RADIUS_M:
        raise ValidationError({"filed_north": _("Il punto è lontano dall'impianto: controlla le coordinate.")})
    declared = LockedRoof.objects.filter(dossier=dossier)
    standing = declared.exclude(state=State.REJECTED)
    if twin := standing.filter(latitude=roof.latitude, longitude=roof.longitude, measures=roof.measures).first():
        return twin
    if declared.count() >= MAX_ROOFS:
        raise ConflictError(_("Un'istanza può avere al massimo %s dichiarazioni di questo tipo.") % MAX_ROOFS)
    audit.save(actor, roof)
    advance(actor, dossier, _("Copertura dichiarata non accessibile"), f"{roof}: {roof.measures}")
    return roof


@transaction.atomic
def decide_roof(actor: User, roof: LockedRoof, *, accept: bool, reason: str) -> LockedRoof:
    """Accept or reject a declaration, with a reason that the gestore reads. Accepting computes the forecast again."""
    dossier = begin(actor, roof.dossier, ARPA, Dossier.OPEN_TO_PARERE)
    roof = audit.locked(roof)
    if roof.state != State.PENDING:
        raise ConflictError(_("La dichiarazione è già stata esaminata: ora si corregge la scheda dell'edificio."))
    if not reason.strip():
        raise ValidationError({"reason": _("Scrivi su che cosa si basa la decisione.")})
    check_discreet(dossier, reason.replace(roof.name, ","), "reason")
    roof.state, roof.reason, roof.decided_at = State.ACCEPTED if accept else State.REJECTED, reason, timezone.now()
    audit.save(actor, roof, roof.get_state_display())
    if accept:
        _close(actor, roof)
    title = _("Dichiarazione sulla copertura: %s") % roof.get_state_display().lower()
    advance(actor, dossier, title, f"{roof}: {roof.reason}")
    if accept and dossier.parere_draft.is_open:
        reassess(actor, dossier)
    return roof


def _close(actor: User, roof: LockedRoof) -> None:
    record = record_at(roof.latitude, roof.longitude)
    if record is None:
        raise ConflictError(_("In quel punto il catasto non ha un edificio: prima disegnalo."))
    if record.roof == Roof.TERRACE:
        raise ConflictError(_("Per «%s» risulta una terrazza: se non lo è più, prima correggine la scheda.") % record)
    record.roof_declared = record.roof_declared or record.roof != Roof.CLOSED
    record.roof = Roof.CLOSED.value
    said = f"{roof.dossier}, {roof.dossier.gestore}: {roof.measures} {_('Accolta')}: {roof.reason}"
    record.evidence = f"{record.evidence}\n{said}".strip()
    save_building(actor, record, _("Dichiarazione di un gestore accolta"))
