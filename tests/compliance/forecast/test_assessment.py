"""Sites around isotropic antennas, whose field is 60/d at 120 W, so that every answer is known by hand."""

import json
import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.forecast import (
    Background,
    Building,
    ForecastOutcome,
    Reason,
    Receptor,
    Roof,
    Setting,
    Site,
    SiteAssessment,
    Terrain,
    Wall,
    assess,
    evaluate_points,
    reach_m,
)
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.regimes import DM381_1998, L214_2023, CheckKind, Place
from apps.compliance.synthetic_patterns import sector_panel
from tests.compliance.forecast.builders import IN_2000, LOPSIDED, TODAY, antenna, block, random_site, rectangle


def near(value):
    return pytest.approx(value, rel=1e-3)


def site_with(*antennas, day=IN_2000, radius_m=100, **options):
    return Site(antennas or (antenna(),), day, radius_m=radius_m, **options)


def flat(key, x, y=0, z=30, **options):
    return Receptor(key, x, y, base_m=z - 1.5, **options)


def test_open_ground_alone():
    result = assess(site_with())
    assert (result.worst.e_vm, result.worst.setting, result.outcome) == (near(60 / 28.5), "ground", "compliant")
    assert result.headroom == near(1 - (3 / 28.5) ** 2)
    assert result.worst.check.headroom_vm == near(math.sqrt(400 - (60 / 28.5) ** 2))
    assert [peak.check.kind for peak in result.peaks] == [CheckKind.LIMIT]
    assert (result.power_limit, result.background_vm, len(result.notes)) == (None, None, 3)


@pytest.mark.parametrize(
    ("distance_m", "outcome"),
    [
        (20.1, ForecastOutcome.COMPLIANT),
        (19.9, ForecastOutcome.MEASURE),
        (10.1, ForecastOutcome.MEASURE),
        (9.9, ForecastOutcome.OVER),
    ],
)
def test_three_and_six_volts_part_the_outcomes(distance_m, outcome):
    assert assess(site_with(receptors=(flat("r", distance_m),))).outcome is outcome


def test_the_worst_floor_is_on_the_facade_level_with_the_antenna():
    building = block("b", 12, -8, 30, 9, floors=8)
    (found,) = assess(site_with(antenna(at=(0, 1.234, 16.5)), buildings=(building,))).buildings
    assert (found.worst_floor.floor, found.worst.x, found.worst.height_m) == (5, near(12), 16.5)
    assert [level.e_vm for level in found.levels] == near([60 / math.hypot(12, 15 - 3 * i) for i in range(9)])


@pytest.mark.parametrize(
    ("size", "heights_m"),
    [
        ({"height_m": 10}, [1.5, 4.833, 8.167]),
        ({"floors": 2}, [1.5, 4.5]),
        ({"height_m": 8, "floors": 2}, [1.5, 5.5]),
        ({"height_m": 1}, [1]),
    ],
)
def test_floors_from_a_height_or_a_count(size, heights_m):
    assert block("b", 0, 0, 1, 1, **size).body_heights_m == near(heights_m)


@pytest.mark.parametrize(
    ("day", "roof", "index"),
    [
        (IN_2000, Roof.COVER, (8 / 6) ** 2),
        (date(2015, 1, 1), Roof.COVER, (60 / 10.5 / 6) ** 2),
        (date(2015, 1, 1), Roof.TERRACE, (8 / 6) ** 2),
        (IN_2000, Roof.CLOSED, (60 / 10.5 / 6) ** 2),
    ],
)
def test_roofs(day, roof, index):
    assert assess(site_with(day=day, buildings=(block("b", -5, -5, 9, 9, floors=7, roof=roof),))).index == near(index)


def test_a_hole_is_a_courtyard_and_not_a_floor():
    building = Building("b", ((rectangle(-20, -20, 20, 20), rectangle(-9, -9, 9, 9)),), floors=2)
    (found,) = assess(site_with(antenna(at=(0, 0, 13.5)), buildings=(building,))).buildings
    assert found.levels[0].e_vm == near(60 / 15)
    assert (found.levels[-1].setting, found.levels[-1].index) == (Setting.COURTYARD, near((5 / 6) ** 2))


def test_crossed_and_collapsed_footprints_are_still_evaluated():
    crossed = Building("x", ((((10, -5), (20, 5), (20, -5), (10, 5)),),), floors=1)
    collapsed = Building("l", ((((-12, -5), (-12, 0), (-12, 5)),),), floors=1)
    result = assess(site_with(antenna(at=(0, 0, 1.5)), buildings=(crossed, collapsed)))
    assert [found.levels[0].e_vm for found in result.buildings] == near([6, 5])


