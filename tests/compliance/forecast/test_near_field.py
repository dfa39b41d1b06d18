"""The near-field model against `nec2c`, aperture theory and real pattern files. Run with -s to see the figures."""

import math
import os
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Carrier, Field, ForecastOutcome, NearMethod, Reason, Site, assess
from apps.compliance.forecast.line_fit import fit_line
from apps.compliance.forecast.near_models import length_m, near_model, near_reach_m
from apps.compliance.pattern_sets import beam_set, computed, tilt_set
from apps.compliance.patterns import Cut, PatternKind
from apps.compliance.synthetic_patterns import half_wave_dipole, sector_panel
from apps.formats.patterns import read_pattern
from apps.formats.readers.scenario import read_scenario
from tests.compliance.forecast.builders import TODAY, antenna, block
from tests.compliance.forecast.nec_arrays import (
    DipoleArray,
    look_alikes_db,
    lopsided_array,
    random_array,
    scores,
    solve,
)
from tests.samples import SAMPLES, needs_samples

needs_nec = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")
# The model's constants were chosen on other seeds: those below 2100, and from 5000.
SEEDS = range(3000, 3000 + int(os.environ.get("DM381_NEC_ARRAYS", 6)))
FILED_AS = {
    "rough file": {"step_deg": 2, "decimals": 0, "floor_db": 30},
    "length 20 % over": {"length_factor": 1.2},
    "length 15 % under": {"length_factor": 0.85},
    "length halved": {"length_factor": 0.5},
}
PANEL = sector_panel(tilt_deg=4, vertical_beamwidth_deg=5)
solved_once = cache(solve)


def solved(seed, kind=random_array):
    return solved_once(kind(seed), seed=seed)


def near_vm(one, points):
    return Field([one], near=True).e_vm(points)


def method_of(one):
    return near_model(one, one.carriers[0]).method


def panel(pattern=PANEL, **options):
    return antenna(pattern, **{"at": (0, 0, 0), "size_m": 1.9, "mhz": 1800, **options})


def report(name, rows):
    low, lowest, median = np.array(rows).T
    print(
        f"{name}: {len(rows)} arrays; over 5 % of points 1 dB low in {(low > 0.05).sum()} (worst {low.max():.1%}); "
        f"a point 3 dB low in {(lowest < -3).sum()} (worst {lowest.min():.1f} dB); median over 1.5 dB high in "
        f"{(median > 1.5).sum()} (worst {median.max():.1f} dB, mean {median.mean():.1f} dB)"
    )
    return low, lowest, median


def scored(cases, **filed):
    return [scores(near_vm(case.antenna(**filed), case.points), case.e_vm) for case in cases]


def assert_not_low(name, rows):
    low, lowest, median = report(name, rows)
    assert low.max() <= 0.05
    assert lowest.min() > -3
    return median


@needs_nec
@pytest.mark.parametrize("kind", [random_array, lopsided_array])
def test_arrays_solved_by_nec(kind):
    """The median may pass 1.5 dB only as far as arrays with the very same pattern do, within 0.2 dB."""
    cases = [solved(seed, kind) for seed in SEEDS]
    median = assert_not_low(kind.__name__, scored(cases))
    excess = np.array([db - look_alikes_db(case) for db, case in zip(median, cases, strict=True) if db > 1.5])
    print(f"of those, over their look-alikes: {np.sort(excess[excess > 0]).round(2)} dB")
    assert not (excess > 0.2).any()


@needs_nec
@pytest.mark.parametrize("filed", FILED_AS)
def test_a_rough_file_or_a_wrong_length_is_not_low(filed):
    assert np.median(assert_not_low(filed, scored(map(solved, SEEDS), **FILED_AS[filed]))) <= 1.5


