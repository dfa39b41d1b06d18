"""XLSX, XLS and ODS, read by calamine in a child process with a cap on memory and time.

calamine allocates a sheet's whole rectangle, and a failed allocation aborts the process with no exception.
"""

import io
import math
from typing import TYPE_CHECKING

from apps.formats import limits
from apps.formats.errors import FormatError
from apps.formats.isolation import Budget, run_isolated
from apps.formats.tabular.cells import BrokenCell, Cell, RawRow, Sheet

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_UNREADABLE = (
    "il file non è un foglio di calcolo leggibile (XLSX, XLS, ODS) o è danneggiato: aprirlo e salvarlo di nuovo, "
    "anche come CSV."
)
_TOO_LARGE = (
    "il foglio di calcolo è danneggiato o troppo esteso per essere letto: eliminare le celle lontane dalla tabella, "
    "oppure salvarlo come CSV."
)


def is_workbook(data: bytes) -> bool:
    """Whether the data starts as a workbook does: as a ZIP (XLSX, ODS) or an OLE file (XLS)."""
    return limits.is_zip(data) or data.startswith(OLE_SIGNATURE)


def read_workbook(data: bytes, *, max_rows: int = limits.MAX_ROWS) -> list[Sheet]:
    """The visible sheets that hold something."""
    if limits.is_zip(data):
        limits.open_zip(data).close()
    budget = Budget(limits.MAX_WORKBOOK_MEMORY_BYTES, limits.MAX_WORKBOOK_SECONDS, _TOO_LARGE)
    return run_isolated(budget, _read, data, max_rows)


def _read(data: bytes, max_rows: int) -> list[Sheet]:
    from python_calamine import CalamineError, PasswordError

    try:
        return _sheets(data, max_rows)
    except PasswordError:
        raise FormatError("il foglio di calcolo è protetto da password: salvarlo senza password.") from None
    except CalamineError as error:
        raise FormatError(_TOO_LARGE if "limit exceeded" in str(error) else _UNREADABLE) from None
    except (FormatError, MemoryError, ImportError):
        raise
    except BaseException:  # a Rust panic is not an Exception
        raise FormatError(_UNREADABLE) from None


def _sheets(data: bytes, max_rows: int) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    from apps.formats.tabular.broken_cells import find_broken_cells

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    broken = find_broken_cells(data)
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            rows = _rows(book.get_sheet_by_name(about.name), broken.get(about.name, {}), max_rows)
            cells += sum(len(row.cells) for row in rows)
            if cells > limits.MAX_CELLS:
                raise limits.too_many_cells()
            if rows:
                sheets.append(Sheet(rows, name=about.name))
    return sheets


def _rows(sheet: "CalamineSheet", broken: dict[tuple[int, int], str], max_rows: int) -> list[RawRow]:
    if sheet.end is None:
        return []
    width = max([sheet.end[1], *(column for _, column in broken)]) + 1
    if width > limits.MAX_COLUMNS:
        raise limits.too_many_columns()
    grid: dict[int, list[Cell]] = {}
    for index, found in enumerate(sheet.iter_rows()):  # from the first row, but from the first column in use
        if found.count("") < len(found):
            if any(isinstance(value, str) and len(value) > limits.MAX_CELL_CHARS for value in found):
                cause = f"una cella supera il limite di {limits.MAX_CELL_CHARS} caratteri: accorciarla."
                raise FormatError(cause, row=index + 1)
            margin = sheet.end[1] + 1 - len(found)
            grid[index] = [*[""] * margin, *map(_cell, found), *[""] * (width - margin - len(found))]
            if len(grid) > max_rows + limits.MAX_HEADER_ROW:
                raise limits.too_many_rows(max_rows)
    for (index, column), shown in broken.items():
        grid.setdefault(index, [""] * width)[column] = BrokenCell(shown)
    # A label merged down several rows belongs to each. A merged number does not: it might be added twice.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if top in grid and column < width and isinstance(label := grid[top][column], str):
            for index in range(top + 1, min(bottom, sheet.end[0]) + 1):
                if index in grid:
                    grid[index][column] = label
    return [RawRow(index + 1, tuple(cells)) for index, cells in sorted(grid.items()) if cells.count("") < width]


def _cell(value: Cell) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        return BrokenCell("#NUM!")
    return value.replace("\0", "").strip() if isinstance(value, str) else value
