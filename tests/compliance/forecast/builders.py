"""Patterns and sites for the forecast's tests."""

from datetime import date

import numpy as np

from apps.compliance.forecast import Antenna, Building, Carrier, Site
from apps.compliance.patterns import Cut, Pattern
from apps.compliance.synthetic_patterns import sector_panel

TODAY = date(2025, 6, 1)
IN_2000 = date(2000, 6, 1)

ISOTROPIC = Pattern(Cut.flat(), Cut.flat(), gain_dbi=0.0)
# No two sides alike, so that a mirrored or turned pattern cannot pass. Every loss can be read off by hand.
LOPSIDED = Pattern(
    Cut((0, 90, 180, 270), (0, 9, 30, 18)),
    Cut((0, 10, 90, 170, 180, 190, 270, 350), (0, 10, 26, 12, 30, 34, 40, 20)),
    gain_dbi=0.0,
)


def antenna(pattern=ISOTROPIC, *, source="A", at=(0, 0, 30), azimuth=0, tilt=0, size_m=None, mhz=900, **carrier):
    if "erp_w" not in carrier:
        carrier.setdefault("power_w", 120)  # 60 V/m at 1 m, at 0 dBi
    return Antenna(source, *at, azimuth, (Carrier(mhz, pattern, **carrier),), tilt, size_m)


def rectangle(west, south, east, north):
    return ((west, south), (east, south), (east, north), (west, north))


def block(key, west, south, east, north, **options):
    return Building(key, ((rectangle(west, south, east, north),),), **options)


def random_site(seed, radius_m=70):
    """Two sources with narrow beams, among turned L-shaped blocks."""
    random = np.random.default_rng(seed)
    antennas = []
    for source in "AB":
        at = (*random.uniform(-25, 25, 2), random.uniform(24, 32))
        for _ in range(2):
            pattern = sector_panel(
                gain_dbi=random.uniform(14, 24),
                tilt_deg=int(random.integers(0, 12)),
                vertical_beamwidth_deg=random.uniform(2.5, 9),
                horizontal_beamwidth_deg=random.uniform(8, 70),
            )
            options = {"power_w": random.uniform(3, 15), "alpha24": random.uniform(0.3, 1)}
            azimuth, tilt = random.uniform(0, 360), random.uniform(0, 12)
            antennas.append(antenna(pattern, source=source, at=at, azimuth=azimuth, tilt=tilt, **options))
    buildings = []
    for key in range(6):
        width, depth, turn = *random.uniform(8, 22, 2), random.uniform(0, 6.3)
        outline = np.array([(0, 0), (1, 0), (1, 0.4), (0.4, 0.4), (0.4, 1), (0, 1)]) * (width, depth)
        rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        ring = outline @ rotation + random.uniform(-50, 50, 2)
        buildings.append(Building(str(key), ((ring,),), floors=int(random.integers(2, 7))))
    return Site(tuple(antennas), TODAY, "A", tuple(buildings), radius_m=radius_m)
