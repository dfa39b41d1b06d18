"""GPS fixes in NMEA 0183, matched inside a reader's own pattern and converted a block at a time."""

from collections.abc import Sequence

import numpy as np

from apps.compliance.series import Floats
from apps.formats.logs.collector import Collector

LATITUDE, LONGITUDE = r"\d{4}\.\d{1,9}", r"\d{5}\.\d{1,9}"
_PLACE = rf"({LATITUDE}),([NS]),({LONGITUDE}),([EW])"
_END = r"[-\w.,]{0,80}+)\*([0-9A-Fa-f]{2})"
# Each matches only a sentence with a fix, and captures it, its four position fields and its checksum.
RMC = rf"\$(G[A-Z]RMC,\d{{6}}[.\d]{{0,4}},A,{_PLACE},{_END}"
GGA = rf"\$(G[A-Z]GGA,\d{{6}}[.\d]{{0,4}},{_PLACE},[1-5],{_END}"


def degrees(latitudes: Sequence[str], norths: Sequence[str], longitudes: Sequence[str], easts: Sequence[str]) -> Floats:
    """Rows of latitude and longitude from ddmm.mmm and a hemisphere; NaN where empty or impossible."""
    columns = []
    for numbers, sides, negative, most in ((latitudes, norths, "S", 90), (longitudes, easts, "W", 180)):
        whole, minutes = np.divmod(np.array([float(number or "nan") for number in numbers]), 100)
        angle = np.where(minutes < 60, whole + minutes / 60, np.nan)
        angle[angle > most] = np.nan
        columns.append(np.where(np.array(sides, dtype="U1") == negative, -angle, angle))
    positions = np.column_stack(columns)
    positions[np.isnan(positions).any(axis=1) | (positions == 0).all(axis=1)] = np.nan
    return positions


def fixes(out: Collector, dates: Sequence[str], times: Sequence[str], groups: Sequence[Sequence[str]]) -> Floats:
    """The positions in the six groups of `RMC` or `GGA`, but for those whose checksum is wrong."""
    sentences, latitudes, norths, longitudes, easts, checksums = groups
    positions = degrees(latitudes, norths, longitudes, easts)
    letters = np.array(sentences, dtype=np.bytes_).view(np.uint8).reshape(len(sentences), -1)
    stated = np.frombuffer(bytes.fromhex("".join([checksum or "00" for checksum in checksums])), np.uint8)
    if (wrong := np.bitwise_xor.reduce(letters, axis=1) != stated).any():
        positions[wrong] = np.nan
        out.warn("Alcune posizioni GPS sono danneggiate e sono state ignorate; i loro campioni restano validi.")
    for i in np.flatnonzero(~np.isnan(positions[:, 0]))[:1].tolist():
        hours, minutes, seconds = (int(sentences[i][start : start + 2]) for start in (6, 8, 10))
        out.compare_with_gps(dates[i], times[i], ((hours * 60 + minutes) * 60 + seconds) * 1000)
    return positions
