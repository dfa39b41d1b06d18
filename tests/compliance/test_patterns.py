import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import compare_with_declared, directivity_dbi, plausibility_warnings
from apps.compliance.patterns import Cut, Pattern, dbd_to_dbi, eirp_from_erp_w, erp_from_power_w, power_from_erp_w
from apps.compliance.synthetic_patterns import half_wave_dipole, omni, sector_panel


def cut(points):
    return Cut.from_points(points.keys(), points.values())


# Peaks 2° down in front, and 2° down behind at 10 dB; steeper above the beam than below.
VERTICAL = cut({-90: 40, -8: 20, 2: 0, 22: 20, 90: 40, 168: 30, 178: 10, 188: 30})
TILTED = Pattern(Cut.flat(), VERTICAL, 17.0, 1800.0)


def test_interpolation_is_linear_in_db_and_crosses_north():
    uneven = cut({10: 2, 10.5: 3, 180: 30, 350: 6})
    assert uneven.loss_db([10.25, 0, 355, -5, 365, 720]) == pytest.approx([2.5, 4, 5, 5, 3, 4])


def test_a_direction_given_twice_keeps_the_lower_loss():
    assert cut({0: 1, 180: 9, 360: 0.5}) == Cut((0, 180), (0.5, 9))


@pytest.mark.parametrize(
    ("angles", "losses"),
    [((), ()), ((0, 1), (0,)), ((1, 0), (0, 0)), ((0, 360), (0, 0)), ((0, 1), (0, math.nan)), ((0, math.inf), (0, 0))],
)
def test_impossible_cuts_are_refused(angles, losses):
    with pytest.raises(InputError):
        Cut(angles, losses)


@pytest.mark.parametrize(
    "values", [{"gain_dbi": math.nan}, {"gain_dbi": 175}, {"frequency_mhz": 9e8}, {"electrical_tilt_deg": 91}]
)
def test_impossible_headers_are_refused(values):
    with pytest.raises(InputError):
        Pattern(Cut.flat(), Cut.flat(), **values)


@pytest.mark.parametrize(("least", "warned"), [(0.02, False), (0.5, False), (0.51, True), (-2, True)])
def test_a_cut_is_shifted_to_zero_with_a_warning_above_half_a_db(least, warned):
    pattern = Pattern(cut({0: least, 180: least + 20}), Cut.flat())
    assert pattern.horizontal.losses_db == (0, 20)
    assert bool(pattern.warnings) == warned


@pytest.mark.parametrize(
    ("points", "azimuth"),
    [
        ({356: 0, 0: 0, 5: 0, 180: 20}, 0.5),
        ({350: 0, 358: 0, 0: 1, 180: 20}, 354),
        ({0: 7, 32: 0, 33: 0, 180: 20}, 32.5),
        ({0: 3, 100: 0, 180: 3, 320: 0}, 320),
        ({0: 0, 180: 0}, None),
    ],
)
def test_peak_azimuth(points, azimuth):
    assert Pattern(cut(points), Cut.flat()).peak_azimuth_deg == azimuth


@pytest.mark.parametrize(
    ("points", "tilt"),
    [
        ({0: 3, 6: 0, 90: 30, 270: 30}, 6),
        ({0: 3, 90: 30, 270: 30, 357: 0}, -3),
        ({359: 0, 0: 0, 2: 0, 90: 30, 270: 30}, 0.5),
        ({0: 1, 90: 30, 176: 0, 270: 30}, 4),
        ({3: 0, 90: 30, 180: 0, 270: 30}, 3),
        ({0: 0, 180: 0}, None),
    ],
)
def test_peak_tilt_is_positive_downward(points, tilt):
    assert Pattern(Cut.flat(), cut(points)).peak_tilt_deg == tilt


def test_beamwidths():
    assert Pattern(cut({300: 6, 350: 0, 20: 3, 180: 30}), VERTICAL).horizontal_beamwidth_deg == pytest.approx(25 + 30)
    assert TILTED.vertical_beamwidth_deg == pytest.approx(1.5 + 3)
    assert Pattern(cut({0: 0, 180: 2.5}), VERTICAL).horizontal_beamwidth_deg is None


def test_the_files_own_tilt_is_not_applied_twice():
    assert TILTED.with_tilt(2) is TILTED
    assert TILTED.with_tilt(6).with_tilt(6) == TILTED.with_tilt(6)


