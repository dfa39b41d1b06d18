"""Volumi di rispetto are about the declared azimuth, wherever the pattern peaks."""

import math
from datetime import date

import pytest

from apps.compliance.forecast import Antenna, Carrier, Site, respect_volumes
from apps.compliance.patterns import Cut, Pattern


def test_a_twin_beam_is_measured_from_its_azimuth():
    """Two 17 dBi beams at ±32° with 100 W reach 20 V/m at √(30·100·50.1) / 20 = 19.39 m."""
    twin = Cut.from_points([0, 31, 32, 33, 90, 270, 327, 328, 329], [20, 3, 0, 3, 40, 40, 3, 0, 3])
    pattern = Pattern(twin, Cut.from_points([0, 10, 180, 350], [0, 30, 40, 30]), 17.0)
    antenna = Antenna("a", 0, 0, 30, 100, (Carrier(1800, pattern, power_w=100),))
    volume = respect_volumes(Site((antenna,), date(2025, 1, 1)))[0]
    ahead_m, aside_m = (19.39 * each(math.radians(32)) for each in (math.cos, math.sin))
    assert volume.azimuth_deg == 100
    assert (volume.front_m, volume.left_m, volume.right_m) == pytest.approx((ahead_m, aside_m, aside_m), rel=0.01)
    assert max(far for far, _z in volume.side) == pytest.approx(ahead_m, rel=0.01)
