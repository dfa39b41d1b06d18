"""What counts as mobile telephony, whose field follows a traffic that nobody can see from the ground."""

from collections.abc import Collection

from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots.inputs import CampaignInputs, NarrowbandInputs, Operation, Scaling, SourceInputs
from apps.compliance.measurement.mobile_bands import Bands, any_within


def presumed_operation(mobile: bool | None, frequencies_mhz: Collection[float], bands: Bands) -> Operation:
    """The state of a source for which nobody stated one: full power only if it is known not to be mobile.

    Where the catasto gives no service, its declared and measured frequencies tell. With none, it may well be mobile.
    """
    if mobile is None:
        mobile = not frequencies_mhz or any_within(frequencies_mhz, bands)
    return Operation.NORMAL if mobile else Operation.FULL


def is_mobile(reading: NarrowbandInputs, source: SourceInputs | None, bands: Bands) -> bool:
    """Whether a carrier is a mobile network's: by its source's service or, if that is unknown, by its band."""
    if source and source.mobile is not None:
        return source.mobile
    return any_within([reading.frequency_mhz], bands)


def lacks_extrapolation(reading: NarrowbandInputs, source: SourceInputs | None, bands: Bands) -> bool:
    """Whether it is a mobile carrier that may be far stronger at full power than its reading says.

    In place of a system's factors, the technician must say how the value is known to be the whole carrier's, either at
    full power or at the power stated for its source. A carrier that could not be detected needs neither.
    """
    if reading.scaling in FACTORS or not is_mobile(reading, source, bands) or not any(reading.values.values()):
        return False
    known_power = source is not None and source.operation in (Operation.FULL, Operation.REDUCED)
    return not (reading.factors_origin.strip() and (reading.scaling is Scaling.NONE or known_power))


def follows_traffic(source: SourceInputs, inputs: CampaignInputs) -> bool:
    """Whether traffic may raise a source's field above what was measured. A cut in power does not stop that."""
    if source.operation is not Operation.REDUCED:
        return source.operation is Operation.NORMAL
    if source.mobile is not None:
        return source.mobile
    measured = (each.frequency_mhz for point in inputs.points for each in point.narrowband if each.source == source.key)
    return any_within([*source.frequencies_mhz, *measured], inputs.mobile_bands_mhz)


def in_normal_operation(inputs: CampaignInputs) -> bool:
    """Whether a broadband reading holds field that follows traffic, from a source or from an unattributed carrier."""
    if any(follows_traffic(source, inputs) for source in inputs.sources):
        return True
    unattributed = (each.frequency_mhz for point in inputs.points for each in point.narrowband if each.source is None)
    return any_within(unattributed, inputs.mobile_bands_mhz)
