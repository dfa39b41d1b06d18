"""Sets of beams and of tilts, steered beams and computed patterns, against the rule worked out beam by beam."""

import json
from dataclasses import replace

import numpy as np
import pytest

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Carrier, Field, Model, PatternMethod
from apps.compliance.forecast.reference import reference_field_vm
from apps.compliance.pattern_sets import at_tilts, beam_set, computed, steered, tilt_set
from apps.compliance.patterns import Pattern, Steering
from apps.compliance.synthetic_patterns import sector_panel

POINTS = np.random.default_rng(1).normal(size=(4000, 3)) * (60, 60, 25)


def beam(azimuth_deg=0.0, tilt_deg=0.0, gain_dbi=23.0):
    narrow = sector_panel(gain_dbi=gain_dbi, tilt_deg=tilt_deg, horizontal_beamwidth_deg=12, vertical_beamwidth_deg=9)
    return replace(narrow, horizontal=narrow.horizontal.rotated(azimuth_deg))


def mast(*patterns, **carrier):
    carriers = tuple(Carrier(3600, pattern, power_w=100, **carrier) for pattern in patterns)
    return [Antenna("a", 0, 0, 0, 30, carriers, mechanical_tilt_deg=4)]


def highest_vm(beams, method=PatternMethod()):  # noqa: B008
    return np.max([reference_field_vm(mast(each), POINTS, method) for each in beams], axis=0)


@pytest.mark.parametrize("method", [PatternMethod(), PatternMethod(Model.CAUTIOUS), PatternMethod(Model.SUM, 20)])
def test_a_set_gives_in_each_direction_the_field_of_its_strongest_beam(method):
    beams = [beam(a, t, 23 - abs(a) / 20 - t / 9) for a in range(-50, 51, 20) for t in (0, 5, 11)]
    beams.append(beam(7.5).with_tilt(2.3))

    assert Field(mast(beam_set(beams)), method).e_vm(POINTS) == pytest.approx(highest_vm(beams, method), rel=2e-3)


def test_the_envelope_of_two_beams_is_not_the_sum_of_their_outlines():
    both = beam_set([beam(-40, 0), beam(40, 12)])

    assert both.loss_db([-40, 40], [0, 12]) == pytest.approx(0, abs=0.01)
    assert both.horizontal.at(-40) + both.vertical.at(12) == pytest.approx(0, abs=0.01)
    assert both.loss_db(-40, 12) > 12


def test_a_set_adds_to_the_other_carriers_of_its_antenna():
    beams, panel = [beam(-20), beam(20, 6, 21)], sector_panel().with_tilt_range(0, 6)
    expected = np.hypot(highest_vm(beams), reference_field_vm(mast(panel), POINTS))

    assert Field(mast(panel, beam_set(beams))).e_vm(POINTS) == pytest.approx(expected, rel=2e-3)


def test_a_steered_beam_has_in_each_cut_the_least_loss_over_its_range():
    one, angles = beam(tilt_deg=3), np.arange(-89.3, 90, 1.7)
    moving = steered(one, Steering((-60, 45), (-2, 9)))

    across = np.min([one.horizontal.loss_db(2 * angles - turn) for turn in np.arange(-60, 45.01, 0.1)], axis=0)
    below = np.min([one.vertical.loss_db(angles - turn) for turn in np.arange(-2, 9.01, 0.1)], axis=0)
    assert moving.loss_db(2 * angles, angles) == pytest.approx(across + below, abs=1e-6)


def test_a_declared_tilt_moves_the_beam_from_which_the_steering_is_counted():
    lowered = at_tilts(steered(beam(tilt_deg=3), Steering(tilt_deg=(0, 6))), 5, 5)

    assert lowered.vertical.loss_db([5, 11]) == pytest.approx(0, abs=0.01)
    assert lowered.vertical.at(3) > 0.4


def test_a_tilt_that_the_beams_hold_is_not_applied_again_and_one_beyond_them_widens_the_set():
    beams = beam_set([beam(tilt_deg=0), beam(tilt_deg=6)])

    assert at_tilts(beams, 4, 4).beams == beams.beams
    assert at_tilts(beams, 14, 14).loss_db(0, [0, 14]) == pytest.approx(0, abs=0.01)


def test_a_tilt_range_takes_the_vendors_files_within_it_and_no_other():
    files = [sector_panel(tilt_deg=tilt, vertical_beamwidth_deg=7 + tilt / 5) for tilt in range(11)]
    antennas = mast(tilt_set(files), electrical_tilt_deg=2, electrical_tilt_max_deg=6)

    assert Field(antennas).e_vm(POINTS) == pytest.approx(highest_vm(files[2:7]), rel=2e-3)
    assert antennas[0].carriers[0].notes[0].is_a(engine_notes.TILT_FILES)
    assert at_tilts(tilt_set(files), 4, 4).vertical == files[4].vertical


@pytest.mark.parametrize(("low", "high"), [(0, 10), (3, 4), (8, 13), (5, 5)])
def test_tilts_for_which_the_vendor_has_no_file_are_covered_too(low, high):
    found = at_tilts(tilt_set([sector_panel(tilt_deg=0), sector_panel(tilt_deg=10)]), low, high)

    assert found.loss_db(0, np.linspace(low, high, 21)) == pytest.approx(0, abs=0.01)
    assert found.warnings[-1].is_a(engine_notes.TILT_FILES_MOVED)


def squint_dbi(azimuth_deg, below_deg):
    return 12 + 6 * np.cos(np.radians(azimuth_deg - 2 * below_deg)) * np.cos(np.radians(below_deg))


def test_a_computed_pattern_radiates_the_gain_that_it_was_given():
    pattern = computed(squint_dbi, below_deg=np.r_[-90:0:2, 0:90.1:0.5])
    x, y, z = POINTS.T
    gain_dbi = squint_dbi(np.degrees(np.arctan2(x, y)), np.degrees(np.arctan2(-z, np.hypot(x, y))))
    antennas = [Antenna("a", 0, 0, 0, 0, (Carrier(100, pattern, power_w=10),))]

    expected = np.sqrt(300 * 10 ** (gain_dbi / 10)) / np.linalg.norm(POINTS, axis=1)
    assert Field(antennas).e_vm(POINTS) == pytest.approx(expected, rel=2e-3)
    assert reference_field_vm(antennas, POINTS) == pytest.approx(expected, rel=2e-3)
    assert at_tilts(pattern, 10, 10).loss_db(40, 30) == pytest.approx(pattern.loss_db(40, 20), abs=1e-6)


def test_each_comes_back_from_json_and_a_file_gains_no_key():
    coarse = computed(squint_dbi, azimuths_deg=[-180, 0, 180], below_deg=[-90, 0, 90])
    for pattern in (beam_set([beam(), beam(9)]), steered(beam(), Steering((-5, 5))), coarse):
        assert Pattern.from_json(json.loads(json.dumps(pattern.to_json()))) == pattern
        assert Antenna.from_json(mast(pattern)[0].to_json()) == mast(pattern)[0]
    assert not beam().to_json().keys() & {"kind", "beams", "steering", "sphere"}


def test_beams_cannot_be_compared_if_only_some_state_their_gain():
    with pytest.raises(InputError, match="non indica il guadagno"):
        beam_set([beam(), replace(beam(9), gain_dbi=None)])
