"""The one table reader, for every upload, paste and command: declared columns in, typed rows or every problem out."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from apps.compliance.errors import InputError
from apps.formats import limits
from apps.formats.errors import FormatError, Problem
from apps.formats.tabular.cells import BrokenCell, RawRow, cell_text
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, Topic, questions_in
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.date_column import date_order
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import Concern, chosen_columns, column_problems, open_questions, selected_rows
from apps.formats.tabular.number_column import Habits, NumberColumn
from apps.formats.tabular.raw_table import RawTable, read_raw
from apps.formats.tabular.row_shape import RowShape
from apps.formats.values.dates import DateOrder, parse_date, parse_datetime, parse_time, swap_day_and_month
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import Dimension, Unit, base_unit, find_unit, parse_unit

__all__ = ["DeclaredColumn", "RawRow", "RawTable", "Row", "Table", "bind", "read_raw", "read_table"]

Positions = Mapping[str, int | list[int]]  # a list, as `match_headings` gives it, reports duplicates

_PARSERS: dict[str, Callable[[Any], object]] = {
    "text": cell_text,
    "date": parse_date,
    "time": parse_time,
    "datetime": parse_datetime,
    "cell": lambda cell: cell,
}
_NO_VALUE = ("-", "–", "—")
_UNIT_HEADING = re.compile(r"(?:unita|units?|udm|u d m|u m|um)\b")
_STATED_UNIT = re.compile(r"(?:\bin |[\[(:] ?)([^\s,;\])]+)", re.I)


@dataclass(frozen=True, slots=True)
class Row:
    """A row read without fault. Every declared column has a value, None where it is empty or absent."""

    number: int
    values: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


@dataclass(frozen=True)
class Table:
    """A table that was read: its typed rows, and the problems of those left out.

    `headings` gives the file's own heading of each column found, and `ignored` those that nothing asked for.
    """

    rows: list[Row]
    headings: Mapping[str, str]
    header_row: int
    problems: list[Problem] = field(default_factory=list)
    ignored: Sequence[str] = ()
    sheet: str = ""
    file_notes: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """What the user should know about a table that was read."""
        unused = [f"Colonne non utilizzate: {', '.join(map(quoted, self.ignored))}."] if self.ignored else []
        return [*self.file_notes, *unused]

    def problem(self, row: Row, name: str, cause: str) -> Problem:
        """A fault that the caller found, placed as the reader's own are."""
        return Problem(cause, row.number, self.headings.get(name, name))


def read_table(
    data: bytes | str,
    columns: Sequence[DeclaredColumn],
    *,
    strict: bool = True,
    sheet: str | None = None,
    headerless: Sequence[str] = (),
    max_bytes: int = limits.MAX_TABLE_BYTES,
    max_rows: int = limits.MAX_ROWS,
    choices: TableChoices = NO_CHOICES,
    concerns: Sequence[Concern] = (),
) -> Table:
    """Read a CSV, TSV, XLSX, XLS or ODS file, or a paste.

    Raises `FormatError` with every problem found. With `strict=False` only a fault of the whole file raises: faulty
    rows are left out and listed in `problems`. `headerless` names the columns of a table that may have no header.
    For `choices` and `concerns`, see `bind`.
    """
    raw = read_raw(data, columns, sheet=sheet, headerless=headerless, max_bytes=max_bytes, max_rows=max_rows)
    return bind(raw, columns, strict=strict, choices=choices, concerns=concerns)


