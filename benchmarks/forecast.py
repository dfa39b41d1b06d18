"""The forecast's speed, accuracy and memory, against the plain numpy reference in the same run.

    python -m benchmarks.forecast             # the whole 601 × 601 × 40 grid; the baseline takes about two minutes
    python -m benchmarks.forecast --stride 6  # the baseline on every 6th x and y only, scaled to the whole grid

Real patterns and footprints are used where the samples are present (DM381_SAMPLES), and made-up ones elsewhere.
"""

import argparse
import io
import resource
import sys
import time
import zipfile
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import TypeVar

import numpy as np

from apps.compliance.forecast import Antenna, Axis, Building, Carrier, Field, Grid, Model, PatternMethod, Site, assess
from apps.compliance.forecast.compiled import available_threads
from apps.compliance.forecast.reference import reference_field_vm
from apps.compliance.patterns import Pattern
from apps.compliance.synthetic_patterns import sector_panel
from apps.formats.patterns import read_pattern
from tests.samples import SAMPLES

T = TypeVar("T")

GRID = Grid(Axis(-300, 300, 1), Axis(-300, 300, 1), Axis(1.5, 40.5, 1))
PATTERN_FILES = {
    763: "radioinnovation__RI_763_MHz_18.5_dBi_1-stack_20degs_lobe.msi",
    821: "kathrein__80010664_0821_x_co_m45_02t.msi",
    948: "kathrein__729265_0948_X_CO.msi",
    1840: "huawei__AMB4520R8v06_05T.msi",
    2140: "kathrein__742212_2140_X_CO_P45_06T-UMTS.msi",
    3500: "ericsson__AIR6419_B42_NR_dlMacro_H0_V0_3500_PWR.msi",
}
MIN_SPEED_UP, MAX_ERROR, MAX_MEMORY_MB = 50, 0.005, 500


def patterns() -> dict[int, Pattern]:
    if SAMPLES.is_dir():
        return {mhz: read_pattern((SAMPLES / "patterns" / name).read_bytes()) for mhz, name in PATTERN_FILES.items()}
    return {
        mhz: sector_panel(gain_dbi=15 + i, tilt_deg=i, vertical_beamwidth_deg=11 - i, horizontal_beamwidth_deg=70 - i)
        for i, mhz in enumerate(PATTERN_FILES)
    }


def site_antennas() -> tuple[Antenna, ...]:
    """Three gestori with three sectors each. The untilted masts stand right above a column of the grid."""
    carriers = tuple(Carrier(mhz, pattern, power_w=20, alpha24=0.6) for mhz, pattern in patterns().items())
    masts = (("A", 0, 0, 30, 0), ("B", 12.4, -7.7, 33, 4), ("C", -20, 15, 36, 0))
    return tuple(
        Antenna(source, x, y, z, 25 * i + 120 * sector, carriers, tilt_deg, size_m=2)
        for i, (source, x, y, z, tilt_deg) in enumerate(masts)
        for sector in range(3)
    )


def buildings() -> tuple[Building, ...]:
    if not SAMPLES.is_dir():
        corners = np.array([(0, 0), (18, 0), (18, 14), (0, 14)])
        return tuple(
            Building(str(i), ((corners + 26 * np.array(divmod(i, 39)) - 500,),), floors=3 + i % 5) for i in range(1521)
        )
    from apps.formats.geo.coordinates import LocalFrame
    from apps.formats.gis.buildings import read_buildings

    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for path in (SAMPLES / "geo" / "torino_centro").iterdir():
            packed.write(path, path.name)
    found = read_buildings(archive.getvalue(), height_column="height").buildings
    frame = LocalFrame(*np.median([(each.latitude, each.longitude) for each in found], axis=0))
    local = (frame.geometry_to_local(each.footprint) for each in found)
    return tuple(
        Building(
            str(each.number),
            [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"],
            each.height_m,
        )
        for each, shape in zip(found, local, strict=True)
    )


def timed(work: Callable[[], T]) -> tuple[T, float, float]:
    """The result, and the seconds by the clock and of CPU."""
    clock, cpu = time.perf_counter(), time.process_time()
    return work(), time.perf_counter() - clock, time.process_time() - cpu


def peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def kernel_meets_targets(antennas: tuple[Antenna, ...], method: PatternMethod, stride: int) -> bool:
    field = Field(antennas, method)
    field.e_vm([(1, 1, 1)])  # compile, or load from the cache
    field.summary(GRID)
    summary_mb = peak_memory_mb()
    field.summary(replace(GRID, z=Axis(1.5, 400.5, 1)))
    larger_mb = peak_memory_mb()
    values, kernel_s, kernel_cpu_s = timed(lambda: field.on_grid(GRID))
    stored_mb = peak_memory_mb()

    x, y = (part.ravel() for part in np.meshgrid(GRID.x.values()[::stride], GRID.y.values()[::stride]))
    scale, baseline_s, baseline_cpu_s, error = GRID.x.count * GRID.y.count / len(x), 0.0, 0.0, 0.0
    for level, z in zip(values, GRID.z.values(), strict=True):
        points = np.column_stack([x, y, np.full(len(x), z)])
        expected, seconds, cpu_s = timed(lambda points=points: reference_field_vm(antennas, points, method))
        baseline_s, baseline_cpu_s = baseline_s + seconds * scale, baseline_cpu_s + cpu_s * scale
        deviation = np.abs(level[::stride, ::stride].ravel() / expected - 1)
        error = max(error, deviation[expected > 0.1].max(initial=0))

    speed_up = baseline_s / kernel_s
    print(f"baseline  {baseline_s:7.2f} s, {baseline_cpu_s:.2f} s of CPU{' (scaled)' if stride > 1 else ''}")
    print(f"kernel    {kernel_s:7.2f} s, {kernel_cpu_s:.2f} s of CPU on {available_threads()} threads")
    print(f"speed-up  {speed_up:7.0f} × (target {MIN_SPEED_UP}), {baseline_cpu_s / kernel_cpu_s:.0f} × per core")
    print(f"error     {error:9.4%} at worst where the field is above 0.1 V/m (target {MAX_ERROR:.1%})")
    print(f"memory    {summary_mb:.0f} MB summary, {larger_mb:.0f} MB on 10 × the grid, {stored_mb:.0f} MB every value")
    flat = larger_mb < 1.05 * summary_mb
    return speed_up >= MIN_SPEED_UP and error <= MAX_ERROR and stored_mb < MAX_MEMORY_MB and flat


def time_assessments(antennas: tuple[Antenna, ...], method: PatternMethod) -> None:
    bare = Site(antennas, date(2025, 1, 1), "A", method=method)
    assess(bare)
    for site in (bare, replace(bare, buildings=buildings())):
        result, seconds, cpu_s = timed(lambda site=site: assess(site))
        print(
            f"assessment of {len(site.buildings):4} buildings: {seconds:.2f} s, {cpu_s:.2f} s of CPU, "
            f"{result.points_evaluated:,} points"
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stride", type=int, default=1, choices=range(1, 61), metavar="N")
    parser.add_argument("--model", choices=list(Model), default=Model.SUM)
    arguments = parser.parse_args()
    antennas, method = site_antennas(), PatternMethod(arguments.model)
    print(f"9 antennas × 6 carriers, {'real' if SAMPLES.is_dir() else 'synthetic'} patterns, {GRID.count:,} points")
    met = kernel_meets_targets(antennas, method, arguments.stride)
    time_assessments(antennas, method)
    print("The kernel meets its targets." if met else "The kernel MISSES a target.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
