"""Any table of date, time and field: CSV, TSV or a spreadsheet.

The table reader finds the header and the separator, and splits the rows, a block at a time. A block of regular
rows is split in one step instead, which gives the same cells several times faster.

In a file longer than one block, rows with a note of several lines may be dropped. They are then listed.
"""

import csv
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

import numpy as np

from apps.compliance.measurement.series import Floats
from apps.formats.errors import FormatError
from apps.formats.limits import MAX_CELL_CHARS
from apps.formats.logs import log_notes, preamble
from apps.formats.logs.cells import LOOKS_LIKE_VALUE, Memo, day_ms
from apps.formats.logs.clock import parse_zone
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.lines import DateCarrier
from apps.formats.logs.log import LogFormat
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LineBlock, LogSource
from apps.formats.tabular.cells import RawRow, cell_text
from apps.formats.tabular.columns import DeclaredColumn, match_headings
from apps.formats.tabular.delimited import ALIGNED, split_text
from apps.formats.tabular.raw_table import RawTable, read_raw
from apps.formats.tabular.row_shape import RowShape
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import Dimension, find_unit, parse_unit, split_heading

_MOMENT = ("data e ora", "data ora", "date time", "date and time", "timestamp", "istante", "data ora *")
_FIELD = ("e", "campo e", "campo elettrico", "valore", "value", "field", "e field", "rms", "e rms", "v m", "e vm")
_CLOCK = "utc gmt solare legale locale local 0 00 1 01 2 02"
COLUMNS = (
    DeclaredColumn("data", ("date", "giorno", *_MOMENT), "datetime", qualifiers=_CLOCK),
    DeclaredColumn("ora", ("time", "orario", "ora *", "time *"), "time", required=False, qualifiers=_CLOCK),
    DeclaredColumn(
        "campo", (*_FIELD, "media", "avg", "valore medio", "campo medio", "livello", "misura"), "number", (Dimension.E,)
    ),
    DeclaredColumn("stato", ("flag", "status", "non valido", "invalid", "invalido"), required=False),
    DeclaredColumn("valido", ("valid", "validità"), required=False),
    DeclaredColumn("unità", ("unit", "units", "unità di misura", "um", "udm"), required=False),
    DeclaredColumn("latitudine", ("lat", "latitude"), required=False),
    DeclaredColumn("longitudine", ("lon", "long", "longitude"), required=False),
)
_HEADERLESS = ("data", "ora", "campo")
_MEANS_VALID = {
    "stato": {"ok", "valido", "valid", "0", "no", "false", "falso"},
    "valido": {"ok", "valido", "valid", "1", "si", "s", "yes", "y", "true", "vero", "x"},
}
_DATE_AND_TIME = re.compile(r"(.{4,24}?\d)(?:T|[ ,]{1,3}(?:ore )?)(\d\d?[:.]\d\d.*)", re.ASCII)
_NEEDS_CARE = ("'", "\x00")
_HEAD_ROWS = 500


def find_table(data: bytes | str) -> RawTable | None:
    """The table in a workbook or in the first lines of a text, if it has a date and a field."""
    if isinstance(data, str):
        if (raw := _read_head(data.split("\n")[:_HEAD_ROWS])) is None:
            return None
    else:
        raw = read_raw(data, COLUMNS, headerless=_HEADERLESS)
    if raw.header_row:
        found = match_headings(raw.header, COLUMNS)
        return raw if "campo" in found and ("data" in found or "ora" in found) else None
    first = [cell for cell in raw.rows[0].cells if cell != ""]
    if len(first) not in (2, 3) or first != list(raw.rows[0].cells[: len(first)]):
        return None
    if Memo(day_ms).fault(first[0]) or not LOOKS_LIKE_VALUE.fullmatch(cell_text(first[-1])):
        return None
    return raw if len(first) == 3 else replace(raw, header=("data", "campo"))


def _read_head(lines: list[str]) -> RawTable | None:
    """Stray quotes in a row must not hide the header: that row is dropped later, alone."""
    for attempt in (lines, [line.replace('"', "") if line.count('"') % 2 else line for line in lines]):
        with suppress(FormatError):
            return read_raw("\n".join(attempt), COLUMNS, headerless=_HEADERLESS)
    return None


def fits_its_header(raw: RawTable) -> bool:
    """Whether separators keep the columns apart, and most rows have no more cells than there are headings."""
    wider = sum(any(cell != "" for cell in row.cells[len(raw.header) :]) for row in raw.rows)
    return bool(raw.header_row) and raw.separator != ALIGNED and wider * 2 <= len(raw.rows)


