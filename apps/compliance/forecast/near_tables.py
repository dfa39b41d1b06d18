"""The near-field models laid out as the flat arrays that the kernel reads.

A line's field is tabulated once, on the ellipses whose foci are its ends and the hyperbolas that cross them. Along an
ellipse it varies no faster than the far-field cut does, however near, so one small table serves every distance.

A bound needs the highest gain over a range of angles. Its *ladder* has a rung for each power of two, holding the
highest gain of that many cells from each angle on, so that any range is two look-ups.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.compliance.forecast.antennas import Antenna, Carrier
from apps.compliance.forecast.line_fit import Weights
from apps.compliance.forecast.near_models import JOIN_FROM, JOIN_TO, NearModel, near_model, near_zone_m, wavelength_m
from apps.compliance.forecast.results import NearMethod
from apps.compliance.patterns import Cut, Floats, Pattern
from apps.compliance.radiating_systems import near_gain_per_m2

Singles = NDArray[np.float32]

# The kernel has the same numbers.
LINE, BOUND, SPHERE_BOUND = 0, 1, 2
ELLIPSES, CELLS_PER_DEG = 48, 10
COLUMNS_PER_WAVELENGTH, LEAST_COLUMNS = 12, 121
SYSTEM_AZIMUTHS = 36
# With less gain an antenna is no aperture, and has no ceiling.
APERTURE_FROM_DBI = 20.0
# A slanted element gives more off to one side, above or below the horizon, than the product of the two cuts. So a side
# lobe's gain is doubled at 45°, and raised less towards the horizon and the axis, by at most this share of the peak's.
SLANT_MOST = 0.014
# Between coarse rows a lobe is at most this many times the nearest row's amplitude, and side lobes are at most this
# many times an evenly fed line's.
HIDDEN_PEAK, HIDDEN_SIDE_LOBES = 10.0, 1.5
LOG2_GAIN_PER_DB = -np.log2(10) / 10


class NearTables(NamedTuple):
    """What the kernel needs of each lobe's model. `values` holds all the tables end to end."""

    # [lobe]: its kind; where its horizontal ladder starts; where its table or vertical ladder starts; its columns
    starts: NDArray[np.int64]
    # [lobe]: half its length and half its width; where the join starts and ends; λ/2π; its ceiling, as a gain over d²
    sizes: Singles
    values: Singles


def lay_out_near(lobes: Sequence[tuple[Antenna, Carrier]]) -> NearTables:
    """Build the tables for these lobes, each given as one of its carriers."""
    pieces: list[Singles] = [np.zeros(1, np.float32)]
    placed: dict[NearModel, tuple[int, int, int, int]] = {}
    starts, sizes = [], []
    for antenna, carrier in lobes:
        model, wave_m, zone_m = near_model(antenna, carrier), wavelength_m(carrier), near_zone_m(antenna, carrier)
        if model not in placed:
            (horizontal, vertical), first = _tables(model), sum(map(len, pieces))
            tabulated = model.lines or model.method is NearMethod.ELEMENTS
            kind = LINE if tabulated else SPHERE_BOUND if model.pattern.sphere else BOUND
            placed[model] = (kind, first, first + horizontal.size, vertical.shape[1])
            pieces += [horizontal.ravel(), vertical.ravel()]
        starts.append(placed[model])
        halves_m = (model.length * wave_m / 2, model.width * wave_m / 2)
        sizes.append((*halves_m, zone_m, zone_m * JOIN_TO / JOIN_FROM, wave_m / (2 * math.pi), _ceiling(carrier)))
    return NearTables(
        np.array(starts, np.int64).reshape(-1, 4), np.array(sizes, np.float32).reshape(-1, 6), np.concatenate(pieces)
    )


