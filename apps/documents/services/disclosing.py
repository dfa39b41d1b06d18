"""Deciding, on the record, that a gestore gets more or less of a document than its copy."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.compliance.errors import InputError
from apps.documents.models import Copy, Disclosure, Message
from apps.documents.selectors.disclosures import possible_extents
from apps.documents.services import outbox


@transaction.atomic
def disclose(actor: User, copy: Copy, extent: str, reason: str) -> Disclosure:
    """Record how much the copy's gestore may have. Withholding a copy also cancels its unsent messages."""
    require(actor, Role.RESPONSABILE)
    if copy.gestore_id is None:
        raise InputError(_("La decisione riguarda la copia di un gestore, non il documento intero."))
    if extent not in possible_extents(audit.locked(copy.document)):
        raise ValidationError({"extent": _("Per questo documento la scelta non è possibile.")})
    if not reason.strip():
        raise ValidationError({"reason": _("Indica il motivo, per esempio la richiesta di accesso agli atti.")})
    decision = Disclosure(copy=copy, extent=extent, reason=reason.strip(), decided_by=actor)
    decision.full_clean()
    decision.save()
    if extent == Disclosure.Extent.NOTHING:
        outbox.drop_unsent(actor, Message.objects.filter(copy=copy))
    audit.record(actor, copy.document, _("Decisione sull'accesso"), gestore=str(copy.gestore), extent=str(decision))
    return decision
