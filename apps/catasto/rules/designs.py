"""A computed pattern holds for its own frequency, tilt and gain alone. These are the carriers that depart from it."""

import math
from collections.abc import Iterator, Mapping

from apps.catasto.snapshots import beam_notes
from apps.catasto.snapshots.radio_spec import CarrierSpec, RadioSpec
from apps.compliance.notes import Note
from apps.compliance.patterns import Pattern, power_from_erp_w

# How far from its own frequency a computed pattern may be used: the product's own margins.
DISH_FREQUENCY_SHARE, SYSTEM_FREQUENCY_SHARE = 0.1, 0.02


def design_doubts(spec: RadioSpec, patterns: Mapping[int, Pattern]) -> Iterator[tuple[int, int, Note]]:
    """Each fault, after the positions of its antenna and its carrier. `patterns` are by their id in the library."""
    for index, antenna in enumerate(spec.antennas):
        for position, carrier in enumerate(antenna.carriers):
            for _items, note in design_faults(carrier, patterns.get(carrier.pattern_id or 0)):
                yield index, position, note


def design_faults(carrier: CarrierSpec, pattern: Pattern | None) -> Iterator[tuple[tuple[str, ...], Note]]:
    """Each fault of a carrier, declared or resolved, after the names of the fields concerned."""
    if pattern is None or (design := pattern.dish or pattern.system) is None:
        return
    mhz, tolerance = carrier.frequency_mhz, DISH_FREQUENCY_SHARE if pattern.dish else SYSTEM_FREQUENCY_SHARE
    if mhz is not None and abs(mhz - design.frequency_mhz) > tolerance * mhz:
        yield ("pattern_id",), beam_notes.OTHER_FREQUENCY(mhz=design.frequency_mhz)
    # A system's peak is computed high on purpose. Scaling the pattern to a declared one would lower the rest of it.
    if pattern.system and has_erp_alone(carrier):
        yield ("power_w",), beam_notes.ERP_ALONE()
    if pattern.system and carrier.gain_dbi is not None and carrier.gain_dbi < (pattern.gain_dbi or 0.0):
        yield ("gain_dbi",), beam_notes.GAIN_BELOW_SYSTEM()
    tilts = {
        name: tilt
        for name in ("electrical_tilt_deg", "electrical_tilt_max_deg")
        if (tilt := getattr(carrier, name)) is not None
    }
    if any(pattern.tilt_shift_deg(tilt_deg) for tilt_deg in tilts.values()):
        yield tuple(tilts), (beam_notes.DISH_TILTED if pattern.dish else beam_notes.SYSTEM_TILTED)()


def has_erp_alone(carrier: CarrierSpec) -> bool:
    """Whether its ERP is all that was declared: it has no power, or exactly the one that the ERP gives."""
    power_w, erp_w, gain_dbi = carrier.power_w, carrier.erp_w, carrier.gain_dbi
    if erp_w is None or power_w is None:
        return erp_w is not None
    return gain_dbi is not None and math.isclose(power_w, power_from_erp_w(erp_w, gain_dbi), rel_tol=1e-12)
