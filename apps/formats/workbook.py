"""XLSX, XLS and ODS, read by calamine in a child process with a cap on memory and time.

calamine allocates a sheet's whole rectangle, and a failed allocation aborts the process with no exception: a 5 kB file
with one stray cell at CA1000000 asks for 2.5 GB, and would otherwise take a web worker down.
"""

import contextlib
import io
import math
import pickle
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from apps.formats import limits
from apps.formats.cells import BrokenCell, Cell, RawRow, Sheet
from apps.formats.errors import FormatError, Problem

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); from apps.formats.workbook import _serve; _serve(int(sys.argv[2]))"
)
_UNREADABLE = (
    "il file non è un foglio di calcolo leggibile (XLSX, XLS, ODS) o è danneggiato: aprirlo e salvarlo di nuovo, "
    "anche come CSV."
)
_TOO_LARGE = (
    "il foglio di calcolo è danneggiato o troppo esteso per essere letto: eliminare le celle lontane dalla tabella, "
    "oppure salvarlo come CSV."
)


def is_workbook(data: bytes) -> bool:
    return limits.is_zip(data) or data.startswith(OLE_SIGNATURE)


def read_workbook(data: bytes, *, max_rows: int = limits.MAX_ROWS) -> list[Sheet]:
    """The visible sheets that hold something."""
    if limits.is_zip(data):
        limits.open_zip(data).close()
    command = [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).resolve().parents[2]), str(max_rows)]
    try:
        child = subprocess.run(command, input=data, capture_output=True, timeout=limits.MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise FormatError(_TOO_LARGE) from None
    if child.returncode == 1:  # Python itself failed, before it came to the file
        raise RuntimeError(f"The spreadsheet reader did not start: {child.stderr.decode(errors='replace')}")
    if child.returncode:
        raise FormatError(_TOO_LARGE)
    sheets, problems = pickle.loads(child.stdout)  # written by _serve, not by the file's sender
    if problems:
        raise FormatError(problems)
    return sheets


def _serve(max_rows: int) -> None:
    """The child: a workbook on standard input, its sheets or its problems on standard output."""
    from python_calamine import CalamineError, PasswordError

    _cap_resources()
    sheets: list[Sheet] = []
    problems: list[Problem] = []
    try:
        sheets = _sheets(sys.stdin.buffer.read(), max_rows)
    except FormatError as error:
        problems = error.problems
    except PasswordError:
        problems = [Problem("il foglio di calcolo è protetto da password: salvarlo senza password.")]
    except CalamineError as error:
        problems = [Problem(_TOO_LARGE if "limit exceeded" in str(error) else _UNREADABLE)]
    except MemoryError:
        problems = [Problem(_TOO_LARGE)]
    except ImportError:
        raise
    except BaseException:  # a Rust panic is not an Exception
        problems = [Problem(_UNREADABLE)]
    pickle.dump((sheets, problems), sys.stdout.buffer)


def _cap_resources() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these caps
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (limits.MAX_WORKBOOK_SECONDS,) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (limits.MAX_WORKBOOK_MEMORY_BYTES,) * 2)


def _sheets(data: bytes, max_rows: int) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    from apps.formats.broken_cells import find_broken_cells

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
    return value.strip() if isinstance(value, str) else value
