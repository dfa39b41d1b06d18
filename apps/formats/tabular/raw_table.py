"""Finding the table in a file: its sheet and its header row, below any title."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from apps.formats import limits
from apps.formats.errors import FormatError
from apps.formats.tabular.cells import Cell, RawRow, Sheet, cell_text
from apps.formats.tabular.choices import same_text
from apps.formats.tabular.columns import DeclaredColumn, half_understood, match_headings
from apps.formats.tabular.containers import read_sheets
from apps.formats.values.status import status_meaning
from apps.formats.values.text import fold, listed, quoted
from apps.formats.values.units import find_unit, split_value

_NEAR_ROWS = 20
_FORMAT = re.compile(r"[\[(]?[gdmahy]{2,4}[./:-][gdmahyps]{2,4}\b", re.I)  # gg/mm/aaaa, hh:mm, GG.PPSS
_MARKED_FIGURE = re.compile(r"[<>≤≥NSEW]=? ?\d")
_LABEL = re.compile(r"\*|.*:$|(?:unit[aàs]?|formato|coordinate|datum|sistema|valori|altezze|not[ae]|legenda)\b", re.I)


@dataclass(frozen=True)
class RawTable:
    """A header and the rows below it, still without meaning. `header_row` is 0 where the caller supplied the header.

    `remarks` are those of `rows` that are lines of text, just before or after the data.
    """

    header: tuple[str, ...]
    header_row: int
    rows: list[RawRow]
    title: Sequence[RawRow] = ()
    sheet: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()
    remarks: Sequence[RawRow] = ()

    @property
    def captions(self) -> list[RawRow]:
        """The lines above and below the data, which may say how to read them."""
        return [*self.title, *self.remarks]

    def match(self, columns: Sequence[DeclaredColumn]) -> dict[str, int]:
        """The position of each column that exactly one heading names: a proposal for the user to complete."""
        return {name: found[0] for name, found in match_headings(self.header, columns).items() if len(found) == 1}

    def label(self, index: int) -> str:
        """A column as messages name it: by its heading, or by its position."""
        return self.header[index][:80] if index < len(self.header) and self.header[index] else f"n. {index + 1}"

    def reference(self, index: int) -> str:
        """A column as choices name it: by its heading or, where that does not tell it from the others, its position."""
        heading = self.header[index]
        is_unique = sum(same_text(heading, other) for other in self.header) == 1
        return heading if is_unique and 0 < len(heading) <= 80 else f"n. {index + 1}"

    def position(self, reference: str) -> int:
        """The position of the column that a choice names."""
        found = [index for index, heading in enumerate(self.header) if heading and same_text(heading, reference)]
        if len(found) == 1:
            return found[0]
        if (number := re.fullmatch(r"n\. ?([1-9]\d{0,2})", reference)) and int(number[1]) <= len(self.header):
            return int(number[1]) - 1
        raise FormatError(
            f"la colonna {quoted(reference)} non esiste o è ripetuta. Nell'intestazione si legge: "
            f"{listed(self.header)}.",
            row=self.header_row or None,
        )

    def values(self, index: int) -> list[str]:
        """The distinct values of a column, in the file's order."""
        return list(dict.fromkeys(map(cell_text, dict.fromkeys(row.cell(index) for row in self.rows))))


def read_raw(
    data: bytes | str,
    columns: Sequence[DeclaredColumn] = (),
    *,
    sheet: str | None = None,
    headerless: Sequence[str] = (),
    max_bytes: int = limits.MAX_TABLE_BYTES,
    max_rows: int = limits.MAX_ROWS,
) -> RawTable:
    """The header and rows of a file or paste, for the user to match columns. `columns` only help to find the header.

    `headerless` names the columns, in order, of a table that is allowed to have no header.
    """
    sheets = read_sheets(data, max_bytes=max_bytes, max_rows=max_rows, score=lambda found: _score(found, columns))
    table = table_in(sheets, columns, sheet=sheet, headerless=headerless)
    if len(table.rows) > max_rows:
        raise limits.too_many_rows(max_rows)
    return table


