"""Broadband and narrowband readings, one at a time."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Agency, User
from apps.campaigns.models import BroadbandReading, Campaign, Instrument, NarrowbandReading, Point
from apps.campaigns.rules.full_power import at_full_power
from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.selectors.inputs import narrowband_inputs
from apps.campaigns.selectors.remembered import copy_scaling
from apps.campaigns.services import steps
from apps.campaigns.services.remembering import changes_memory, pass_on, settle_scaling
from apps.campaigns.services.repeats import stored_already
from apps.campaigns.snapshots.inputs import Scaling, ScalingBasis
from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.quantities import Quantity

MAX_CARRIERS_PER_POINT = 1000


@transaction.atomic
def save_broadband(actor: User, reading: BroadbandReading) -> BroadbandReading:
    """Check and save one broadband reading. Its instrument must be among the campaign's."""
    campaign = steps.begin(actor, reading.point.campaign)
    reading.clean_fields()
    Quantity(reading.quantity).checked(reading.value)
    if reading.quantity == Quantity.S and audit.locked(reading.point).near_field:
        raise InputError(_("In campo vicino la densità di potenza non ha significato: misurare E e H."))
    _require_listed(campaign, reading.instrument)
    return steps.save(actor, campaign, reading, "point")


@transaction.atomic
def set_broadband(
    actor: User,
    point: Point,
    by_height_m: Mapping[float, float],
    quantity: Quantity = Quantity.E,
    instrument: Instrument | None = None,
) -> None:
    """Make these the point's only broadband readings of `quantity`."""
    campaign = steps.begin(actor, point.campaign)
    stored = {reading.height_m: reading for reading in point.broadband.filter(quantity=quantity)}
    for height_m in stored.keys() - by_height_m.keys():
        steps.delete(actor, campaign, stored[height_m])
    for height_m, value in by_height_m.items():
        reading = stored.get(height_m) or BroadbandReading(point=point, quantity=str(quantity), height_m=height_m)
        reading.value, reading.instrument = value, instrument
        save_broadband(actor, reading)


@transaction.atomic
def save_narrowband(actor: User, reading: NarrowbandReading) -> NarrowbandReading:
    """Check and save one carrier. Its source and its instrument must be among the campaign's.

    A new reading that repeats a stored one is not saved, unless it is `another_carrier`: the stored one is returned.
    Unless the caller sets its extrapolation, or marks it as `CHOSEN`, it takes the one known for its carrier.
    """
    campaign = steps.begin(actor, reading.point.campaign)
    point = audit.locked(reading.point)
    if reading.source and reading.source.campaign_id != campaign.pk:
        raise ValidationError({"source": _("Questa sorgente appartiene a un'altra campagna.")})
    _require_listed(campaign, reading.instrument)
    reading.clean_fields()
    check_narrowband(reading, Agency.current().rule_options(), near_field=point.near_field)
    if stored := stored_already(reading):
        reading.pk, reading._state.adding = stored.pk, False
        reading.refresh_from_db()
        return stored
    if reading.pk is None:
        require_room(point.narrowband.count() + 1)
    before = audit.locked(reading) if reading.pk else None
    settle_scaling(campaign, reading, before)
    steps.save(actor, campaign, reading, "point")
    if changes_memory(reading, before):
        pass_on(actor, campaign, [reading.source])
    return reading


@transaction.atomic
def extrapolate_everywhere(actor: User, reading: NarrowbandReading) -> NarrowbandReading:
    """Save `reading`, and give its extrapolation to the same carrier at the other points."""
    save_narrowband(actor, reading)
    for other in reading.elsewhere().select_related("point__campaign"):
        other.refresh_from_db()  # Saving the one before may have reached it.
        copy_scaling(reading, other)
        other.scaling_basis = ScalingBasis.CHOSEN.value
        save_narrowband(actor, other)
    return reading


@transaction.atomic
def delete_reading(actor: User, reading: BroadbandReading | NarrowbandReading) -> None:
    steps.delete(actor, steps.begin(actor, reading.point.campaign), reading)


def check_narrowband(reading: NarrowbandReading, options: RuleOptions, *, near_field: bool) -> None:
    """Refuse what the engine could not judge, and factors that the chosen extrapolation would ignore."""
    used = FACTORS.get(Scaling(reading.scaling), {})
    for names in FACTORS.values():
        for name in names:
            if name not in used and getattr(reading, name) is not None:
                message = _("Questo fattore non vale per l'estrapolazione scelta: cambiala, oppure cancellalo.")
                raise ValidationError({name: message})
    carrier = at_full_power(narrowband_inputs(reading), None, options).carrier
    if near_field:
        carrier.require_near_field_values()


def require_room(carriers: int) -> None:
    """Refuse a number of carriers that is more than one point may have."""
    if carriers > MAX_CARRIERS_PER_POINT:
        raise InputError(_("Un punto può avere al massimo %(most)s portanti.") % {"most": MAX_CARRIERS_PER_POINT})


def _require_listed(campaign: Campaign, instrument: Instrument | None) -> None:
    if instrument and not campaign.instruments.filter(pk=instrument.pk).exists():
        message = _("Questo strumento non è tra quelli della campagna: aggiungilo prima ai suoi dati.")
        raise ValidationError({"instrument": message})
