"""The fee for a parere: charged as it is issued, then followed until it is paid."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, User
from apps.accounts.roles import STAFF
from apps.common.errors import ConflictError
from apps.dossiers.models import Dossier, Fee
from apps.dossiers.selectors.joint_filings import partners_of
from apps.dossiers.services.steps import check_day, written

State = Fee.State


def charge(actor: User, dossier: Dossier) -> Fee | None:
    """Record the fee of a dossier whose first parere is being issued, if its kind has one."""
    if not dossier.route.tariff:
        return None
    joint = bool(partners_of([dossier.pk]))
    tariff_eur = getattr(Agency.current(), f"{dossier.route.tariff}{'_joint' * joint}_fee_eur")
    state = State.LATE if dossier.parere_is_late else State.DUE
    return audit.save(actor, Fee(dossier=dossier, tariff_eur=Decimal(f"{tariff_eur:.2f}"), joint=joint, state=state))


@transaction.atomic
def settle(actor: User, fee: Fee, state: str, day: date | None = None, reference: str = "") -> Fee:
    """Record that a fee was paid on `day`, that the gestore is exempt, or that it is due after all."""
    require(actor, *STAFF)
    fee = audit.locked(fee)
    if fee.state == State.LATE:
        raise ConflictError(_("Il parere è stato dato oltre il termine: il contributo non è dovuto."))
    if state not in (State.DUE, State.PAID, State.EXEMPT):
        raise ValidationError({"state": _("Scegli tra pagato, esente e da incassare.")})
    if state == State.PAID:
        if day is None:
            raise ValidationError({"day": _("Indica il giorno del pagamento.")})
        check_day(day, None, "")
    elif state != fee.state or state == State.EXEMPT:
        written(reference, "reference", _("Indica il motivo."))
    fee.state, fee.paid_on, fee.reference = state, day if state == State.PAID else None, reference.strip()
    return audit.save(actor, fee)
