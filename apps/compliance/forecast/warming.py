"""Compiling the kernels before anybody waits for them."""

from datetime import date

from apps.compliance.forecast import Antenna, Building, Carrier, Site, assess
from apps.compliance.synthetic_patterns import half_wave_dipole


def warm_up() -> None:
    """Assess a tiny site, which calls every kernel: numba compiles each, or loads it from its cache."""
    antenna = Antenna("A", 0.0, 0.0, 30.0, 0.0, (Carrier(100.0, half_wave_dipole(), power_w=10.0),))
    outline = ((10.0, 0.0), (15.0, 0.0), (15.0, 5.0), (10.0, 5.0))
    assess(Site((antenna,), date(2020, 1, 1), buildings=(Building("B", ((outline,),), floors=1),), radius_m=20.0))
