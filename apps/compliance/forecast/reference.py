"""The field in plain numpy, one pass per carrier: the tests' reference and the benchmark's baseline.

It shares no geometry with the compiled kernel, so that a mistake in one shows against the other.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.forecast.antennas import (
    AXIS_TOLERANCE_RAD,
    DEFAULT_METHOD,
    FREE_SPACE_OHM,
    MIN_DISTANCE_M,
    Antenna,
    Carrier,
    Model,
    PatternMethod,
)
from apps.compliance.patterns import Floats, Pattern


def reference_field_vm(
    antennas: Sequence[Antenna], points: ArrayLike, method: PatternMethod = DEFAULT_METHOD, *, daily: bool = False
) -> Floats:
    """The free-space field in V/m at each [x, y, z], with the carriers added in power.

    Each carrier gives E = √(30·P·G·10^(−A/10)) / d (CEI 211-10).
    """
    x, y, z = np.ascontiguousarray(np.asarray(points, dtype=np.float64).reshape(-1, 3).T)
    squared = np.zeros(len(x))
    for antenna in antennas:
        for carrier in antenna.carriers:
            azimuth_deg, below_deg, distance_m = _seen_from(antenna, x, y, z)
            loss_db = _loss_db(carrier, azimuth_deg, below_deg, method)
            squared += FREE_SPACE_OHM * carrier.mean_eirp_w(daily=daily) * 10 ** (-loss_db / 10) / distance_m**2
    return np.sqrt(squared)


def _seen_from(antenna: Antenna, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
    """Azimuth from boresight, angle below the antenna's own horizon, and distance."""
    azimuth, tilt = np.radians(antenna.azimuth_deg), np.radians(antenna.mechanical_tilt_deg)
    east, north, up = x - antenna.x, y - antenna.y, z - antenna.z
    ahead = east * np.sin(azimuth) + north * np.cos(azimuth)
    right = east * np.cos(azimuth) - north * np.sin(azimuth)
    forward = ahead * np.cos(tilt) - up * np.sin(tilt)
    down = -ahead * np.sin(tilt) - up * np.cos(tilt)
    off_axis = np.sqrt(forward**2 + right**2)
    distance = np.sqrt(off_axis**2 + down**2)
    across = np.where(off_axis > AXIS_TOLERANCE_RAD * distance, np.arctan2(right, forward), 0.0)
    return np.degrees(across), np.degrees(np.arctan2(down, off_axis)), np.maximum(distance, MIN_DISTANCE_M)


def _loss_db(carrier: Carrier, azimuth_deg: Floats, below_deg: Floats, method: PatternMethod) -> Floats:
    each = (_beam_db(beam, azimuth_deg, below_deg, method) + db for beam, db in carrier.tilted_pattern.parts)
    loss_db = reduce(np.minimum, each)
    return loss_db if method.max_attenuation_db is None else np.minimum(loss_db, method.max_attenuation_db)


def _beam_db(pattern: Pattern, azimuth_deg: Floats, below_deg: Floats, method: PatternMethod) -> Floats:
    if pattern.sphere:
        return pattern.sphere.loss_db(azimuth_deg, below_deg)
    horizontal = np.interp(azimuth_deg, pattern.horizontal.angles_deg, pattern.horizontal.losses_db, period=360)
    front = np.interp(below_deg, pattern.vertical.angles_deg, pattern.vertical.losses_db, period=360)
    loss_db = horizontal + front
    if method.model is Model.CAUTIOUS:
        rear = np.interp(180 - below_deg, pattern.vertical.angles_deg, pattern.vertical.losses_db, period=360)
        behind = np.abs((azimuth_deg - (pattern.peak_azimuth_deg or 0.0) + 180) % 360 - 180) / 180
        blended = (1 - behind) * (front + horizontal * np.cos(np.radians(below_deg))) + behind * rear
        loss_db = np.minimum(loss_db, blended)
    return loss_db
