"""An obligation in the catasto. The application itself writes there: a neighbouring Comune cannot see the impianto.

An order's factor multiplies the full power at which the source was measured, which may already be cut. The catasto's
multiplies the power that the configuration declares. Watts, where they are known, are the same in both.
"""

from datetime import date

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.campaigns.snapshots.inputs import SourceInputs
from apps.catasto.models import Configuration, PowerLimit
from apps.catasto.services.configurations import activate_configuration, decommission_configuration
from apps.catasto.services.limits import apply_power_limit, impose_power_limit, lift_power_limit
from apps.common.errors import ConflictError
from apps.compliance.law.verdicts import above
from apps.risanamenti.models import Adoption, Obligation


def catasto_factor(
    factor: float, allowed_w: float | None, source: SourceInputs, filed_w: float | None, earlier: float | None
) -> float | None:
    """An order's factor as a share of the power that the catasto declares, or None if it cannot be told.

    `earlier` is the share of its filed power left to the measured configuration; None if another is now on air.
    """
    if allowed_w and filed_w:
        return min(allowed_w / filed_w, 1.0)
    if earlier is None:
        return None
    if allowed_w and source.authorised_power_w:
        return min(allowed_w / source.authorised_power_w, 1.0) * earlier
    return factor * earlier


def impose(obligation: Obligation, adoption: Adoption) -> PowerLimit | None:
    """Write an obligation's power limit in the catasto, and return it.

    None for a source that is outside the catasto, to be switched off or changed, or no longer as it was measured.
    """
    inputs = adoption.edition.evaluation.inputs
    then = Configuration.objects.filter(impianto=obligation.impianto_id or 0).on_air(inputs.day)
    active = _active(obligation) or then.first()  # Going off the air for a while escapes no order.
    if not obligation.factor or active is None:
        return None
    measured = Configuration.objects.on_air(inputs.day).filter(pk=active.pk).exists()
    earlier = active.power_factor(inputs.day, applied=True) if measured else None
    source, allowed_w = inputs.source(obligation.source), obligation.allowed_power_w
    factor = catasto_factor(obligation.factor, allowed_w, source, active.total_power_w(), earlier)
    if factor is None:
        return None
    reference = str(adoption)[:300]
    return impose_power_limit(
        None, active, factor=factor, allowed_power_w=allowed_w, reference=reference, day=adoption.day
    )


def carry_out(obligation: Obligation, day: date) -> None:
    """Apply the limit, put the new configuration on air, or take the impianto off it."""
    if obligation.new_configuration:
        state, active = obligation.new_configuration.state, _active(obligation)
        resubmitted = active is not None and active.pk > obligation.new_configuration.pk
        if state == Configuration.State.AUTHORISED:
            activate_configuration(None, obligation.new_configuration, day)
        elif state not in Configuration.AIRED and not resubmitted:
            raise ConflictError(
                _("La nuova configurazione non è autorizzata: l'attuazione si dichiara solo dopo l'autorizzazione.")
            )
    elif obligation.factor == 0:
        if active := _active(obligation):
            decommission_configuration(None, active, day)
    elif (limit := _standing(obligation)) and not limit.applied_on:
        apply_power_limit(None, limit, max(day, limit.imposed_on))


def lift(obligation: Obligation, day: date, reference: str = "") -> None:
    """Lift the obligation's power limit in the catasto, if it still stands."""
    if limit := _standing(obligation):
        lift_power_limit(None, limit, max(day, limit.applied_on or limit.imposed_on), reference)


def reimpose(obligation: Obligation, day: date) -> PowerLimit | None:
    """A new limit from `day` like the obligation's lifted one, for an order that stands again."""
    if (old := PowerLimit.objects.filter(pk=obligation.power_limit_id or 0).first()) is None:
        return None
    limit = impose_power_limit(
        None,
        old.configuration,
        factor=old.factor,
        allowed_power_w=old.allowed_power_w,
        reference=old.reference,
        day=day,
    )
    return apply_power_limit(None, limit, day) if obligation.completed_on else limit


def follow_term(obligation: Obligation) -> None:
    """Tell the catasto from which day the obligation's limit is the authorised power, declared or not."""
    if limit := _standing(obligation):
        limit.binds_from = obligation.binds_from and max(obligation.binds_from, limit.imposed_on)
        audit.save(None, limit)


def follow_measurement(obligation: Obligation, day: date, *, is_kept: bool) -> None:
    """Tell the catasto what the re-check of `day` found: that the cut is made, or that a declared one is not."""
    if (limit := _standing(obligation)) is None:
        return
    if is_kept and not limit.applied_on:
        apply_power_limit(None, limit, max(day, limit.imposed_on))
    elif not is_kept and limit.applied_on and limit.applied_on <= day:
        limit.binds_from, limit.applied_on = min(limit.applied_on, limit.binds_from or date.max), None
        limit.disproved_on = day
        audit.save(None, limit, _("Attuazione smentita dalle misure di verifica"))


def restate(obligation: Obligation, adoption: Adoption) -> None:
    """Give the obligation's power limit the corrected number and date of the order."""
    if limit := _standing(obligation):
        limit.reference, limit.imposed_on = str(adoption)[:300], adoption.day
        limit.applied_on = limit.applied_on and max(limit.applied_on, adoption.day)
        audit.save(None, limit)


def satisfies(done: Obligation, other: Obligation) -> bool:
    """Whether carrying out `done` has met `other`, an obligation of the same source."""
    if done.factor is None or other.factor is None:
        return done.new_configuration_id == other.new_configuration_id
    if done.factor == 0:
        return True
    if done.allowed_power_w is not None and other.allowed_power_w is not None:
        return not above(done.allowed_power_w, other.allowed_power_w)
    if done.power_limit and other.power_limit:
        same = done.power_limit.configuration_id == other.power_limit.configuration_id
        return same and not above(done.power_limit.factor, other.power_limit.factor)
    return done.edition.round_id == other.edition.round_id and done.factor <= other.factor


def _standing(obligation: Obligation) -> PowerLimit | None:
    return PowerLimit.objects.filter(pk=obligation.power_limit_id or 0, lifted_on=None).first()


def _active(obligation: Obligation) -> Configuration | None:
    return Configuration.objects.filter(impianto=obligation.impianto_id or 0, state=Configuration.State.ACTIVE).first()