@needs_nec
@pytest.mark.parametrize("step_deg", [5, 10])
def test_rows_too_far_apart_get_the_bound(step_deg):
    """Rows a lobe apart, 5° for twelve bays, can all lie in the nulls."""
    even = solve(DipoleArray(1800, 0.95, (1 + 0j,) * 12, 1), 300)
    assert method_of(even.antenna(step_deg=step_deg)) is NearMethod.COARSE
    assert_not_low(f"rows every {step_deg}°", scored([even, *map(solved, SEEDS)], step_deg=step_deg))
    assert_not_low("the same, length halved", scored([even], step_deg=step_deg, length_factor=0.5))


def test_rows_are_judged_by_their_widest_gap_and_by_the_antenna_s_length():
    def with_rows(pattern, rows):
        return replace(pattern, vertical=Cut.from_points(rows, pattern.vertical.loss_db(rows)))

    coarse = with_rows(PANEL, range(0, 360, 5))
    assert method_of(panel(coarse)) is NearMethod.COARSE
    assert method_of(panel(coarse, size_m=None)) is NearMethod.COARSE
    assert method_of(panel(beam_set([coarse, sector_panel(tilt_deg=9)]))) is NearMethod.COARSE
    assert method_of(panel(with_rows(PANEL, [*range(-30, 31), *range(40, 330, 10)]))) is NearMethod.COARSE
    wide = with_rows(sector_panel(vertical_beamwidth_deg=20), range(0, 360, 5))
    assert method_of(panel(wide, size_m=0.5)) is NearMethod.LINE


@needs_nec
@pytest.mark.parametrize("seed", [84, 1031, 1039, 29, 1046, 2013])
def test_hard_arrays_meet_every_target(seed):
    """Two with more power in one half, two with slanted dipoles, one of only two bays, and one deeply tapered."""
    assert assert_not_low(f"seed {seed}", scored([solved(seed)]))[0] <= 1.5


@needs_nec
def test_a_sloping_taper_has_look_alikes_that_no_safe_model_can_set_aside():
    along = np.linspace(-1, 1, 12)
    feeds = (0.7 + 0.3 * along) * np.exp(1j * (3.25 * along + along**2))
    case = solve(DipoleArray(1800, 0.9, tuple(feeds.tolist()), 1))
    median = assert_not_low("sloping taper", scored([case]))[0]
    print(f"its look-alikes: {look_alikes_db(case):.1f} dB")
    assert max(median, 1.5) < look_alikes_db(case)


@needs_nec
def test_the_far_field_formula_fails_on_the_same_arrays():
    rows = [scores(Field([each.antenna()]).e_vm(each.points), each.e_vm) for each in map(solved, SEEDS)]
    assert report("far-field formula", rows)[0].mean() > 0.15


@needs_nec
def test_the_bound_on_lines_and_on_planar_arrays():
    def steered(bays, sine):
        return tuple(np.exp(2j * np.pi * 0.7 * sine * np.arange(bays)).tolist())

    planar = [solve(DipoleArray(3600, 0.7, steered(8, sine), 1, columns=6), 300) for sine in (0, 0.15)]
    assert [method_of(each.antenna()) for each in planar] == [NearMethod.SURFACE] * 2
    rows = []
    for case in (*map(solved, SEEDS), *planar):
        one = case.antenna()
        (carrier,) = one.carriers
        one = replace(one, carriers=(replace(carrier, pattern=replace(carrier.pattern, kind=PatternKind.ENVELOPE)),))
        assert method_of(one) is NearMethod.BEAMS
        rows.append(scores(near_vm(one, case.points), case.e_vm))
    report("bound, planar arrays", rows[-2:])
    low, lowest, _median = report("bound", rows)
    assert low.max() <= 0.05
    assert lowest.min() > -3


@needs_nec
def test_the_bound_covers_a_dipole_within_a_wavelength():
    case = solve(DipoleArray(1.0, 1, (1 + 0j,)), 200)
    assert method_of(case.antenna()) is NearMethod.SHORT
    assert scores(near_vm(case.antenna(), case.points), case.e_vm)[1] > 0