def bind(
    raw: RawTable,
    columns: Sequence[DeclaredColumn],
    mapping: Positions | None = None,
    *,
    strict: bool = True,
    choices: TableChoices | None = None,
    concerns: Sequence[Concern] = (),
) -> Table:
    """Read the rows of `raw`. `mapping` gives the position of each column by name; without it the headings do.

    A heading that is half understood, or an unused column that one of `concerns` covers, raises a `TableQuestion`,
    which `choices` answer. A `mapping` with no `choices` is taken as the user's whole answer.
    """
    asks, choices = mapping is None or choices is not None, choices or NO_CHOICES
    raw = selected_rows(raw, choices)
    given = chosen_columns(raw, columns, choices) if mapping is None else mapping
    found = {name: [at] if isinstance(at, int) else at for name, at in given.items()}
    faults = column_problems(raw, columns, found)
    positions = {column.name: found[column.name][0] for column in columns if column.name in found}
    numeric = [column for column in columns if column.is_numeric and column.name in found]
    unit_positions = _unit_positions(raw, numeric, positions) if not faults else {}
    if asks:
        faults += open_questions(raw, columns, found | {"": [*unit_positions.values()]}, choices, concerns)
    if faults:
        raise FormatError(faults)
    reader = _RowReader(raw, columns, positions, unit_positions, choices)
    rows, problems = [], []
    for above in raw.title:
        if len(reader.needed) > 2 and reader.numbers and isinstance(reader.read(above), Row):
            problems.append(Problem("i dati precedono l'intestazione: spostare l'intestazione in cima.", above.number))
    for raw_row in raw.rows:
        outcome = reader.read(raw_row)
        if isinstance(outcome, Row):
            rows.append(outcome)
        else:
            problems += outcome
    if problems and strict:
        raise FormatError(problems)
    if not rows and not problems:
        raise FormatError("sotto l'intestazione non ci sono dati.", row=raw.header_row)
    used = {*positions.values(), *reader.unit_positions.values()}
    ignored = [heading for index, heading in enumerate(raw.header) if heading and index not in used]
    headings = {name: raw.label(index) for name, index in positions.items()}
    return Table(rows, headings, raw.header_row, problems, ignored, raw.sheet, (*raw.notes, *reader.notes()))


class _RowReader:
    def __init__(
        self,
        raw: RawTable,
        columns: Sequence[DeclaredColumn],
        mapping: Mapping[str, int],
        unit_positions: Mapping[str, int],
        choices: TableChoices,
    ) -> None:
        self.raw, self.mapping, self.unit_positions = raw, mapping, unit_positions
        self.names = [column.name for column in columns]
        self.columns = [column for column in columns if column.name in mapping]
        self.needed = [column for column in self.columns if column.needs_value]
        self.shape = RowShape(raw, self.columns, mapping)
        numeric = [column for column in self.columns if column.is_numeric]
        self.numbers = _number_columns(raw, numeric, mapping, choices)
        for name, numbers in self.numbers.items():
            if name not in self.unit_positions:
                numbers.learn_from_range()
        dated = [column.name for column in self.columns if column.kind in ("date", "datetime")]
        self.month_first = [name for name in dated if date_order(raw, mapping[name], choices) is DateOrder.MONTH_FIRST]

    def notes(self) -> list[str]:
        labels = {name: quoted(self.raw.label(index)) for name, index in self.mapping.items()}
        notes = [f"In {labels[name]} le date sono state lette come mese/giorno/anno." for name in self.month_first]
        for name, numbers in self.numbers.items():
            notes += [f"In {labels[name]} {quoted(mark)} è stato letto come valore mancante." for mark in numbers.marks]
        return notes

    def read(self, row: RawRow) -> Row | list[Problem]:
        if problem := self.shape.problem(row):
            return [problem]
        values, problems = dict.fromkeys(self.names), []
        for column in self.columns:
            try:
                values[column.name] = self._value(row, column)
            except InputError as error:
                problem = next(iter(questions_in(error)), Problem(str(error)))
                problems.append(replace(problem, row=row.number, column=self.raw.label(self.mapping[column.name])))
        return problems or Row(row.number, values)

    def _value(self, row: RawRow, column: DeclaredColumn) -> object:
        cell = row.cell(self.mapping[column.name])
        if isinstance(cell, BrokenCell):
            raise FormatError(f"la cella non ha un valore ({cell}): correggerla nel foglio di calcolo e salvare.")
        value: object
        if cell == "" or (cell in _NO_VALUE and column.kind not in ("text", "cell")):
            value = ""
        elif column.is_numeric:
            unit = self.unit_positions.get(column.name)
            value = self.numbers[column.name].read(cell, "" if unit is None else cell_text(row.cell(unit)))
            if value is None and column.needs_value:
                raise FormatError(f"{quoted(cell_text(cell))} è il segno di un valore mancante: scrivere il valore.")
        elif column.name in self.month_first:
            value = _PARSERS[column.kind](swap_day_and_month(cell))
        else:
            value = _PARSERS[column.kind](cell)
        if value is None or value == "":
            if column.needs_value:
                raise FormatError("manca il valore.")
            return None
        if column.check:
            column.check(value)
        return value


