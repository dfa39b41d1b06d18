"""E, H and S, and how they relate in the far field (linee guida, §2 and §3)."""

import math

from apps.compliance.labels import Labelled
from apps.compliance.validation import number

IMPEDANCE_OHM = 377.0
LIGHT_M_PER_US = 299.792458
MIN_FREQUENCY_MHZ = 0.1
MAX_FREQUENCY_MHZ = 300_000.0


class Quantity(Labelled):
    """What is measured: the electric field E (V/m), the magnetic field H (A/m) or the power density S (W/m²)."""

    E = "E", "Campo elettrico"
    H = "H", "Campo magnetico"
    S = "S", "Densità di potenza"

    @property
    def unit(self) -> str:
        return {"E": "V/m", "H": "A/m", "S": "W/m²"}[self]

    @property
    def power_exponent(self) -> int:
        """The exponent that makes a value proportional to power: 2 for a field, 1 for a power density."""
        return 1 if self == "S" else 2

    def scaled(self, value: float, power_factor: float) -> float:
        """`value` once the power is multiplied by `power_factor`."""
        return value * (power_factor if self == "S" else math.sqrt(power_factor))

    def checked(self, value: object) -> float:
        """`value` as a float, unless it is negative, not finite, or beyond what any instrument reads (100 kV/m)."""
        return number(value, self.label, 0, {"E": 1e5, "H": 1e3, "S": 1e8}[self], self.unit)


def checked_frequency_mhz(frequency_mhz: object) -> float:
    """The frequency, if it is within the law's scope, 100 kHz to 300 GHz (linee guida, §1)."""
    return number(frequency_mhz, "Frequenza", MIN_FREQUENCY_MHZ, MAX_FREQUENCY_MHZ, "MHz")


def convert(value: float, source: Quantity, target: Quantity) -> float:
    """The plane-wave equivalent of `value`: E = 377·H, S = E²/377. It holds in the far field only."""
    source, target = Quantity(source), Quantity(target)
    value = source.checked(value)
    if source is target:
        return value
    e_vm = {"E": value, "H": value * IMPEDANCE_OHM, "S": math.sqrt(value * IMPEDANCE_OHM)}[source]
    return {"E": e_vm, "H": e_vm / IMPEDANCE_OHM, "S": e_vm**2 / IMPEDANCE_OHM}[target]


def far_field_distance_m(frequency_mhz: float, antenna_size_m: float = 0.0) -> float:
    """Where the far field begins: max(λ, D²/λ), with D the antenna's largest dimension."""
    wavelength_m = LIGHT_M_PER_US / checked_frequency_mhz(frequency_mhz)
    size_m = number(antenna_size_m, "Dimensione dell'antenna", 0, 2000, "m")
    return max(wavelength_m, size_m**2 / wavelength_m)


def is_near_field(distance_m: float, frequency_mhz: float, antenna_size_m: float = 0.0) -> bool:
    """Whether E and H are both needed: the far field starts strictly beyond `far_field_distance_m`."""
    return number(distance_m, "Distanza", 0, 1e8, "m") <= far_field_distance_m(frequency_mhz, antenna_size_m)