@pytest.mark.parametrize("taper", [0, 0.7, 1])
def test_the_bound_covers_a_dish(taper):
    """A disc 20 wavelengths across, summed as a Rayleigh integral. It radiates 1 W, at a wavelength of 1 m."""
    from scipy.special import j0

    x, z = (part.ravel() for part in np.mgrid[-9.8:10:0.4, -9.8:10:0.4])
    x, z = x[np.hypot(x, z) <= 10], z[np.hypot(x, z) <= 10]
    lit = 1 - taper * (x**2 + z**2) / 100
    lit *= math.sqrt(377 / (0.16 * (lit**2).sum()))
    angles, rings = np.radians(np.arange(0, 90, 0.05)), np.arange(0.05, 10, 0.1)
    shape = j0(2 * np.pi * np.outer(np.sin(angles), rings)) @ (rings * (1 - taper * rings**2 / 100))
    peak_dbi = 10 * math.log10((0.16 * lit.sum()) ** 2 / 30)

    def gain_dbi(across, below):
        off_axis = np.arccos(np.cos(np.radians(across)) * np.cos(np.radians(below)))
        return peak_dbi + 20 * np.log10(np.maximum(np.interp(off_axis, angles, np.abs(shape / shape[0])), 1e-4))

    fine = np.arange(-30, 30.1, 0.25)
    pattern = computed(gain_dbi, azimuths_deg=np.r_[-180, -90, fine, 90, 180], below_deg=np.r_[-90, fine, 90])
    dish = Antenna("A", 0, 0, 0, 0, (Carrier(299.792458, pattern, power_w=1),), size_m=20)
    ahead, aside, turn = (part.ravel() for part in np.meshgrid(np.geomspace(10, 800, 40), range(0, 24, 3), [0, 0.8]))
    points = np.column_stack([aside * np.cos(turn), ahead, aside * np.sin(turn)])
    distance = np.sqrt((points[:, :1] - x) ** 2 + points[:, 1:2] ** 2 + (points[:, 2:] - z) ** 2)
    true_vm = np.abs((np.exp(-2j * np.pi * distance) * points[:, 1:2] / distance**2) @ lit) * 0.16
    lowest_db = scores(near_vm(dish, points), true_vm)[1]
    over_db = 20 * math.log10(near_vm(dish, points).max() / true_vm.max())
    print(f"dish, taper {taper}: lowest {lowest_db:.1f} dB, peak {over_db:.1f} dB over the true peak")
    assert method_of(dish) is NearMethod.SURFACE
    assert lowest_db > -1
    assert over_db < 2


@needs_samples
@pytest.mark.parametrize("name", ["fm-4-bays", "fm-6-bays-null-filled", "panel-900", "panel-1800"])
def test_the_four_reference_arrays(name):
    folder = SAMPLES.parent / "cases" / "near-field"
    if not folder.is_dir():
        pytest.skip("the reference arrays are not present")
    scenario = read_scenario((folder / f"{name}.json").read_bytes(), lambda path: (folder / path).read_bytes())
    true_vm = np.loadtxt(folder / f"{name}.expected.txt")
    low, lowest, median = report(name, [scores(near_vm(scenario.antennas[0], scenario.points), true_vm)])
    assert (low[0] <= 0.05, lowest[0] > -3, median[0] <= 1.5) == (True, True, True)


@needs_samples
def test_every_real_pattern_gives_a_field_with_a_right_or_wrong_length():
    tried = 0
    for path in sorted((SAMPLES / "patterns").iterdir()):
        try:
            pattern = read_pattern(path.read_bytes())
        except InputError:
            continue
        mhz, tried = pattern.frequency_mhz or 1800, tried + 1
        least_m = 0.886 * 300 / mhz / math.radians(pattern.vertical_beamwidth_deg or 180)
        turn, tilt = np.radians([pattern.peak_azimuth_deg or 0, pattern.peak_tilt_deg or 0])
        beam = np.array([np.sin(turn) * np.cos(tilt), np.cos(turn) * np.cos(tilt), -np.sin(tilt)])
        for factor in (0.5, 1.15, 3):
            one = panel(pattern, size_m=factor * least_m, mhz=mhz, erp_w=100)
            model, point = near_model(one, one.carriers[0]), [beam * near_reach_m(one) / 2]
            print(f"{path.name}, {factor} × {least_m:.2f} m: {model.method}, error {model.error or 0:.1%}")
            assert -0.5 < 20 * math.log10(near_vm(one, point)[0] / Field([one]).e_vm(point)[0]) < 2.5
            assert length_m(one, one.carriers[0]) >= 0.79 * least_m
    assert tried >= 20


