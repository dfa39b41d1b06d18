"""The compiled kernel against the plain reference, and as a citizen of a worker process."""

import multiprocessing
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from apps.compliance.errors import InputError
from apps.compliance.forecast import Antenna, Axis, Carrier, Field, Grid, Model, PatternMethod, compiled
from apps.compliance.forecast.reference import reference_field_vm
from apps.compliance.patterns import Cut, Pattern
from tests.compliance.forecast.builders import LOPSIDED, antenna


def jagged_antenna(random):
    """Cuts that jump by up to 60 dB from one row to the next, on even and uneven angles."""

    def cut():
        angles = np.arange(360.0) if random.random() < 0.6 else np.unique(random.integers(0, 3600, 200)) / 10
        return Cut(angles, random.uniform(0, 60, len(angles)))

    tilts = [{}, {"electrical_tilt_deg": 3.37}, {"electrical_tilt_deg": 0, "electrical_tilt_max_deg": 8}]
    carriers = [Carrier(900, Pattern(cut(), cut(), 17.0), power_w=40, **tilt) for tilt in tilts]
    return Antenna("A", *random.uniform(-500, 500, 3), random.uniform(0, 360), carriers, random.uniform(-10, 20))


@pytest.mark.parametrize(
    "method", [PatternMethod(), PatternMethod(Model.CAUTIOUS), PatternMethod(max_attenuation_db=25)]
)
@pytest.mark.parametrize("seed", range(3))
def test_within_half_a_percent_even_in_steep_nulls_and_on_the_axis(seed, method):
    random = np.random.default_rng(seed)
    one = jagged_antenna(random)
    on_axis = np.linspace(-30, 30, 500)[:, None] * one.frame[2]
    offsets = [random.normal(0, 40, (20_000, 3)), on_axis, on_axis + random.normal(0, 0.01, (500, 3))]
    points = one.position + np.vstack(offsets)
    for carrier in one.carriers:
        alone = [replace(one, carriers=(carrier,))]
        assert np.abs(Field(alone, method).e_vm(points) / reference_field_vm(alone, points, method) - 1).max() < 0.005
    assert np.abs(Field([one], method).e_vm(points) / reference_field_vm([one], points, method) - 1).max() < 0.005


def test_the_cautious_field_is_never_lower():
    random = np.random.default_rng(7)
    antennas, points = [jagged_antenna(random)], random.uniform(-600, 600, (20_000, 3))
    ratio = Field(antennas, PatternMethod(Model.CAUTIOUS)).e_vm(points) / Field(antennas).e_vm(points)
    assert ratio.min() > 1 - 1e-5
    assert ratio.max() > 2


def test_grids_and_summaries_match_the_reference_on_any_number_of_threads():
    antennas = [antenna(LOPSIDED, at=(3.3, -7.1, 30), azimuth=40, tilt=5)]
    grid = Grid(Axis(-60, 70, 1), Axis(-50, 50, 1), Axis(1.5, 19.5, 2))
    z, y, x = np.mgrid[1.5:20:2, -50:51, -60:71]
    points = np.column_stack([x.ravel(), y.ravel(), z.ravel()])
    expected, field = reference_field_vm(antennas, points), Field(antennas)
    np.testing.assert_allclose(field.on_grid(grid), expected.reshape(z.shape), rtol=1e-4)
    summary = field.summary(grid, threads=3)
    assert summary == field.summary(grid, threads=1)
    assert (summary.count, summary.max_at) == (131 * 101 * 10, tuple(points[expected.argmax()]))
    assert (summary.max_e_vm, summary.mean_e_vm) == pytest.approx((expected.max(), expected.mean()), rel=1e-5)


def test_a_summarys_memory_does_not_grow_with_the_grid():
    field, peaks = Field([antenna()]), []
    field.e_vm([(1, 1, 1)])
    for levels in (2, 20):
        tracemalloc.start()
        field.summary(Grid(Axis(-200, 200, 1), Axis(-200, 200, 1), Axis(1, levels, 1)), threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_an_axis_includes_both_ends():
    assert Axis(0, 0.3, 0.1).values() == pytest.approx([0, 0.1, 0.2, 0.3])
    assert Axis(0, 2.1, 0.7).count == 4
    assert Axis(0, 10, 4).values().tolist() == [0, 4, 8, 10]
    assert Axis(5, 5, 1).values().tolist() == [5]
    for wrong in ((0, 1, 0), (1, 0, 1), (0, 1, 1e-300)):
        with pytest.raises(InputError):
            Axis(*wrong)


def mean_of_a_threaded_grid():
    return Field([antenna()]).summary(Grid(Axis(0, 300, 1), Axis(0, 300, 1), Axis(0, 2, 1)), threads=2).mean_e_vm


def test_threads_work_after_a_fork():
    expected = mean_of_a_threaded_grid()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mean_of_a_threaded_grid).get(60) == expected


def test_compiles_where_no_cache_folder_can_be_written(monkeypatch):
    from numba.core.caching import _CacheLocator

    def read_only(self):
        raise PermissionError

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", read_only)
    double = compiled.kernel()(lambda value: 2 * value)
    assert (double(21), double.stats.cache_path) == (42, None)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, apps.compliance.forecast; print({'numba', 'shapely', 'scipy', 'django'} & set(sys.modules))"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "set()"