def table_in(
    sheets: list[Sheet], columns: Sequence[DeclaredColumn], *, sheet: str | None = None, headerless: Sequence[str] = ()
) -> RawTable:
    """What `read_raw` gives, for a file that is already open."""
    chosen = _choose_sheet(sheets, columns, sheet)
    position, matches = _named_header(chosen, columns)
    if headerless and (not matches or (matches == 1 and any(map(is_figure, chosen.rows[position].cells)))):
        # Words in every column, above rows with figures, are a header even if none of them is known.
        first, *others = (row.cells for row in chosen.rows[: limits.MAX_HEADER_ROW])
        is_wordy = sum(cell != "" for cell in first) > 1 and not any(map(is_figure, first))
        if not (is_wordy and any(is_figure(cell) for cells in others for cell in cells)):
            return replace(_without_header(chosen, headerless), notes=chosen.notes)
    return table_below(chosen, position if matches >= min(2, max(len(columns), 1)) else _likely_header(chosen))


def table_below(sheet: Sheet, position: int) -> RawTable:
    """The table whose header is the sheet's row at this position."""
    row, rows = sheet.rows[position], [below for below in sheet.rows[position + 1 :] if not _is_rule(below)]
    header = tuple(map(cell_text, row.cells))
    lines = [row.cells]
    while rows and len(lines) < 4:
        if not (_holds_units(rows[0], row) or _describes_columns(rows[0], row, rows[1:_NEAR_ROWS])):
            break
        units, rows = rows[0], rows[1:]
        lines.append(units.cells)
        header += ("",) * (max(at + 1 for at, cell in enumerate(units.cells) if cell != "") - len(header))
        header = tuple(_with_unit(heading, units.cell(index), row.cell(index)) for index, heading in enumerate(header))
    rows = [below for below in rows if below.cells not in lines]  # a header repeated on every page
    title = sheet.rows[:position]
    return RawTable(header, row.number, rows, title, sheet.name, sheet.separator, sheet.notes, _remarks(rows))


def is_figure(cell: Cell) -> bool:
    """Whether a cell looks like data, not like a heading."""
    return not isinstance(cell, str) or split_value(cell)[0].lstrip("+-.,")[:1].isdigit()


def _named_header(sheet: Sheet, columns: Sequence[DeclaredColumn]) -> tuple[int, int]:
    """The position of the first row that names the most columns, and how many it names."""
    counts = [_columns_named(row, columns) if columns else 0 for row in sheet.rows[: limits.MAX_HEADER_ROW]]
    best = max(counts, default=0)
    return (counts.index(best) if best else 0), best


def _columns_named(row: RawRow, columns: Sequence[DeclaredColumn]) -> int:
    """A heading that is half understood is not read, but it shows where the header is."""
    cells = [cell if isinstance(cell, str) and not cell[:1].isdigit() else "" for cell in row.cells]
    found = match_headings(cells, columns)
    for index in (index for positions in found.values() for index in positions):
        cells[index] = ""
    return len({*found, *(column.name for _, column in half_understood(cells, columns, loosely=False))})


def _score(sheet: Sheet, columns: Sequence[DeclaredColumn]) -> int:
    matches = _named_header(sheet, columns)[1]
    return matches if matches > 1 else 0


def _likely_header(sheet: Sheet) -> int:
    """The position of the first row of words that is about as wide as the table."""
    rows = sheet.rows[: limits.MAX_HEADER_ROW]
    filled = [[cell for cell in row.cells if cell != ""] for row in rows]
    width = max(Counter(map(len, filled)).items(), key=lambda item: item[0] * item[1])[0]
    wide = [position for position, cells in enumerate(filled) if len(cells) >= width * 0.75]
    return next((position for position in wide[:3] if not any(map(is_figure, filled[position]))), wide[0])