def read_workbook(raw: RawTable, out: Collector) -> None:
    """Read into `out` the samples of the table that `find_table` found in a workbook."""
    _Reader(raw, out).add_rows(raw.rows)


def read_text(raw: RawTable, source: LogSource, out: Collector) -> None:
    """Read into `out`, a block at a time, the samples of a text whose table `find_table` found."""
    reader = _Reader(raw, out)
    first_row = raw.rows[0].number if raw.rows else raw.header_row + 1
    for block in source.blocks():
        if (skip := first_row - block.row) > 0:
            lines = block.text.split("\n", skip)
            if len(lines) <= skip:
                continue
            block = LineBlock(first_row, lines[-1])
        if block.unended:
            reader.add_last_line(block)
        elif not reader.add_regular(block):
            reader.add_rows(reader.split(block))


class _Reader:
    def __init__(self, raw: RawTable, out: Collector) -> None:
        self.raw, self.out = raw, out
        self.at = _positions(raw)
        self.shape = RowShape(raw, [column for column in COLUMNS if column.name in self.at], self.at)
        self.dates = DateCarrier(out)
        self.flags = {name: Memo(_flag_parser(name)) for name in _MEANS_VALID if name in self.at}
        self.last: RawRow | None = None

        title = "\n".join(" ".join(map(cell_text, row.cells)) for row in raw.title)
        out.format = LogFormat.PMM_8055 if stated(preamble.STATION, title) else LogFormat.TABLE
        preamble.describe(title, out)
        heading = raw.header[self.at["campo"]]
        if written := split_heading(heading)[1]:
            try:
                out.field.unit = parse_unit(written, (Dimension.E,))
            except FormatError as error:
                raise FormatError(str(error), row=raw.header_row, column=heading) from None
        elif "unità" not in self.at:
            preamble.read_unit(f"{title} {heading}", out)
        if zone := stated(preamble.ZONE, raw.header[self.at.get("ora", self.at["data"])].replace("_", " ")):
            out.zone = parse_zone(zone)
        if not raw.header_row:
            out.warn(log_notes.NO_HEADER())
        for row in raw.title:
            if LOOKS_LIKE_VALUE.fullmatch(cell_text(row.cell(self.at["campo"]))) and not out.days.fault(
                row.cell(self.at["data"])
            ):
                out.drop(row.number, "il campione precede l'intestazione: spostare l'intestazione in cima.")

    def split(self, block: LineBlock) -> list[RawRow]:
        """The table reader's rows. Where it refuses a block, as for a stray quote, only the guilty lines are lost."""
        try:
            rows = split_text(block.text, self.raw.separator, max_rows=len(block.text)).rows
            return [RawRow(row.number + block.row - 1, row.cells) for row in rows]
        except FormatError:
            if "\n" not in block.text:
                self.out.drop(block.row, CUT_OFF if block.unended else UNREADABLE)
                return []
        lines = enumerate(block.text.split("\n"), block.row)
        return [row for number, line in lines for row in self.split(LineBlock(number, line))]

    def add_regular(self, block: LineBlock) -> bool:
        """Add a block whose rows are all as wide as the header, and dated; else leave it and say no."""
        separator, width, text = self.raw.separator, len(self.raw.header), block.text
        if separator == ALIGNED or any(mark in text for mark in _NEEDS_CARE):
            return False
        if separator == "," and (self.shape.remarks or not self.shape.shortest == self.shape.width == width):
            return False
        lines = text.split("\n")
        if (cells := _regular_cells(text, lines, separator, width)) is None:
            return False
        if not all(cell[:1].isdigit() for cell in set(cells[self.at["data"] :: width])):
            return False
        columns = {name: list(map(str.strip, cells[index::width])) for name, index in self.at.items()}
        self.last = RawRow(block.row + len(lines) - 1, tuple(map(str.strip, cells[-width:])))
        if "ora" in columns:
            self.dates.of(columns["data"][-1], columns["ora"][-1])
        self._add(range(block.row, block.row + len(lines)), columns)
        return True

    def add_rows(self, rows: Sequence[RawRow]) -> None:
        kept = []
        for row in rows:
            if problem := self.shape.problem(row):
                self.out.drop(row.number, problem.cause)
            elif row.cell(self.at["data"]) != self.raw.header[self.at["data"]]:  # not a repeated header
                kept.append(row)
        if kept:
            self.last = kept[-1]
            columns = {name: [row.cell(index) for row in kept] for name, index in self.at.items()}
            if "ora" in columns:
                columns["data"] = list(map(self.dates.of, columns["data"], columns["ora"]))
            self._add([row.number for row in kept], columns)

    def add_last_line(self, block: LineBlock) -> None:
        """A line with no line end counts only if it is as full as the one before."""
        if block.text.count('"') % 2:
            self.out.drop(block.row, CUT_OFF)
            return
        for row in self.split(block):
            end, before = len(row.cells) - 1, self.last or row
            if len(row.cells) < len(before.cells) and end < max(self.at.values()):
                whole = False
            elif end == self.at["campo"]:
                whole = block.text.endswith('"') or self.out.is_whole(str(row.cells[end]))
            elif end in (self.at.get(name) for name in ("data", "ora", "unità", "latitudine", "longitudine")):
                whole = len(str(row.cells[end])) >= len(str(before.cell(end)))
            else:
                whole = True
            if whole:
                self.add_rows([row])
            else:
                self.out.drop(row.number, CUT_OFF)

    def _add(self, rows: Sequence[int], columns: dict[str, list[Any]]) -> None:
        dates: Sequence[Any] = columns["data"]
        times: Sequence[Any] = columns.get("ora", ())
        if not times:
            dates, times = zip(*map(_date_and_time, dates), strict=True)
        values = columns["campo"]
        if "unità" in columns:
            values = list(map(_with_unit, values, columns["unità"]))
        invalid = np.zeros(len(rows), dtype=bool)
        for name, flags in self.flags.items():
            invalid |= flags.column(columns[name]).real > 0
        if invalid.any():
            self.out.warn(log_notes.MARKED_INVALID())
        positions = None
        if "latitudine" in columns and "longitudine" in columns:
            positions = np.column_stack([_degrees(columns["latitudine"]), _degrees(columns["longitudine"])])
            positions[~(np.abs(positions) <= (90, 180)).all(axis=1) | (positions == 0).all(axis=1)] = np.nan
        self.out.add(rows, dates, times, values, invalid=invalid.tolist(), positions=positions)


