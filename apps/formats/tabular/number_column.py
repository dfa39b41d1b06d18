"""The numbers of one column: their unit, and what the rest of the file proves about a value like 17.500."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.tabular.cells import Cell, cell_text
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, Topic
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.values.numbers import AmbiguousNumberError, decimal_mark, is_ambiguous, parse_number
from apps.formats.values.status import is_missing_mark
from apps.formats.values.units import Dimension, Measure, Unit, base_unit, parse_unit, split_value

_THREE_DECIMALS = re.compile(r"[.,]\d{3}$")
_MARK_OF_SEPARATOR = {",": ".", ";": ","}
_SMALLEST_DOUBTFUL_MARK = 9999  # 999 is an ordinary frequency or power


@dataclass
class Habits:
    """How some numbers are written: the decimal marks they prove, and whether all have three decimals."""

    marks: set[str] = field(default_factory=set)
    three_decimals: bool = True
    doubtful: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Habits":
        habits = cls()
        for cell in set(cells):
            if isinstance(cell, str) and (text := split_value(cell)[0]):
                if mark := decimal_mark(text):
                    habits.marks.add(mark)
                elif is_ambiguous(cell):
                    habits.doubtful.add(cell)
                habits.three_decimals &= _THREE_DECIMALS.search(text) is not None
        return habits


@dataclass
class NumberColumn:
    """Reads the cells of one numeric column, in its unit and with its decimal mark.

    `habits` are this column's, and `file_marks` the decimal marks proved by all the numeric columns.
    """

    column: DeclaredColumn
    habits: Habits
    file_marks: set[str]
    separator: str
    unit: Unit | None = None
    default_refused: str = ""  # why a value with no unit cannot be taken to be in the default one
    choices: TableChoices = NO_CHOICES
    marks: list[str] = field(default_factory=list)  # those that were read as a missing value

    def learn_from_range(self) -> None:
        """Learn the decimal mark from doubtful numbers that are valid only as decimals.

        599.250 MHz can only be a decimal, so it proves its mark as 599.25 does.
        """
        for text in self.habits.doubtful:
            doubt = AmbiguousNumberError(text, text[-4])
            if self._is_valid(doubt.as_decimal, self.unit) and not self._is_valid(doubt.as_thousands, self.unit):
                self.habits.marks.add(doubt.mark)

    def read(self, cell: Cell, unit_cell: str = "") -> float | Measure | None:
        """The value of a cell, in the base unit. None for a mark such as 9999, which stands for a missing one.

        The cell's own unit prevails over that in the row's unit column, and both over the heading's.
        """
        number, written = split_value(cell) if isinstance(cell, str) else (cell, "")
        unit = self.unit
        if written or unit_cell:
            unit = parse_unit(written or unit_cell, self.column.units)
            if written and unit_cell and unit != parse_unit(unit_cell, self.column.units):
                raise FormatError(f"sono indicate due unità, «{written}» e «{unit_cell}»: lasciarne una.")
        try:
            value = parse_number(number)
        except AmbiguousNumberError as doubt:
            value = self._settle(doubt, unit)
        if not written and self._is_missing(cell, value, unit):
            self.marks += [cell_text(cell)] * (cell_text(cell) not in self.marks)
            return None
        if unit is None and self.default_refused:
            raise FormatError([TableQuestion(self.default_refused, topic=Topic.UNIT)])
        return self._converted(value, unit)

    def _is_missing(self, cell: Cell, number: float, unit: Unit | None) -> bool:
        if (self.choices.valid or self.choices.invalid) and (
            said := self.choices.says_valid(cell_text(cell))
        ) is not None:
            return not said
        if not is_missing_mark(number):
            return False
        plausible = self.column.plausible
        if not self._is_valid(number, unit) or (plausible and not plausible(self._converted(number, unit))):
            return True
        if abs(number) >= _SMALLEST_DOUBTFUL_MARK and self.column.units:
            cause = (
                f"«{cell_text(cell)}» può essere il segno di un valore mancante: se lo è, svuotare la cella; "
                "altrimenti scrivervi accanto l'unità."
            )
            raise FormatError([TableQuestion(cause, topic=Topic.WORD, options=(cell_text(cell),))])
        return False

    def _converted(self, number: float, unit: Unit | None) -> float | Measure:
        unit = unit or base_unit(self.column.units[0] if self.column.units else Dimension.RATIO)
        value = unit.to_base(number)
        return Measure(value, unit.dimension) if self.column.kind == "measure" else value

    def _is_valid(self, number: float, unit: Unit | None) -> bool:
        try:
            value = self._converted(number, unit)
            if self.column.check:
                self.column.check(value)
        except InputError:
            return False
        return True

    def _settle(self, doubt: AmbiguousNumberError, unit: Unit | None) -> float:
        """The one reading that the evidence leaves, or the doubt itself.

        The first rule that fits decides:
        - The column uses the other mark for decimals: refused, unless only thousands are in range.
        - Thousands are out of range: a decimal.
        - Thousands are implausible, and the file does not contradict the mark: a decimal.
        - The column uses this mark for decimals, or the other columns and the separator do: a decimal, if the value
          does not end in 0 or the column always has three decimals.
        """
        small, large = self._is_valid(doubt.as_decimal, unit), self._is_valid(doubt.as_thousands, unit)
        marks = self.habits.marks
        if marks - {doubt.mark}:
            if large and not small and doubt.mark not in marks:
                return doubt.as_thousands
            raise doubt
        if not large:
            return doubt.as_decimal
        uncontested = bool(marks) or self.file_marks <= {doubt.mark}
        plausible = self.column.plausible
        if uncontested and plausible and not plausible(self._converted(doubt.as_thousands, unit)):
            return doubt.as_decimal
        proved = bool(marks) or (self.file_marks == {doubt.mark} == {_MARK_OF_SEPARATOR.get(self.separator)})
        # Nobody who writes 105.5 pads 17.5 to 17.500: a final zero is decimal only in a column of fixed width.
        if small and proved and (not doubt.text.endswith("0") or (marks and self.habits.three_decimals)):
            return doubt.as_decimal
        raise doubt