@pytest.mark.parametrize("pattern", [PANEL, beam_set([PANEL, sector_panel(tilt_deg=9)])])
@pytest.mark.parametrize("below_deg", [4, 9.7, 25])
def test_it_joins_the_far_field_value_smoothly(pattern, below_deg):
    one, below = panel(pattern), math.radians(below_deg)
    distances = np.geomspace(0.2, 1.2, 600) * near_reach_m(one)
    points = distances[:, None] * [0.1, math.cos(below), -math.sin(below)]
    ratio_db = 20 * np.log10(near_vm(one, points) / Field([one]).e_vm(points))
    assert np.abs(np.diff(ratio_db)).max() < 0.4
    assert np.abs(ratio_db[distances > near_reach_m(one)]).max() < 1e-4


def test_a_fit_is_repeated_exactly_and_rounding_does_not_move_it():
    first = fit_line.__wrapped__(PANEL.vertical, 11.4)
    nudged = Cut(PANEL.vertical.angles_deg, tuple(loss * (1 + 1e-12) for loss in PANEL.vertical.losses_db))
    assert np.array_equal(first.weights, fit_line.__wrapped__(PANEL.vertical, 11.4).weights)
    assert np.allclose(first.weights, fit_line.__wrapped__(nudged, 11.4).weights, atol=1e-7)


def test_a_range_of_tilts_covers_each_tilt_in_it():
    points = [(0, ahead, -down) for ahead in (2, 5, 12, 30) for down in np.linspace(-1, 6, 40)]
    files = tilt_set([sector_panel(tilt_deg=tilt, vertical_beamwidth_deg=5) for tilt in range(11)])
    one_vm = near_vm(panel(electrical_tilt_deg=7), points)
    strong = one_vm > 0.1 * one_vm.max()
    for pattern in (PANEL, files):
        ranged = panel(pattern, electrical_tilt_deg=2, electrical_tilt_max_deg=10)
        assert method_of(ranged) is NearMethod.LINE
        assert (near_vm(ranged, points) / one_vm)[strong].min() > 10 ** (-1 / 20)


def test_a_cut_that_no_line_gives_falls_back_on_the_bound():
    ragged = Cut.from_points(
        range(360), [0 if row % 4 == 0 else min(row, 360 - row) / 8 + 25 * (row > 8) for row in range(360)]
    )
    one = panel(replace(PANEL, vertical=ragged))
    points = [(0, 6, -down) for down in range(8)]
    assert method_of(one) is NearMethod.POOR_FIT
    assert (near_vm(one, points) >= Field([one]).e_vm(points) * 0.9999).all()


def test_carriers_that_share_a_file_keep_their_own_wavelength_and_the_antenna_turns():
    low, high = panel(mhz=1800), panel(mhz=2600)
    both, points = replace(low, carriers=(*low.carriers, *high.carriers)), [(1, 5, -1.2), (0, 9, 0.4)]
    assert near_vm(both, points) == pytest.approx(np.hypot(near_vm(low, points), near_vm(high, points)), rel=1e-5)
    turned = panel(azimuth=90, tilt=90, at=(5, 6, 7))
    assert near_vm(turned, [(5 - 1.2, 6 - 1, 7 - 5)]) == pytest.approx(near_vm(low, points[:1]), rel=1e-4)


