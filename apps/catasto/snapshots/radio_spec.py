"""Antennas and carriers as one frozen value, in which anything may still be missing.

The fields are those of the `Antenna` and `Carrier` models, with the same units and ranges. A spec holds what was
declared: a gain that the pattern gives, or a power that the ERP gives, stays empty until `resolve` fills it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from apps.compliance.patterns import power_from_erp_w
from apps.compliance.power import total_power_w
from apps.compliance.snapshot import Snapshot
from apps.formats.values.numbers import format_number

MAX_ANTENNAS = 40
MAX_CARRIERS = 200  # over all the antennas


class StatedGain(Protocol):
    """A pattern of the library, as far as a spec needs it."""

    @property
    def gain_dbi(self) -> float | None: ...


@dataclass(frozen=True)
class CarrierSpec(Snapshot):
    """A carrier as declared, with the fields and units of the `Carrier` model."""

    frequency_mhz: float | None = None
    bandwidth_mhz: float | None = None
    technology: str = ""
    power_w: float | None = None
    erp_w: float | None = None
    gain_dbi: float | None = None
    electrical_tilt_deg: float | None = None
    electrical_tilt_max_deg: float | None = None
    alpha24: float | None = None
    f_tdc: float = 1.0
    f_pr: float = 1.0
    pattern_id: int | None = None

    def resolved(self, library: Mapping[int, StatedGain]) -> "CarrierSpec":
        """The carrier with its gain and power filled in where they can be derived.

        The gain defaults to the pattern's, and the power to what gives the ERP, which is referred to the dipole.
        """
        pattern = library.get(self.pattern_id or 0)
        gain_dbi = pattern.gain_dbi if self.gain_dbi is None and pattern else self.gain_dbi
        power_w = self.power_w
        if power_w is None and self.erp_w is not None and gain_dbi is not None:
            power_w = power_from_erp_w(self.erp_w, gain_dbi)
        return replace(self, gain_dbi=gain_dbi, power_w=power_w)


@dataclass(frozen=True)
class AntennaSpec(Snapshot):
    """An antenna as declared, with its carriers. The fields and units are those of the `Antenna` model."""

    label: str = ""
    model: str = ""
    size_m: float | None = None
    height_m: float | None = None
    azimuth_deg: float | None = None
    mechanical_tilt_deg: float = 0.0
    east_m: float = 0.0
    north_m: float = 0.0
    carriers: tuple[CarrierSpec, ...] = ()


@dataclass(frozen=True)
class RadioSpec(Snapshot):
    """An impianto's antennas and carriers as one value, which a draft, a version or a forecast can keep whole.

    `RadioSpec.from_json({})` is the empty one.
    """

    antennas: tuple[AntennaSpec, ...] = ()

    def carriers(self) -> Iterator[CarrierSpec]:
        return (carrier for antenna in self.antennas for carrier in antenna.carriers)

    @property
    def carrier_count(self) -> int:
        return sum(len(antenna.carriers) for antenna in self.antennas)

    @property
    def pattern_ids(self) -> set[int]:
        return {carrier.pattern_id for carrier in self.carriers() if carrier.pattern_id is not None}

    @property
    def total_power_w(self) -> float | None:
        """The assessed watts into the antennas, or None if there is no carrier or one has no power. `resolve` first."""
        return total_power_w(self.carriers())


def antenna_name(antenna: AntennaSpec, index: int) -> str:
    """How a message names an antenna. `index` counts from 0."""
    return f"Antenna «{antenna.label}»" if antenna.label else f"Antenna n. {index + 1}"


def carrier_name(carrier: CarrierSpec, index: int) -> str:
    """How a message names a carrier. `index` counts from 0."""
    known = carrier.frequency_mhz is not None
    return f"portante {index + 1}" + (f" ({format_number(carrier.frequency_mhz or 0)} MHz)" if known else "")
