"""Power limits: imposed by an order, applied by the gestore, and perhaps lifted."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import STAFF, Role
from apps.catasto.models import Configuration, PowerLimit
from apps.catasto.services.guards import check_past, permit
from apps.common.errors import ConflictError
from apps.formats.values.dates import format_date


@transaction.atomic
def impose_power_limit(
    actor: User | None,
    configuration: Configuration,
    *,
    factor: float,
    reference: str,
    day: date,
    allowed_power_w: float | None = None,
) -> PowerLimit:
    """Allow the impianto `factor` times the filed power of `configuration` from `day`, with any configuration."""
    permit(actor, configuration, *STAFF, Role.AUTHORITY)
    check_past(day)
    limit = PowerLimit(configuration=audit.locked(configuration), factor=factor, allowed_power_w=allowed_power_w)
    limit.reference, limit.imposed_on = reference, day
    return audit.save(actor, limit, _("Imposizione"))


def _standing(limit: PowerLimit, day: date) -> PowerLimit:
    stored = audit.locked(limit)
    if stored.lifted_on:
        raise ConflictError(_("La limitazione è stata revocata il %(day)s.") % {"day": format_date(stored.lifted_on)})
    check_past(day)
    if day < stored.imposed_on:
        message = _("La data non può precedere quella della limitazione, imposta il %(day)s.")
        raise ValidationError({"day": message % {"day": format_date(stored.imposed_on)}})
    return stored


@transaction.atomic
def apply_power_limit(actor: User | None, limit: PowerLimit, day: date) -> PowerLimit:
    """Record that the power was cut on `day`. Recording it again corrects the day.

    For a configuration that went on air after the cut, it records from when that one keeps to it.
    """
    permit(actor, limit, *STAFF, Role.GESTORE, Role.AUTHORITY)
    stored = _standing(limit, day)
    impianti = Q(impianto=stored.configuration.impianto_id) | Q(impianto__replaces=stored.configuration.impianto_id)
    later = Configuration.objects.filter(impianti).on_air(day).exclude(pk=stored.configuration_id).first()
    if later and later.limits_kept_from is None:
        later.limits_kept_from = day
        audit.save(actor, later, _("Attuazione delle limitazioni precedenti"))
    if later and stored.applied_on and stored.applied_on <= (later.active_from or date.min):
        return stored
    stored.applied_on = day
    return audit.save(actor, stored, _("Attuazione"))


@transaction.atomic
def lift_power_limit(actor: User | None, limit: PowerLimit, day: date, reference: str = "") -> PowerLimit:
    """Record that a power limit was revoked on `day`, by the act in `reference`."""
    permit(actor, limit, *STAFF, Role.AUTHORITY)
    stored = _standing(limit, day)
    if stored.applied_on and day < stored.applied_on:
        message = _("La revoca non può precedere l'attuazione, che è del %(day)s.")
        raise ValidationError({"day": message % {"day": format_date(stored.applied_on)}})
    stored.lifted_on, stored.lifted_by = day, reference.strip()[:300]
    return audit.save(actor, stored, _("Revoca"))