def roof_site(power_w, **options):
    """A body on the roof is 0.7 m under the panel's centre and 3 to 5 m ahead: off the beam, facing its foot."""
    one = panel(sector_panel(vertical_beamwidth_deg=5), at=(0, 0, 11.2), power_w=power_w, **options)
    return Site((one,), TODAY, "A", (block("casa", -4, 3, 4, 5, floors=3),), radius_m=20)


def test_the_search_finds_the_model_s_peak_and_proposes_it():
    site = roof_site(6)
    found = assess(site)
    x, y = (part.ravel() for part in np.mgrid[-4:4:0.02, 3:5.001:0.02])
    brute_vm = near_vm(site.antennas[0], np.column_stack([x, y, np.full(len(x), 10.5)])).max()
    (point,) = found.near.worse
    assert point.spot.e_vm == pytest.approx(brute_vm, rel=0.01)
    assert point.far.e_vm == pytest.approx(Field(site.antennas).e_vm([(point.spot.x, point.spot.y, 10.5)])[0], rel=1e-4)
    assert (found.worst.outcome, found.outcome) == (ForecastOutcome.COMPLIANT, ForecastOutcome.MEASURE)
    (proposal,) = (each for each in found.proposals if Reason.NEAR_WORSE in each.reasons)
    assert proposal.spot.near_field
    assert math.hypot(proposal.spot.x - point.spot.x, proposal.spot.y - point.spot.y) <= 0.1
    assert assess(site, screening=True).near.index == pytest.approx(found.near.index, rel=0.02)
    assert assess(site, near_field=False).outcome is ForecastOutcome.COMPLIANT
    at_most = site.with_power_factor("A", found.safest_power_limit.factor)
    assert 0.99 < assess(at_most).near.index <= 1


def test_it_never_clears_a_place():
    one = panel(at=(0, 0, 10.7), power_w=2)
    found = assess(Site((one,), TODAY, "A", (block("casa", -1, 1.5, 1, 3, floors=3),), radius_m=20))
    assert found.near.index < 1 < found.index
    assert found.outcome is ForecastOutcome.OVER


def test_the_list_of_near_field_points_holds_the_peak_and_not_the_nearest_point():
    one = panel(at=(0, 0, 12.5))
    found = assess(Site((one,), TODAY, "A", (block("casa", -9, -9, 9, 18, floors=3),), radius_m=30), near_field=False)
    assert found.near_field[0].index == found.index


@pytest.mark.parametrize("size_m", [None, 0.2])
def test_h_is_measured_within_the_near_field_of_the_length_that_the_model_uses(size_m):
    """A beam of 5° at 1,800 MHz takes 1.7 m, and so 17 m of near field; 0.2 m would have 0.24 m."""
    found = assess(roof_site(6, size_m=size_m))
    (proposal,) = (each for each in found.proposals if Reason.NEAR_WORSE in each.reasons)
    assert proposal.spot.near_field and found.near.worse[0].spot.near_field and found.buildings[0].near_field
    assert not assess(roof_site(6, size_m=size_m), near_field=False).worst.near_field


def test_a_missing_length_is_no_gap_where_no_length_would_ask_for_a_measurement():
    site = roof_site(40, size_m=None)
    tower = replace(site.antennas[0], z=30)
    found = assess(replace(site, antennas=(tower,)))
    assert found.near.points and found.near.unsized == ()
    for size_m in (1.4, 2.0, 3.4):
        assert assess(replace(site, antennas=(replace(tower, size_m=size_m),))).near.index < 0.25


def test_a_missing_length_is_a_gap_only_for_places_that_could_be_that_near():
    site = roof_site(3, size_m=None)
    assert [each.source for each in assess(site).near.unsized] == ["A"]
    assert assess(replace(site, antennas=(replace(site.antennas[0], z=200),))).near.unsized == ()
    dipole = antenna(half_wave_dipole(), at=(0, 0, 30), mhz=100)
    assert assess(replace(site, antennas=(dipole,))).near.unsized == ()
