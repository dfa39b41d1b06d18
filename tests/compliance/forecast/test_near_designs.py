"""The near-field model on a dish, against its aperture's diffraction integral, and on FM systems, against `nec2c`."""

import shutil

import numpy as np
import pytest

from apps.compliance.dishes import dish_pattern
from apps.compliance.forecast import Antenna, Carrier, Field
from apps.compliance.pattern_designs import Dish
from apps.compliance.radiating_systems import system_pattern
from tests.compliance import nec_systems
from tests.compliance.nec_systems import MHZ, NAMES, WAVE_M


def aperture(diameter_m, wave_m, edge):
    """Points of a disc facing north, lit as a parabola that falls to `edge`, each with its V·m for 1 W; and its dBi."""
    step_m = wave_m / 3
    axis = np.arange(-diameter_m / 2 + step_m / 2, diameter_m / 2, step_m)
    x, z = (each.ravel() for each in np.meshgrid(axis, axis))
    inside = (share := 4 * (x**2 + z**2) / diameter_m**2) <= 1
    lit = 1 - (1 - edge) * share[inside]
    lit_vm = lit * np.sqrt(377 / (lit**2).sum()) / step_m
    gain = 4 * np.pi * step_m**2 * lit.sum() ** 2 / (lit**2).sum() / wave_m**2
    return np.column_stack([x, 0 * x, z])[inside], lit_vm * step_m**2, 10 * np.log10(gain)


@pytest.mark.parametrize("edge", [1.0, 0.3, 0.0])
def test_the_bound_holds_in_front_of_a_dish(edge):
    """The truth is the Rayleigh–Sommerfeld integral, from one diameter to 2·D²/λ, and to two diameters off the axis."""
    diameter_m, wave_m, random = 0.6, 0.02, np.random.default_rng(2)
    sources, weights, gain_dbi = aperture(diameter_m, wave_m, edge)
    ahead_m = np.exp(random.uniform(np.log(diameter_m), np.log(2 * diameter_m**2 / wave_m), 400))
    beside_m, roll = 2 * diameter_m * random.random(400) ** 2, random.uniform(0, 2 * np.pi, 400)
    points = np.column_stack([beside_m * np.cos(roll), ahead_m, beside_m * np.sin(roll)])
    far_m = np.linalg.norm(points[:, None] - sources, axis=2)
    true_vm = np.abs((ahead_m[:, None] * np.exp(-2j * np.pi * far_m / wave_m) / far_m**2) @ weights) / wave_m

    dish = Dish(299.792458 / wave_m, diameter_m, gain_dbi - 0.05)
    antenna = Antenna("a", 0, 0, 0, 0, (Carrier(dish.frequency_mhz, dish_pattern(dish), power_w=1),))
    bound_db, formula_db = (20 * np.log10(Field([antenna], near=each).e_vm(points) / true_vm) for each in (True, False))
    print(edge, np.percentile(bound_db, [0, 50, 95]).round(1), formula_db.min().round(1))
    assert formula_db.min() < -6 and bound_db.min() > -0.2
    assert np.median(bound_db[beside_m < diameter_m / 2]) < 8


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
@pytest.mark.parametrize("name", NAMES)
def test_the_near_field_of_a_system_agrees_with_nec2c(name):
    """From 1.5 m outside the system to 2·D²/λ, where the field is within 20 dB of the main beam's."""
    system, random = nec_systems.systems()[name], np.random.default_rng(3)
    far_m = np.exp(random.uniform(np.log(system.size_m / 2 + 1.5), np.log(2 * system.size_m**2 / WAVE_M + 5), 300))
    turn, dip = random.uniform(0, 2 * np.pi, 300), np.radians(random.uniform(-20, 80, 300))
    points = (far_m * np.array([np.cos(dip) * np.sin(turn), np.cos(dip) * np.cos(turn), -np.sin(dip)])).T.round(3)
    true_vm, pattern = nec_systems.near_fields_vm(system, points, 100), system_pattern(system)
    kept = true_vm > 0.1 * np.sqrt(3000 * 10 ** (pattern.gain_dbi / 10)) / far_m
    antenna = Antenna("a", 0, 0, 0, 0, (Carrier(MHZ, pattern, power_w=100),))
    error_db = 20 * np.log10(Field([antenna], near=True).e_vm(points) / true_vm)[kept]
    print(name, len(error_db), (error_db < -1).mean().round(3), np.percentile(error_db, [0, 50, 95]).round(1))
    assert (error_db < -1).mean() <= 0.05 and error_db.min() > -3
    assert np.median(error_db) < (2.5 if system.panel else 1)
