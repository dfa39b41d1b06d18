"""Confirming whose a measured carrier is."""

from collections.abc import Iterable

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.campaigns.models import Campaign, NarrowbandReading, Source
from apps.campaigns.selectors.catasto_matches import Declared
from apps.campaigns.selectors.remembered import CarrierMemory
from apps.campaigns.services import steps
from apps.campaigns.services.remembering import pass_on
from apps.campaigns.services.sources import source_for
from apps.campaigns.snapshots.inputs import Operation
from apps.catasto.models import Impianto
from apps.compliance.errors import InputError


@transaction.atomic
def attribute(actor: User, campaign: Campaign, choices: Iterable[tuple[Iterable[NarrowbandReading], Impianto]]) -> int:
    """Tie each group of readings to its impianto, and return how many readings changed.

    A reading with no α24 takes the one that the impianto declares for that carrier, and one with no extrapolation
    of its own takes the carrier's. A source outside the catasto that is left with no readings goes.
    """
    campaign = steps.begin(actor, campaign)
    targets = [(list(readings), source_for(actor, campaign, impianto)) for readings, impianto in choices]
    declared, left, count = Declared(campaign), set(), 0
    memory = CarrierMemory(campaign, (target for _readings, target in targets))
    for readings, target in targets:
        for reading in map(audit.locked, readings):
            if reading.point.campaign_id != campaign.pk:
                raise InputError(_("La misura n. %(id)s appartiene a un'altra campagna.") % {"id": reading.pk})
            if reading.source and reading.source.impianto_id is None:
                _require_same_state(reading.source, target)
                left.add(reading.source)
            found = declared.at_frequency(reading.frequency_mhz)
            alpha24 = next((each.alpha24 for each in found if each.impianto.pk == target.impianto_id), None)
            if reading.source and reading.source.impianto_id and reading.source != target:
                reading.alpha24 = None  # It was another impianto's declaration.
            same_emitter = reading.source is not None and reading.source.impianto_id in (None, target.impianto_id)
            version, reading.source, reading.alpha24 = reading.version, target, reading.alpha24 or alpha24
            memory.propose(reading, keep=same_emitter and reading.is_remembered)
            count += steps.save(actor, campaign, reading, "point").version != version
    pass_on(actor, campaign, (target for _readings, target in targets))
    for source in left:
        if not source.readings.exists():
            steps.delete(actor, campaign, source)
    return count


def _require_same_state(outside: Source, target: Source) -> None:
    """The state typed for an outside source decides how its readings are extrapolated, so it must not be lost."""
    states = [(each.operation_now(), each.power_w, each.power_w and each.full_power_w) for each in (outside, target)]
    if not outside.is_presumed and outside.operation != Operation.FULL and states[0] != states[1]:
        message = _(
            "«%(outside)s» e «%(target)s» hanno stati di esercizio diversi, e il campo estrapolato cambierebbe: "
            "aggiungi l'impianto alle sorgenti con lo stesso stato, poi conferma."
        )
        raise InputError(message % {"outside": outside, "target": target})
