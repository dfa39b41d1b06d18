"""What radiates: antennas and their carriers (linee guida, Allegato 1).

Positions are local metres: x east, y geographic north, z up. Azimuth runs clockwise from geographic north, and tilt
is positive downward.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.quantities import checked_frequency_mhz, far_field_distance_m
from apps.compliance.pattern_sets import at_tilts
from apps.compliance.patterns import GAIN_RANGE_DBI, MAX_LOSS_DB, Floats, Pattern, PatternKind, eirp_from_erp_w
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, require, require_position

MAX_POWER_W = 1e8
# E² = 30·P·G / d² in free space.
FREE_SPACE_OHM = 30.0
# A point nearer than this is on the antenna, where the formula has no value. It is computed at this distance.
MIN_DISTANCE_M = 0.01
# Straight above or below an antenna there is no azimuth. Within this angle of its axis, boresight is used.
AXIS_TOLERANCE_RAD = 1e-6
# On a mast's axis that would add every sector's boresight at once, so points that the engine itself picks stay off it.
OFF_AXIS_M = 0.001


class Model(Labelled):
    """How the two cuts of a pattern combine into a loss."""

    SUM = "sum", "Somma dei due diagrammi"
    CAUTIOUS = "cautious", "Modello cautelativo"


@dataclass(frozen=True)
class PatternMethod(Snapshot):
    """The pattern model, and the optional cap on the total of the two cuts' losses."""

    model: Model = Model.SUM
    max_attenuation_db: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", Model(self.model))
        require("Attenuazione massima (dB)", self.max_attenuation_db, 0, MAX_LOSS_DB)


DEFAULT_METHOD = PatternMethod()


