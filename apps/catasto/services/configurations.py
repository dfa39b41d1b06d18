"""A configuration's life: proposed, authorised, active, superseded; or discarded before it goes on air.

Each step locks the impianto, so that no two of its configurations are ever on air on one day.
"""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import STAFF, Role
from apps.catasto.models import Configuration, Impianto
from apps.catasto.selectors.radio import spec_of
from apps.catasto.services.emissions import emissions_changed
from apps.catasto.services.guards import check_past, permit
from apps.catasto.services.prescriptions import hold_to_limits, lift_waived, require_prescriptions_kept
from apps.catasto.services.radio import store_spec
from apps.common.errors import ConflictError
from apps.formats.values.dates import format_date

State = Configuration.State
STEPS = ("authorise", "activate", "decommission", "discard")


def _locked(configuration: Configuration, *states: str) -> Configuration:
    audit.locked(configuration.impianto)
    stored = audit.locked(configuration.standing())
    if states and stored.state not in states:
        message = _("L'operazione non è possibile: la configurazione risulta «%(state)s».")
        raise ConflictError(message % {"state": stored.get_state_display().lower()})
    return stored


def _check(configuration: Configuration) -> None:
    for field in ("authorised_on", "active_from", "active_until"):
        check_past(getattr(configuration, field), field)
    state, start, end = configuration.state, configuration.active_from, configuration.active_until
    if state == State.SUPERSEDED and end is None:
        raise ValidationError({"active_until": _("Indica quando la configurazione è cessata.")})
    if state != State.SUPERSEDED and end:
        raise ValidationError({"active_until": _("Solo una configurazione cessata ha una data di cessazione.")})
    host = configuration.shares_antennas_with
    if host and (host.pk == configuration.impianto_id or host.site_id != configuration.impianto.site_id):
        message = _("Le antenne si condividono con un altro impianto dello stesso sito.")
        raise ValidationError({"shares_antennas_with": message})
    if state not in Configuration.AIRED:
        if start:
            raise ValidationError({"active_from": _("Una configurazione mai attivata non ha una data di attivazione.")})
        return
    others = configuration.impianto.configurations.filter(state__in=Configuration.AIRED).exclude(pk=configuration.pk)
    for other in others:
        if max(start or date.min, other.active_from or date.min) < min(end or date.max, other.active_until or date.max):
            message = _("Il periodo si sovrappone a quello di un'altra configurazione dell'impianto (%(period)s).")
            raise ValidationError(message % {"period": other.period()})


@transaction.atomic
def save_configuration(actor: User | None, configuration: Configuration) -> Configuration:
    """Enter a configuration in any state, or correct one's dates, title and total power. A step changes its state."""
    permit(actor, configuration, *STAFF)
    audit.locked(configuration.impianto)
    if configuration.pk and (stored := audit.locked(configuration)).version == configuration.version:
        if (stored.state, stored.impianto_id) != (configuration.state, configuration.impianto_id):
            raise ConflictError(_("Lo stato cambia solo autorizzando, attivando o dismettendo; l'impianto non cambia."))
        configuration.start_assumed &= configuration.active_from == stored.active_from
        configuration.end_assumed &= configuration.active_until == stored.active_until
        limited = stored.power_limits.filter(lifted_on=None).exists()
        if limited and stored.declared_power_w not in (None, configuration.declared_power_w):
            message = _("Una limitazione è espressa come frazione di questa potenza, che quindi non si può cambiare.")
            raise ValidationError({"declared_power_w": message})
    elif configuration.pk:
        return audit.save(actor, configuration)  # It is refused, with what the other user changed.
    _check(configuration)
    if configuration.pk is None and configuration.state == State.ACTIVE:
        _keep_limits(configuration, configuration.active_from or timezone.localdate())
    return _save_on_air(actor, configuration)


def _save_on_air(actor: User | None, configuration: Configuration, action: str = "") -> Configuration:
    audit.save(actor, configuration, action)
    if configuration.state in Configuration.AIRED:
        emissions_changed(configuration.impianto)
    return configuration


def _keep_limits(configuration: Configuration, day: date) -> None:
    """A configuration that goes on air under a limit is on air within it."""
    if configuration.standing_limits(timezone.localdate()):
        configuration.limits_kept_from = day


@transaction.atomic
def propose_configuration(actor: User | None, impianto: Impianto, **fields: Any) -> Configuration:
    """Create a proposed configuration, with no antennas yet."""
    permit(actor, impianto, *STAFF, Role.GESTORE)
    return audit.save(actor, Configuration(impianto=impianto, state=State.PROPOSED, **fields))


