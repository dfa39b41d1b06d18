import numpy as np
import pytest

from apps.compliance.forecast import Building, Site, Terrain, beam_sections, height_map, respect_volumes
from tests.compliance.forecast.builders import IN_2000, LOPSIDED, antenna, block, rectangle


def test_isolines_of_an_isotropic_antenna_are_circles_round_it():
    site = Site((antenna(at=(10, -20, 130)),), IN_2000, ground_m=100, radius_m=100)
    circle, absent = height_map(site, 6, step_m=1).isolines([1.5, 6])
    (line,) = circle.lines
    assert np.hypot(*(np.array(line) - (10, -20)).T) == pytest.approx(32, abs=0.02)  # 40 m away and 24 m below
    assert absent.lines == ()


def test_a_map_follows_the_terrain():
    site = Site((antenna(),), IN_2000, terrain=Terrain.sample(lambda x, y: y / 2, 40), radius_m=40)
    raster = height_map(site, 10, step_m=40)
    assert raster.e_vm[:, 1] == pytest.approx([60 / np.hypot(40, 40), 3, 1.5], rel=1e-4)


def test_a_section_runs_along_the_beam_and_cuts_the_buildings():
    yard = Building("yard", ((rectangle(20, -10, 60, 10), rectangle(30, -5, 50, 5)),), floors=4)
    buildings = (yard, block("behind", -15, -5, -5, 5, height_m=9), block("aside", 0, 20, 10, 30, floors=2))
    antennas = (antenna(LOPSIDED, azimuth=90), antenna(LOPSIDED, azimuth=90, power_w=360))
    (section,) = beam_sections(Site(antennas, IN_2000, buildings=buildings, radius_m=100))
    assert [cut.key for cut in section.buildings] == ["behind", "yard", "yard"]
    spans = [(cut.start_m, cut.end_m, cut.roof_m) for cut in section.buildings]
    np.testing.assert_allclose(spans, [(-15, -5, 9), (20, 30, 12), (50, 60, 12)])
    row = np.abs(section.raster.y - 30).argmin()
    assert section.raster.e_vm[row, [0, -1]] == pytest.approx([6 * 10**-1.5, 1.2], rel=1e-3)


def test_the_volume_di_rispetto_has_the_patterns_shape():
    limit, attention = respect_volumes(Site((antenna(LOPSIDED, azimuth=90),), IN_2000))
    assert (limit.front_m, attention.front_m) == pytest.approx((3, 10), rel=1e-4)
    turn = np.radians(np.arange(91))
    assert attention.right_m == pytest.approx((10 * 10 ** (-np.arange(91) / 200) * np.sin(turn)).max(), rel=1e-3)
    assert attention.left_m < attention.right_m
    assert attention.above_m < attention.below_m
    assert (attention.plan[0], attention.plan[90]) == ((10, 0), (0, -3.55))
    assert max(attention.side) == (10, 30)


def test_nplexed_services_share_one_volume():
    limit, _ = respect_volumes(Site((antenna(), antenna(source="B", power_w=360)), IN_2000))
    assert (limit.sources, limit.back_m) == (("A", "B"), pytest.approx(6, rel=1e-4))
