"""What acts have imposed on an impianto, as values that a forecast can freeze."""

from dataclasses import dataclass
from datetime import date

from apps.compliance.snapshot import Snapshot


@dataclass(frozen=True)
class TiltBound(Snapshot):
    """The electrical tilt prescribed on one frequency, up to `max_deg` if it is a range.

    It binds the carriers in `band_mhz` or, with no band, all those of the antenna.
    """

    frequency_mhz: float
    tilt_deg: float
    max_deg: float | None = None
    band_mhz: tuple[float, float] | None = None


@dataclass(frozen=True)
class BandPower(Snapshot):
    """The most watts prescribed for the sum of an antenna's carriers in one band."""

    band_mhz: tuple[float, float]
    power_w: float


@dataclass(frozen=True)
class AntennaMark(Snapshot):
    """What an antenna is recognised by in a later configuration."""

    label: str
    pointing_deg: float


@dataclass(frozen=True)
class AntennaBounds(Snapshot):
    """What a parere prescribed for one antenna. A value that is None was left free.

    `label` and `pointing_deg` find the antenna in a later configuration. `power_w` caps the sum of its carriers.
    `among` holds all the antennas that the parere judged, with this one at `position`. With it, the bounds cover
    the antennas that are later added beside this one, or that point to `turned_from_deg`, where it was filed.
    """

    label: str
    pointing_deg: float = 0.0
    power_w: float | None = None
    height_m: float | None = None
    azimuth_deg: float | None = None
    mechanical_tilt_deg: float | None = None
    east_m: float | None = None
    north_m: float | None = None
    tilts: tuple[TiltBound, ...] = ()
    among: tuple[AntennaMark, ...] = ()
    position: int = 0
    bands: tuple[BandPower, ...] = ()
    turned_from_deg: float | None = None


@dataclass(frozen=True)
class Restriction(Snapshot):
    """An order's power limit or a parere's prescription, standing on an impianto.

    `text` states it in Italian. `ceiling_w` caps the impianto's total power, and `bounds` one of its antennas; with
    neither, only a person can tell whether it is kept.
    """

    key: str
    reference: str
    text: str
    imposed_on: date
    is_order: bool = False
    ceiling_w: float | None = None
    bounds: AntennaBounds | None = None
