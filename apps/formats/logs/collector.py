"""Where every reader puts its cells, a block of rows at a time, and where they become a `ParsedLog`."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timezone, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.compliance.measurement.series import MAX_SAMPLES, MILLISECOND, Floats, Millis, Quality, Series
from apps.compliance.notes import Note
from apps.formats.errors import FormatError, Problem
from apps.formats.logs import cells, clock, log_notes
from apps.formats.logs.date_witness import DateWitness
from apps.formats.logs.log import LogFormat, ParsedLog, StatedInstrument
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, Topic
from apps.formats.values.dates import DateOrder, swap_day_and_month
from apps.formats.values.numbers import format_number
from apps.formats.values.text import quoted

MAX_DROPPED_LISTED = 100
MAX_DROPPED = 1_000_000
CUT_OFF = log_notes.LAST_ROW_CUT_OFF()
UNREADABLE = "la riga è incompleta o danneggiata."

_NUMBER = re.compile(r"[<>*\s]*[-+]?(\d*)(?:[.,](\d*))?(.*)", re.S)
_KINDS = {"rows": "i4", "wall": "i8", "offset": "i4", "e_vm": "f8", "quality": "u1", "positions": "f8"}
_NO_OFFSET = np.iinfo(np.int32).max
_MOST_INTERLEAVED = 4  # More samples than this on a timestamp differ widely in one series too.
_GPS_TOLERANCE_MS = 20 * clock.MINUTE_MS


@dataclass
class ReadAgainError(Exception):
    """The rows, taken together, show that the first ones were misread. It holds what a second reading starts from."""

    date_order: DateOrder | None = None
    decimal: str | None = None


class Collector:
    """Gathers a reader's rows, and turns them into a `ParsedLog`.

    A reader sets `format` and `instrument`, then calls `add` for samples and `drop` for rows that hold none.
    """

    def __init__(self, zone: tzinfo, choices: TableChoices = NO_CHOICES, learnt: ReadAgainError | None = None) -> None:
        self.choices, self._learnt = choices, learnt or ReadAgainError()
        self.zone = zone
        self.format = LogFormat.TABLE
        self.instrument = StatedInstrument()
        self.field = cells.FieldParser(choices)
        self.expect_dates(DateOrder.DAY_FIRST)
        self.notes_assumed_order = False
        self.rows_seen = 0
        self.clocks, self._values = cells.Memo(cells.clock_ms), cells.Memo(self.field)
        # Buffers grow in place: a list of arrays would need twice the memory to be joined.
        self._columns = {name: bytearray() for name in _KINDS}
        self._recent: deque[Any] = deque(maxlen=20)
        self._dropped: list[Problem] = []
        self._dropped_count = 0
        self._swapped: list[Problem] = []
        self._gps_lead_ms: tuple[int, int] | None = None
        self._warnings: list[Note] = []

    def expect_dates(self, usual: DateOrder, *, certain: bool = False) -> None:
        """Set the order of dates that the format has, `certain` or only usually. The user's choice prevails."""
        self._usual_order = usual
        settled = DateOrder(self.choices.date_order) if self.choices.date_order else self._learnt.date_order
        self.date_order = settled or usual
        self.days = cells.Memo(cells.DAY_PARSERS[self.date_order])
        self.witness = None if settled or certain else DateWitness(usual)

    def warn(self, message: Note) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    def drop(self, row: int, cause: str) -> None:
        self._dropped_count += 1
        if len(self._dropped) < MAX_DROPPED_LISTED or cause == CUT_OFF:
            self._dropped.append(Problem(cause, row))
        if self._dropped_count > MAX_DROPPED:
            raise FormatError([Problem("il file ha troppe righe illeggibili."), *self._dropped])

    def is_whole(self, value: str) -> bool:
        """Whether a value that ends the file, with no line end, is written as fully as those before it.

        Whole numbers cannot prove it, so one is kept only if as long as the one before, and with a warning.
        """
        if value.strip().upper() == "LOW" or value.rstrip().endswith(("V/m", "*")):
            return True
        digits, decimals, suffix = _shape(value)
        earlier = [shape for shape in map(_shape, map(str, self._recent)) if shape[0] or shape[1]]
        if not earlier or suffix < earlier[-1][2] or decimals < max(shape[1] for shape in earlier):
            return False
        if not decimals and digits >= earlier[-1][0]:
            self.warn(log_notes.NO_FINAL_LINE_END(quoted=quoted(value)))
        return bool(decimals) or digits >= earlier[-1][0]

    def add(
        self,
        rows: Sequence[int],
        dates: Sequence[Any],
        times: Sequence[Any],
        values: Sequence[Any],
        *,
        invalid: Sequence[bool] | None = None,
        positions: Floats | None = None,
    ) -> None:
        """Add a block of samples, given as columns of equal length. A row flagged invalid needs no value."""
        if not self.rows_seen:
            self.field.learn_decimal_mark(values[:500])
            self.field.decimal = self._learnt.decimal or self.field.decimal
        self.rows_seen += len(rows)
        if self.rows_seen > MAX_SAMPLES:
            raise FormatError(f"il file supera il limite di {MAX_SAMPLES // 10**6} milioni di campioni: dividerlo.")
        self._recent.extend(values[-20:])
        days, clocks, fields = self.days.column(dates), self.clocks.column(times), self._values.column(values)
        if self.witness:
            self.witness.add(dates, times, clocks.real)
            if self.witness.proves_other:
                raise ReadAgainError(self.witness.other, self._learnt.decimal)
        if invalid is not None:
            fields[np.array(invalid, dtype=bool)] = complex(0, Quality.INVALID)
        bad = np.isnan(days) | np.isnan(clocks) | np.isnan(fields)
        for i in np.flatnonzero(bad).tolist():
            self._reject(rows[i], dates[i], times[i], values[i])
        good = ~bad
        columns = {
            "rows": np.asarray(rows),
            "wall": days.real + clocks.real,
            "offset": np.minimum(clocks.imag, _NO_OFFSET),
            "e_vm": fields.real,
            "quality": fields.imag,
            "positions": positions,
        }
        for name, column in columns.items():
            if column is not None:
                self._columns[name] += column[good].astype(_KINDS[name]).tobytes()

    def compare_with_gps(self, date: str, time: str, gps_ms: int) -> None:
        """Note the first fix's UTC time of day, against which the zone is checked at the end."""
        wall = self.days[date].real + self.clocks[time].real
        if self._gps_lead_ms is None and not np.isnan(wall):
            self._gps_lead_ms = (int(wall), (int(wall) - gps_ms + clock.DAY_MS // 2) % clock.DAY_MS - clock.DAY_MS // 2)

    def _reject(self, row: int, date: Any, time: Any, value: Any) -> None:
        if np.isnan(self.days[date]) and not np.isnan(self.days[swap_day_and_month(date)]):
            # Dropping these rows alone would keep those of the first twelve days of a month, on the wrong dates.
            self._swapped.append(Problem(f"{self.days.fault(date)} Il file sembra scambiare giorno e mese.", row))
            if len(self._swapped) > 1:
                raise FormatError(self._swapped[:1])
        if len(self._dropped) >= MAX_DROPPED_LISTED:
            self.drop(row, UNREADABLE)
            return
        faults = (("data", self.days, date), ("ora", self.clocks, time), ("campo", self._values, value))
        self.drop(row, next(f"{name}: {fault}" for name, memo, cell in faults if (fault := memo.fault(cell))))

    def _review(self) -> None:
        """Decide the order of the dates and the decimal mark on all the rows."""
        order = self.witness.verdict() if self.witness else self.date_order
        used = self.field.decimal
        self.field.learn_decimal_mark(())
        misread = self.field.ambiguous and self.field.decimal != used and not self._learnt.decimal
        if misread or order not in (None, self.date_order):
            settled = self._learnt.date_order if order in (None, self.date_order) else order
            raise ReadAgainError(settled, self.field.decimal if misread else self._learnt.decimal)
        if self.date_order is not self._usual_order:
            self.warn(log_notes.DATE_ORDER(order=self.date_order.label))
        elif self.witness and order is None and self.notes_assumed_order:
            self.warn(log_notes.DAY_FIRST_ASSUMED(quoted=quoted(self.witness.ambiguous)))

    def _check_marks(self, series: Series) -> None:
        """9999 mV/m is a value among others like it. Far above them all, it may be a mark."""
        for text, e_vm in self.field.doubtful_marks.items():
            if not np.any((series.e_vm > e_vm / 2) & (series.e_vm != e_vm)):
                cause = f"{quoted(text)} può essere un valore vero o il segno di un valore mancante: indicarlo."
                raise FormatError([TableQuestion(cause, None, None, Topic.WORD, (text,))])
        for text in self.field.marks[:5]:
            self.warn(log_notes.MISSING_MARK(quoted=quoted(text)))

    def finish(self) -> ParsedLog:
        self._review()
        self._values.clear()
        self.clocks.clear()
        if not self._columns["rows"]:
            raise FormatError([Problem("il file non contiene alcun campione leggibile."), *self._dropped])
        has_gps = bool(self._columns["positions"])
        wall = self._take("wall")
        newest_first = np.count_nonzero(wall[1:] < wall[:-1]) > np.count_nonzero(wall[1:] > wall[:-1])
        order = slice(None, None, -1 if newest_first else 1)
        rows = self._take("rows")[order]
        times, impossible = self._place(wall[order], self._take("offset")[order])
        del wall
        e_vm, quality = self._take("e_vm")[order], self._take("quality")[order]
        positions = self._take("positions").reshape(-1, 2)[order] if has_gps else None
        if len(impossible):
            for row in rows[impossible].tolist():
                self.drop(row, "quest'ora non esiste: è quella saltata dal passaggio all'ora legale.")
            rows, times, e_vm, quality = (np.delete(column, impossible) for column in (rows, times, e_vm, quality))
            positions = None if positions is None else np.delete(positions, impossible, axis=0)
        if len(back := np.flatnonzero(times[1:] < times[:-1])):
            self.warn(log_notes.REORDERED(row=rows[back[0] + 1]))
        series = Series.of(times, e_vm, quality, positions)
        if not series.valid.any():
            raise FormatError("tutti i campioni del file sono segnati come non validi.")
        self._check_marks(series)
        if self.format is LogFormat.TABLE and not self.choices.ignored:
            _refuse_interleaved(series)
        self._warn_of_values(series)
        self._check_clock()
        dropped = tuple(sorted(self._dropped, key=lambda problem: problem.row or 0))
        notes, over_range = (*self._warnings,), bool(self.field.over_range)
        return ParsedLog(
            series, self.format, self.instrument, self.zone, dropped, self._dropped_count, notes, over_range
        )

    def _take(self, name: str) -> NDArray[Any]:
        return np.frombuffer(self._columns.pop(name), _KINDS[name])

    def _place(self, wall: Millis, offset: NDArray[np.int32]) -> tuple[Millis, NDArray[np.intp]]:
        """UTC times. An offset that a row states prevails over the zone."""
        stated = offset != _NO_OFFSET
        if stated.all():
            before, after = clock.offsets(wall, self.zone)
            if not np.all((offset == before) | (offset == after)):
                self.zone = timezone(int(offset[0]) * MILLISECOND)
            return wall - offset, np.empty(0, dtype=np.intp)
        placed = clock.place(wall, self.zone)
        self.zone = placed.zone
        self._warnings += placed.warnings
        if stated.any():
            self.warn(log_notes.ZONE_ON_SOME_ROWS(zone=str(self.zone)))
            placed.times_ms[stated] = wall[stated] - offset[stated]
        return placed.times_ms, placed.impossible[~stated[placed.impossible]]

    def _warn_of_values(self, series: Series) -> None:
        if self.field.assumed:
            self.warn(log_notes.DECIMAL_MARK_ASSUMED(quoted=quoted(self.field.assumed)))
        if self.field.over_range:
            self.warn(log_notes.OVER_RANGE())
        if count := np.count_nonzero((series.quality == Quality.BELOW_FLOOR) & (series.e_vm == 0)):
            self.warn(log_notes.FLOOR_NOT_STATED(count=count))

    def _check_clock(self) -> None:
        if self._gps_lead_ms is None:
            return
        wall, lead_ms = self._gps_lead_ms
        if all(abs(lead_ms - side[0]) > _GPS_TOLERANCE_MS for side in clock.offsets(np.array([wall]), self.zone)):
            likely = timezone(round(lead_ms / clock.HOUR_MS) * clock.HOUR_MS * MILLISECOND)
            self.warn(log_notes.GPS_DISAGREES(zone=str(self.zone), likely=str(likely)))


def _refuse_interleaved(series: Series) -> None:
    """A few samples on each timestamp, nearly always far apart, are several series and not a fast instrument."""
    if 4 * np.count_nonzero(series.times_ms[1:] == series.times_ms[:-1]) < len(series.e_vm):
        return
    times, e_vm = series.times_ms[series.valid], series.e_vm[series.valid]
    starts = np.flatnonzero(np.r_[True, times[1:] != times[:-1]])
    sizes = np.diff(starts, append=len(times))
    shared = sizes > 1
    if np.count_nonzero(shared) < 3 or np.median(sizes) > _MOST_INTERLEAVED:
        return
    low, high = np.minimum.reduceat(e_vm, starts)[shared], np.maximum.reduceat(e_vm, starts)[shared]
    if np.mean(apart := high > 2 * low + 0.3) >= 0.9:
        pair = " e ".join(format_number(float(side[apart][0]), 2) for side in (low, high))
        raise FormatError(
            f"gli stessi orari hanno valori molto diversi, come {pair} V/m: sembrano più serie, di cui non si può fare "
            "la media. Dividere il file, o aggiungere una colonna «centralina» che le distingua."
        )


def _shape(value: str) -> tuple[int, int, int]:
    """The lengths of a value's whole part, of its decimals and of what follows them."""
    found = _NUMBER.fullmatch(value.strip())
    assert found is not None
    return len(found[1]), len(found[2] or ""), len(found[3].strip())
