"""Exports that open right in an Italian Excel, in flat memory, where users' text never becomes a formula."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, BinaryIO

from apps.compliance.errors import InputError
from apps.formats.limits import MAX_CELL_CHARS
from apps.formats.tabular.delimited import FORMULA_START
from apps.formats.values.dates import format_date, format_datetime, local_time
from apps.formats.values.numbers import format_number, is_ambiguous
from apps.formats.values.text import xml_text

if TYPE_CHECKING:
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

CSV_CONTENT_TYPE = "text/csv; charset=utf-8"
XLSX_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
XLSX_MAX_ROWS = 1_048_576

_CHUNK_ROWS = 500
_WIDTH_SAMPLE_ROWS = 100
_EXACT_IN_EXCEL = 10**15
_FIRST_EXCEL_YEAR = 1901  # Excel takes 1900 for a leap year
_NEEDS_QUOTES = re.compile('[;,|\t"\n\r]')


def write_csv(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """A CSV file for an Italian Excel, in chunks of bytes.

    It has UTF-8 with its mark, semicolons, CRLF, decimal commas, day-first dates and Italian local time.

    Text that begins as a formula does gets an apostrophe before it, which the table reader takes off again.
    """
    yield _csv_line(header).encode("utf-8-sig")
    lines = map(_csv_line, rows)
    while chunk := "".join(islice(lines, _CHUNK_ROWS)):
        yield chunk.encode()


def _csv_line(row: Sequence[object]) -> str:
    return ";".join(map(_csv_cell, row)) + "\r\n"


def _csv_cell(value: object) -> str:
    text = _shown(value)
    if _is_number(value):
        return text + "0" if is_ambiguous(text) else text  # 1,2340 can only be a decimal
    if FORMULA_START.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "sì" if value else "no"
    if isinstance(value, int | float | Decimal):
        exact = Decimal(str(value))
        return format_number(exact.normalize() if isinstance(value, float) else exact) if exact.is_finite() else ""
    if isinstance(value, datetime):
        return format_datetime(value)
    if isinstance(value, date):
        return format_date(value)
    text = xml_text(str(value))
    return text if len(text) < MAX_CELL_CHARS else text[: MAX_CELL_CHARS - 2] + "…"


def write_xlsx(
    header: Sequence[object], rows: Iterable[Sequence[object]], out: BinaryIO, *, sheet_name: str = "Dati"
) -> None:
    """Write to `out` an XLSX file of one sheet, with a fixed, filterable header.

    Numbers and dates are real ones, in Italian local time.
    """
    from xlsxwriter import Workbook

    rest = iter(rows)
    first = list(islice(rest, _WIDTH_SAMPLE_ROWS))
    with TemporaryDirectory() as scratch, Workbook(out, {"constant_memory": True, "tmpdir": scratch}) as book:
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", _shown(sheet_name))[:31].strip() or "Dati")
        bold = book.add_format({"bold": True, "bottom": 1})
        formats = {
            date: book.add_format({"num_format": "dd/mm/yyyy"}),
            datetime: book.add_format({"num_format": "dd/mm/yyyy hh:mm:ss"}),
        }
        for column, heading in enumerate(header):
            longest = max(len(_shown(row[column])) for row in (header, *first) if column < len(row))
            sheet.set_column(column, column, min(max(longest + 3, 12), 60))
            _write_text(sheet, 0, column, _shown(heading), bold)
        sheet.freeze_panes(1, 0)
        number = 0
        for number, row in enumerate(chain(first, rest), 1):
            if number >= XLSX_MAX_ROWS:
                raise InputError(f"Un file XLSX contiene al più {XLSX_MAX_ROWS} righe: filtrare o esportare in CSV.")
            for column, value in enumerate(row):
                _write_cell(sheet, number, column, value, formats)
        if header:
            sheet.autofilter(0, 0, number, len(header) - 1)


def _write_cell(sheet: "Worksheet", row: int, column: int, value: object, formats: dict[type[date], "Format"]) -> None:
    if isinstance(value, datetime) and value.year >= _FIRST_EXCEL_YEAR:
        sheet.write_datetime(row, column, local_time(value), formats[datetime])
    elif isinstance(value, date) and value.year >= _FIRST_EXCEL_YEAR:
        sheet.write_datetime(row, column, value, formats[date])
    elif _is_number(value) and math.isfinite(number := float(str(value))) and abs(number) < _EXACT_IN_EXCEL:
        sheet.write_number(row, column, number)
    elif text := _shown(value):
        _write_text(sheet, row, column, text)


def _write_text(sheet: "Worksheet", row: int, column: int, text: str, style: "Format | None" = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own rich-text markup and write it unescaped
    sheet.write_string(row, column, text, style)
