"""A dish's pattern from its gain and diameter.

The pattern is the reference envelope of Recommendation ITU-R F.699-8, recommends 2.1 to 2.3, which follows the peaks
of the side lobes. Above 70 GHz the Recommendation lowers it behind the dish; the higher form is kept there.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance.pattern_designs import Dish
from apps.compliance.pattern_sets import computed
from apps.compliance.patterns import Floats, Pattern
from apps.compliance.validation import italian

_MAIN_LOBE_STEPS = 16
_SIDE_LOBE_GROWTH = 1.1
_WIDEST_STEP_DEG = 3.0


def envelope_dbi(dish: Dish, off_axis_deg: ArrayLike) -> Floats:
    """The gain at any angles from the axis."""
    angle_deg, waves = np.maximum(np.asarray(off_axis_deg, np.float64), 1e-9), dish.waves
    if dish.frequency_mhz <= 1000:
        at_one_degree_dbi, floor_dbi = 52 - 10 * math.log10(waves), -2 - 5 * math.log10(waves)
        floor_from_deg = 144.5 * waves**-0.2
    elif waves <= 100:
        at_one_degree_dbi, floor_dbi, floor_from_deg = 52 - 10 * math.log10(waves), 10 - 10 * math.log10(waves), 48.0
    else:
        at_one_degree_dbi, floor_dbi, floor_from_deg = 32.0, -10.0, 48.0
    side_dbi = np.where(angle_deg < floor_from_deg, at_one_degree_dbi - 25 * np.log10(angle_deg), floor_dbi)
    main_dbi = dish.gain_dbi - 2.5e-3 * (waves * angle_deg) ** 2
    return np.maximum(main_dbi, np.minimum(side_dbi, _first_side_lobe_dbi(dish)))


def _first_side_lobe_dbi(dish: Dish) -> float:
    return min(2 + 15 * math.log10(dish.waves), dish.gain_dbi)


def dish_pattern(dish: Dish, name: str = "") -> Pattern:
    """The envelope turned about the axis. A sum of two cuts would count its loss twice between their planes."""

    def gain_dbi(azimuth_deg: Floats, below_deg: Floats) -> Floats:
        cosine = np.cos(np.radians(azimuth_deg)) * np.cos(np.radians(below_deg))
        return envelope_dbi(dish, np.degrees(np.arccos(cosine)))

    name = name or f"Parabola da {italian(dish.diameter_m)} m, {italian(dish.frequency_mhz)} MHz"
    axes = {"azimuths_deg": _angles_deg(dish, 180), "below_deg": _angles_deg(dish, 90)}
    return replace(computed(gain_dbi, **axes, frequency_mhz=dish.frequency_mhz, name=name), dish=dish)


def _angles_deg(dish: Dish, end_deg: float) -> Floats:
    """From −`end_deg` to `end_deg`: close across the main lobe, and ever wider beyond it."""
    finest_deg, angles = 100 / dish.waves / _MAIN_LOBE_STEPS, [0.0]
    while angles[-1] < end_deg:
        angles.append(angles[-1] + min(max(finest_deg, (_SIDE_LOBE_GROWTH - 1) * angles[-1]), _WIDEST_STEP_DEG))
    half = np.unique(np.minimum(np.round(angles, 5), end_deg))
    return np.r_[-half[:0:-1], half]
