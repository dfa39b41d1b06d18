"""Any table of date, time and field: CSV, TSV or a spreadsheet.

The table reader finds the header and the separator, and splits the rows, a block at a time. A block of regular
rows is split in one step instead, which gives the same cells several times faster.

In a file longer than one block, rows with a note of several lines may be dropped. They are then listed.
"""

import csv
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import compress
from typing import Any

import numpy as np

from apps.compliance.measurement.series import Floats
from apps.formats.errors import FormatError
from apps.formats.limits import MAX_CELL_CHARS
from apps.formats.logs import log_notes, preamble
from apps.formats.logs.cells import LOOKS_LIKE_VALUE
from apps.formats.logs.clock import DAY_MS, parse_zone
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.header import COLUMNS, FIELD, is_time, settled_columns
from apps.formats.logs.lines import DateCarrier
from apps.formats.logs.log import LogFormat
from apps.formats.logs.other_columns import StatusColumn, UnreadColumns
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LineBlock, LogSource
from apps.formats.tabular.cells import RawRow, cell_text
from apps.formats.tabular.delimited import ALIGNED, split_text
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import SECOND_FIELD, mentions
from apps.formats.tabular.raw_table import RawTable
from apps.formats.tabular.row_shape import RowShape
from apps.formats.tabular.table import column_unit
from apps.formats.values.dates import DateOrder, possible_orders, stated_order
from apps.formats.values.status import status_meaning, yes_or_no
from apps.formats.values.text import fold, listed, quoted

_DATE_AND_TIME = re.compile(r"(.{4,24}?\d)(?:T|[ ,]{1,3}(?:ore )?)(\d\d?[:.]\d\d.*)", re.ASCII)
_AMERICAN_DATE = re.compile(r"[1-9]/|\d\d/[1-9]/")
_NEW_SERIES = re.compile(
    r"(?:id |nome )?(?:centralina|stazione|station|postazione|sonda|probe|punto|sito|site|banda?) \w"
)
_HALF_DAY = re.compile(r"[AP]\.?M\.?", re.I)
_MAX_REMARKS = 1000
_MEAN_WORDS = "e?avg|average|mean|e?medi[ao]|rms"
_NEEDS_CARE = ("'", "\x00")
_YES_MEANS_VALID = {"stato": None, "valido": True, "non valido": False}


def fits_its_header(raw: RawTable) -> bool:
    """Whether separators keep the columns apart, and most rows have no more cells than there are headings."""
    wider = sum(any(cell != "" for cell in row.cells[len(raw.header) :]) for row in raw.rows)
    return bool(raw.header_row) and raw.separator != ALIGNED and wider * 2 <= len(raw.rows)


def read_workbook(raw: RawTable, out: Collector) -> None:
    """Read into `out` the samples of the table that `find_table` found in a workbook."""
    reader = _Reader(raw, out)
    reader.add_rows(_with_dates_as_typed(raw.rows, reader.at.get("data")))
    reader.ask()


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
    reader.ask()


def _with_dates_as_typed(rows: list[RawRow], index: int | None) -> list[RawRow]:
    """Undo an Italian spreadsheet's reading of month-first dates: 03/15 stays text, and 03/12 is 3 December."""
    if index is None or not any(possible_orders(row.cell(index)) == {DateOrder.MONTH_FIRST} for row in rows):
        return rows

    def typed(cell: Any) -> Any:
        return (
            cell.strftime("%d/%m/%Y %T" if isinstance(cell, datetime) else "%d/%m/%Y")
            if isinstance(cell, date)
            else cell
        )

    return [replace(row, cells=(*row.cells[:index], typed(row.cell(index)), *row.cells[index + 1 :])) for row in rows]


