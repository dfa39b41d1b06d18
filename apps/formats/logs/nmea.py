"""GPS fixes in NMEA 0183, matched inside a reader's own pattern and converted a block at a time."""

import string
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from apps.compliance.measurement.series import Floats
from apps.formats.logs import log_notes
from apps.formats.logs.collector import Collector
from apps.formats.logs.lines import Spans

LATITUDE, LONGITUDE = r"\d{4}\.\d{1,9}+", r"\d{5}\.\d{1,9}+"
_PLACE = rf"({LATITUDE}),([NS]),({LONGITUDE}),([EW])"
_END = r"[+-.0-9A-Z]{0,80}+)\*([0-9A-Fa-f][0-9A-Fa-f])"
# Each captures a sentence with a position, its four position fields, GGA's quality of fix, and the checksum.
RMC = rf"\$(G[A-Z]RMC,\d{{6}}[.0-9]{{0,4}}+,A,{_PLACE},(){_END}"
GGA = rf"\$(G[A-Z]GGA,\d{{6}}[.0-9]{{0,4}}+,{_PLACE},(\d),{_END}"

_HEX = np.array([int(chr(code), 16) if chr(code) in string.hexdigits else 0 for code in range(256)], np.uint8)


def degrees(latitudes: Sequence[str], norths: Sequence[str], longitudes: Sequence[str], easts: Sequence[str]) -> Floats:
    """Rows of latitude and longitude from ddmm.mmm and a hemisphere's letter; NaN where absent or impossible."""
    numbers = [np.fromiter(map(float, column), np.float64, len(column)) for column in (latitudes, longitudes)]
    sides = [np.frombuffer("".join(column).encode(), np.uint8) for column in (norths, easts)]
    return _positions(numbers, sides)


def _positions(numbers: list[Floats], sides: list[NDArray[np.uint8]]) -> Floats:
    columns = []
    for number, side, negative, most in zip(numbers, sides, "SW", (90, 180), strict=True):
        whole, minutes = np.divmod(number, 100)
        angle = whole + minutes / 60
        angle[(minutes >= 60) | (angle > most)] = np.nan
        columns.append(np.where(side == ord(negative), -angle, angle))
    positions = np.column_stack(columns)
    north, east = columns
    positions[np.isnan(north + east) | ((north == 0) & (east == 0))] = np.nan
    return positions


def _decimals(letters: NDArray[np.uint8], starts: NDArray[np.intp], ends: NDArray[np.intp], point: int) -> Floats:
    """Numbers with `point` digits before the point. Two exact integers are divided, so each is as `float` reads it."""
    lengths = ends - starts
    columns = np.delete(np.arange(lengths.max()), point)[:, None]
    digits = (letters.take(starts + columns, mode="clip") - ord("0")) * (columns < lengths)
    return 10 ** np.arange(len(columns))[::-1] @ digits / 10.0 ** (len(columns) - point)


def fixes(out: Collector, dates: Sequence[str], times: Sequence[str], spans: Spans, group: int) -> Floats:
    """The positions in `RMC` or `GGA`, whose groups start at `group`, but for those with no fix or a wrong checksum."""
    letters, positions = spans.letters, np.full((len(dates), 2), np.nan)
    starts, ends = spans.starts[group : group + 7], spans.ends[group : group + 7]
    quality = letters[starts[5]]
    has_fix = (starts[5] == ends[5]) | ((quality >= ord("1")) & (quality <= ord("5")))
    if not len(lines := np.flatnonzero((ends[0] > starts[0]) & has_fix)):
        return positions
    starts, ends = starts[:, lines], ends[:, lines]
    numbers = [_decimals(letters, starts[1], ends[1], 4), _decimals(letters, starts[3], ends[3], 5)]
    found = _positions(numbers, [letters[starts[2]], letters[starts[4]]])
    computed = np.bitwise_xor.reduceat(letters, np.column_stack([starts[0], ends[0]]).ravel())[::2]
    stated = 16 * _HEX[letters[starts[6]]] + _HEX[letters[starts[6] + 1]]
    if (wrong := (computed != stated) & ~np.isnan(found[:, 0])).any():
        found[wrong] = np.nan
        out.warn(log_notes.GPS_DAMAGED())
    for i in np.flatnonzero(~np.isnan(found[:, 0]))[:1].tolist():
        hours, minutes, seconds = (int(spans.text[starts[0, i] + at : starts[0, i] + at + 2]) for at in (6, 8, 10))
        out.compare_with_gps(dates[lines[i]], times[lines[i]], ((hours * 60 + minutes) * 60 + seconds) * 1000)
    positions[lines] = found
    return positions