def _ceiling(carrier: Carrier) -> float:
    """P·G/4π·d² equals 4·P/A at d = G·λ/8π. Of two gains, the lower gives the higher ceiling."""
    gains_dbi = [gain for gain in (carrier.gain_dbi, carrier.pattern.gain_dbi) if gain is not None]
    if not gains_dbi or min(gains_dbi) < APERTURE_FROM_DBI:
        return 1e30
    return (8 * math.pi / wavelength_m(carrier) / 10 ** (min(gains_dbi) / 10)) ** 2


@lru_cache(maxsize=256)
def _tables(model: NearModel) -> tuple[Singles, Singles]:
    horizontal, vertical = _outlines(model.pattern)
    if model.lines:
        return _cells(horizontal, 180), _line_table(model)
    if model.method is NearMethod.ELEMENTS:
        return _cells(horizontal, 180), _system_table(model, horizontal)
    below = _cells(vertical, 90)
    if model.coarse_step:
        below = np.maximum(below, _between_rows(below, model))
    return _ladder(_cells(horizontal, 180, turns=2)), _ladder(below)


def _between_rows(cells: Singles, model: NearModel) -> Singles:
    """The cells, raised to what the antenna may give between its file's rows.

    Any row may lie half a step from the peak of a beam, whose side lobes fall as 1/(π·length·Δ sine). The stated gain
    may be that of the highest row, so a peak may pass it, up to the gain of an evenly fed line of that length.
    """
    step, length, pattern = model.coarse_step, model.length, model.pattern
    across_deg = min(beam.horizontal_beamwidth_deg or 360.0 for beam in pattern.beams or (pattern,))
    most = math.sqrt(max(2 * length * 360 / across_deg / 10 ** ((pattern.gain_dbi or 0.0) / 10), 1))
    off_peak = max(float(np.sinc(min(step * length / 2, 1))), 1 / HIDDEN_PEAK)
    amplitudes = np.minimum(2 ** (cells.reshape(180, CELLS_PER_DEG).max(axis=1) / 2) / off_peak, most)
    sines = np.sin(np.radians(np.arange(-89.5, 90)))
    apart = np.maximum(np.abs(sines[:, None] - sines) - step / 2, 1e-9)
    lobes = np.minimum(HIDDEN_SIDE_LOBES / (np.pi * length * apart), 1)
    return np.repeat(2 * np.log2((lobes * amplitudes).max(axis=1)), CELLS_PER_DEG).astype(np.float32)


def _outlines(pattern: Pattern) -> tuple[Cut, Cut]:
    """The two cuts. For a pattern known in every direction, its least loss at each azimuth and at each elevation."""
    if not (sphere := pattern.sphere):
        return pattern.horizontal, pattern.vertical
    across, below = sphere.table.min(axis=0), sphere.table.min(axis=1)
    return Cut.from_points(sphere.azimuths_deg, across), Cut.from_points(sphere.below_deg, below)


def _cells(cut: Cut, half_span: int, turns: int = 1) -> Singles:
    """The highest gain in each cell from −`half_span` degrees on, as a power of two."""
    count = 2 * half_span * CELLS_PER_DEG
    edges = cut.loss_db(np.arange(count + 1) / CELLS_PER_DEG - half_span)
    least = np.minimum(edges[:-1], edges[1:])
    cell = ((np.array(cut.angles_deg) + half_span) % 360 * CELLS_PER_DEG).astype(np.intp)
    np.minimum.at(least, cell[cell < count], np.array(cut.losses_db)[cell < count])
    return np.tile(LOG2_GAIN_PER_DB * least, turns).astype(np.float32)


def _ladder(cells: Singles) -> Singles:
    rungs = [cells]
    while (span := 2 ** (len(rungs) - 1)) * 2 <= len(cells):
        rungs.append(np.maximum(rungs[-1], np.r_[rungs[-1][span:], rungs[-1][-span:]]))
    return np.array(rungs)


def _ellipses(model: NearModel) -> tuple[float, Floats, Floats]:
    """Half the length, the sine of each column of a table, and the minor semi-axis of each row, in wavelengths."""
    half = model.length / 2
    sines = np.linspace(-1, 1, max(round(COLUMNS_PER_WAVELENGTH * model.length), LEAST_COLUMNS))
    return half, sines, half / np.maximum(np.linspace(0, 1, ELLIPSES), 1e-3) ** 2 - half


