"""A dish's pattern, against ITU-R F.699 worked out by hand."""

import math

import numpy as np
import pytest

from apps.compliance.dishes import dish_pattern, envelope_dbi
from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Carrier, Field
from apps.compliance.pattern_designs import Dish
from apps.compliance.patterns import Pattern

LINK = Dish(14_989.6229, 0.6, 37.0)  # D/λ = 30


@pytest.mark.parametrize(
    ("dish", "gains_dbi"),
    [
        (LINK, {0: 37, 1: 34.75, 3: 24.16, 10: 12.23, 47: -4.57, 90: -4.77, 180: -4.77}),
        (Dish(29_979.2458, 2.0, 53.5), {0.2: 49.5, 0.6: 36.52, 1: 32, 10: 7, 60: -10}),  # D/λ = 200
        (Dish(599.584916, 2.0, 19.5), {10: 15.5, 22: 11.03, 100: -4.02, 120: -5.01}),  # D/λ = 4, under 1 GHz
    ],
)
def test_the_reference_envelope(dish, gains_dbi):
    assert envelope_dbi(dish, list(gains_dbi)) == pytest.approx(list(gains_dbi.values()), abs=0.01)


@pytest.mark.parametrize("dish", [LINK, Dish(80_000, 0.6, 51.0), Dish(6000, 13.0, 56.0)])
def test_the_field_follows_the_angle_from_the_axis_in_every_plane(dish):
    random = np.random.default_rng(1)
    off_deg = np.exp(random.uniform(math.log(0.01), math.log(180), 3000))
    off, roll = np.radians(off_deg), random.uniform(0, 2 * math.pi, 3000)
    antenna = Antenna("a", 0, 0, 0, 70, (Carrier(dish.frequency_mhz, dish_pattern(dish), power_w=2),), -25)
    points = (
        500 * np.column_stack([np.cos(off), np.sin(off) * np.cos(roll), np.sin(off) * np.sin(roll)]) @ antenna.frame
    )
    expected_vm = np.sqrt(60 * 10 ** (envelope_dbi(dish, off_deg) / 10)) / 500
    error_db = 20 * np.log10(Field([antenna]).e_vm(points) / expected_vm)
    assert error_db.min() > -0.25 and error_db.max() < 0.8


def test_a_dish_is_stored_whole_and_gives_its_antenna_a_size():
    pattern = dish_pattern(LINK)
    assert Pattern.from_json(pattern.to_json()) == pattern and pattern.dish == LINK
    antenna = Antenna("a", 0, 0, 0, 0, (Carrier(LINK.frequency_mhz, pattern, power_w=1),), size_m=0.1)
    assert Antenna.from_json(antenna.to_json()) == antenna
    assert antenna.near_field_m == pytest.approx(18.0)


@pytest.mark.parametrize(
    ("values", "message"),
    [((15_000, 0.6, 45), "tra 29,5 e 39,5 dBi"), ((15_000, 60, 37), "Diametro"), ((150, 0.6, 37), "in MHz")],
)
def test_figures_that_no_dish_has_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Dish(*values)
