"""How each carrier is computed near its antenna: as a fitted line of sources, or by a bound.

**The line** gives the highest field of the weightings in `line_fit`, at every declared tilt. What they leave of the cut
unexplained is added in power, so a lobe that the fit misses is not lost. The sources are upright dipoles where the cut
has their nulls, or where a short line fits clearly better so. Any others may slant, and get an allowance for that.

**An FM or TV system** needs no fit: its elements are known, and their fields are added from their own places.

**The bound** is for an antenna that is no line, or that no line fits. Each part of the antenna sees the point in a
different direction, so the bound takes the highest gain over all those directions, at the distance of the nearest
part. For diffraction, the antenna is taken as larger all round by half the radius of the first Fresnel zone, √(λ·d)/2.
It adds the terms of a short dipole's field that fall as 1/d² and 1/d³. It is never under the far-field value,
but for an aperture's ceiling: 4·P/A, the highest power density on the axis of an evenly lit one, with A = G·λ²/4π.

**Rows too far apart** for the antenna's lobes can all fall in its nulls, and a line fitted to them is far too low. Such
a file gets the bound, on a cut that is raised to cover what may lie between its rows.

Each holds up to 2·D²/λ, and gives way smoothly to the far-field value, which it reaches at twice that distance.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from apps.compliance.forecast.antennas import Antenna, Carrier
from apps.compliance.forecast.line_fit import LONGEST_LINE, LineFit, fit_line, row_step
from apps.compliance.forecast.results import NearMethod
from apps.compliance.law.quantities import far_field_distance_m
from apps.compliance.pattern_sets import tilt_of
from apps.compliance.patterns import Cut, Floats, Pattern, PatternKind

# The far-field value takes over between these multiples of max(λ, D²/λ).
JOIN_FROM, JOIN_TO = 2.0, 4.0
# A fit's error, as in `LineFit`. Short of a good one, a longer line is tried, and taken if it is clearly better.
GOOD_ERROR, POOR_ERROR, CLEARLY_BETTER = 0.045, 0.12, 0.5
# Dipoles leave no element's pattern to explain, so with them more is asked.
GOOD_DIPOLES_ERROR = 0.02
# Rows more than this many lobes apart may hide one. A radome may hold a shorter array, so for this the length counts up
# to a multiple of the even line that gives the beam, unless the rows are so far apart that they may hide the beam too.
COARSEST_STEP, LONGEST_SHARE, BLIND_STEP = 0.55, 2.0, 1.3
# An evenly fed line of L wavelengths has a beam 0.886/L radians wide. A tapered one needs up to half as much again.
BEAM_FACTOR, TAPERED = 0.886, 1.5
# In shares of that even line: the shortest that can give the beam, and the longer ones that are tried.
LEAST_SHARE, LENGTHENED = 0.8, (1.15, TAPERED)
# A horizontal beam narrower than this takes a width of two wavelengths or more: a surface, and no line.
NARROWEST_LINE_DEG = 25.0
SHORTEST_LINE, LONGEST_OF_DIPOLES = 1.0, 3.5
# Only upright wires give a null this deep both straight up and straight down.
UPRIGHT_NULL_DB = 50.0
MAX_TILT_FILES = 4
# Steered beams are this share of a lobe apart, where the dip between two is a third of a dB.
STEERING_STEP = 0.3


@dataclass(frozen=True)
class Steered:
    """A fit, and how far its beam is moved, as changes in the sine of the tilt."""

    fit: LineFit
    shifts: tuple[float, ...]


@dataclass(frozen=True)
class _Attempt:
    length: float
    error: float
    lines: tuple[Steered, ...]


@dataclass(frozen=True, eq=False)
class NearModel:
    """One carrier near its antenna. `length` and `width` are in wavelengths, and `error` is the worst fit's.

    `pattern` is at the declared tilts. `lines` is empty where no line is fitted. `coarse_step` is the `row_step` of a
    file whose rows may hide a lobe, and 0 for any other.
    """

    method: NearMethod
    pattern: Pattern
    length: float
    width: float = 0.0
    error: float | None = None
    lines: tuple[Steered, ...] = ()
    coarse_step: float = 0.0


def wavelength_m(carrier: Carrier) -> float:
    return far_field_distance_m(carrier.frequency_mhz, 0.0)


def near_model(antenna: Antenna, carrier: Carrier) -> NearModel:
    """The carrier's model. It is cached, and shared by the carriers whose antennas measure the same in wavelengths."""
    length = None if antenna.size_m is None else float(f"{antenna.size_m / wavelength_m(carrier):.3g}")
    low_deg, high_deg = carrier.electrical_tilt_deg, carrier.electrical_tilt_max_deg
    tilts_deg = None if low_deg is None else (low_deg, low_deg if high_deg is None else high_deg)
    return _model(carrier.pattern, carrier.tilted_pattern, tilts_deg, length)


def length_m(antenna: Antenna, carrier: Carrier) -> float:
    """The length that the carrier's model uses: the declared one, unless that is missing or too short for the beam."""
    return near_model(antenna, carrier).length * wavelength_m(carrier)


def near_zone_m(antenna: Antenna, carrier: Carrier) -> float:
    """How far the model holds by itself: twice max(λ, D²/λ)."""
    return JOIN_FROM * far_field_distance_m(carrier.frequency_mhz, min(length_m(antenna, carrier), 1000.0))


def near_reach_m(antenna: Antenna) -> float:
    """Beyond this distance the model gives the far-field value for every carrier."""
    return JOIN_TO / JOIN_FROM * max(near_zone_m(antenna, carrier) for carrier in antenna.carriers)


