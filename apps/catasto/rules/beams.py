"""Massive-MIMO carriers that are described as if their beam never moved. The thresholds are the product's own."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

import numpy as np

from apps.catasto.snapshots import beam_notes
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.notes import Note
from apps.compliance.pattern_checks import GAIN_TOLERANCE_DB
from apps.compliance.pattern_sets import tilt_of
from apps.compliance.patterns import Pattern, PatternKind

NARROW_DEG = 30.0
# From here up, a 5G carrier is taken for massive MIMO until its antenna is declared passive.
MASSIVE_FROM_MHZ = 3300.0
# Traffic beams must reach this far on each side of boresight, of the 60° of a usual sector.
HALF_SECTOR_DEG = 50
# A beam serves the directions within this of its peak, in each cut. Those of an even grid cross at 3.9 dB.
BEAM_EDGE_DB = 5.0
# Turned by 60°, a beam is twice as wide and loses up to this. A wider or weaker one is not for traffic.
SCAN_LOSS_DB = 6.0
_MOBILE = ("", "lte", "nr")
_BROADCAST = re.compile(r"dl_?macro|dl_?hotspot|dl_?highrise|broadcast|(?<![a-z])(ssb|p?bch)(?![a-z])", re.IGNORECASE)
_ARRAY = re.compile(r"(?<![a-z])(air|aau)[ _-]?[0-9]{4}|(32|64)t(32|64)r|m(assive)?[ _-]?mimo|traffic", re.IGNORECASE)


def beam_doubts(spec: RadioSpec, patterns: Mapping[int, Pattern]) -> Iterator[tuple[int, int, Note]]:
    """Each doubt, after the positions of its antenna and its carrier. `patterns` are by their id in the library."""
    seen: dict[tuple[object, ...], list[tuple[Pattern, bool]]] = {}
    for index, antenna in enumerate(spec.antennas):
        for position, carrier in enumerate(antenna.carriers):
            if (pattern := patterns.get(carrier.pattern_id or 0)) is None:
                continue
            if note := _doubt(antenna, carrier, pattern):
                yield index, position, note
            is_beam = bool(note) or has_moving_beams(pattern)
            pose = antenna.height_m, antenna.east_m, antenna.north_m, (antenna.azimuth_deg or 0.0) % 360
            earlier = seen.setdefault((*pose, carrier.frequency_mhz), [])
            if any(other != pattern and (is_beam or was_beam) for other, was_beam in earlier):
                yield index, position, beam_notes.BEAM_AS_A_ROW()
            earlier.append((pattern, is_beam))


def may_have_beams(carrier: CarrierSpec) -> bool:
    """Whether a carrier's own figures speak of moving beams."""
    return carrier.f_pr < 1 or (carrier.technology == "nr" and (carrier.frequency_mhz or 0) >= MASSIVE_FROM_MHZ)


def _doubt(antenna: AntennaSpec, carrier: CarrierSpec, pattern: Pattern) -> Note | None:
    names = [beam.name for beam, _shortfall_db in pattern.parts]
    mobile = carrier.technology in _MOBILE
    broadcast = mobile and all(_BROADCAST.search(name) for name in names)
    # An array's radome may also hold passive antennas for the low bands.
    labels = [*names, *([antenna.model] if (carrier.frequency_mhz or 0) >= 2300 else [])]
    array = mobile and any(_ARRAY.search(label) for label in labels)
    passive = pattern.kind is PatternKind.FIXED and carrier.f_pr == 1
    massive = not passive and (may_have_beams(carrier) or array)
    averaged = carrier.technology in ("lte", "nr") and (carrier.alpha24 or 1.0) < 1 and not passive
    is_one_beam = pattern.kind is not PatternKind.BEAMS
    if is_one_beam and (massive or averaged) and (width_deg := _width_deg(pattern)) < NARROW_DEG:
        return beam_notes.NARROW_FIXED_BEAM(width_deg=round(width_deg))
    if broadcast and (massive or (passive and array)):
        return beam_notes.BROADCAST_ALONE()
    moves = pattern.steering or pattern.kind is PatternKind.ENVELOPE
    moves = moves or (pattern.kind is PatternKind.BEAMS and len(names) > 1)
    short_db = 0.0 if carrier.gain_dbi is None or pattern.gain_dbi is None else pattern.gain_dbi - carrier.gain_dbi
    if moves and short_db > GAIN_TOLERANCE_DB:
        return beam_notes.GAIN_BELOW_BEAMS(short_db=round(short_db, 1))
    if mobile and (pattern.steering or not is_one_beam) and (share := sector_share(pattern)) < 1:
        return beam_notes.SECTOR_NOT_COVERED(percent=int(100 * share), half_deg=HALF_SECTOR_DEG)
    return beam_notes.BEAMS_NOT_DESCRIBED() if massive and not moves else None


@lru_cache(maxsize=64)
def sector_share(pattern: Pattern) -> float:
    """The share of its sector that a pattern's traffic beams serve.

    The sector runs `HALF_SECTOR_DEG` to each side of boresight, and from the highest beam's tilt to the lowest's.
    """
    beams = _traffic_beams(pattern)
    if not beams:
        return 0.0
    tilts = [tilt_of(_at_rest(beam)) for beam in beams]
    up, down = pattern.steering.tilt_deg if pattern.steering else (0.0, 0.0)
    azimuths = np.arange(-HALF_SECTOR_DEG, HALF_SECTOR_DEG + 0.25, 0.5)
    below = np.arange(min(tilts) + up, max(tilts) + down + 0.25, 0.5)
    across = np.array([beam.horizontal.loss_db(azimuths) <= BEAM_EDGE_DB for beam in beams])
    vertical = np.array([beam.vertical.loss_db(below) <= BEAM_EDGE_DB for beam in beams])
    return float((vertical.T @ across).mean())


def _traffic_beams(pattern: Pattern) -> list[Pattern]:
    """The beams like the strongest. A broadcast one is told by its name or, failing that, by its width."""
    parts = [(beam, shortfall_db) for beam, shortfall_db in pattern.parts if not _BROADCAST.search(beam.name)]
    if not parts:
        return []
    strongest = min(parts, key=lambda part: (part[1], _width_deg(_at_rest(part[0]))))[0]
    widest_deg = max(2 * _width_deg(_at_rest(strongest)), NARROW_DEG)
    return [beam for beam, short_db in parts if short_db <= SCAN_LOSS_DB and _width_deg(_at_rest(beam)) <= widest_deg]


def _at_rest(beam: Pattern) -> Pattern:
    return beam.beams[0] if beam.kind is PatternKind.STEERED else beam


def _width_deg(pattern: Pattern) -> float:
    return pattern.horizontal_beamwidth_deg or 360.0


def has_moving_beams(pattern: Pattern) -> bool:
    """Whether it stands for beams that move, so that no one electrical tilt says where they go."""
    return pattern.kind in (PatternKind.BEAMS, PatternKind.STEERED, PatternKind.ENVELOPE)
