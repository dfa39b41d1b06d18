"""CSV, TSV and pasted text: finding the separator and splitting the rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from apps.formats import limits
from apps.formats.errors import FormatError
from apps.formats.tabular.cells import RawRow, Sheet

SEPARATORS = ("\t", ";", "|", ",")  # the comma last: in most Italian files it marks decimals
ALIGNED = "  "  # columns lined up with two or more spaces
SNIFF_CHARS = 100_000
FORMULA_START = re.compile(r"['\s]*[=+\-@＝＋－＠]")

_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t ]*\n', re.I)
_QUOTED = re.compile(r'"[^"]*"')
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_GAP = re.compile(" {2,}")
_SEPARATING = re.compile(r"[\t;|]|\D,|,\D")
_FIGURE = re.compile(r" *-?\d[\d.,]* *")
_END = "\x00"
_OPEN_QUOTES = 'le virgolette (") aperte in questa riga non sono chiuse: chiuderle o toglierle.'


def likely_separators(text: str) -> list[str]:
    """The separators that the text may use, the likeliest first."""
    if declared := _DECLARATION.match(text):
        return [declared[1]] if declared[1] not in '"\x00' else [";"]
    lines = _QUOTED.sub("", text.lstrip()[:SNIFF_CHARS]).split("\n")
    agreeing = {
        separator: max(Counter(line.count(separator) for line in lines if separator in line).values(), default=0)
        for separator in SEPARATORS
    }
    best = max(agreeing.values())
    ranked = sorted(SEPARATORS, key=lambda separator: agreeing[separator] * 2 <= best)
    if all(_GAP.search(line.strip()) and not _SEPARATING.search(line) for line in lines if line.strip()):
        return [ALIGNED, *ranked]
    return [*ranked, ALIGNED]


def split_text(text: str, separator: str, *, max_rows: int = limits.MAX_ROWS, head: int | None = None) -> Sheet:
    """The rows of the text, or only the first `head`."""
    rows, cells = [], 0
    for row in islice(_rows(text, separator), head):
        rows.append(row)
        cells += len(row.cells)
        if len(rows) > max_rows + limits.MAX_HEADER_ROW:
            raise limits.too_many_rows(max_rows)
        if cells > limits.MAX_CELLS:
            raise limits.too_many_cells()
    return Sheet(rows, separator=separator)


def _rows(text: str, separator: str) -> Iterator[RawRow]:
    start, text = 1, text.replace("\x00", "")
    if declared := _DECLARATION.match(text):
        start, text = 2, text[declared.end() :]
    if separator == ALIGNED:
        text, separator = _GAP.sub("\t", re.sub("(?m)^ +", "", text)), "\t"
    lines = chain((line[0] for line in _LINE.finditer(text)), [_END])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number, width = start, 0
    try:
        for record in reader:
            if record == [_END]:
                return
            if reader.line_num + start - number > 1 and _swallowed_rows(record, separator, width):
                raise FormatError(_OPEN_QUOTES, row=number)
            if any(record) and any(cells := [_unescaped(cell.strip()) for cell in record]):
                if any(cells[limits.MAX_COLUMNS :]):
                    raise limits.too_many_columns(number)
                if max(map(len, cells)) > limits.MAX_CELL_CHARS:
                    raise csv.Error
                width = len(cells)
                yield RawRow(number, tuple(cells[: limits.MAX_COLUMNS]))
            number = reader.line_num + start
    except csv.Error:
        raise FormatError(
            f"una cella supera il limite di {limits.MAX_CELL_CHARS} caratteri: accorciarla, o chiudere le virgolette "
            "rimaste aperte.",
            row=number,
        ) from None


def _swallowed_rows(record: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines is really a stray quote that ran on into the next rows, or to the end."""
    if record[-1].endswith(_END):
        return True
    for index, cell in enumerate(record):
        first_line = cell.partition("\n")[0].split(separator)
        if "\n" in cell and index + len(first_line) == width and any(map(_FIGURE.fullmatch, first_line[1:])):
            return True
    return False


def _unescaped(cell: str) -> str:
    """Without the apostrophe that exports put before text that would otherwise be a formula."""
    return cell[1:].strip() if cell.startswith("'") and FORMULA_START.match(cell) else cell
