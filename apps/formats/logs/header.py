"""The columns of a log that is a plain table: where its header is, and what each heading means."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, time, timedelta

from apps.formats.errors import FormatError
from apps.formats.geo.coordinate_text import COORDINATE_WORDS
from apps.formats.logs.cells import LOOKS_LIKE_VALUE, Memo, clock_ms
from apps.formats.tabular.cells import Cell, RawRow, Sheet, cell_text
from apps.formats.tabular.choices import NO_CHOICES, TableChoices
from apps.formats.tabular.columns import DeclaredColumn, half_understood, match_headings
from apps.formats.tabular.containers import read_sheets
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import chosen_columns, column_problems, half_understood_question, unanswered
from apps.formats.tabular.raw_table import RawTable, is_figure, is_unit_or_format, read_raw, table_below, table_in
from apps.formats.values.dates import parse_date, swap_day_and_month
from apps.formats.values.text import fold
from apps.formats.values.units import Dimension, find_unit

TOTAL_WORDS = r"total[ei]?|tot|complessivo|banda larga|larga banda|wide ?(?:band)?|broad ?band|isotrop\w+"

_CLOCK = (
    "utc gmt solare legale locale local 0 00 1 01 2 02 inizio fine start end misura misurazione rilevamento "
    "rilevazione acquisizione campione measurement sample"
)
_MOMENT = ("data e ora", "data ora", "date time", "date and time", "timestamp", "istante", "data ora *")
_FIELD = ("e", "campo e", "campo elettrico", "valore", "value", "field", "e field", "rms", "e rms", "v m", "e vm")
_MORE_FIELD = ("val", "livello", "level", "misura", "intensità", "electric field", "field strength", "eeff", "erms")
_MEAN = ("media", "medio", "med", "avg", "average", "mean", "emedio", "emed", "eavg")
_TOTAL = ("totale", "total", "tot", "etot", "banda larga", "wide", "wideband", "wide band", "broadband", "isotropic")
COLUMNS = (
    DeclaredColumn("data", ("date", "giorno", "day", *_MOMENT), "datetime", qualifiers=_CLOCK),
    DeclaredColumn("ora", ("time", "orario", "ora *", "time *"), "time", required=False, qualifiers=_CLOCK),
    DeclaredColumn(
        "campo",
        (*_FIELD, *_MORE_FIELD, *_MEAN, *_TOTAL),
        "number",
        (Dimension.E,),
        qualifiers="misurato efficace eff complessivo isotropico rf actual act",
    ),
    DeclaredColumn(
        "stato",
        ("status", "flag", "validazione", "qualità", "quality"),
        required=False,
        qualifiers="dato misura campione data",
    ),
    DeclaredColumn("valido", ("valid", "validità", "validato", "validated", "dato valido"), required=False),
    DeclaredColumn("non valido", ("invalid", "invalido", "invalidato"), required=False),
    DeclaredColumn("fuori scala", ("overload", "over range", "sovraccarico", "saturazione"), required=False),
    DeclaredColumn("unità", ("unit", "units", "unità di misura", "um", "udm"), required=False),
    DeclaredColumn("latitudine", ("lat", "latitude"), required=False, qualifiers=f"n {COORDINATE_WORDS}"),
    DeclaredColumn("longitudine", ("lon", "long", "longitude"), required=False, qualifiers=f"e {COORDINATE_WORDS}"),
)
FIELD = COLUMNS[2]

_HEADERLESS = ("data", "ora", "campo")
_HEAD_ROWS = 500


def find_table(data: bytes | str) -> RawTable | None:
    """The table in a workbook or in the first lines of a text, if it has dates or times beside figures."""
    if isinstance(data, bytes):
        return find_in_sheets(read_sheets(data))
    lines = data.split("\n")[:_HEAD_ROWS]
    # Stray quotes in a row must not hide the header: that row is dropped later, alone.
    for attempt in (lines, [line.replace('"', "") if line.count('"') % 2 else line for line in lines]):
        with suppress(FormatError):
            text = "\n".join(attempt)
            raw = read_raw(text, COLUMNS, headerless=_HEADERLESS)
            return _recognised(raw) or _above_samples(read_sheets(text))
    return None


def find_in_sheets(sheets: list[Sheet]) -> RawTable | None:
    """The table in a workbook that is already open."""
    if len(sheets) > 1 and len(with_samples := [sheet for sheet in sheets if _above_samples([sheet])]) == 1:
        sheets = with_samples
    return _recognised(table_in(sheets, COLUMNS, headerless=_HEADERLESS)) or _above_samples(sheets)


def _recognised(raw: RawTable) -> RawTable | None:
    """The table, if its headings name a time and a field, or it has none and only those columns."""
    if raw.header_row:
        found = match_headings(raw.header, COLUMNS)
        return raw if "campo" in found and ("data" in found or "ora" in found) else None
    first = [cell for cell in raw.rows[0].cells if cell != ""]
    if len(first) not in (2, 3) or first != list(raw.rows[0].cells[: len(first)]):
        return None
    if not is_date(first[0]) or not LOOKS_LIKE_VALUE.fullmatch(cell_text(first[-1])):
        return None
    if len(first) == 2:
        return replace(raw, header=("data", "campo"))
    return None if Memo(clock_ms).fault(first[1]) else raw


def _above_samples(sheets: list[Sheet]) -> RawTable | None:
    """The table whose headings, known or not, stand just above the first run of samples."""
    if len(sheets) != 1:
        return None
    (sheet,), rows = sheets, sheets[0].rows[:_HEAD_ROWS]
    first = next((at for at in range(len(rows)) if all(map(_is_sample, rows[at : at + 2]))), None)
    if first is None:
        return None
    for position in range(max(first - 3, 0), first):
        table = table_below(sheet, position)
        below = list(map(cell_text, rows[position + 1].cells))
        is_title = _is_header(rows[position + 1]) and below[0] != "" and not any(map(is_unit_or_format, below))
        if table.rows[0] is rows[first] and _is_header(rows[position]) and not is_title:
            return table
    return RawTable(("",) * len(rows[first].cells), 0, sheet.rows[first:], rows[:first], sheet.name, sheet.separator)


def _is_header(row: RawRow) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) > 1 and not is_figure(filled[0]) and not any(map(is_moment, filled))


def _is_sample(row: RawRow) -> bool:
    others = [cell for cell in row.cells if not is_moment(cell)]
    return len(others) < len(row.cells) and any(LOOKS_LIKE_VALUE.fullmatch(cell_text(cell)) for cell in others)


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date, in either order, with or without a time."""
    for written in (cell, swap_day_and_month(cell)):
        with suppress(FormatError):
            return bool(parse_date(written))
    return False


