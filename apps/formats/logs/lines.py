"""Reading the formats that hold one sample on each line.

Millions of lines differ only in their digits, so a pattern runs once on each distinct layout.
"""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.formats.logs.clock import HOUR_MS
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.source import LineBlock

_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_MAX_LAYOUTS, _MAX_LAYOUT_CHARS = 20_000, 500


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


@dataclass(frozen=True)
class Spans:
    """Where each group of each matching line starts and ends in a block. One that took no part is empty.

    `letters` has a byte for each character of `text`. `starts` and `ends` are indexed by group number, then by line.
    """

    text: str
    letters: NDArray[np.uint8]
    rows: list[int]
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]

    def strings(self, group: int) -> list[str]:
        text = self.text
        return [
            text[start:end] for start, end in zip(self.starts[group].tolist(), self.ends[group].tolist(), strict=True)
        ]


class Layouts(dict[bytes, bytes]):
    """The spans of a pattern by layout. The pattern must tell no digit from another, and be ASCII only."""

    def __init__(self, pattern: re.Pattern[str]) -> None:
        self._pattern = pattern
        self._no_match = array("i", [-1, -1] * (pattern.groups + 1)).tobytes()

    def __missing__(self, layout: bytes) -> bytes:
        found = self._pattern.fullmatch(layout.decode())
        spans = array("i", chain(*found.regs)).tobytes() if found else self._no_match
        if len(self) >= _MAX_LAYOUTS:
            self.clear()
        if len(layout) <= _MAX_LAYOUT_CHARS:
            self[layout] = spans
        return spans

    def spans(self, block: LineBlock, out: Collector, is_heading: Callable[[int, str], bool]) -> Spans:
        """The spans of a block's lines that match. Other lines are dropped, unless they are blank or headings."""
        data = block.text.encode("ascii", "replace")
        letters = np.frombuffer(data, np.uint8)
        layouts = data.translate(_ZEROED).split(b"\n")
        lengths = np.fromiter(map(len, layouts), np.intp, len(layouts))
        offsets = np.cumsum(lengths + 1) - lengths - 1
        table = np.frombuffer(b"".join(map(self.__getitem__, layouts)), np.intc).reshape(len(layouts), -1)
        matched = table[:, 0] >= 0
        for index in np.flatnonzero(~matched & (lengths > 0)).tolist():
            line = block.text[offsets[index] : offsets[index] + lengths[index]]
            if line.strip(" \t,;\x00\x1a") and not is_heading(block.row + index, line.strip()):
                out.drop(block.row + index, CUT_OFF if block.unended else UNREADABLE)
        edges = np.maximum(table[matched], 0).T + offsets[matched]
        return Spans(block.text, letters, (block.row + np.flatnonzero(matched)).tolist(), edges[::2], edges[1::2])
