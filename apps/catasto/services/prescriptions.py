"""Prescriptions in the catasto: recorded by a parere, kept by every later configuration, and lifted by an act."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.catasto.models import Configuration, Impianto, PowerLimit, StandingPrescription
from apps.catasto.rules.restrictions import bounds_text, breached, held
from apps.catasto.selectors.radio import resolve, spec_of
from apps.catasto.selectors.restrictions import (
    binding_prescriptions,
    earlier_prescriptions,
    exceeded_limits,
    inherited,
    limits_of,
    prescriptions_of,
)
from apps.catasto.services.guards import check_past, permit
from apps.catasto.services.succession import prescribe_spec
from apps.catasto.snapshots.restrictions import AntennaBounds, Restriction
from apps.common.errors import ConflictError
from apps.formats.values.dates import format_date

State = Configuration.State


def record_prescriptions(
    actor: User, configuration: Configuration, reference: str, bounds: Sequence[AntennaBounds], texts: Sequence[str]
) -> None:
    """Make these the prescriptions of the parere on `configuration`. Those of a parere that it corrects are lifted."""
    today = timezone.localdate()
    for row in configuration.prescriptions.filter(lifted_on=None):
        row.lifted_on, row.lifted_by = today, reference
        audit.save(actor, row, _("Sostituzione"))
    duties: dict[str, Any] = {bounds_text(each): each.to_json() for each in bounds} | {text: {} for text in texts}
    for text, values in duties.items():
        row = StandingPrescription(configuration=configuration, reference=reference, imposed_on=today)
        row.text, row.bounds = text, values
        audit.save(actor, row, _("Imposizione"))


def record_waivers(actor: User, configuration: Configuration, reference: str, keys: Collection[str]) -> None:
    """Record from which restrictions the parere on `configuration` departs, and from no others.

    A prescription stops binding that configuration. An order's limit binds it until its authority lifts it.
    """
    today, impianto = timezone.localdate(), configuration.impianto
    rows: list[PowerLimit | StandingPrescription] = [*limits_of(impianto), *earlier_prescriptions(configuration, today)]
    for row in (each for each in rows if each.lifted_on is None):
        waived = row.restriction.key in keys
        if waived != (row.waived_for_id == configuration.pk):
            row.waived_for = configuration if waived else None
            audit.save(actor, row, _("Deroga: %s") % reference if waived else _("Deroga ritirata: %s") % reference)
    if configuration.state == State.ACTIVE:
        lift_waived(actor, configuration, today)


def lift_waived(actor: User | None, configuration: Configuration, day: date) -> None:
    """Lift the prescriptions that were waived for `configuration`, which is on air from `day`."""
    for row in StandingPrescription.objects.filter(waived_for=configuration, lifted_on=None):
        row.lifted_on = max(day, row.imposed_on)
        row.lifted_by = _("Il parere sulla configurazione attivata il %s") % format_date(
            configuration.active_from or day
        )
        audit.save(actor, row, _("Revoca"))


@transaction.atomic
def lift_prescription(actor: User, row: StandingPrescription, day: date, reference: str) -> StandingPrescription:
    """Record that the agency's act `reference` revoked a prescription on `day`."""
    permit(actor, row, Role.RESPONSABILE)
    stored = audit.locked(row)
    if stored.lifted_on:
        raise ConflictError(_("La prescrizione è stata revocata il %s.") % format_date(stored.lifted_on))
    check_past(day)
    if day < stored.imposed_on:
        raise ValidationError(
            {"day": _("La prescrizione è del %s: la data la precede.") % format_date(stored.imposed_on)}
        )
    if not reference.strip():
        raise ValidationError({"reference": _("Indica l'atto che la revoca.")})
    stored.lifted_on, stored.lifted_by, stored.waived_for = day, reference.strip(), None
    return audit.save(actor, stored, _("Revoca"))


def require_prescriptions_kept(configuration: Configuration) -> None:
    """Refuse radio data, authorised or on air, that goes against a prescription of its impianto."""
    if configuration.state in (State.SUPERSEDED, State.DISCARDED):
        return
    binding = binding_prescriptions(configuration, timezone.localdate())
    if binding and (broken := breached(resolve(spec_of(configuration)), binding)):
        message = _("La configurazione non rispetta una prescrizione in vigore. %s Serve un atto che la revochi.")
        raise ConflictError(message % " ".join(f"{each.reference}: {each.text}" for each in broken))


def hold_to_restrictions(configuration: Configuration) -> Configuration:
    """The configuration, which no parere has examined, or the one that brings it within its impianto's restrictions."""
    return _hold(configuration, inherited(configuration, timezone.localdate()))


def hold_to_limits(configuration: Configuration) -> Configuration:
    """A dossier's configuration, or the one that brings it within the limits ordered since it was examined."""
    if configuration.frozen and (exceeded := exceeded_limits(configuration, timezone.localdate())):
        return _hold(configuration, exceeded)
    return configuration


def _hold(configuration: Configuration, standing: Sequence[Restriction]) -> Configuration:
    spec = resolve(spec_of(configuration))
    if (within := held(spec, standing)) == spec:
        return configuration
    return prescribe_spec(None, configuration, within, _("Dati radioelettrici ricondotti ai vincoli in vigore"))


def predecessor_of(impianto: Impianto) -> Impianto | None:
    """The restricted impianto whose place a new one takes: the same gestore's, at the same site, and off the air."""
    others = Impianto.objects.filter(site=impianto.site_id, gestore=impianto.gestore_id).order_by("-pk")
    others = others.exclude(configurations__state__in=(State.ACTIVE, State.AUTHORISED, State.PROPOSED))
    if impianto.service:
        others = others.filter(service__in=(impianto.service, ""))
    for other in others.filter(pk__lt=impianto.pk) if impianto.pk else others:
        if limits_of(other).filter(lifted_on=None).exists() or prescriptions_of(other).filter(lifted_on=None).exists():
            return other
    return None