@lru_cache(maxsize=1024)
def _model(filed: Pattern, tilted: Pattern, tilts_deg: tuple[float, float] | None, length: float | None) -> NearModel:
    beams = filed.beams or (filed,)
    across_deg = min(beam.horizontal_beamwidth_deg or 360.0 for beam in beams)
    least = max(BEAM_FACTOR / math.radians(beam.vertical_beamwidth_deg or 180.0) for beam in beams)

    step = max((row_step(beam.vertical) for beam in beams if not beam.vertical.is_flat), default=0.0)
    longest = max(length or TAPERED * least, least)
    coarse = step * min(longest, LONGEST_SHARE * least) > COARSEST_STEP or step * longest > BLIND_STEP

    def bound(method: NearMethod, error: float | None = None, coarse_step: float = 0.0) -> NearModel:
        wide = 2 / math.radians(across_deg)
        guessed = max(TAPERED * least, _length_for_gain(filed, across_deg), 0.5)
        # Coarse rows misjudge the beam, so there the gain too can show that the declared length is too short.
        size = max(length, least) if length and not (coarse_step and length < guessed / TAPERED) else guessed
        width = size if filed.sphere else min(max(wide, 2.0), size)
        return NearModel(method, tilted, size, width, error, coarse_step=coarse_step)

    if filed.kind is PatternKind.ENVELOPE:
        return bound(NearMethod.BEAMS)
    if filed.kind in (PatternKind.BEAMS, PatternKind.STEERED) or filed.steering:
        return bound(NearMethod.COARSE, coarse_step=step) if coarse else bound(NearMethod.BEAMS)
    if filed.system and length and tilted == filed:
        return NearModel(NearMethod.ELEMENTS, filed, length)
    if filed.sphere or across_deg < NARROWEST_LINE_DEG:
        return bound(NearMethod.SURFACE)
    if max(length or 0.0, least) < SHORTEST_LINE:
        return bound(NearMethod.SHORT)
    if coarse:
        return bound(NearMethod.COARSE, coarse_step=step)

    files, best = _files(filed, tilts_deg), None
    longer = [round(share * least, 1) for share in LENGTHENED]
    for tried in (length, *(each for each in longer if each > length)) if length else longer[-1:]:
        if any(cut.is_flat for cut, _first, _last in files) or not LEAST_SHARE * least <= tried <= LONGEST_LINE:
            continue
        lines = tuple(Steered(_fit(cut, tried), _shifts(first, last, tried)) for cut, first, last in files)
        error = max(line.fit.error for line in lines)
        if best is None or error < best.error * (1 if best.error > POOR_ERROR else CLEARLY_BETTER):
            best = _Attempt(tried, error, lines)
        if best.error <= (GOOD_DIPOLES_ERROR if best.lines[0].fit.dipoles else GOOD_ERROR):
            break
    if best is None or best.error > POOR_ERROR:
        return bound(NearMethod.POOR_FIT, best.error if best else None)
    method = NearMethod.LINE if length in (None, best.length) else NearMethod.LONGER_LINE
    return NearModel(method, tilted, best.length, 0.0, best.error, best.lines)


def _fit(cut: Cut, length: float) -> LineFit:
    if cut.loss_db([-90, 90]).min() >= UPRIGHT_NULL_DB:
        return fit_line(cut, length, dipoles=True)
    plain = fit_line(cut, length)
    if length > LONGEST_OF_DIPOLES:
        return plain
    dipoles = fit_line(cut, length, dipoles=True)
    return dipoles if dipoles.error < CLEARLY_BETTER * plain.error else plain


def _length_for_gain(pattern: Pattern, across_deg: float) -> float:
    """A line of L wavelengths has a gain of about 2·L, times what its horizontal beam adds."""
    return (
        TAPERED * 10 ** ((pattern.gain_dbi or 0.0) / 10) / 2 * across_deg / 360
        if across_deg >= NARROWEST_LINE_DEG
        else 0.0
    )


def _files(pattern: Pattern, tilts_deg: tuple[float, float] | None) -> list[tuple[Cut, float, float]]:
    """The cuts to fit, each with the least and the greatest change in the sine of its tilt."""
    if not pattern.is_set:
        own_deg = tilt_of(pattern)
        moved = [own_deg + pattern.tilt_shift_deg(tilt_deg) for tilt_deg in tilts_deg or ()] or [own_deg]
        return [(pattern.vertical, _sine(min(moved)) - _sine(own_deg), _sine(max(moved)) - _sine(own_deg))]
    own = np.array([tilt_of(file) for file in pattern.beams])
    low_deg, high_deg = tilts_deg or (own.min(), own.max())
    edges = np.linspace(low_deg, high_deg, MAX_TILT_FILES + 1)
    spans: dict[int, list[float]] = {}
    for first, last in pairwise(edges):
        spans.setdefault(int(np.abs(own - (first + last) / 2).argmin()), []).extend([first, last])
    return [
        (pattern.beams[i].vertical, _sine(min(span)) - _sine(own[i]), _sine(max(span)) - _sine(own[i]))
        for i, span in spans.items()
    ]


def _sine(angle_deg: float) -> float:
    return math.sin(math.radians(angle_deg))


def _shifts(first: float, last: float, length: float) -> tuple[float, ...]:
    steps: Floats = np.linspace(first, last, math.ceil((last - first) * length / STEERING_STEP) + 1)
    return tuple(steps.tolist())
