"""From what a logger's clock showed to UTC, across both daylight-saving changes."""

import re
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from apps.compliance.errors import InputError
from apps.compliance.measurement.series import MILLISECOND, Millis, to_datetime
from apps.compliance.notes import Note
from apps.formats.logs import log_notes
from apps.formats.values.dates import ROME
from apps.formats.values.text import clean_text, fold, quoted

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
SOLAR_TIME = timezone(timedelta(hours=1))
SUMMER_TIME = timezone(timedelta(hours=2))

_SLOT_MS = 15 * MINUTE_MS  # Every zone changes its offset on a quarter of an hour.
_NAMED = {"solare": SOLAR_TIME, "legale": SUMMER_TIME, "utc": UTC, "gmt": UTC, "z": UTC, "locale": ROME}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.ASCII | re.I)


def parse_zone(text: str) -> tzinfo:
    """A zone from "Europe/Rome", "solare", "legale", "UTC" or an offset such as "+01:00". It undoes `str(zone)`."""
    text = clean_text(text)
    if named := _NAMED.get(fold(text).removeprefix("ora ")):
        return named
    if found := _OFFSET.fullmatch(text):
        return timezone(int(found[1] + "1") * timedelta(hours=int(found[2]), minutes=int(found[3] or 0)))
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"Il fuso {quoted(text)} non è riconosciuto: scrivere Europe/Rome, solare, UTC o uno scarto come +01:00."
        ) from None


@dataclass
class Placed:
    """A log's clock readings turned into UTC times, in the file's order.

    `impossible` indexes the samples whose time the zone's clocks never showed.
    """

    times_ms: Millis
    zone: tzinfo
    impossible: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    warnings: list[Note] = field(default_factory=list)


def offsets(wall_ms: Millis, zone: tzinfo) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The zone's offset in ms at each clock reading, before and after a change. They differ only in its hour."""
    slots = wall_ms // _SLOT_MS
    distinct = np.unique(slots)
    moments = [to_datetime(slot * _SLOT_MS).replace(tzinfo=zone) for slot in distinct.tolist()]
    where = np.searchsorted(distinct, slots)
    before, after = (
        np.array(
            [(moment.replace(fold=side).utcoffset() or timedelta()) // MILLISECOND for moment in moments], np.int32
        )
        for side in (0, 1)
    )
    return before[where], after[where]


def place(wall_ms: Millis, zone: tzinfo) -> Placed:
    """Turn clock readings in `zone` into UTC. They are given in the file's order, as ms since 1970 on that clock."""
    before, after = offsets(wall_ms, zone)
    placed = Placed(wall_ms - before, zone)
    if np.array_equal(before, after):
        return placed
    steps = np.abs(np.diff(wall_ms))
    usual_ms = int(np.median(steps[steps > 0])) if steps.any() else 0
    del steps

    skipped = np.flatnonzero(before < after)
    if len(skipped):
        shown = np.unique(wall_ms[skipped])
        if len(shown) * usual_ms >= HOUR_MS / 2 or shown[-1] == wall_ms.max() or shown[0] == wall_ms.min():
            offset_ms = int(before[skipped[0]])
            fixed = timezone(offset_ms * MILLISECOND)
            note = log_notes.CLOCK_NEVER_CHANGES(day=to_datetime(shown[0]).date(), zone=str(fixed))
            return Placed(wall_ms - offset_ms, fixed, warnings=[note])
        placed.impossible = skipped

    repeated = np.flatnonzero(before > after)
    days = wall_ms[repeated] // DAY_MS
    for day in np.unique(days):
        hour = repeated[days == day]
        late = hour[_second_pass(wall_ms, hour, usual_ms, placed.warnings)]
        placed.times_ms[late] = wall_ms[late] - after[late]
    return placed


def _second_pass(wall_ms: Millis, hour: NDArray[np.intp], usual_ms: int, warnings: list[Note]) -> NDArray[np.bool_]:
    """Which samples of a repeated hour were taken after the clock went back."""
    shown = wall_ms[hour]
    day = to_datetime(shown[0]).date()
    steps = np.diff(shown)
    if len(steps) and (steps.min() < -MINUTE_MS or (steps.min() == 0 and usual_ms >= HOUR_MS)):
        if (steps < -MINUTE_MS).sum() > 1:
            warnings.append(log_notes.REPEATED_HOUR_UNORDERED(day=day))
        return np.arange(len(shown)) > np.argmin(steps)

    earlier, later = hour[0] > 0, hour[-1] < len(wall_ms) - 1
    others = np.delete(wall_ms, hour)
    in_pairs = len(shown) % 2 == 0 and np.array_equal(shown[::2], shown[1::2])
    if in_pairs and len(others) and len(np.unique(others)) == len(others):
        warnings.append(log_notes.REPEATED_HOUR_PAIRED(day=day))
        return np.arange(len(shown)) % 2 == 1
    if earlier and later:
        warnings.append(log_notes.REPEATED_HOUR_ONCE(day=day))
    elif not earlier and not later:
        warnings.append(log_notes.REPEATED_HOUR_AS_SUMMER(day=day))
    return np.full(len(shown), later and not earlier)