def _system_table(model: NearModel, horizontal: Cut) -> Singles:
    """As `_line_table`. Each entry is the least that, with the horizontal loss, covers the field all round the mast."""
    pattern, system = model.pattern, model.pattern.system
    assert system and pattern.gain_dbi is not None
    half, sines, minor = _ellipses(model)
    turns_deg = np.linspace(0, 360, SYSTEM_AZIMUTHS, endpoint=False)[:, None]
    ahead, right, cosines = np.cos(np.radians(turns_deg)), np.sin(np.radians(turns_deg)), np.sqrt(1 - sines**2)
    assumed = 10 ** ((pattern.gain_dbi - horizontal.loss_db(turns_deg) * cosines) / 10)
    rows = []
    for minor_m in minor * system.wavelength_m:
        major_m, out_m = math.hypot(minor_m, half * system.wavelength_m), minor_m * cosines
        gains = near_gain_per_m2(pattern, *np.broadcast_arrays(out_m * ahead, out_m * right, major_m * sines))
        rows.append(major_m**2 * (gains / assumed).max(axis=0))
    return np.array(rows, np.float32)


def _line_table(model: NearModel) -> Singles:
    """Gain over d², times the square of the ellipse's major semi-axis, indexed [ellipse, hyperbola].

    With c half the length and b the minor semi-axis, rows are even in √(c / (b + c)), from infinity to the line itself.
    Columns are even in the height over the major semi-axis, which far away is the sine of the angle below the horizon.
    """
    half, sines, minor = _ellipses(model)
    positions = model.lines[0].fit.positions
    steered: dict[bool, list[Weights]] = {}
    for line in model.lines:
        turns = np.exp(-2j * np.pi * np.outer(line.shifts, positions))
        steered.setdefault(line.fit.dipoles, []).extend(line.fit.weights * turns[:, :, None])
    table = np.zeros((ELLIPSES, len(sines)))
    for dipoles, each in steered.items():
        weights = np.hstack(each).astype(np.complex64)
        table = np.maximum(table, [_on_ellipse(b, half, sines, positions, weights, dipoles) for b in minor])
    unexplained = 10 ** (-model.pattern.vertical.loss_db(np.degrees(np.arcsin(sines))) / 10) - table[0]
    table += np.maximum(unexplained, 0)
    if not all(line.fit.dipoles for line in model.lines):
        table += np.minimum(table, SLANT_MOST) * np.abs(np.sin(2 * np.arcsin(sines)))
    return table.astype(np.float32)


def _on_ellipse(
    minor: float, half: float, sines: Floats, positions: Floats, weights: NDArray[np.complex64], dipoles: bool
) -> Singles:
    major = math.hypot(minor, half)
    level, down = (minor**2 * (1 - sines**2))[:, None], major * sines[:, None] - positions
    distance = np.sqrt(np.maximum(level + down**2, (positions[1] - positions[0]) ** 2 / 4))
    phase, spreading = (2 * np.pi * (major - distance)).astype(np.float32), (major / distance).astype(np.float32)
    waves = np.empty(phase.shape, np.complex64)
    waves.real, waves.imag = spreading * np.cos(phase), spreading * np.sin(phase)
    if not dipoles:
        return np.abs(weights.T @ waves.T).max(axis=0) ** 2
    # A short dipole's whole field, along the line and out from it. The terms in 1/d² and 1/d³ fill the nulls.
    sine, inverse = down / distance, 1 / (2j * np.pi * distance)
    stored = inverse + inverse**2
    along = waves * (1 + stored - sine**2 * (1 + 3 * stored))
    outward = waves * sine * np.sqrt(1 - sine**2) * (1 + 3 * stored)
    return np.asarray((np.abs(along @ weights) ** 2 + np.abs(outward @ weights) ** 2).max(axis=1), np.float32)