def _regular_cells(text: str, lines: list[str], separator: str, width: int) -> list[str] | None:
    """All the cells in one list, if each line is one row of `width` cells."""
    if max(map(len, lines)) > MAX_CELL_CHARS:
        return None
    if '"' not in text:
        regular = all(line.count(separator) == width - 1 for line in lines)
        return text.replace("\n", separator).split(separator) if regular else None
    cells: list[str] = []
    with suppress(csv.Error):
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            if len(row) != width:
                return None
            cells += row
    return cells if len(cells) == width * len(lines) else None


def _positions(raw: RawTable) -> dict[str, int]:
    found = match_headings(raw.header, COLUMNS)
    for name, indexes in found.items():
        exact = [index for index in indexes if fold(split_heading(raw.header[index])[0]) == fold(name)]
        if len(indexes) > 1 and len(exact) != 1:
            twins = " e ".join(quoted(raw.label(index)) for index in indexes)
            raise FormatError(f"più colonne possono essere «{name}» ({twins}): lasciarne una.", row=raw.header_row)
        found[name] = exact or indexes
    at = {name: indexes[0] for name, indexes in found.items()}
    if "data" not in at:
        at["data"] = at.pop("ora")
    before, after = at["campo"] - 1, at["campo"] + 1
    if "stato" not in at and before > at.get("ora", at["data"]) and not raw.header[before]:
        at["stato"] = before
    beside = {cell_text(row.cell(after)) for row in raw.rows[:20]} - {""}
    if "unità" not in at and after < len(raw.header) and beside and all(map(find_unit, beside)):
        at["unità"] = after
    return at


def _flag_parser(name: str) -> Callable[[Any], complex]:
    """An empty cell marks nothing; a word that is not known to mean "valid" marks the sample invalid."""
    return lambda cell: complex(cell != "" and fold(cell_text(cell)) not in _MEANS_VALID[name])


def _date_and_time(cell: Any) -> tuple[Any, Any]:
    if isinstance(cell, str):
        found = _DATE_AND_TIME.fullmatch(cell)
        return (found[1], found[2]) if found else (cell, "")
    if isinstance(cell, datetime):
        return cell.date(), cell.timetz()
    return cell, time() if isinstance(cell, date) else ""


def _with_unit(value: Any, unit: Any) -> Any:
    if unit == "" or (isinstance(value, str) and not value[-1:].isdigit()):
        return value
    return f"{value:.16e} {unit}" if isinstance(value, float) else f"{value} {unit}"


def _degrees(cells: Sequence[Any]) -> Floats:
    def number(cell: Any) -> float:
        try:
            return float(str(cell).replace(",", "."))
        except ValueError:
            return np.nan

    return np.array([number(cell) for cell in cells])
