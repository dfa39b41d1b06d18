"""Keeping a carrier's extrapolation the same in all the readings that have none of their own."""

from collections import defaultdict
from collections.abc import Iterable

from apps.accounts.models import User
from apps.campaigns.models import Campaign, NarrowbandReading, Source
from apps.campaigns.rules.reading_items import SCALING_ITEMS
from apps.campaigns.selectors.remembered import CarrierMemory, is_same_source, readings_of
from apps.campaigns.services import steps
from apps.campaigns.snapshots.inputs import ScalingBasis


def settle_scaling(campaign: Campaign, reading: NarrowbandReading, stored: NarrowbandReading | None) -> None:
    """Before a reading is saved: an extrapolation that the caller changed is its own, else it takes the carrier's."""
    if _scaling(reading) != _scaling(stored or NarrowbandReading()):
        reading.scaling_basis, reading.remembered_from = ScalingBasis.CHOSEN.value, ""
    elif not reading.has_own_scaling and not (
        reading.is_remembered and stored and _carrier(stored) == _carrier(reading)
    ):
        CarrierMemory(campaign, [reading.source]).propose(reading)


def pass_on(actor: User, campaign: Campaign, sources: Iterable[Source | None]) -> None:
    """After something was chosen for these sources' carriers, update the readings that follow those choices.

    These are the campaign's readings with no extrapolation of their own, and those of later campaigns that had already
    taken one from the carrier.
    """
    changed = {source for source in sources if source}
    if not changed:
        return
    open_readings = readings_of(changed, campaign).exclude(scaling_basis=ScalingBasis.CHOSEN)
    followers: dict[Campaign, list[NarrowbandReading]] = defaultdict(list)
    for reading in open_readings.filter(point__campaign__day__gte=campaign.day).order_by("point__campaign__day", "pk"):
        follows = reading.is_remembered or (reading.point.campaign == campaign and not reading.has_own_scaling)
        if follows and reading.source and any(is_same_source(reading.source, source) for source in changed):
            followers[reading.point.campaign].append(reading)
    for each, readings in followers.items():
        memory = CarrierMemory(each, (reading.source for reading in readings))
        for reading in readings:
            before = _scaling(reading), reading.scaling_basis
            memory.propose(reading, keep=True)
            if (_scaling(reading), reading.scaling_basis) != before:
                steps.save(actor, steps.begin(actor, each), reading, "point")


def changes_memory(reading: NarrowbandReading, stored: NarrowbandReading | None) -> bool:
    """Whether saving `reading` over `stored` changes what is chosen for some carrier."""
    before, after = (
        (_carrier(each), _scaling(each)) if each and each.has_own_scaling else None for each in (stored, reading)
    )
    return before != after


def _scaling(reading: NarrowbandReading) -> list[object]:
    return [getattr(reading, item.name) for item in SCALING_ITEMS]


def _carrier(reading: NarrowbandReading) -> tuple[int | None, float]:
    return reading.source_id, reading.frequency_mhz
