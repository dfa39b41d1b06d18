"""Any container of tables, recognised by its content, as sheets of rows with no meaning yet."""

from collections.abc import Callable
from dataclasses import replace

from apps.formats import limits
from apps.formats.errors import FormatError
from apps.formats.tabular.cells import Sheet
from apps.formats.tabular.delimited import SNIFF_CHARS, likely_separators, split_text
from apps.formats.tabular.workbook import is_workbook, read_workbook
from apps.formats.values.text import decode_text, encoding_notes

_NOT_TABLES = {
    b"%PDF": "un PDF",
    b"\x89PNG": "un'immagine",
    b"\xff\xd8\xff": "un'immagine",
    b"\x1f\x8b": "un archivio compresso",
    b"{\\rtf": "un documento di testo",
}
_MARKUP = ("<?xml", "<!doctype", "<html", "<table")


def read_sheets(
    data: bytes | str,
    *,
    max_bytes: int = limits.MAX_TABLE_BYTES,
    max_rows: int = limits.MAX_ROWS,
    score: Callable[[Sheet], int] = lambda sheet: 0,
) -> list[Sheet]:
    """The sheets that hold something: one for text or a paste, the visible ones for a workbook.

    `score` rates the first rows of a text as each separator splits them; on a tie the likeliest separator wins.
    """
    limits.check_size(data, max_bytes)
    if isinstance(data, bytes) and is_workbook(data):
        sheets = read_workbook(data, max_rows=max_rows)
    else:
        text = _table_text(data)
        if text.count("\n") > max_rows + limits.MAX_BLANK_LINES:
            raise limits.too_many_rows(max_rows)
        start = text[:SNIFF_CHARS]
        separator = max(likely_separators(text), key=lambda separator: _rate(start, separator, score))
        sheets = [replace(split_text(text, separator, max_rows=max_rows), notes=encoding_notes(data))]
    if not any(sheet.rows for sheet in sheets):
        raise FormatError("il file è vuoto.")
    return sheets


def _table_text(data: bytes | str) -> str:
    fix = "non una tabella: servono CSV, TSV, XLSX, XLS o ODS."
    for signature, kind in _NOT_TABLES.items():
        if isinstance(data, bytes) and data.startswith(signature):
            raise FormatError(f"il file è {kind}, {fix}")
    text = decode_text(data)
    if text[:200].lstrip().lower().startswith(_MARKUP):
        raise FormatError(f"il file è una pagina HTML o XML, {fix} Aprirlo nel foglio di calcolo e salvarlo come XLSX.")
    return text


def _rate(text: str, separator: str, score: Callable[[Sheet], int]) -> int:
    for head in (limits.MAX_HEADER_ROW, 1):  # a fault further down must not hide a good first row
        try:
            return score(split_text(text, separator, head=head))
        except FormatError:
            continue
    return 0
