"""A long antenna as a line of point sources, with weights fitted to its vertical cut.

A cut gives amplitudes and no phases, so several weightings fit it, and they differ near the antenna. Each is found by
alternating projections from a fixed start: give the cut the phases of the present weights, then solve for the weights
by least squares. Nothing is random, so a stored forecast verifies. Lengths here are in wavelengths.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from apps.compliance.patterns import Cut, Floats

Weights = NDArray[np.complex128]

SOURCE_SPACING = 0.4
LONGEST_LINE = 60.0
STARTS, ROUNDS, MOMENTUM = 8, 40, 0.8
# Damps the weightings that cancel far away and would be huge nearby.
RIDGE = 1e-3
# A weighting fits if its error is within this factor and this margin of the least.
RIVAL_FACTOR, RIVAL_MARGIN = 1.5, 0.01
# The declared height is the electrical centre. A weighting whose power is centred farther from it than the best
# centred one, by this share of the length, is not this antenna.
OFF_CENTRE = 0.13
# A radome is longer than what it covers, so a shorter line is taken while it fits as well.
SHORTER, SAME_FACTOR, SAME_MARGIN = (0.9, 0.8, 0.72), 1.2, 0.001
# An array that takes less than this share of its radome, as one band of several does, may sit anywhere in it.
FILLS, MAX_SLIDES = 0.6, 4
SAME_WEIGHTING = 0.998
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class LineFit:
    """The weightings that fit a cut, indexed [source, weighting]. `positions` run downward from the centre.

    `error` is the best one's RMS difference from the cut's amplitude, over the cut's own RMS. The sources are
    short upright `dipoles`, or else radiate alike in every direction.
    """

    positions: Floats
    weights: Weights
    error: float
    dipoles: bool = False


def row_step(cut: Cut) -> float:
    """The widest step between the front rows of a vertical cut, in the sine of the angle. A lobe is 1/length wide."""
    return float(np.diff(np.sin(np.radians(np.r_[-90, _front_rows(cut), 90]))).max())


@lru_cache(maxsize=512)
def fit_line(cut: Cut, length: float, dipoles: bool = False) -> LineFit:
    """Fit the front half of a vertical cut with a line that lies within this length.

    Rows farther apart than half a lobe say too little to set any weighting aside, so more are then tried, and kept.
    """
    count = math.ceil(length / SOURCE_SPACING) + 1
    positions = np.linspace(-length / 2, length / 2, count)
    if row_step(cut) * length > 0.5:
        return _with_twins(_fitted(cut, positions, 3 * STARTS, dipoles))
    best = whole = _fitted(cut, positions, STARTS, dipoles)
    for trim in sorted({round(count * (1 - share) / 2) for share in SHORTER} - {0}):
        shorter = _fitted(cut, positions[trim:-trim], STARTS, dipoles)
        if shorter.error > SAME_FACTOR * whole.error + SAME_MARGIN:
            break
        best = shorter
    power = np.abs(best.weights) ** 2
    off_centre = np.abs(best.positions @ power / power.sum(axis=0)) / np.ptp(best.positions)
    weights = best.weights[:, off_centre <= off_centre.min() + OFF_CENTRE]
    weights = np.pad(weights, [((count - len(weights)) // 2,) * 2, (0, 0)])
    return _slid(_with_twins(LineFit(positions, weights, best.error, dipoles)))


def _fitted(cut: Cut, positions: Floats, starts: int, dipoles: bool) -> LineFit:
    sines, amplitudes = _samples(cut, len(positions))
    shares = np.sqrt(np.gradient(sines))[:, None]
    steering, target = np.exp(2j * np.pi * np.outer(sines, positions)) * shares, amplitudes[:, None] * shares
    if dipoles:
        steering *= np.sqrt(1 - sines**2)[:, None]
    normal = steering.conj().T @ steering
    inverse = np.linalg.solve(normal + RIDGE * normal[0, 0].real * np.eye(len(positions)), steering.conj().T)

    weights = previous = _starts(positions / positions[-1], starts) * steering[amplitudes.argmax()].conj()[:, None]
    for turn in range(ROUNDS):
        field = steering @ (weights + MOMENTUM * (weights - previous) if 1 < turn < ROUNDS - 3 else weights)
        field *= target / np.maximum(np.abs(field), 1e-30)
        weights, previous = inverse @ field, weights
    errors = np.linalg.norm(np.abs(steering @ weights) - target, axis=0) / np.linalg.norm(target)
    fitting = errors <= RIVAL_FACTOR * errors.min() + RIVAL_MARGIN
    return LineFit(positions, weights[:, fitting], float(errors.min()), dipoles)


def _front_rows(cut: Cut) -> Floats:
    rows = (np.array(cut.angles_deg) + 180) % 360 - 180
    return np.sort(rows[np.abs(rows) <= 90])


def _samples(cut: Cut, sources: int) -> tuple[Floats, Floats]:
    """The sines of the angles to fit, and the cut's amplitudes: at its own rows, where there are enough of them."""
    angles, rows = np.degrees(np.arcsin(np.linspace(-1, 1, max(3 * sources, 61)))), _front_rows(cut)
    if len(rows) >= max(0.8 * sources, 10):
        angles = np.unique(rows[np.abs(rows - angles[:, None] + 1e-6).argmin(axis=1)])
    return np.sin(np.radians(angles)), 10 ** (-cut.loss_db(angles) / 20)


def _starts(along: Floats, count: int) -> Weights:
    """Evenly fed lines with different smooth errors of phase and amplitude. None is symmetric, which would stall."""
    orders = np.arange(1, 7)
    spread = 2 * ((np.outer(orders**2 + 1, np.arange(1, count + 1)) * _GOLDEN) % 1) - 1
    shapes = np.cos(np.outer(np.arccos(np.clip(along, -1, 1)), orders + 1)) / np.sqrt(orders)
    return np.exp(1j * (shapes @ spread) * np.linspace(0.15, 1.5, count) + 0.3 * np.outer(along, spread[-1]))


def _with_twins(fit: LineFit) -> LineFit:
    """Each weighting and its reversed conjugate, which has the same cut, without repeats."""
    weights = np.hstack([fit.weights, fit.weights[::-1].conj()])
    units = weights / np.linalg.norm(weights, axis=0)
    repeats = np.triu(np.abs(units.conj().T @ units) > SAME_WEIGHTING, 1).any(axis=0)
    return replace(fit, weights=weights[:, ~repeats])


def _slid(fit: LineFit) -> LineFit:
    """The weightings at several heights in the radome, if they take little of it."""
    power = (np.abs(fit.weights) ** 2).sum(axis=1)
    count, slack = len(power), int(np.searchsorted(np.cumsum(power), 0.02 * power.sum()))
    if count - 2 * slack >= FILLS * count:
        return fit
    steps = min(math.ceil(2 * slack / max(count - 2 * slack, 1)), MAX_SLIDES)
    padded = np.pad(fit.weights, [(slack, slack), (0, 0)])
    firsts = np.linspace(0, 2 * slack, 2 * steps + 1).round().astype(int)
    return replace(fit, weights=np.hstack([padded[first : first + count] for first in firsts]))
