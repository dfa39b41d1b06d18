"""The cells of a workbook that hold an error or a formula never computed, which calamine reports as empty or as 0.

In XLS only errors are found: a formula that was never computed reads as empty.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring, iterparse

from apps.formats import limits
from apps.formats.errors import FormatError

NOT_COMPUTED = "formula non calcolata"

Broken = dict[tuple[int, int], str]  # by row and column, both from 0

_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_REFERENCE = re.compile(r"([A-Z]+)(\d+)")


def find_broken_cells(data: bytes) -> dict[str, Broken]:
    """For each sheet by name, what its broken cells show."""
    if not limits.is_zip(data):
        return _in_xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            return _in_ods(archive.read("content.xml"))
        if "xl/workbook.bin" in archive.namelist():
            raise FormatError("il formato XLSB non è previsto: salvare il file come XLSX.")
        return _in_xlsx(archive)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _elements(xml: bytes, *names: str) -> Iterator[Element]:
    """The elements so named, each emptied once seen, so that a large sheet is never whole in memory."""
    for _, element in iterparse(io.BytesIO(xml)):
        if _local(element.tag) in names:
            yield element
            element.clear()


def _in_xls(data: bytes) -> dict[str, Broken]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in book.sheets()
    }


def _in_xlsx(archive: zipfile.ZipFile) -> dict[str, Broken]:
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    links = fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    book = fromstring(archive.read(parts["xl/workbook.xml"]))
    # Libraries that write formulas without computing them store 0 and ask for a calculation on opening.
    stale = any(settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.iterfind("{*}calcPr"))
    found = {}
    for sheet in map(_attributes, book.iterfind("{*}sheets/{*}sheet")):
        part = parts.get(posixpath.normpath(targets.get(sheet["id"], "")).lstrip("/").lower())
        if part and _XLSX_SUSPECT.search(xml := archive.read(part)):
            found[sheet["name"]] = _in_xlsx_sheet(xml, stale)
    return found


def _in_xlsx_sheet(xml: bytes, stale: bool) -> Broken:
    broken, index = {}, -1
    for row in _elements(xml, "row"):
        index, column = int(row.get("r", index + 2)) - 1, -1
        for cell in row:
            column += 1
            if reference := _REFERENCE.fullmatch(cell.get("r", "")):
                column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reference[1][::-1])) - 1
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                broken[index, column] = value or "#N/A"
            elif cell.find("{*}f") is not None:
                is_text = cell.get("t") in ("str", "inlineStr")
                if (not value and not is_text) or (stale and value == "0"):
                    broken[index, column] = NOT_COMPUTED
    return broken


def _in_ods(xml: bytes) -> dict[str, Broken]:
    if b":formula=" not in xml:
        return {}
    found: dict[str, Broken] = {}
    broken: Broken = {}
    index = 0
    for element in _elements(xml, "table-row", "table"):
        if _local(element.tag) == "table":
            found[_attributes(element).get("name", "")], broken, index = broken, {}, 0
            continue
        rows, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
        for cell in element:
            about = _attributes(cell)
            columns, shown = int(about.get("number-columns-repeated", 1)), "".join(cell.itertext()).strip()
            is_error = about.get("value-type") == "error" or shown.startswith(("#", "Err:"))
            if "formula" in about and (is_error or ("value-type" not in about and len(cell) == 0)):
                if len(broken) + rows * columns > limits.MAX_CELLS:
                    raise limits.too_many_cells()
                for down in range(rows):
                    broken |= {(index + down, column + across): shown or NOT_COMPUTED for across in range(columns)}
            column += columns
        index += rows
    return found
