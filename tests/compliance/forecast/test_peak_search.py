"""The peak search against a dense brute-force search that knows nothing of it."""

import os
from dataclasses import replace

import numpy as np
import pytest
import shapely

from apps.compliance.forecast import Field, Site, assess
from apps.compliance.synthetic_patterns import sector_panel
from tests.compliance.forecast.builders import TODAY, antenna, block, random_site

SITES = int(os.environ.get("DM381_PEAK_SITES", "6"))
AXIS_GRAZES_A_FACADE = 31


def dense(shape, step_m):
    west, south, east, north = shape.bounds
    x, y = (part.ravel() for part in np.mgrid[west:east:step_m, south:north:step_m])
    shapely.prepare(shape)
    edge = shapely.get_coordinates(shapely.segmentize(shape, step_m / 4))
    return np.vstack([np.column_stack([x, y])[shapely.contains_xy(shape, x, y)], edge])


def indices(antennas, plan, z, dwelling):
    """[check, point] under L. 214/2023 at 900 MHz: 20 V/m over 6 minutes and, in a dwelling, 15 V/m over 24 hours."""
    field, points = Field(antennas), np.column_stack([plan, np.full(len(plan), z)])
    return np.array([(field.e_vm(points) / 20) ** 2, dwelling * (field.e_vm(points, daily=True) / 15) ** 2])


@pytest.mark.parametrize("seed", sorted({*range(SITES), AXIS_GRAZES_A_FACADE}))
def test_every_floor_and_the_power_limit_within_one_percent(seed):
    site = random_site(seed)
    result = assess(site)
    shapes = [shapely.Polygon(building.footprint[0][0]) for building in site.buildings]
    open_ground = shapely.Point(0, 0).buffer(site.radius_m, quad_segs=64) - shapely.union_all(shapes)
    surfaces = [(result.ground, open_ground, dense(open_ground, 0.25), 1.5, False)]
    for building, shape, found in zip(site.buildings, shapes, result.buildings, strict=True):
        plan = dense(shape, 0.08)
        assert len(found.levels) == building.floors + 1
        surfaces += [(level, shape, plan, 1.5 + 3 * i, i < building.floors) for i, level in enumerate(found.levels)]

    shortfalls, factors = [], []
    for found, shape, plan, z, dwelling in surfaces:
        own, others = (indices(half, plan, z, dwelling) for half in (site.antennas[:2], site.antennas[2:]))
        shortfalls.append(1 - np.sqrt(found.index / (own + others).max()))
        factors.append(((1 - others[own > 0]) / own[own > 0]).min())
        # What is reported is a true value, at a point of the surface.
        assert shape.distance(shapely.Point(found.x, found.y)) < 1e-6
        assert found.index == pytest.approx(indices(site.antennas, [(found.x, found.y)], z, dwelling).max(), rel=1e-4)
    print(f"site {seed}: {len(surfaces)} surfaces, largest shortfall in field {max(shortfalls):.3%}")
    assert max(shortfalls) < 0.01
    assert result.index == pytest.approx(max(found.index for found, *_ in surfaces), rel=1e-5)
    assert 0.98 * max(min(factors), 0) <= result.power_limit.factor <= max(min(factors), 0)


@pytest.mark.parametrize("seed", range(SITES))
def test_a_screening_finds_the_sites_peaks_within_one_percent(seed):
    site = random_site(seed)
    site = replace(site, buildings=(replace(site.buildings[0], sensitive=True), *site.buildings[1:]))
    rough, full = assess(site, screening=True), assess(site)
    assert rough.points_evaluated < full.points_evaluated / 3
    found, expected = ([each.index**0.5 for each in (*one.peaks, one.buildings[0].worst)] for one in (rough, full))
    print(f"site {seed}: largest shortfall of a screening {1 - min(np.divide(found, expected)):.3%}")
    assert found == pytest.approx(expected, rel=0.01)


def test_a_pencil_beam_is_found_wherever_it_strikes_a_facade():
    pencil = sector_panel(gain_dbi=30, horizontal_beamwidth_deg=2, vertical_beamwidth_deg=2.5)
    for azimuth in np.linspace(-20, 20, 7) + 0.37:
        one = antenna(pencil, at=(0, 0, 10.5), azimuth=azimuth, power_w=1.2)
        result = assess(Site((one,), TODAY, buildings=(block("b", -30, 40, 30, 60, floors=6),), radius_m=80))
        assert result.worst.floor == 3
        assert result.worst.e_vm == pytest.approx(np.sqrt(36_000) * np.cos(np.radians(azimuth)) / 40, rel=0.01)
