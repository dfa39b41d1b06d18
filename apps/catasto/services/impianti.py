"""Impianti."""

from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Gestore, User
from apps.accounts.roles import STAFF, Role
from apps.catasto.models import Configuration, Impianto, Service
from apps.catasto.services.configurations import delete_configuration, save_configuration
from apps.catasto.services.guards import permit
from apps.catasto.services.places import rename_if_shared
from apps.catasto.services.prescriptions import predecessor_of


@transaction.atomic
def save_impianto(actor: User | None, impianto: Impianto) -> Impianto:
    """Save an impianto. A gestore may save only its own, and does so only through a dossier."""
    permit(actor, impianto, *STAFF, Role.GESTORE)
    if actor and actor.role == Role.GESTORE and impianto.gestore_id != actor.gestore_id:
        raise PermissionDenied(_("Un gestore può registrare solo i propri impianti."))
    if impianto.pk and audit.locked(impianto).site_id != impianto.site_id:
        sharing = Configuration.objects.exclude(shares_antennas_with=None)
        if (sharing.filter(impianto=impianto) | sharing.filter(shares_antennas_with=impianto)).exists():
            raise ValidationError({"site": _("L'impianto condivide le antenne con un altro: non può cambiare sito.")})
    if impianto.pk is None or audit.locked(impianto).site_id != impianto.site_id:
        impianto.replaces = impianto.replaces or predecessor_of(impianto)
    audit.save(actor, impianto)
    rename_if_shared(impianto.site)
    return impianto


@transaction.atomic
def assign_service(actor: User, gestore: Gestore, service: str) -> int:
    """Give `service` to each impianto of `gestore` that a register left without one. It returns how many."""
    permit(actor, None, *STAFF)
    if service not in Service.values:
        raise ValidationError({"service": _("Scegli un servizio.")})
    lacking = list(gestore.impianti.filter(service="").select_for_update())
    audit.save_many(actor, ((each, {"service": service}) for each in lacking), _("Assegnazione del servizio"))
    return len(lacking)


@transaction.atomic
def register_impianto(
    actor: User | None,
    impianto: Impianto,
    *,
    state: str = Configuration.State.ACTIVE,
    declared_power_w: float | None = None,
    reference: str = "",
    authorised_on: date | None = None,
    active_from: date | None = None,
    active_until: date | None = None,
) -> Impianto:
    """Enter an impianto that no dossier brought, with its first configuration."""
    permit(actor, None, *STAFF)
    save_impianto(actor, impianto)
    first = Configuration(impianto=impianto, state=state, declared_power_w=declared_power_w, reference=reference)
    first.authorised_on, first.active_from, first.active_until = authorised_on, active_from, active_until
    save_configuration(actor, first)
    return impianto


@transaction.atomic
def delete_impianto(actor: User, impianto: Impianto) -> None:
    """Remove an impianto entered by mistake. Whatever refers to it or to its configurations prevents that."""
    permit(actor, impianto, *STAFF)
    for configuration in audit.locked(impianto).configurations.all():
        delete_configuration(actor, configuration)
    audit.delete(actor, impianto)