def _choose_sheet(sheets: list[Sheet], columns: Sequence[DeclaredColumn], name: str | None) -> Sheet:
    if name is not None:
        named = [sheet for sheet in sheets if sheet.name == name]
        named = named or [sheet for sheet in sheets if fold(sheet.name) == fold(name)]
        if len(named) != 1:
            raise FormatError(f"il file non ha un foglio {quoted(name)} con dei dati.")
        return named[0]
    if len(sheets) == 1:
        return sheets[0]
    # A second sheet that lacks only one of the required columns is more likely data than notes.
    enough = max(min(2, len(columns)), sum(column.required for column in columns) - 1)
    found = [(sheet, *_named_header(sheet, columns)) for sheet in sheets]
    tables = [sheet for sheet, position, matches in found if matches >= enough and sheet.rows[position + 1 :]]
    if len(tables) == 1:
        return tables[0]
    if not tables and any(matches for _, _, matches in found):
        return max(found, key=lambda item: item[2])[0]
    names = ", ".join(quoted(sheet.name) for sheet in (tables or sheets)[:10])
    raise FormatError(f"più fogli contengono dati ({names}): riunirli in un foglio solo o caricarli uno alla volta.")


def _without_header(sheet: Sheet, names: Sequence[str]) -> RawTable:
    margin = min(next(index for index, cell in enumerate(row.cells) if cell != "") for row in sheet.rows)
    rows = [RawRow(row.number, row.cells[margin:]) for row in sheet.rows]
    return RawTable(tuple(names), 0, rows, sheet=sheet.name, separator=sheet.separator)


def _is_rule(row: RawRow) -> bool:
    """Whether a row is only dashes, as drawn under a header."""
    return all(isinstance(cell, str) and not cell.strip("-=_:") for cell in row.cells)


def _holds_units(row: RawRow, header: RawRow) -> bool:
    """Whether the row below the header is its second line, with the units."""
    cells = [cell_text(cell) for index, cell in enumerate(row.cells) if cell not in ("", "-", header.cell(index))]
    in_brackets = [cell[0] + cell[-1] in ("()", "[]") for cell in cells if cell]
    return any(map(find_unit, cells)) and (all(map(find_unit, cells)) or all(in_brackets))


def _describes_columns(row: RawRow, header: RawRow, below: Sequence[RawRow]) -> bool:
    """Whether a row under the header has words where the rows below have figures, and is not a row with gaps.

    A row with gaps names its subject in a column of text, and gives no unit or format.
    """
    said = {at: cell_text(cell) for at, cell in enumerate(row.cells) if cell not in ("", "-", header.cell(at))}
    if any(map(_is_datum, row.cells)) or said.keys() <= {0} or (0 in said and "" in map(header.cell, said)):
        return False
    columns = {at: [_is_datum(each.cell(at)) for each in below if each.cell(at) != ""] for at in said}
    words = [text for at, text in said.items() if 2 * sum(columns[at]) > len(columns[at])]
    if any(map(is_unit_or_format, words)):
        return True
    names_a_subject = len(words) < sum(map(bool, columns.values()))
    return not names_a_subject and any(status_meaning(text) is None for text in words)


def is_unit_or_format(text: str) -> bool:
    """Whether a cell begins with a unit, as "m s.l.m." does, or with a format such as "hh:mm"."""
    return bool(_FORMAT.match(text) or find_unit(text.partition(" ")[0]))


def _is_datum(cell: Cell) -> bool:
    return is_figure(cell) or _MARKED_FIGURE.match(str(cell)) is not None


def _remarks(rows: Sequence[RawRow]) -> list[RawRow]:
    """The lines of text that open or close the rows of data."""

    def is_aside(row: RawRow) -> bool:
        filled = [cell for cell in row.cells if cell != ""]
        return not any(map(_is_datum, filled[:1] if len(filled) < 3 else filled))

    def is_remark(row: RawRow) -> bool:
        texts = [cell_text(cell) for cell in row.cells if cell != ""]
        return len(texts) == 1 or any(map(_LABEL.match, texts[:1])) or any(map(find_unit, texts))

    ends = (*takewhile(is_aside, rows[:_NEAR_ROWS]), *takewhile(is_aside, reversed(rows[-_NEAR_ROWS:])))
    return list(filter(is_remark, ends))


def _with_unit(heading: str, unit: Cell, above: Cell) -> str:
    return heading if unit in ("", "-", above) else f"{heading} [{cell_text(unit).strip('[]')}]".lstrip()
