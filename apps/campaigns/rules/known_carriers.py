"""Which of the carriers that the agency knows of a point's narrowband leaves out.

A reading stands for one carrier, the nearest within whose channel it lies: a control channel is seldom at the centre.
The widths are the product's own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from apps.campaigns.snapshots.inputs import CampaignInputs, KnownCarrier, Operation, PointInputs
from apps.compliance.measurement.mobile_bands import Bands, any_within

BROADCAST_REACH_MHZ = ((30.0, 0.0045), (174.0, 0.09), (float("inf"), 3.5))
"""Up to each frequency, how far from a carrier of unknown width its reading may lie: AM, FM, then television."""
MOBILE_REACH_MHZ = ((3000.0, 10.0), (float("inf"), 50.0))
"""The same in a mobile band: half of the widest LTE and 5G channels."""
BAND_NAME_REACH_MHZ = ((3000.0, 100.0), (float("inf"), 400.0))
"""The same for a band's name, such as 1800, typed as a frequency."""


def known_carrier(
    source: str | None, mhz: float, bands: Bands, bandwidth_mhz: float | None = None, *, gsm: bool = False
) -> KnownCarrier:
    """A carrier with the reach that its declared bandwidth, or else its band, gives it."""
    usual_mhz = _reach(MOBILE_REACH_MHZ if any_within([mhz], bands) else BROADCAST_REACH_MHZ, mhz)
    return KnownCarrier(source, mhz, bandwidth_mhz / 2 if bandwidth_mhz else usual_mhz, gsm)


def with_measured(
    source: str | None, declared: Iterable[KnownCarrier], measured: Iterable[Collection[float]], bands: Bands
) -> list[KnownCarrier]:
    """A source's declared carriers, and the others that were heard. `measured` has the frequencies of each point."""
    known = {each.frequency_mhz: each for each in declared}
    for heard in measured:
        paired = _pair(known.values(), heard, bands)
        for carrier, mhz in paired.items():
            if _names_a_band(carrier.frequency_mhz, bands) and mhz != carrier.frequency_mhz:
                del known[carrier.frequency_mhz]
                known[mhz] = known_carrier(source, mhz, bands)
            elif carrier.may_be_gsm_traffic:
                known[carrier.frequency_mhz] = replace(carrier, may_be_gsm_traffic=False)
        known |= {mhz: known_carrier(source, mhz, bands) for mhz in set(heard) - set(paired.values())}
    return [known[mhz] for mhz in sorted(known)]


def unmeasured(inputs: CampaignInputs, point: PointInputs) -> dict[str | None, list[float]]:
    """By source on air, the known carriers with no reading at the point. A reading of 0 is one.

    An unattributed reading may stand for any source's carrier, and any reading for an unattributed carrier.
    """
    bands = inputs.mobile_bands_mhz
    known: dict[str | None, list[KnownCarrier]] = defaultdict(list)
    read: dict[str | None, set[float]] = defaultdict(set)
    for carrier in inputs.known_carriers:
        known[carrier.source].append(carrier)
    for reading in point.narrowband:
        read[reading.source].add(reading.frequency_mhz)
    missing: dict[str | None, list[KnownCarrier]] = {}
    for source in inputs.sources:
        if source.operation is not Operation.OFF:
            left = _left(known[source.key], read[source.key], bands)
            paired = _pair(left, read[None], bands)
            read[None] -= set(paired.values())
            missing[source.key] = _beyond_gsm_cells([e for e in left if e not in paired], point, source.key, bands)
    missing[None] = _left(known[None], {each.frequency_mhz for each in point.narrowband}, bands)
    return {key: [each.frequency_mhz for each in carriers] for key, carriers in missing.items() if carriers}


def _left(carriers: list[KnownCarrier], read_mhz: Collection[float], bands: Bands) -> list[KnownCarrier]:
    paired = _pair(carriers, read_mhz, bands)
    return [each for each in carriers if each not in paired]


def _beyond_gsm_cells(left: list[KnownCarrier], point: PointInputs, source: str, bands: Bands) -> list[KnownCarrier]:
    """An extrapolated BCCH also stands for its cell's traffic channels."""
    for reading in point.narrowband:
        if reading.source == source and reading.gsm_carriers:
            traffic = [
                e for e in left if e.may_be_gsm_traffic and _in_band(reading.frequency_mhz, e.frequency_mhz, bands)
            ]
            left = [each for each in left if each not in traffic[: reading.gsm_carriers - 1]]
    return left


def _pair(carriers: Iterable[KnownCarrier], read_mhz: Collection[float], bands: Bands) -> dict[KnownCarrier, float]:
    """Each carrier that has a reading of its own, with that reading's frequency."""
    carriers, free = list(carriers), set(read_mhz)
    paired = {each: each.frequency_mhz for each in carriers if each.frequency_mhz in free}
    free -= set(paired.values())
    fitting = [(each, mhz) for each in carriers if each not in paired for mhz in free if _fits(each, mhz, bands)]
    for carrier, mhz in sorted(fitting, key=lambda pair: (abs(pair[0].frequency_mhz - pair[1]), pair[1])):
        if carrier not in paired and mhz in free:
            paired[carrier] = mhz
            free.remove(mhz)
    return paired


def _fits(carrier: KnownCarrier, mhz: float, bands: Bands) -> bool:
    own = carrier.frequency_mhz
    if abs(mhz - own) <= carrier.reach_mhz:
        return True
    return (_names_a_band(own, bands) or _names_a_band(mhz, bands)) and _in_band(own, mhz, bands)


def _names_a_band(mhz: float, bands: Bands) -> bool:
    return mhz % 100 == 0 and any_within([mhz], bands)


def _in_band(one: float, other: float, bands: Bands) -> bool:
    together = any(low <= min(one, other) and max(one, other) <= high for low, high in bands)
    return together and abs(one - other) <= _reach(BAND_NAME_REACH_MHZ, one)


def _reach(table: tuple[tuple[float, float], ...], mhz: float) -> float:
    return next(reach_mhz for up_to_mhz, reach_mhz in table if mhz <= up_to_mhz)
