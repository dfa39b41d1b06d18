"""What every container of tables is read into: sheets of numbered rows of cells."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from apps.formats.values.dates import format_date, format_datetime
from apps.formats.values.numbers import format_number
from apps.formats.values.text import clean_text


class BrokenCell(str):
    """A spreadsheet cell that holds an error, or a formula never computed. It is neither a value nor empty."""

    __slots__ = ()


Cell = str | float | int | bool | date | datetime | time | timedelta


@dataclass(frozen=True, slots=True)
class RawRow:
    """A row that is not blank. `number` is the one an editor or spreadsheet shows; an empty cell is ""."""

    number: int
    cells: tuple[Cell, ...]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows of one sheet of a workbook, or of a text.

    `name` is empty for text, and `separator` for a spreadsheet. `notes` are for the user.
    """

    rows: list[RawRow]
    name: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()


def cell_text(cell: Cell) -> str:
    """A cell as one line of text, as an Italian spreadsheet shows it: the number 1.0 is "1"."""
    if isinstance(cell, bool):
        return "sì" if cell else "no"
    if isinstance(cell, int | float):
        return format_number(int(cell) if cell == int(cell) else cell)
    if isinstance(cell, datetime):
        return format_datetime(cell)
    if isinstance(cell, date):
        return format_date(cell)
    return clean_text(str(cell))