def is_time(cell: Cell) -> bool:
    """Whether a cell is a time of day alone. 10.30 is taken for a number."""
    return isinstance(cell, time | timedelta) or (
        isinstance(cell, str) and ":" in cell and not Memo(clock_ms).fault(cell)
    )


def is_moment(cell: Cell) -> bool:
    """Whether a cell is a date or a time."""
    return isinstance(cell, date) or is_time(cell) or (isinstance(cell, str) and is_date(cell))


def proposed_columns(raw: RawTable, choices: TableChoices = NO_CHOICES) -> dict[str, list[int]]:
    """The positions of each of `COLUMNS` that the user chose or the headings name."""
    found = chosen_columns(raw, COLUMNS, choices)
    for name in ("data", "ora"):
        exact = [index for index in found.get(name, ()) if read_heading(raw.header[index]).words == fold(name)]
        if len(exact) == 1:
            found[name] = exact
    if len(found.get("campo", ())) == 1:
        _add_neighbours(raw, found, choices)
    return found


def _add_neighbours(raw: RawTable, found: dict[str, list[int]], choices: TableChoices) -> None:
    """The unnamed columns beside the field: a PMM station's flag before it, and its unit after."""
    free = unanswered(raw, (index for positions in found.values() for index in positions), choices)
    named = {*found, *choices.columns}
    before, after = found["campo"][0] - 1, found["campo"][0] + 1
    last_moment = max(found.get("ora", found.get("data", [before])))
    if "stato" not in named and before in free and before > last_moment and raw.header_row and not raw.header[before]:
        found["stato"] = [before]
    beside = {cell_text(row.cell(after)) for row in raw.rows[:20]} - {""}
    if "unità" not in named and after in free and beside and all(map(find_unit, beside)):
        found["unità"] = [after]


def settled_columns(raw: RawTable, choices: TableChoices) -> dict[str, int]:
    """The position of each column that is read. Raises the questions that the header leaves open."""
    found = proposed_columns(raw, choices)
    columns = [replace(COLUMNS[0], required="ora" not in found), *COLUMNS[1:]]
    problems = column_problems(raw, columns, found)
    left = unanswered(raw, (index for positions in found.values() for index in positions), choices)
    absent: Sequence[DeclaredColumn] = [each for each in COLUMNS if each.name not in {*found, *choices.columns}]
    for order, column in half_understood([raw.header[index] for index in left], absent, loosely=False):
        problems.append(half_understood_question(raw, left[order], column))
    if problems:
        raise FormatError(problems)
    return {name: positions[0] for name, positions in found.items()}
