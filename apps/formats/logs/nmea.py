"""GPS fixes in NMEA 0183, matched inside a reader's own pattern and converted a block at a time."""

from collections.abc import Sequence

import numpy as np

from apps.compliance.series import Floats
from apps.formats.logs.collector import Collector

ABSENT = "0"  # What stands for each group of a fix that is not there: 0° N 0° E is never taken as a position.
LATITUDE, LONGITUDE = r"\d{4}\.\d{1,9}+", r"\d{5}\.\d{1,9}+"
_PLACE = rf"({LATITUDE}),([NS]),({LONGITUDE}),([EW])"
_END = r"[+-.0-9A-Z]{0,80}+)\*([0-9A-Fa-f][0-9A-Fa-f])"
# Each matches only a sentence with a fix, and captures it, its four position fields and its checksum.
RMC = rf"\$(G[A-Z]RMC,\d{{6}}[.0-9]{{0,4}}+,A,{_PLACE},{_END}"
GGA = rf"\$(G[A-Z]GGA,\d{{6}}[.0-9]{{0,4}}+,{_PLACE},[1-5],{_END}"


def degrees(latitudes: Sequence[str], norths: Sequence[str], longitudes: Sequence[str], easts: Sequence[str]) -> Floats:
    """Rows of latitude and longitude from ddmm.mmm and a hemisphere's letter; NaN where absent or impossible."""
    columns = []
    for numbers, sides, negative, most in ((latitudes, norths, "S", 90), (longitudes, easts, "W", 180)):
        whole, minutes = np.divmod(np.fromiter(map(float, numbers), np.float64, len(numbers)), 100)
        angle = np.where(minutes < 60, whole + minutes / 60, np.nan)
        angle[angle > most] = np.nan
        columns.append(np.where(np.frombuffer("".join(sides).encode(), np.uint8) == ord(negative), -angle, angle))
    positions = np.column_stack(columns)
    positions[np.isnan(positions).any(axis=1) | (positions == 0).all(axis=1)] = np.nan
    return positions


def fixes(out: Collector, dates: Sequence[str], times: Sequence[str], groups: Sequence[Sequence[str]]) -> Floats:
    """The positions in the six groups of `RMC` or `GGA`, but for those whose checksum is wrong."""
    sentences, latitudes, norths, longitudes, easts, checksums = groups
    positions = degrees(latitudes, norths, longitudes, easts)
    letters = np.frombuffer("$".join(sentences).encode() + b"$", np.uint8)
    running = np.bitwise_xor.accumulate(letters)[letters == ord("$")]
    computed = running ^ np.append(np.uint8(0), running[:-1]) ^ ord("$")
    stated = np.frombuffer(bytes.fromhex("".join([checksum.zfill(2) for checksum in checksums])), np.uint8)
    if (wrong := (computed != stated) & ~np.isnan(positions[:, 0])).any():
        positions[wrong] = np.nan
        out.warn("Alcune posizioni GPS sono danneggiate e sono state ignorate; i loro campioni restano validi.")
    for i in np.flatnonzero(~np.isnan(positions[:, 0]))[:1].tolist():
        hours, minutes, seconds = (int(sentences[i][start : start + 2]) for start in (6, 8, 10))
        out.compare_with_gps(dates[i], times[i], ((hours * 60 + minutes) * 60 + seconds) * 1000)
    return positions