@pytest.mark.parametrize(
    ("wall", "mhz", "options", "loss_db"),
    [
        (Wall(windowless=True), 900, {"day": date(2016, 10, 27)}, 6),
        (Wall(windowless=True), 400, {"day": TODAY}, 3),
        (Wall(windowless=True), 900, {"day": date(2016, 10, 26)}, 0),
        (Wall(windowless=True), 900, {"day": TODAY, "regime_id": "dpcm-2003"}, 0),
        (Wall(documented_db=2), 900, {"day": TODAY}, 2),
        (Wall(), 900, {"day": TODAY}, 0),
    ],
)
def test_walls_shield_the_floors_and_not_the_roof(wall, mhz, options, loss_db):
    site = site_with(
        antenna(at=(0, 0, 1.5), mhz=mhz), buildings=(block("b", 4, -5, 9, 5, floors=1, wall=wall),), **options
    )
    floor, roof = assess(site).buildings[0].levels
    assert (floor.e_vm, roof.e_vm) == near((15 * 10 ** (-loss_db / 20), 12))


def test_each_check_has_its_own_powers_and_each_band_its_own_limit():
    antennas = (antenna(alpha24=0.25), antenna(source="B", mhz=3600, f_tdc=0.75, f_pr=0.5))
    (spot,) = evaluate_points(site_with(*antennas, day=TODAY), [(10, 0, 30)])
    assert [check.index for check in spot.checks] == near([36 / 400 + 27 / 1600, (9 + 13.5) / 225])
    assert [(share.source, share.fraction) for share in spot.shares] == [
        ("A", near(0.09 / 0.106875)),
        ("B", near(3 / 19)),
    ]
    (before_2012,) = evaluate_points(site_with(*antennas), [(10, 0, 30)])
    assert before_2012.index == near((36 + 27) / 36)


def test_a_local_objective_is_reported_and_decides_nothing():
    options = RuleOptions(local_objective_vm=3)
    result = assess(site_with(day=TODAY, applicant="A", receptors=(flat("r", 10),), options=options))
    assert {peak.check.kind: peak.index for peak in result.peaks} == near(
        {"limit": 0.09, "attention": 0.16, "local": 4}
    )
    assert (result.outcome, result.power_limit.factor) == (ForecastOutcome.COMPLIANT, pytest.approx(6.25, rel=0.003))


def test_the_power_limit_binds_away_from_the_peak():
    antennas = (antenna(), antenna(source="B", at=(0, 200, 30)))
    site = site_with(*antennas, applicant="A", receptors=(flat("peak", 9), flat("binding", 0, 189.99)))
    result = assess(site)
    exact = (1 - (10 / 10.01) ** 2) / (10 / 189.99) ** 2
    assert (result.worst.key, result.power_limit.binding.key) == ("peak", "binding")
    assert 0.995 * exact < result.power_limit.factor <= exact
    assert assess(site.with_power_factor("A", result.power_limit.factor)).outcome is ForecastOutcome.MEASURE
    assert assess(site.with_power_factor("A", result.power_limit.factor * 1.02)).outcome is ForecastOutcome.OVER


def test_no_power_complies_where_the_others_exceed_alone():
    antennas = (antenna(at=(80, 0, 30)), antenna(source="B"))
    limit = assess(site_with(*antennas, applicant="A", receptors=(flat("r", 5),))).power_limit
    assert (limit.factor, limit.binding.key, limit.index_without_applicant) == (0, "r", near(4))
    assert assess(site_with(antenna(power_w=0), applicant="A")).power_limit.factor is None


@pytest.mark.parametrize(
    ("reading", "replaced", "residual_vm"),
    [
        ({}, (), 5),
        ({"on_air": ("B",)}, (), 4),
        ({"on_air": ("B", "A")}, (), 4),
        ({"on_air": ("B", "A")}, (antenna(power_w=160),), 2),
        ({"on_air": ("B",), "min_frequency_mhz": 1000}, (), 5),
        ({"on_air": ("B",), "e_vm": 2}, (), 0),
    ],
)
def test_background_is_not_counted_twice(reading, replaced, residual_vm):
    background = Background(**{"e_vm": 5, "x": 20, "y": 0, "z": 30, **reading})
    options = {"applicant": "A", "backgrounds": (background,), "replaced": replaced, "receptors": (flat("r", 30),)}
    result = assess(site_with(antenna(), antenna(source="B"), **options))
    spot = result.receptors[0].worst
    assert (result.background_vm, spot.index) == near((residual_vm, (8 + residual_vm**2) / 36))
    assert {share.source: share.e_vm for share in spot.shares} == near({"A": 2, "B": 2, None: residual_vm})
    assert result.receptors[0].levels[0].e_vm == near(spot.e_vm)


def test_terrain_lifts_the_ground_and_the_buildings():
    terrain = Terrain.sample(lambda x, y: 200 + 0.75 * x, 100)
    buildings = (block("b", -1, 19, 1, 21, floors=1), block("d", 30, 0, 32, 2, floors=1, ground_m=100))
    result = assess(site_with(antenna(at=(0, 0, 226.5)), terrain=terrain, buildings=buildings))
    assert result.ground.e_vm == near(60 / 20)  # 25 m above a 3-4-5 slope
    assert (result.ground.x, result.ground.height_m) == pytest.approx((12, 1.5), abs=0.3)
    assert [found.ground_m for found in result.buildings] == near([200, 100])
    assert result.warnings == ()


