"""How an antenna is built, where its pattern is computed and not read from a file: a dish, or a system of elements."""

import math
from dataclasses import dataclass
from itertools import combinations

from apps.compliance.errors import InputError
from apps.compliance.law.quantities import LIGHT_M_PER_US
from apps.compliance.pattern_spheres import Sphere
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import italian, number

MAX_ELEMENTS = 128
MAX_OFFSET_M = 50.0
# Beyond this many wavelengths across, a system's lobes are too many for a table.
MAX_HEIGHT_WAVES, MAX_WIDTH_WAVES = 64.0, 12.0
# A dish outside these aperture efficiencies was given a wrong gain, diameter or unit.
DISH_EFFICIENCY = (0.1, 1.0)
MIN_DISH_WAVES = 2.0


@dataclass(frozen=True)
class Dish(Snapshot):
    """A parabolic reflector, with its gain on the axis."""

    frequency_mhz: float
    diameter_m: float
    gain_dbi: float

    def __post_init__(self) -> None:
        number(self.frequency_mhz, "Frequenza", 100, 86_000, "MHz")
        number(self.diameter_m, "Diametro", 0.05, 40, "m")
        number(self.gain_dbi, "Guadagno", 5, 70, "dBi")
        size = f"Una parabola di {italian(self.diameter_m)} m a {italian(self.frequency_mhz)} MHz"
        if self.waves < MIN_DISH_WAVES:
            raise InputError(f"{size} è larga meno di due lunghezze d'onda: la frequenza va in MHz, il diametro in m.")
        low_dbi, high_dbi = (10 * math.log10(share * (math.pi * self.waves) ** 2) for share in DISH_EFFICIENCY)
        if not low_dbi <= self.gain_dbi <= high_dbi:
            raise InputError(
                f"{size} ha un guadagno tra {italian(low_dbi, 3)} e {italian(high_dbi, 3)} dBi, non di "
                f"{italian(self.gain_dbi)} dBi: controllare guadagno, diametro e frequenza."
            )

    @property
    def waves(self) -> float:
        """The diameter in wavelengths, D/λ."""
        return self.diameter_m * self.frequency_mhz / LIGHT_M_PER_US

    @property
    def size_m(self) -> float:
        return self.diameter_m


@dataclass(frozen=True)
class Element(Snapshot):
    """One panel or dipole, placed from the system's centre as if the antenna's azimuth were 0°.

    `share` is its part of the power, on any scale. A positive `phase_deg` leads. Tilt is mechanical, positive downward.
    """

    east_m: float = 0.0
    north_m: float = 0.0
    up_m: float = 0.0
    azimuth_deg: float = 0.0
    share: float = 1.0
    phase_deg: float = 0.0
    tilt_deg: float = 0.0

    def __post_init__(self) -> None:
        for label, metres in (("Est", self.east_m), ("Nord", self.north_m), ("Quota", self.up_m)):
            number(metres, f"{label}, dal centro del sistema", -MAX_OFFSET_M, MAX_OFFSET_M, "m")
        number(self.azimuth_deg, "Azimut", -360, 360, "°")
        number(self.share, "Quota di potenza", 0, 1e6, above_low=True)
        number(self.phase_deg, "Fase", -3600, 3600, "°")
        number(self.tilt_deg, "Tilt meccanico", -90, 90, "°")

    @property
    def place(self) -> tuple[float, float, float]:
        return self.east_m, self.north_m, self.up_m


@dataclass(frozen=True)
class PanelPattern(Snapshot):
    """The pattern of one panel of a system, in every direction."""

    name: str
    gain_dbi: float
    sphere: Sphere


@dataclass(frozen=True)
class RadiatingSystem(Snapshot):
    """An FM or TV system at one frequency. Its elements are all the same `panel` or, with none, half-wave dipoles.

    A dipole stands upright unless it is `horizontal`: then it lies across its azimuth.
    """

    frequency_mhz: float
    elements: tuple[Element, ...]
    panel: PanelPattern | None = None
    horizontal: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "elements", tuple(self.elements))
        number(self.frequency_mhz, "Frequenza", 30, 3000, "MHz")
        if not 0 < len(self.elements) <= MAX_ELEMENTS:
            raise InputError(f"Un sistema radiante ha da 1 a {MAX_ELEMENTS} elementi.")
        for (first, one), (second, other) in combinations(enumerate(self.elements, 1), 2):
            if one.place == other.place and (one.azimuth_deg - other.azimuth_deg) % 360 == 0:
                raise InputError(f"Gli elementi {first} e {second} hanno la stessa posizione e lo stesso azimut.")
        for label, span_m, most in (
            ("alto", self.height_m, MAX_HEIGHT_WAVES),
            ("largo", self.width_m, MAX_WIDTH_WAVES),
        ):
            if span_m > most * self.wavelength_m:
                raise InputError(
                    f"Il sistema è {label} {italian(span_m, 3)} m, e a questa frequenza il massimo è "
                    f"{italian(most * self.wavelength_m, 3)} m: le posizioni vanno in metri dal suo centro."
                )
        levels_m = [each.up_m for each in self.elements]
        if min(levels_m) > self.wavelength_m or max(levels_m) < -self.wavelength_m:
            raise InputError("Le quote degli elementi vanno dal centro del sistema, non dal suolo.")

    @property
    def wavelength_m(self) -> float:
        return LIGHT_M_PER_US / self.frequency_mhz

    @property
    def height_m(self) -> float:
        """From the lowest element's centre to the highest's."""
        return max(each.up_m for each in self.elements) - min(each.up_m for each in self.elements)

    @property
    def width_m(self) -> float:
        """The greatest horizontal distance between two elements."""
        return max(math.dist(one.place[:2], other.place[:2]) for one in self.elements for other in self.elements)

    @property
    def size_m(self) -> float:
        """The diameter of the sphere about its centre that holds it, with half a wavelength for an element."""
        return round(2 * max(math.hypot(*each.place) for each in self.elements) + self.wavelength_m / 2, 2)


def regular_elements(
    faces_deg: tuple[float, ...], bays: int, spacing_m: float, radius_m: float, phase_step_deg: float = 0.0
) -> tuple[Element, ...]:
    """Equal elements, in `bays` on each face of a mast, from the top. Each bay lags the one above by the phase step."""
    return tuple(
        Element(
            east_m=round(radius_m * math.sin(math.radians(face_deg)), 3) + 0.0,
            north_m=round(radius_m * math.cos(math.radians(face_deg)), 3) + 0.0,
            up_m=round(((bays - 1) / 2 - bay) * spacing_m, 3) + 0.0,
            azimuth_deg=face_deg,
            phase_deg=round(-bay * phase_step_deg, 3) + 0.0,
        )
        for face_deg in faces_deg
        for bay in range(bays)
    )