class _Reader:
    def __init__(self, raw: RawTable, out: Collector) -> None:
        self.raw, self.out = raw, out
        self.at = settled_columns(raw, out.choices)
        self.last: RawRow | None = None
        self.title = "\n".join(" ".join(map(cell_text, row.cells)) for row in raw.title)
        is_expom = out.format is LogFormat.EXPOM_RF3
        if not is_expom:
            out.format = LogFormat.PMM_8055 if stated(preamble.STATION, self.title) else LogFormat.TABLE
            preamble.describe(self.title, out)
        if not (is_expom or "campo" in out.choices.columns or mentions(raw.header[self.at["campo"]], _MEAN_WORDS)):
            preamble.refuse_extremes(self.title)
        self.unit_text: str | None = None  # what the unit was taken from, unless a heading or a column gives it
        self.remarks: set[str] = set()
        self._read_unit()
        self._find_half_day()
        self.day = self._read_clock()
        self.clock_ms = 0.0
        self.moment = self.at["data" if "data" in self.at else "ora"]
        self.shape = RowShape(raw, [column for column in COLUMNS if column.name in self.at], self.at)
        self.dates = DateCarrier(out)
        self.flags = {name: self._status(name) for name in _YES_MEANS_VALID if name in self.at}
        self.unread = UnreadColumns(raw, self.at, out.choices, all_known=is_expom)
        if not is_expom:
            self._say_what_is_read()
        for row in raw.title:
            if LOOKS_LIKE_VALUE.fullmatch(cell_text(row.cell(self.at["campo"]))) and not out.days.fault(
                row.cell(self.moment)
            ):
                out.drop(row.number, "il campione precede l'intestazione: spostare l'intestazione in cima.")

    def _read_unit(self) -> None:
        heading = self.raw.header[self.at["campo"]]
        unit = column_unit(self.raw, self.at["campo"], FIELD, self.out.choices)
        if unit and read_heading(heading).unit:
            self.out.field.unit = unit
        elif unit or "unità" not in self.at:
            self.unit_text = f"{self.title}\n{heading}"
            preamble.read_unit(self.unit_text, self.out)

    def _find_half_day(self) -> None:
        """A column of AM and PM is part of the time, whatever its heading."""
        for index in set(range(len(self.raw.header))) - set(self.at.values()):
            cells = {cell_text(row.cell(index)) for row in self.raw.rows[:20]} - {""}
            if cells and all(map(_HALF_DAY.fullmatch, cells)):
                self.at["am/pm"] = index

    def _read_remark(self, row: RawRow) -> None:
        """A line of text among or below the samples may give their unit or their clock."""
        if any(str(row.cell(index))[:1].isdigit() for index in (self.at["campo"], self.moment)):
            return
        text = " ".join(map(cell_text, row.cells))
        if self.out.format is LogFormat.EXPOM_RF3 or text in self.remarks or len(self.remarks) > _MAX_REMARKS:
            return
        self.remarks.add(text)
        preamble.note_zone(text, self.out)
        if self.unit_text is not None:
            preamble.check_remark(self.unit_text, text, row.number, self.out)

    def _read_clock(self) -> date | None:
        """Take what the headings say of dates and times. Where rows have only times, return the first one's date."""
        raw, out = self.raw, self.out
        if zone := stated(preamble.ZONE, raw.header[self.at["ora" if "ora" in self.at else "data"]].replace("_", " ")):
            out.zone = parse_zone(zone)
        if len(moments := self.at.keys() & {"data", "ora"}) == 1:
            index = self.at.pop(moments.pop())
            self.at["ora" if raw.rows and is_time(raw.rows[0].cell(index)) else "data"] = index
        if "data" not in self.at:
            day = preamble.first_day(self.title, out)
            out.warn(log_notes.ONLY_TIMES(day=day))
            return day
        heading = raw.header[self.at["data"]]
        if order := stated_order(heading):
            out.expect_dates(order, certain=True)
        elif out.witness and out.format is LogFormat.TABLE and mentions(heading, "date|day|time|timestamp|datetime"):
            out.notes_assumed_order = True
            if any(_AMERICAN_DATE.match(str(row.cell(self.at["data"]))) for row in raw.rows[:1]):
                out.witness.doubt = "le intestazioni in inglese fanno pensare che il mese preceda il giorno"
        return None

    def _status(self, name: str) -> StatusColumn:
        heading, label = self.raw.header[self.at[name]], self.raw.reference(self.at[name])
        is_pmm_flag = not heading or (fold(heading) == "flag" and self.out.format is LogFormat.PMM_8055)
        return StatusColumn(label, self.out.choices, _YES_MEANS_VALID[name], any_mark=is_pmm_flag)

    def _say_what_is_read(self) -> None:
        raw, out = self.raw, self.out
        if not raw.header_row and not out.choices.columns:
            out.warn(log_notes.NO_HEADER())
        ignored = set(map(raw.position, out.choices.ignored))
        fields = {index for index, heading in enumerate(raw.header) if SECOND_FIELD.covers(heading)}
        unread = sorted(ignored | fields - {*self.at.values(), *self.unread.picks})
        if unread or "campo" in out.choices.columns:
            others = listed(map(raw.label, unread), 8) or "le altre"
            out.warn(log_notes.FIELD_COLUMN(read=quoted(raw.label(self.at["campo"])), unread=others))
        for index, value in self.unread.picks.items():
            out.warn(log_notes.ROWS_PICKED(column=quoted(raw.label(index)), value=quoted(value)))

    def ask(self) -> None:
        """Raise what the rows, now all seen, leave open."""
        questions = list(self.unread.questions(found_rows=bool(self.out.rows_seen)))
        questions += [question for flags in self.flags.values() for question in flags.questions()]
        if questions:
            raise FormatError(questions)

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
        if not all(cell[:1].isdigit() for cell in set(cells[self.moment :: width])):
            return False
        columns = {index: list(map(str.strip, cells[index::width])) for index in self._positions}
        self.last = RawRow(block.row + len(lines) - 1, tuple(map(str.strip, cells[-width:])))
        if self._is_dated_apart:
            self.dates.of(columns[self.at["data"]][-1], columns[self.at["ora"]][-1])
        self._add(range(block.row, block.row + len(lines)), columns)
        return True

    @property
    def _positions(self) -> set[int]:
        return {*self.at.values(), *self.unread.positions}

    @property
    def _is_dated_apart(self) -> bool:
        return "data" in self.at and "ora" in self.at

    def add_rows(self, rows: Sequence[RawRow]) -> None:
        kept = []
        for row in rows:
            if row.cell(self.moment) == self.raw.header[self.moment] != "":  # a repeated header
                continue
            self._refuse_new_series(row)
            self._read_remark(row)
            if problem := self.shape.problem(row):
                self.out.drop(row.number, problem.cause)
            else:
                kept.append(row)
        if kept:
            self.last = kept[-1]
            columns = {index: [row.cell(index) for row in kept] for index in self._positions}
            if self._is_dated_apart:
                columns[self.at["data"]] = list(map(self.dates.of, columns[self.at["data"]], columns[self.at["ora"]]))
            self._add([row.number for row in kept], columns)

    def _refuse_new_series(self, row: RawRow) -> None:
        """A title among the rows, other than the one above them, begins another station's samples."""
        if isinstance(moment := row.cell(self.moment), str) and not moment[:1].isdigit():
            text = " ".join(map(cell_text, row.cells))
            if _NEW_SERIES.match(fold(text)) and not re.search(r"\d:\d\d", text) and fold(text) not in fold(self.title):
                cause = f"con {quoted(text)} comincia un'altra serie: dividere il file, una serie per ciascuno."
                raise FormatError(cause, row=row.number)

    def add_last_line(self, block: LineBlock) -> None:
        """A line with no line end counts only if it is as full as the one before."""
        if block.text.count('"') % 2:
            self.out.drop(block.row, CUT_OFF)
            return
        for row in self.split(block):
            self._read_remark(row)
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

    def _add(self, rows: Sequence[int], cells: dict[int, list[Any]]) -> None:
        if (picked := self.unread.picked(cells)) is not None:
            rows = list(compress(rows, picked))
            cells = {index: list(compress(column, picked)) for index, column in cells.items()}
            if not rows:
                return
        columns = {name: cells[index] for name, index in self.at.items()}
        times: Sequence[Any] = columns.get("ora", ())
        dates: Sequence[Any] = columns.get("data") or list(map(self._day_of, times))
        if not times:
            dates, times = zip(*map(_date_and_time, dates), strict=True)
        if "am/pm" in columns:
            times = list(map(_with_half_day, times, columns["am/pm"]))
        if self.unread.watched or self.unread.suspects:
            self._watch(cells, dates, times)
        values = columns["campo"]
        if "unità" in columns:
            values = list(map(_with_unit, values, columns["unità"]))
        for word in map(cell_text, set(columns.get("fuori scala", ()))):
            self.out.field.over_range |= bool(word) and yes_or_no(word) is not False and not status_meaning(word)
        invalid = np.zeros(len(rows), dtype=bool)
        for name, flags in self.flags.items():
            invalid |= flags.invalid(columns[name])
        if invalid.any():
            self.out.warn(log_notes.MARKED_INVALID())
        positions = None
        if "latitudine" in columns and "longitudine" in columns:
            positions = np.column_stack([_degrees(columns["latitudine"]), _degrees(columns["longitudine"])])
            positions[~(np.abs(positions) <= (90, 180)).all(axis=1) | (positions == 0).all(axis=1)] = np.nan
        self.out.add(rows, dates, times, values, invalid=invalid.tolist(), positions=positions)

    def _watch(self, cells: Mapping[int, Sequence[Any]], dates: Sequence[Any], times: Sequence[Any]) -> None:
        """A row with no time, such as a footer, says nothing of the samples."""
        if not (timed := ~np.isnan(self.out.clocks.column(times))).all():
            cells = {index: list(compress(column, timed)) for index, column in cells.items()}
            dates, times = list(compress(dates, timed)), list(compress(times, timed))
        self.unread.watch(cells, dates, times)

    def _day_of(self, clock: Any) -> date:
        """The date of a row that has only a time. It is the next day's once the clock has passed midnight."""
        assert self.day is not None
        if not np.isnan(clock_ms := self.out.clocks[clock].real):
            self.day += timedelta(days=clock_ms < self.clock_ms - DAY_MS / 2)
            self.clock_ms = clock_ms
        return self.day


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


def _date_and_time(cell: Any) -> tuple[Any, Any]:
    if isinstance(cell, str):
        found = _DATE_AND_TIME.fullmatch(cell)
        return (found[1], found[2]) if found else (cell, "")
    if isinstance(cell, datetime):
        return cell.date(), cell.timetz()
    return cell, time() if isinstance(cell, date) else ""


def _with_half_day(clock: Any, half: Any) -> Any:
    """An hour that only a 24-hour clock has needs no AM or PM. Any other is unreadable without."""
    return clock if re.match(r"(?:00?|1[3-9]|2\d)[:.]", str(clock)) else f"{clock} {half or '?'}"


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
