"""Helpers for the formats that hold one sample on each line."""

import re
from collections.abc import Callable, Sequence
from math import isnan
from typing import Any

from apps.formats.logs.clock import HOUR_MS
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.nmea import ABSENT
from apps.formats.logs.source import Block
from apps.formats.text import clean_text


def sample_columns(
    block: Block, pattern: re.Pattern[str], out: Collector, is_heading: Callable[[int, str], bool]
) -> tuple[Sequence[int], list[tuple[str, ...]]]:
    """The row numbers and the groups of the lines that match. Other lines are dropped, unless blank or headings."""
    rows, groups, match = [], [], pattern.fullmatch
    for row, line in enumerate(block.text.split("\n"), block.row):
        if not line:
            continue
        if found := match(line):
            rows.append(row)
            groups.append(found.groups(ABSENT))
        elif line.strip(" \t,;\x00\x1a") and not is_heading(row, line.strip()):
            out.drop(row, CUT_OFF if block.unended else UNREADABLE)
    return rows, list(zip(*groups, strict=True))


def stated(pattern: str, head: str) -> str:
    """The first group of a pattern in a file's head, as short, clean text."""
    found = re.search(pattern, head, re.M | re.I)
    return clean_text(found[1])[:60].strip('" ') if found else ""


class DateCarrier:
    """The date of rows that leave it out. It is never carried past midnight: the row with the new date was lost."""

    def __init__(self, out: Collector) -> None:
        self._clocks = out.clocks
        self._date: Any = ""
        self._time: Any = None

    def of(self, date: Any, time: Any) -> Any:
        if date != "":
            self._date = date
        elif self._time is not None and self._clocks[time].real < self._clocks[self._time].real - HOUR_MS:
            self._date = ""
        if not isnan(self._clocks[time].real):
            self._time = time
        return self._date

    def notice(self, unreadable_line: str) -> None:
        """A line that may have held a new date makes the old one unsafe."""
        if "/" in unreadable_line:
            self._date = ""
