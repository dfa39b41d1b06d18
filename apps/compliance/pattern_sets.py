"""Patterns that are more than one file: sets of beams or of tilts, a steered beam, and a computed gain.

Each is a `Pattern`, so a carrier, the library and a forecast's frozen inputs hold it as they hold a file.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import OFF_BORESIGHT
from apps.compliance.pattern_spheres import Sphere
from apps.compliance.patterns import STATED_TILT_TOLERANCE_DEG, Cut, Floats, Pattern, PatternKind, Steering, rounded

MAX_BEAMS = 1000
DEEPEST_COMPUTED_DB = 100.0
# Between two files this share of a beamwidth apart, the envelope dips by a third of a dB. A wider gap is filled.
WIDEST_TILT_GAP = 1 / 3
WARNINGS_KEPT = 5


def beam_set(beams: Sequence[Pattern], name: str = "") -> Pattern:
    """A carrier that radiates its power once, through any of these beams: in each direction, the highest gain."""
    return _set_of(PatternKind.BEAMS, beams, name)


def tilt_set(files: Sequence[Pattern], name: str = "") -> Pattern:
    """One band of an antenna, from the vendor's files at each electrical tilt. A carrier's tilts pick among them."""
    return _set_of(PatternKind.TILTS, sorted(files, key=tilt_of), name)


def tilt_of(beam: Pattern) -> float:
    """The tilt that a file was made for; 0 if its vertical cut is flat."""
    return beam.built_in_tilt_deg or 0.0


def _set_of(kind: PatternKind, members: Sequence[Pattern], name: str) -> Pattern:
    beams = tuple(dict.fromkeys(beam for member in members for beam, _shortfall_db in member.parts))
    if not 0 < len(beams) <= MAX_BEAMS:
        raise InputError(f"Un insieme deve avere da 1 a {MAX_BEAMS} diagrammi.")
    if any(beam.sphere for beam in beams):
        raise InputError("Un diagramma calcolato non può far parte di un insieme.")
    gains = [beam.gain_dbi for beam in beams if beam.gain_dbi is not None]
    if 0 < len(gains) < len(beams):
        number, bare = next((n, beam) for n, beam in enumerate(beams, 1) if beam.gain_dbi is None)
        raise InputError(
            f"Il diagramma «{bare.name or number}» non indica il guadagno, e non si può confrontare con gli altri."
        )
    gain_dbi = max(gains, default=None)
    shortfalls = [(gain_dbi or 0.0) - (beam.gain_dbi or 0.0) for beam in beams]
    frequencies = sorted(beam.frequency_mhz for beam in beams if beam.frequency_mhz)
    warnings = dict.fromkeys(warning for beam in beams for warning in beam.warnings)
    # The beams of a set are meant to point away from boresight.
    relevant = (each for each in warnings if kind is not PatternKind.BEAMS or not each.startswith(OFF_BORESIGHT))
    return Pattern(
        horizontal=least_of([beam.horizontal for beam in beams], shortfalls),
        vertical=least_of([beam.vertical for beam in beams], [0.0] * len(beams)),
        gain_dbi=gain_dbi,
        frequency_mhz=frequencies[len(frequencies) // 2] if frequencies else None,
        name=name,
        warnings=tuple(relevant)[:WARNINGS_KEPT],
        kind=kind,
        beams=beams,
    )


def least_of(cuts: Sequence[Cut], added_db: Sequence[float]) -> Cut:
    """The least loss of several cuts, each with its `added_db`."""
    angles = np.unique(np.concatenate([cut.angles_deg for cut in cuts]))
    least = np.full(len(angles), np.inf)
    for cut, extra_db in zip(cuts, added_db, strict=True):
        least = np.minimum(least, cut.loss_db(angles) + extra_db)
    return Cut(tuple(angles), tuple(least.round(10)))


def steered(beam: Pattern, steering: Steering) -> Pattern:
    """A beam that moves over a range: in each cut the least loss over it, with no scan loss. Of a set, every beam."""
    if beam.sphere or beam.steering:
        raise InputError("Il puntamento variabile si indica per il file di un fascio, e questo diagramma non lo è.")
    (left, right), (up, down) = steering.azimuth_deg, steering.tilt_deg
    if beam.beams:
        moved = _set_of(beam.kind, [steered(each, steering) for each in beam.beams], beam.name)
    else:
        cuts = beam.horizontal.swept(left, right), beam.vertical.lowered(up, down)
        moved = replace(beam, horizontal=cuts[0], vertical=cuts[1], kind=PatternKind.STEERED, beams=(beam,))
    return replace(moved, steering=steering)


def computed(
    gain_dbi: Callable[[Floats, Floats], ArrayLike],
    *,
    azimuths_deg: ArrayLike | None = None,
    below_deg: ArrayLike | None = None,
    frequency_mhz: float | None = None,
    name: str = "",
) -> Pattern:
    """The pattern of any `gain_dbi(azimuth_deg, below_deg)`, tabulated on the axes of a `Sphere`: by default every 1°.

    Give closer angles where a beam is narrow. The pattern's gain is the table's highest, and its cuts pass through it.
    """
    across = np.arange(-180.0, 181) if azimuths_deg is None else np.asarray(azimuths_deg, np.float64)
    below = np.arange(-90.0, 91) if below_deg is None else np.asarray(below_deg, np.float64)
    gains = np.asarray(gain_dbi(*np.meshgrid(across, below)), np.float64)
    peak_dbi = float(gains.max())
    losses = np.minimum(peak_dbi - gains, DEEPEST_COMPUTED_DB).round(3)
    sphere = Sphere(tuple(across), tuple(below), tuple(losses.ravel()))
    return Pattern(*_cuts_of(sphere), peak_dbi, frequency_mhz, name, kind=PatternKind.COMPUTED, sphere=sphere)


def _cuts_of(sphere: Sphere) -> tuple[Cut, Cut]:
    across, below = np.array(sphere.azimuths_deg), np.array(sphere.below_deg)
    rows, columns = np.nonzero(sphere.table <= sphere.table.min())
    best = np.argmin(np.abs(across[columns]) + np.abs(below[rows]))
    front, rear = sphere.table[:, columns[best]], sphere.loss_db(across[columns[best]] + 180, below)
    vertical = Cut.from_points(np.r_[below, 180 - below], np.r_[front, rear])
    return Cut.from_points(across, sphere.table[rows[best]]), vertical


def at_tilts(pattern: Pattern, low_deg: float, high_deg: float) -> Pattern:
    """The worst case of any kind of pattern over a range of electrical tilts."""
    if not (pattern.beams or pattern.sphere) or low_deg > high_deg:
        return pattern.with_tilt_range(low_deg, high_deg)  # which refuses a reversed range
    if pattern.sphere:
        cuts = replace(pattern, sphere=None).with_tilt_range(low_deg, high_deg)
        shifts = sorted(pattern.tilt_shift_deg(tilt_deg) for tilt_deg in (low_deg, high_deg))
        return replace(cuts, sphere=pattern.sphere.swept(*shifts)) if any(shifts) else pattern
    if pattern.kind is PatternKind.STEERED:
        assert pattern.steering
        return steered(pattern.beams[0].with_tilt_range(low_deg, high_deg), pattern.steering)
    if pattern.kind is PatternKind.TILTS:
        return _files_at(pattern, low_deg, high_deg)
    return _beams_at(pattern, low_deg, high_deg)


def _beams_at(pattern: Pattern, low_deg: float, high_deg: float) -> Pattern:
    """Each beam has its own tilt already. Only a declared tilt that none reaches widens the set, by the difference."""
    tilts = [tilt_of(beam) for beam in pattern.beams]
    up, down = min(low_deg - min(tilts), 0.0), max(high_deg - max(tilts), 0.0)
    span = {"min_deg": min(tilts), "max_deg": max(tilts)}
    if max(-up, down) <= STATED_TILT_TOLERANCE_DEG:
        return replace(pattern, warnings=(*pattern.warnings, engine_notes.BEAMS_HOLD_TILT(**span)))
    wider = [replace(beam, vertical=beam.vertical.lowered(up, down)) for beam in pattern.beams]
    note = engine_notes.BEAMS_WIDENED(**span, low_deg=min(tilts) + up, high_deg=max(tilts) + down)
    return replace(beam_set(wider, pattern.name), warnings=(*pattern.warnings, note), steering=pattern.steering)


def _files_at(pattern: Pattern, low_deg: float, high_deg: float) -> Pattern:
    """The vendor's files of the range. An end of it, or a tilt far from them all, takes the nearest one, moved."""
    tilts = sorted({tilt_of(file) for file in pattern.beams})
    borders = [-90.0, *((one + other) / 2 for one, other in pairwise(tilts)), 90.0]
    chosen, used, moved = [], set(), False
    for file in pattern.beams:
        at = tilts.index(tilt := tilt_of(file))
        start, end = max(low_deg, borders[at]), min(high_deg, borders[at + 1])
        if start > end:
            continue
        near_deg = WIDEST_TILT_GAP * (file.vertical_beamwidth_deg or 180.0) / 2
        centre = min(max(tilt, low_deg), high_deg)
        start = centre if start > low_deg and tilt - start <= near_deg else start
        end = centre if end < high_deg and end - tilt <= near_deg else end
        shifts = round(start - tilt, 6), round(end - tilt, 6)
        chosen.append(replace(file, vertical=file.vertical.lowered(*shifts)))
        used.add(tilt)
        moved = moved or any(shifts)
    kind = engine_notes.TILT_FILES_MOVED if moved else engine_notes.TILT_FILES
    found = chosen[0] if len(chosen) == 1 else _set_of(PatternKind.TILTS, chosen, pattern.name)
    return replace(found, warnings=(*found.warnings, kind(tilts="; ".join(f"{rounded(t)}°" for t in sorted(used)))))