@transaction.atomic
def authorise_configuration(
    actor: User | None, configuration: Configuration, day: date, reference: str = ""
) -> Configuration:
    """Record that a proposed configuration was authorised on `day`, by the act in `reference`."""
    permit(actor, configuration, *STAFF, Role.AUTHORITY)
    stored = _locked(configuration, State.PROPOSED)
    check_past(day)
    if not stored.frozen:  # A dossier's was held to them by its parere, or by its tacit consent.
        require_prescriptions_kept(stored)
    stored = hold_to_limits(stored)
    stored.state, stored.authorised_on, stored.reference = State.AUTHORISED, day, reference or stored.reference
    return audit.save(actor, stored, _("Autorizzazione"))


@transaction.atomic
def activate_configuration(actor: User | None, configuration: Configuration, day: date) -> Configuration:
    """Put an authorised configuration on air from `day`. The one that was active ceases on that day."""
    permit(actor, configuration, *STAFF, Role.GESTORE)
    stored = _locked(configuration, State.AUTHORISED)
    check_past(day)
    if stored.authorised_on and day < stored.authorised_on:
        message = _("L'attivazione non può precedere l'autorizzazione, che è del %(day)s.")
        raise ValidationError({"day": message % {"day": format_date(stored.authorised_on)}})
    stored = hold_to_limits(stored)
    require_prescriptions_kept(stored)
    aired = list(stored.impianto.configurations.filter(state__in=Configuration.AIRED))
    for other in aired:
        if day < (other.active_until or other.active_from or date.min):
            message = _("L'attivazione non può precedere un'altra configurazione dell'impianto (%(period)s).")
            raise ValidationError({"day": message % {"period": other.period()}})
    for other in aired:
        if other.state == State.ACTIVE:
            other.state, other.active_until = State.SUPERSEDED, day
            audit.save(actor, other, _("Sostituzione con una nuova configurazione"))
    stored.state, stored.active_from = State.ACTIVE, day
    _keep_limits(stored, day)
    lift_waived(actor, stored, day)
    return _save_on_air(actor, stored, _("Attivazione"))


@transaction.atomic
def decommission_configuration(actor: User | None, configuration: Configuration, day: date) -> Configuration:
    """Take the active configuration off the air from `day`, with nothing in its place."""
    permit(actor, configuration, *STAFF, Role.GESTORE)
    stored = _locked(configuration, State.ACTIVE)
    check_past(day)
    if stored.active_from and day < stored.active_from:
        message = _("La dismissione non può precedere l'attivazione, che è del %(day)s.")
        raise ValidationError({"day": message % {"day": format_date(stored.active_from)}})
    stored.state, stored.active_until = State.SUPERSEDED, day
    return _save_on_air(actor, stored, _("Dismissione"))


@transaction.atomic
def discard_configuration(actor: User | None, configuration: Configuration) -> Configuration:
    """Mark a configuration that never went on air as refused, withdrawn or given up."""
    permit(actor, configuration, *STAFF, Role.GESTORE, Role.AUTHORITY)
    stored = _locked(configuration, State.PROPOSED, State.AUTHORISED)
    stored.state = State.DISCARDED
    return audit.save(actor, stored, _("Mancata realizzazione"))


@transaction.atomic
def delete_configuration(actor: User, configuration: Configuration) -> None:
    """Remove a configuration entered by mistake, unless something refers to it."""
    permit(actor, configuration, *STAFF)
    stored = _locked(configuration)
    if stored.frozen:
        raise ConflictError(_("La configurazione è stata dichiarata in un'istanza: non si può eliminare."))
    audit.delete(actor, stored)
    emissions_changed(stored.impianto)


@transaction.atomic
def add_configuration(
    actor: User, configuration: Configuration, *, copy_of: Configuration | None = None
) -> Configuration:
    """Enter a configuration that no dossier brought, with the antennas of `copy_of`, another of the same impianto."""
    save_configuration(actor, configuration)
    if copy_of is None:
        return configuration
    if copy_of.impianto_id != configuration.impianto_id:
        raise ValidationError({"copy_of": _("Si copiano solo le antenne dello stesso impianto.")})
    store_spec(actor, configuration, spec_of(copy_of), action=_("Copia dei dati radioelettrici"))
    if configuration.state != State.PROPOSED:
        require_prescriptions_kept(configuration)
    return configuration


@transaction.atomic
def record_step(
    actor: User, configuration: Configuration, step: str, day: date | None = None, reference: str = ""
) -> Configuration:
    """Record one of `STEPS` that the agency enters by hand. Only discarding takes no `day`."""
    permit(actor, configuration, *STAFF)
    if _locked(configuration).follows_dossier:
        raise ConflictError(_("Questa configurazione segue la sua istanza: il passaggio va registrato lì."))
    if step == "discard":
        return discard_configuration(actor, configuration)
    if day is None:
        raise ValidationError({"day": _("Indica la data.")})
    if step == "authorise":
        return authorise_configuration(actor, configuration, day, reference)
    steps = {"activate": activate_configuration, "decommission": decommission_configuration}
    return steps[step](actor, configuration, day)
