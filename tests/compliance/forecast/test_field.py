"""The physics, on the kernel and on the reference alike, against values worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Carrier, Field, Model, PatternMethod
from apps.compliance.forecast.reference import reference_field_vm
from apps.compliance.patterns import Cut, Pattern
from tests.compliance.forecast.builders import ISOTROPIC, LOPSIDED, antenna

SUM, CAUTIOUS = PatternMethod(), PatternMethod(Model.CAUTIOUS)
TILTED_4 = Pattern(Cut.flat(), Cut((4, 14, 166, 176, 186, 354), (0, 20, 25, 5, 25, 20)), 0.0, electrical_tilt_deg=4)


@pytest.fixture(params=["kernel", "reference"])
def e_vm(request):
    if request.param == "reference":
        return reference_field_vm
    return lambda antennas, points, method=SUM, daily=False: Field(antennas, method).e_vm(points, daily=daily)


@pytest.fixture
def loss_db(e_vm):
    """The loss towards a true bearing and an angle below the true horizon, 20 m from a 120 W antenna at 0 dBi."""

    def towards(one, bearing_deg, below_deg=0, method=SUM):
        bearing, below = math.radians(bearing_deg), math.radians(below_deg)
        direction = (math.sin(bearing) * math.cos(below), math.cos(bearing) * math.cos(below), -math.sin(below))
        (field_vm,) = e_vm([one], [one.position + 20 * np.array(direction)], method)
        return pytest.approx(20 * math.log10(3 / field_vm), abs=0.002)

    return towards


def test_free_space_and_carriers_adding_in_power(e_vm):
    assert e_vm([antenna()], [(6, 0, 22)]) == pytest.approx([6], rel=1e-5)
    both = [antenna(power_w=30), antenna(power_w=90, mhz=1800)]
    assert e_vm(both, [(6, 0, 22)]) == pytest.approx([6], rel=1e-5)


def test_erp_is_over_the_dipole_whatever_the_gain(e_vm):
    expected = pytest.approx([7.0155], abs=1e-3)  # √(30 · 100 · 1.6406) / 10
    assert e_vm([antenna(erp_w=100)], [(10, 0, 30)]) == expected
    assert e_vm([antenna(replace(ISOTROPIC, gain_dbi=17), erp_w=100)], [(10, 0, 30)]) == expected


def test_declared_gain_replaces_the_patterns_and_is_noted(e_vm):
    one = antenna(gain_dbi=20)
    assert e_vm([one], [(10, 0, 30)]) == pytest.approx([60], rel=1e-5)
    assert "20 dBi" in one.carriers[0].notes[0]


def test_azimuth_and_the_cut_both_run_clockwise_from_north(loss_db):
    one = antenna(LOPSIDED, azimuth=70)
    assert [loss_db(one, bearing) for bearing in (70, 160, 250, 340, 290)] == [0, 9, 30, 18, 18 + 12 * 50 / 90]


def test_a_lobe_across_north(loss_db):
    one = antenna(Pattern(Cut((10, 180, 350), (4, 30, 0)), Cut.flat(), 0.0), azimuth=355)
    assert [loss_db(one, bearing) for bearing in (345, 355, 0, 5)] == [0, 2, 3, 4]


def test_below_and_above_are_not_swapped(loss_db):
    assert [loss_db(antenna(LOPSIDED), 0, below) for below in (5, -5)] == [5, 10]


def test_mechanical_tilt_is_down_in_front_up_behind_and_nil_at_the_sides(loss_db):
    one = antenna(LOPSIDED, azimuth=30, tilt=10)
    assert [loss_db(one, 30, below) for below in (10, 0, 20)] == [0, 20, 10]
    assert [loss_db(one, 210, below) for below in (-10, 0)] == [30, 40]
    assert [loss_db(one, bearing) for bearing in (120, 300)] == [9, 18]
    assert one.beam() == pytest.approx((30, 10))


def test_the_files_electrical_tilt_is_not_applied_twice(loss_db):
    for one in (antenna(TILTED_4), antenna(TILTED_4, electrical_tilt_deg=4)):
        assert [loss_db(one, 0, below) for below in (4, 8)] == [0, 8]
        assert one.carriers[0].notes == ()
    assert loss_db(antenna(TILTED_4, tilt=3, electrical_tilt_deg=4), 0, 7) == 0


def test_another_electrical_tilt_shifts_the_cut_all_round(loss_db):
    one = antenna(TILTED_4, electrical_tilt_deg=6.37)
    assert [loss_db(one, bearing, 6.37) for bearing in (0, 90, 180)] == [0, 0, 0]
    assert loss_db(one, 0, 4) == 4.74
    assert "2,37°" in one.carriers[0].notes[0]


def test_a_tilt_range_takes_the_worst_case(loss_db):
    one = antenna(TILTED_4, electrical_tilt_deg=2, electrical_tilt_max_deg=10)
    assert [loss_db(one, 0, below) for below in (0, 2, 6.5, 10, 13)] == [4, 0, 0, 0, 6]


def test_a_beam_off_boresight_is_not_turned_twice(loss_db):
    one = antenna(replace(LOPSIDED, horizontal=LOPSIDED.horizontal.rotated(30)), azimuth=100)
    assert loss_db(one, 130) == 0
    assert one.beam() == pytest.approx((130, 0))


def test_the_cap_is_on_the_total(loss_db):
    capped = PatternMethod(max_attenuation_db=15)
    assert [loss_db(antenna(LOPSIDED), 90, below, capped) for below in (5, 10)] == [14, 15]


def test_the_cautious_model(loss_db):
    one = antenna(LOPSIDED)
    assert (loss_db(one, 180, 10), loss_db(one, 180, 10, CAUTIOUS)) == (40, 12)
    assert loss_db(one, 270, 10, CAUTIOUS) == (10 + 18 * math.cos(math.radians(10))) / 2 + 12 / 2
    assert loss_db(one, 90, 0, CAUTIOUS) == 9
    turned = antenna(replace(LOPSIDED, horizontal=LOPSIDED.horizontal.rotated(-40)))
    assert loss_db(turned, 140, 10, CAUTIOUS) == 12


@pytest.mark.parametrize("azimuth", [0, 100, 180, 250])
def test_straight_below_takes_the_boresight_loss(e_vm, azimuth):
    assert e_vm([antenna(LOPSIDED, azimuth=azimuth)], [(0, 0, 10)]) == pytest.approx([3 * 10**-1.3], rel=1e-4)


@pytest.mark.parametrize(
    ("factors", "six_minutes", "day"),
    [
        ({}, 1, 1),
        ({"alpha24": 0.49}, 1, 0.7),
        ({"f_tdc": 0.64, "f_pr": 0.25}, 0.8, 0.4),
        ({"f_tdc": 0.64, "f_pr": 0.25, "alpha24": 0.49}, 0.8, 0.7),
    ],
)
def test_time_factors_never_all_three(e_vm, factors, six_minutes, day):
    one, point = antenna(**factors), [(60, 0, 30)]
    assert [*e_vm([one], point), *e_vm([one], point, daily=True)] == pytest.approx([six_minutes, day], rel=1e-5)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Carrier(900, ISOTROPIC),
        lambda: Carrier(900, ISOTROPIC, power_w=1, erp_w=1),
        lambda: Carrier(900, ISOTROPIC, power_w=-1),
        lambda: Carrier(900, ISOTROPIC, power_w=math.nan),
        lambda: Carrier(9e8, ISOTROPIC, power_w=1),
        lambda: Carrier(900, ISOTROPIC, power_w=1, alpha24=0),
        lambda: Carrier(900, ISOTROPIC, power_w=1, electrical_tilt_deg=6, electrical_tilt_max_deg=2),
        lambda: Carrier(900, replace(ISOTROPIC, gain_dbi=None), power_w=1),
        lambda: Antenna("A", 0, 0, 30, 0, ()),
        lambda: antenna(at=(396_000, 4_990_000, 30)),
        lambda: antenna(tilt=91),
        lambda: PatternMethod("other"),
        lambda: Field([antenna()]).e_vm([(0, math.nan, 0)]),
        lambda: Field([antenna()]).e_vm([(0, 1)]),
    ],
)
def test_bad_input(build):
    with pytest.raises(InputError):
        build()
