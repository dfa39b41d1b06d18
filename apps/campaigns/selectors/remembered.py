"""The extrapolation that the agency already knows for a carrier: one impianto, or named source, at one frequency."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from django.db.models import Q
from django.utils.translation import gettext as _

from apps.accounts.models import Agency
from apps.campaigns.models import Campaign, NarrowbandReading, Point, Source
from apps.campaigns.models.points import NarrowbandReadingQuerySet
from apps.campaigns.rules.full_power import at_full_power
from apps.campaigns.rules.reading_items import SCALING_ITEMS
from apps.campaigns.selectors.inputs import narrowband_inputs
from apps.campaigns.snapshots.inputs import Scaling, ScalingBasis
from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.formats.readers.narrowband import loose_key
from apps.formats.values.dates import format_date

SAME_CARRIER_MHZ = {Scaling.UMTS: 1.0, Scaling.LTE: 0.7, Scaling.NR: 1.0}
"""How far two readings of one wide carrier may lie apart. An analyser seldom gives the same centre twice."""
SAME_CHANNEL_MHZ = 0.09
"""The same for any other reading: under half of a GSM channel."""


def readings_of(sources: Iterable[Source], campaign: Campaign) -> NarrowbandReadingQuerySet:
    """The readings, in any campaign, that may be of these sources of `campaign`. `is_same_source` settles it."""
    impianti = [source.impianto_id for source in sources if source.impianto_id]
    found = NarrowbandReading.objects.filter(
        Q(source__impianto__in=impianti) | Q(source__campaign__site=campaign.site_id)
    )
    return found.select_related("source__impianto", "point__campaign")


def is_same_source(one: Source, other: Source) -> bool:
    """Whether two campaigns' sources are one impianto or, where either is outside the catasto, have one name."""
    if one.impianto_id and other.impianto_id:
        return one.impianto_id == other.impianto_id
    return loose_key(str(one)) == loose_key(str(other))


class CarrierMemory:
    """What was recorded for some sources' carriers, in a campaign and in those before it."""

    def __init__(self, campaign: Campaign, sources: Iterable[Source | None]) -> None:
        self.campaign = campaign
        wanted = {source for source in sources if source}
        self.known: dict[int, list[NarrowbandReading]] = defaultdict(list)
        if not wanted:
            return
        earlier = readings_of(wanted, campaign).filter(point__campaign__day__lte=campaign.day)
        by_source: dict[Source, list[NarrowbandReading]] = defaultdict(list)
        for reading in earlier.filter(~Q(scaling=Scaling.OPERATION) | Q(scaling_basis=ScalingBasis.CHOSEN)):
            assert reading.source is not None
            by_source[reading.source].append(reading)
        for other, readings in by_source.items():
            for source in wanted:
                if is_same_source(source, other):
                    self.known[source.pk] += readings

    @cached_property
    def options(self) -> RuleOptions:
        return Agency.current().rule_options()

    def propose(
        self, reading: NarrowbandReading, *, keep: bool = False, system: str | None = None
    ) -> NarrowbandReading | None:
        """Give the carrier's extrapolation to a reading that has none of its own, and return the reading copied.

        Nothing is saved. With `keep`, it is left as it is where no choice for the carrier is on record any longer. With
        `system`, another system's factors are not taken: a frequency can pass from UMTS to LTE.
        """
        if reading.has_own_scaling:
            return None
        same = [each for each in self.known[reading.source_id or 0] if each.pk != reading.pk and _near(each, reading)]
        chosen = [each for each in same if each.has_own_scaling]
        if keep and not chosen:
            return None
        # With none chosen, any others were taken from a reading that has since been deleted.
        donor = self._donor(reading, chosen or same)
        if donor and system in (None, donor.scaling):
            same_place = _is_same_place(donor.point, reading.point) and donor.scaling_basis != ScalingBasis.OTHER_PLACE
            basis = ScalingBasis.SAME_PLACE if same_place else ScalingBasis.OTHER_PLACE
            copy_scaling(donor, reading)
            reading.scaling_basis, reading.remembered_from = basis.value, donor.remembered_from or _described(donor)
            return donor
        if reading.is_remembered:
            copy_scaling(NarrowbandReading(), reading)
            reading.scaling_basis, reading.remembered_from = ScalingBasis.UNSTATED.value, ""
        return None

    def _donor(self, reading: NarrowbandReading, candidates: list[NarrowbandReading]) -> NarrowbandReading | None:
        """The reading to copy, from the latest campaign in which someone chose for the carrier.

        Of several, the one at the same place is taken, and then the one that gives the highest field. Only a system's
        factors are copied: that a value was already at full power says nothing of the next one.
        """
        if not candidates:
            return None
        latest = max(map(self._recency, candidates))
        usable = [each for each in candidates if self._recency(each) == latest and self._ratio(each)]
        return max(
            usable, key=lambda each: (_is_same_place(each.point, reading.point), self._ratio(each)), default=None
        )

    def _recency(self, reading: NarrowbandReading) -> tuple[object, ...]:
        campaign = reading.point.campaign
        return campaign.day, campaign.pk == self.campaign.pk, campaign.pk

    def _ratio(self, reading: NarrowbandReading) -> float:
        """By how much its system's factors multiply the power; 0 if it has none, or the agency's table lacks them."""
        try:
            worked = at_full_power(narrowband_inputs(reading), None, self.options).extrapolation
        except InputError:
            return 0.0
        return worked.power_ratio if worked else 0.0


def copy_scaling(source: NarrowbandReading, target: NarrowbandReading) -> None:
    """Give `target` the system, the factors and the origin of the factors that `source` has."""
    for item in SCALING_ITEMS:
        setattr(target, item.name, getattr(source, item.name))


def _near(known: NarrowbandReading, reading: NarrowbandReading) -> bool:
    width_mhz = SAME_CARRIER_MHZ.get(Scaling(known.scaling), SAME_CHANNEL_MHZ)
    return abs(known.frequency_mhz - reading.frequency_mhz) < width_mhz


def _is_same_place(known: Point, point: Point) -> bool:
    return known.pk in (point.pk, point.repeats_id)


def _described(reading: NarrowbandReading) -> str:
    """It names no point, because a gestore's copy prints it."""
    campaign = reading.point.campaign
    return _("campagna n. %(number)s del %(day)s") % {"number": campaign.pk, "day": format_date(campaign.day)}
