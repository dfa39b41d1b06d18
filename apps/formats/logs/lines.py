"""Helpers for the formats that hold one sample on each line."""

import re
from math import isnan
from typing import Any

from apps.formats.logs.clock import HOUR_MS
from apps.formats.logs.collector import Collector
from apps.formats.values.text import clean_text


def stated(pattern: str, head: str) -> str:
    """The first group of a pattern in a file's head, as short, clean text."""
    found = re.search(pattern, head, re.M | re.I)
    return clean_text(found[1])[:60].strip('" ') if found else ""


class DateCarrier:
    """Supplies the date of rows that leave it out.

    A date is never carried past midnight: the row with the new date was lost.
    """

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
        """Forget the carried date if an unreadable line may have held a new one."""
        if "/" in unreadable_line:
            self._date = ""