def test_another_tilt_lowers_front_and_rear_by_the_difference():
    moved = TILTED.with_tilt(6)
    assert moved.vertical.loss_db([-4, 1, 6, 16, 174, 164]) == pytest.approx([20, 10, 0, 10, 10, 30])
    assert "4° verso il basso" in moved.warnings[-1]


def test_a_stated_tilt_counts_only_where_the_cut_bears_it_out():
    assert Pattern(Cut.flat(), VERTICAL, electrical_tilt_deg=2.5).tilt_shift_deg(6) == 3.5
    assert Pattern(Cut.flat(), VERTICAL, electrical_tilt_deg=0).tilt_shift_deg(6) == 4


def test_a_flat_cut_has_no_tilt_to_move():
    flat = Pattern(Cut.flat(), Cut.flat())
    assert flat.with_tilt(5) == flat.with_tilt_range(0, 9) == flat


def test_a_tilt_range_has_no_loss_anywhere_within_it():
    envelope = TILTED.with_tilt_range(0, 8).vertical
    assert envelope.loss_db([-5, 0, 3.33, 8, 13, 175]) == pytest.approx([10, 0, 0, 0, 5, 10])
    with pytest.raises(InputError, match="minimo"):
        TILTED.with_tilt_range(8, 0)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.floats(-5, 8), st.floats(0.1, 10))
def test_the_envelope_matches_a_brute_force_sweep(low, span):
    panel = sector_panel(tilt_deg=3)
    theta = np.linspace(-89, 89, 701)
    swept = np.min([panel.vertical.loss_db(theta - tilt + 3) for tilt in np.linspace(low, low + span, 1001)], axis=0)
    envelope = panel.with_tilt_range(low, low + span).vertical.loss_db(theta)
    assert np.all(envelope <= swept + 1e-6)
    assert np.all(envelope >= swept - 0.5)


def test_json_round_trip():
    pattern = sector_panel(tilt_deg=2).with_tilt(4.5)
    assert Pattern.from_json(json.loads(json.dumps(pattern.to_json()))) == pattern
    with pytest.raises(InputError, match="danneggiati"):
        Pattern.from_json({"horizontal": {"angles_deg": ["x"], "losses_db": [0]}})


def test_gain_and_erp_conversions():
    assert dbd_to_dbi(12.19) == pytest.approx(14.34)
    assert erp_from_power_w(20, 12.15) == pytest.approx(200)
    assert power_from_erp_w(200, 12.15) == pytest.approx(20)
    assert eirp_from_erp_w(100) == pytest.approx(164.06, abs=0.01)


def test_the_synthetic_dipole_has_the_textbook_figures():
    assert half_wave_dipole().vertical_beamwidth_deg == pytest.approx(78, abs=0.3)
    assert directivity_dbi(half_wave_dipole()) == pytest.approx(2.15, abs=0.02)


def test_synthetic_patterns_have_the_shape_asked_for():
    panel = sector_panel(tilt_deg=6, horizontal_beamwidth_deg=90, vertical_beamwidth_deg=10, front_to_back_db=25)
    assert (panel.peak_tilt_deg, panel.horizontal.at(180)) == (6, 25)
    assert (panel.horizontal_beamwidth_deg, panel.vertical_beamwidth_deg) == pytest.approx((90, 10), abs=0.2)
    assert panel.vertical.loss_db(np.arange(18, 30)).min() == pytest.approx(13, abs=0.5)
    assert omni(tilt_deg=2).vertical.loss_db([2, 178]).tolist() == [0, 0]
    for pattern in (sector_panel(), omni(), half_wave_dipole()):
        assert "sintetic" in pattern.name
        assert plausibility_warnings(pattern) == []


def test_a_dossier_that_agrees_or_is_silent_has_no_mismatch():
    assert compare_with_declared(TILTED, gain_dbi=17.5, frequency_mhz=1865, electrical_tilt_deg=3) == []
    assert compare_with_declared(TILTED) == []
    bare = Pattern(Cut.flat(), Cut.flat())
    assert compare_with_declared(bare, gain_dbi=9, frequency_mhz=900, electrical_tilt_deg=6) == []


def test_each_disagreement_with_the_dossier_is_named():
    found = compare_with_declared(TILTED, gain_dbi=14.85, frequency_mhz=2140, electrical_tilt_deg=-2)
    assert [(each.field, each.in_pattern) for each in found] == [
        ("gain_dbi", 17),
        ("frequency_mhz", 1800),
        ("electrical_tilt_deg", 2),
    ]
    assert "dBd" in found[0].message
    assert "dBd" not in compare_with_declared(TILTED, gain_dbi=12)[0].message