@dataclass(frozen=True)
class Carrier(Snapshot):
    """One frequency on an antenna, with either `power_w` (into the antenna) or `erp_w` (over the half-wave dipole).

    `gain_dbi` overrides the pattern's. `electrical_tilt_deg` is the declared tilt, or with `electrical_tilt_max_deg`
    the start of a declared range; where None, the pattern is used as it is.
    """

    frequency_mhz: float
    pattern: Pattern
    power_w: float | None = None
    erp_w: float | None = None
    gain_dbi: float | None = None
    alpha24: float | None = None
    f_tdc: float = 1.0
    f_pr: float = 1.0
    electrical_tilt_deg: float | None = None
    electrical_tilt_max_deg: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        checked_frequency_mhz(self.frequency_mhz)
        if (self.power_w is None) == (self.erp_w is None):
            raise InputError("Indicare la potenza al connettore d'antenna oppure l'ERP: una sola delle due.")
        require("Potenza (W)", self.power_w, 0, MAX_POWER_W)
        require("ERP (W)", self.erp_w, 0, MAX_POWER_W)
        require("Guadagno (dBi)", self.gain_dbi, *GAIN_RANGE_DBI)
        for label, factor in (("α24", self.alpha24), ("F_TDC", self.f_tdc), ("F_PR", self.f_pr)):
            require(label, factor, 0, 1, above_low=True)
        require("Tilt elettrico (°)", self.electrical_tilt_deg, -90, 90)
        if self.electrical_tilt_max_deg is not None:
            if self.electrical_tilt_deg is None:
                raise InputError("Per un intervallo di tilt elettrico indicare anche il tilt minimo.")
            require("Tilt elettrico massimo (°)", self.electrical_tilt_max_deg, self.electrical_tilt_deg, 90)
        if self.power_w is not None and self.gain_dbi is None and self.pattern.gain_dbi is None:
            raise InputError("Il diagramma non indica il guadagno: dichiararlo in dBi, oppure indicare l'ERP.")

    @cached_property
    def eirp_w(self) -> float:
        """The EIRP in watts: P·G at full power, before any time factor."""
        if self.erp_w is not None:
            return eirp_from_erp_w(self.erp_w)
        gain_dbi = self.pattern.gain_dbi if self.gain_dbi is None else self.gain_dbi
        assert self.power_w is not None and gain_dbi is not None
        return self.power_w * 10 ** (gain_dbi / 10)

    def mean_eirp_w(self, *, daily: bool = False) -> float:
        """The EIRP in watts, averaged over 6 minutes or, if `daily`, over 24 hours.

        Over 6 minutes it is P·G × F_TDC. Over 24 hours it is P·G × α24 where that is declared, else P·G × F_TDC·F_PR.
        The two overlap, so they are never applied together.
        """
        if not daily:
            return self.eirp_w * self.f_tdc
        return self.eirp_w * (self.f_tdc * self.f_pr if self.alpha24 is None else self.alpha24)

    @cached_property
    def tilted_pattern(self) -> Pattern:
        """The pattern at the declared electrical tilt, or its worst case over the declared range."""
        if self.electrical_tilt_deg is None:
            return self.pattern
        return _tilted(self.pattern, self.electrical_tilt_deg, self.electrical_tilt_max_deg)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a report must say about how this carrier was modelled."""
        notes = (*_what_radiates(self.pattern), *self.tilted_pattern.warnings)
        declared, filed = self.gain_dbi, self.pattern.gain_dbi
        if self.power_w is not None and declared is not None and filed is not None and abs(declared - filed) > 0.5:
            notes += (engine_notes.GAIN_DIFFERS(declared_dbi=declared, pattern_dbi=filed),)
        return notes


def _what_radiates(pattern: Pattern) -> Iterator[str]:
    if pattern.kind is PatternKind.BEAMS:
        yield engine_notes.BEAM_SET(count=len(pattern.beams))
    if pattern.steering:
        (left, right), (up, down) = pattern.steering.azimuth_deg, pattern.steering.tilt_deg
        yield engine_notes.BEAM_STEERED(left_deg=left, right_deg=right, up_deg=up, down_deg=down)
    if pattern.kind is PatternKind.ENVELOPE:
        yield engine_notes.BEAMS_DECLARED_ENVELOPE()
    if pattern.kind is PatternKind.FIXED:
        yield engine_notes.BEAM_DECLARED_FIXED()
    if pattern.dish:
        yield engine_notes.DISH_ENVELOPE(diameter_m=pattern.dish.diameter_m, mhz=pattern.dish.frequency_mhz)
    if pattern.system:
        yield engine_notes.SYSTEM_COMPUTED(count=len(pattern.system.elements), mhz=pattern.system.frequency_mhz)


@lru_cache(maxsize=256)
def _tilted(pattern: Pattern, tilt_deg: float, max_tilt_deg: float | None) -> Pattern:
    return at_tilts(pattern, tilt_deg, tilt_deg if max_tilt_deg is None else max_tilt_deg)


@dataclass(frozen=True)
class Antenna(Snapshot):
    """An antenna of the impianto whose key is `source`. `z` is its electrical centre, `size_m` its largest dimension.

    Services of several sources n-plexed into one physical antenna are one `Antenna` each, at the same place. The size
    is never less than that of the dish or the system from which a carrier's pattern was computed.
    """

    source: str
    x: float
    y: float
    z: float
    azimuth_deg: float
    carriers: tuple[Carrier, ...]
    mechanical_tilt_deg: float = 0.0
    size_m: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "carriers", tuple(self.carriers))
        require_position("Antenna", self.x, self.y, self.z)
        require("Azimut (°)", self.azimuth_deg, -360, 360)
        require("Tilt meccanico (°)", self.mechanical_tilt_deg, -90, 90)
        require("Dimensione dell'antenna (m)", self.size_m, 0, 1000, above_low=True)
        if not self.carriers:
            raise InputError("Un'antenna deve avere almeno una portante: senza dati radio il campo non è calcolabile.")
        if designs := [design for each in self.carriers if (design := each.pattern.dish or each.pattern.system)]:
            object.__setattr__(self, "size_m", max(self.size_m or 0.0, *(design.size_m for design in designs)))

    @property
    def label(self) -> str:
        return self.name or f"{self.source}, azimut {italian(self.azimuth_deg, 4)}°"

    @property
    def position(self) -> Floats:
        return np.array([self.x, self.y, self.z], dtype=np.float64)

    @property
    def pose(self) -> tuple[float, ...]:
        """Its place and direction, which the services n-plexed into one physical antenna have in common."""
        return self.x, self.y, self.z, self.azimuth_deg % 360, self.mechanical_tilt_deg

    @property
    def frame(self) -> Floats:
        """The antenna's own axes, as rows: forward, right and down. Mechanical tilt rotates them about `right`."""
        azimuth, tilt = math.radians(self.azimuth_deg), math.radians(self.mechanical_tilt_deg)
        east, north, cos, sin = math.sin(azimuth), math.cos(azimuth), math.cos(tilt), math.sin(tilt)
        return np.array([[east * cos, north * cos, -sin], [north, -east, 0.0], [-east * sin, -north * sin, -cos]])

    @property
    def near_field_m(self) -> float:
        """Where the far field of every carrier has begun: max(λ, D²/λ) (linee guida, §3); λ alone if D is unknown."""
        return max(far_field_distance_m(carrier.frequency_mhz, self.size_m or 0.0) for carrier in self.carriers)

    def beam(self, carrier: Carrier | None = None) -> tuple[float, float]:
        """The true azimuth and downward tilt of a carrier's main beam, by default the strongest's, in degrees."""
        pattern = (carrier or max(self.carriers, key=lambda each: each.eirp_w)).tilted_pattern
        across, below = math.radians(pattern.peak_azimuth_deg or 0.0), math.radians(pattern.peak_tilt_deg or 0.0)
        own = np.array([math.cos(below) * math.cos(across), math.cos(below) * math.sin(across), math.sin(below)])
        east, north, up = own @ self.frame
        azimuth_deg = round(math.degrees(math.atan2(east, north)), 9) % 360
        return azimuth_deg, round(math.degrees(math.atan2(-up, math.hypot(east, north))), 9) + 0.0


def in_near_field(
    antennas: Iterable[Antenna], points: Floats, zone_m: Callable[[Antenna], float] = attrgetter("near_field_m")
) -> NDArray[np.bool_]:
    """Whether each [x, y, z] is in the near field of any antenna, which ends at its `zone_m`."""
    near = np.zeros(len(points), bool)
    for antenna in antennas:
        near |= np.linalg.norm(points - antenna.position, axis=1) <= zone_m(antenna)
    return near