def test_doubtful_inputs_are_told():
    terrain = Terrain.sample(lambda x, y: np.where(x > 50, np.nan, 40), 100)
    buildings = (block("b", -5, -5, 5, 5, height_m=40, floors=2, ground_m=0),)
    warnings = " ".join(assess(site_with(terrain=terrain, buildings=buildings)).warnings)
    for words in ("sotto il suolo", "dentro l'edificio «b»", "più alti di 6 m", "non copre"):
        assert words in warnings


def test_near_field_is_flagged():
    one = antenna(at=(0, 0, 31.5), size_m=2, mhz=1499)  # D²/λ = 20 m
    buildings = (block("in", 19, -5, 30, 5, floors=12), block("out", -30, -5, -21, 5, floors=12))
    result = assess(site_with(one, buildings=buildings))
    assert [(spot.key, spot.near_field) for spot in result.near_field] == [("in", True)]
    assert [level.floor for level in result.buildings[0].levels if level.near_field] == [8, 9, 10, 11, None]


def test_where_the_cautious_model_changes_the_outcome():
    below = math.radians(10)
    behind = flat("behind", 0, -4 * math.cos(below), 30 - 4 * math.sin(below))
    result = assess(site_with(antenna(LOPSIDED), receptors=(behind, flat("ahead", 0, 50))))
    (spot,) = result.cautious_changes
    assert (spot.key, spot.index, spot.cautious_index) == ("behind", near(6.25e-4), near(6.25 * 10**-1.2))
    assert (result.worst.outcome, result.cautious_outcome) == (ForecastOutcome.COMPLIANT, ForecastOutcome.MEASURE)


def test_proposed_points():
    buildings = (
        block("beam", 40, -5, 50, 5, floors=9),
        block("school", -60, 40, -50, 50, floors=2, sensitive=True),
        *(block(f"tower{i}", -80, -15 * i, -70, 10 - 15 * i, floors=12 + i) for i in range(4)),
    )
    panel = antenna(sector_panel(tilt_deg=4), azimuth=90, power_w=30, size_m=2.5)
    result = assess(site_with(panel, buildings=buildings))
    assert {proposal.spot.key: proposal.reasons for proposal in result.proposals if proposal.spot.key != "beam"} == {
        "school": (Reason.SENSITIVE,),
        **{f"tower{i}": (Reason.TALLEST,) for i in (1, 2, 3)},
    }
    reasons = {reason for proposal in result.proposals if proposal.spot.key == "beam" for reason in proposal.reasons}
    assert reasons == {Reason.HIGHEST, Reason.ABOVE_HALF, Reason.MAIN_BEAM}


def test_how_far_a_neighbour_matters():
    assert reach_m([antenna(power_w=12_000)], DM381_1998) == near(1000)  # 600/d = 0.6 V/m
    assert reach_m([antenna(power_w=12_000, alpha24=0.1)], L214_2023) == near(300)  # the limit governs: 2 V/m


def test_inputs_and_results_survive_json_and_recompute_equal():
    site = replace(
        random_site(1),
        terrain=Terrain.sample(lambda x, y: x / 50, 70, 10),
        receptors=(Receptor("r", 5, 5, floors=2, place=Place.FREQUENTED),),
        backgrounds=(Background(1, 0, 0, 1.5, ("B",)),),
    )
    result, stored = assess(site), Site.from_json(json.loads(json.dumps(site.to_json())))
    assert stored == site
    assert (
        SiteAssessment.from_json(json.loads(json.dumps(result.to_json(), allow_nan=False))) == result == assess(stored)
    )


def test_small_batches_give_the_same_floors(monkeypatch):
    site = random_site(2)
    expected = [level.index for found in assess(site).buildings for level in found.levels]
    monkeypatch.setattr("apps.compliance.forecast.search.SAMPLES_PER_BATCH", 500)
    assert [level.index for found in assess(site).buildings for level in found.levels] == near(expected)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Site((), TODAY),
        lambda: site_with(applicant="nobody"),
        lambda: site_with(day=date(1998, 1, 1)),
        lambda: site_with(regime_id="other"),
        lambda: site_with(receptors=(flat("r", 1), flat("r", 2))),
        lambda: block("b", 0, 0, 1, 1),
        lambda: block("b", 0, 0, 1, 1, floors=2.5),
        lambda: block("b", 0, 0, 1, math.nan, floors=1),
        lambda: Building("b", rectangle(0, 0, 1, 1), floors=1),
        lambda: Wall(documented_db=4),
        lambda: Terrain.sample(lambda x, y: x * np.nan, 50),
        lambda: Terrain(0, 0, 1, ((0, 0), (0, -9999))),
    ],
)
def test_bad_input(build):
    with pytest.raises(InputError):
        build()