def _number_columns(
    raw: RawTable, columns: Sequence[DeclaredColumn], mapping: Mapping[str, int], choices: TableChoices
) -> dict[str, NumberColumn]:
    habits = {column.name: Habits.of(row.cell(mapping[column.name]) for row in raw.rows) for column in columns}
    file_marks = {mark for found in habits.values() for mark in found.marks}
    readers, problems = {}, []
    for column in columns:
        index = mapping[column.name]
        reader = readers[column.name] = NumberColumn(column, habits[column.name], file_marks, raw.separator)
        reader.choices = choices
        if column.units:
            try:
                reader.unit = column_unit(raw, index, column, choices)
            except FormatError as error:
                problems += error.problems
            stated = list(_title_units(raw, column))
            reader.default_refused = _title_unit_doubt(stated, column)
            # A choice may have been saved for an earlier file, whose title gave another unit.
            is_chosen = column.kind == "measure" and reader.unit and not read_heading(raw.header[index]).unit
            if is_chosen and stated and reader.unit not in [unit for _, unit in stated]:
                cause = f"la riga {stated[0][0]} cita l'unità {stated[0][1].symbol}, ma ne è stata scelta un'altra."
                problems.append(TableQuestion(cause, raw.header_row, raw.label(index), Topic.UNIT))
    if problems:
        raise FormatError(problems)
    return readers


def column_unit(raw: RawTable, index: int, column: DeclaredColumn, choices: TableChoices) -> Unit | None:
    """The unit that a column's heading states, or else the user. None if neither does.

    Unknown words in brackets may be a unit, so they rule out the default one.
    """
    heading, chosen = read_heading(raw.header[index]), choices.units.get(column.name, "")
    unknown = set(column.unknown_words(heading)) & set(heading.qualifier.split())
    written = heading.unit or chosen or (heading.qualifier if unknown else "")
    try:
        unit = parse_unit(written, column.units) if written else None
        if chosen and unit != parse_unit(chosen, column.units):
            raise FormatError(f"l'intestazione indica {quoted(written)}, ma è stata scelta l'unità {quoted(chosen)}.")
    except FormatError as error:
        raise FormatError([TableQuestion(str(error), raw.header_row or None, raw.label(index), Topic.UNIT)]) from None
    return unit


def _title_units(raw: RawTable, column: DeclaredColumn) -> Iterator[tuple[int, Unit]]:
    """The units around the table that may be a column's, each with its row. "Unit: dBm" is the measured value's."""
    for row in raw.captions:
        names_the_unit = column.kind == "measure" and _UNIT_HEADING.match(fold(cell_text(row.cell(0))))
        for cell in map(cell_text, row.cells):
            for unit in filter(None, map(find_unit, [cell, *_STATED_UNIT.findall(cell)])):
                if unit.dimension in column.units or (names_the_unit and unit.dimension is not Dimension.FREQUENCY):
                    yield row.number, unit


def _title_unit_doubt(stated: Sequence[tuple[int, Unit]], column: DeclaredColumn) -> str:
    """A title such as "Valori in dBµV/m" does not say which column it means, but it rules out a silent default."""
    for number, unit in stated:
        if unit != base_unit(column.units[0]):
            return (
                f"la riga {number} cita l'unità {unit.symbol}, ma la colonna non ne indica una: scriverla "
                f"nell'intestazione, ad esempio «{column.name} [{unit.symbol}]»."
            )
    return ""


def _unit_positions(raw: RawTable, columns: Sequence[DeclaredColumn], mapping: Mapping[str, int]) -> dict[str, int]:
    """The columns that hold another's unit, known by their heading or their cells, by the name of that other."""
    positions: dict[str, int] = {}
    for index, heading in enumerate(raw.header):
        if index in mapping.values():
            continue
        sample = {cell_text(row.cell(index)) for row in raw.rows[:200]} - {""}
        units = [unit for unit in map(find_unit, sample) if unit]
        if not sample or not (_UNIT_HEADING.match(fold(heading)) or len(units) == len(sample)):
            continue
        owners = [column for column in columns if any(unit.dimension in column.units for unit in units)]
        neighbours = [column for column in columns if column.units and mapping[column.name] == index - 1]
        named = _UNIT_HEADING.match(fold(heading))
        owners = [column for column in owners if column in neighbours] or (owners or neighbours if named else [])
        if len(owners) > 1 or (owners and owners[0].name in positions):
            cause = "non è chiaro a quale colonna si riferisca l'unità: scriverla nell'intestazione di quella colonna."
            raise FormatError(cause, row=raw.header_row, column=raw.label(index))
        if owners:
            positions[owners[0].name] = index
    return positions
