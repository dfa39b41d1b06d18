"""When two narrowband readings of a point are one carrier entered twice. Readings add in power, so it counts double.

One source can have two carriers on one frequency, even with equal fields. Whoever enters them says so with
`another_carrier`. The tolerances are the product's own.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, NarrowbandInputs, PointInputs
from apps.compliance.notes import Note

VALUES = ("frequency_mhz", "e_vm", "h_am", "s_wm2")
IDENTICAL_WITHIN = 1e-6
"""Relative. A number that has passed through a 32-bit float is still the same."""
ALIKE_WITHIN = 0.05
"""Relative. Fields this close may be one reading rounded otherwise, or taken again."""
SAME_FREQUENCY_MHZ = 0.001


def same_values(one: object, other: object) -> bool:
    """Whether two rows or readings have the same frequency and fields."""
    return _agree(one, other, VALUES, IDENTICAL_WITHIN)


def on_one_frequency(one: Any, other: Any) -> bool:
    """Whether two readings share a frequency, and are not known to be of different sources."""
    close = abs(one.frequency_mhz - other.frequency_mhz) <= SAME_FREQUENCY_MHZ
    return close and (not one.source or not other.source or one.source == other.source)


def are_identical(one: Any, other: Any) -> bool:
    """Whether two readings of a point are the same measurement."""
    return same_values(one, other) and on_one_frequency(one, other)


def are_alike(one: Any, other: Any) -> bool:
    """Whether two readings of a point are so close that one probably repeats the other."""
    return on_one_frequency(one, other) and _agree(one, other, VALUES[1:], ALIKE_WITHIN)


def suspected_twins(readings: Iterable[NarrowbandInputs]) -> list[NarrowbandInputs]:
    """The readings that are alike to another, where neither is declared another carrier. A zero adds nothing."""
    undeclared = [each for each in readings if not each.another_carrier and any(each.values.values())]
    undeclared.sort(key=lambda each: each.frequency_mhz)
    twins = []
    for position, reading in enumerate(undeclared):
        for other in reversed(undeclared[:position]):
            if reading.frequency_mhz - other.frequency_mhz > SAME_FREQUENCY_MHZ:
                break
            if are_alike(reading, other):
                twins.append(reading)
                break
    return twins


def twin_flags(point: PointInputs) -> list[Note]:
    """One note for the point's suspected twins, or none."""
    frequencies_mhz = sorted({each.frequency_mhz for each in suspected_twins(point.narrowband)})
    return [campaign_notes.ENTERED_TWICE(mhz=frequencies_mhz)] if frequencies_mhz else []


def twin_obstacle(inputs: CampaignInputs) -> str:
    """Why nothing may be issued or published from these inputs, if a reading may count twice; else empty."""
    return " ".join(f"Punto «{point.name}». {note}" for point in inputs.points for note in twin_flags(point))


def _agree(one: object, other: object, names: Sequence[str], within: float) -> bool:
    pairs = ((getattr(one, name), getattr(other, name)) for name in names)
    return all(a == b if None in (a, b) else math.isclose(a, b, rel_tol=within) for a, b in pairs)
