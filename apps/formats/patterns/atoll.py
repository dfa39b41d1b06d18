"""Atoll's table of antennas: one pattern a row, with both cuts as a run of numbers in its `Pattern` cell.

The run is the number of co-polar cuts; for each, its plane (0 horizontal, 1 vertical), the angle at which it is taken,
the number of its rows and their angles and losses; then the same for the cross-polar cuts. Angles run as in MSI.
The layout is inferred from programs that write and read such tables.
"""

import csv
import io
import re
from dataclasses import dataclass

from apps.formats.errors import FormatError
from apps.formats.limits import MAX_HEADER_ROW, MEGABYTE
from apps.formats.patterns.lines import frequency_mhz, gain_dbi, numbers, optional_number
from apps.formats.patterns.raw import CutScale, RawCut, RawPattern, check_count
from apps.formats.tabular.cells import Cell, RawRow, Sheet, cell_text
from apps.formats.tabular.containers import read_sheets
from apps.formats.tabular.workbook import is_workbook
from apps.formats.values.text import fold, listed, quoted

MAX_TABLE_BYTES = 60 * MEGABYTE
MAX_ROWS = 20_000
_SNIFF_BYTES = 40_000
_RUN = re.compile(rb"[1-9] +[01] +-?\d+ +\d+(?: +-?\d[\d.,eE+-]{0,20}){12}")
_PATTERN_HEADING = re.compile(rb"(?i)\A[^\n]*\t(?:pattern|diagram(?:me|ma)?)[\t\r]")
_GAIN_UNITS = ("", "dbi", "dbd", "db")
_FREQUENCY_UNITS = ("", "mhz", "ghz")
_DEGREES = ("", "deg", "degrees", "gradi")
# Each column's headings, in the program's languages and as its database names them, and the units that may follow.
_COLUMNS = {
    "name": (("name", "antenna name", "pattern name", "nom", "nome"), ("",)),
    "pattern": (("pattern", "diagram", "diagramme", "diagramma"), ("",)),
    "gain": (("gain", "guadagno"), _GAIN_UNITS),
    "model": (("physical antenna", "antenne physique", "antenna fisica", "model", "modello"), ("",)),
    "tilt": (("pattern electrical tilt", "electrical tilt", "tilt electrique", "tilt elettrico"), _DEGREES),
    "frequency": (("frequency", "frequence", "frequenza"), _FREQUENCY_UNITS),
    "low": (("min frequency", "fmin", "frequence min", "frequenza minima"), _FREQUENCY_UNITS),
    "high": (("max frequency", "fmax", "frequence max", "frequenza massima"), _FREQUENCY_UNITS),
    "width": (("half power beamwidth", "beamwidth", "h width"), _DEGREES),
    "height": (("v width",), _DEGREES),
}
_HEADINGS = {
    f"{heading} {unit}".strip(): (column, unit)
    for column, (headings, units) in _COLUMNS.items()
    for heading in headings
    for unit in units
}


@dataclass(frozen=True)
class AtollRow:
    """One antenna of a table. `columns` gives the position and the unit of each column that is understood."""

    header: RawRow
    row: RawRow
    columns: dict[str, tuple[int, str]]
    notes: tuple[str, ...] = ()

    def text(self, column: str) -> str:
        return cell_text(self.row.cell(self.columns[column][0])) if column in self.columns else ""

    def _measure(self, column: str) -> str:
        """A cell, followed by its heading's unit unless it has its own."""
        text = self.text(column)
        return f"{text} {self.columns[column][1]}".strip() if text[-1:].isdigit() else text

    def as_table(self) -> bytes:
        """The header and this row alone, as a table in UTF-8."""
        out = io.StringIO()
        rows = (map(_written, each.cells) for each in (self.header, self.row))
        csv.writer(out, delimiter="\t").writerows(rows)
        return out.getvalue().encode()

    def pattern(self) -> RawPattern:
        if any(self.row.cells[len(self.header.cells) :]):
            raise FormatError("la riga ha più celle dell'intestazione: un valore contiene il separatore di colonna.")
        ends_row = self.columns["pattern"][0] == len(self.row.cells) - 1
        horizontal, vertical = _cuts(numbers(self.text("pattern").split()), ends_row=ends_row)
        warnings = list(self.notes)
        return RawPattern(
            horizontal,
            vertical,
            name=self.text("name"),
            gain_dbi=gain_dbi(self._measure("gain"), warnings),
            frequency_mhz=self._frequency_mhz(warnings),
            electrical_tilt_deg=optional_number(self.text("tilt")),
            horizontal_beamwidth_deg=optional_number(self.text("width")),
            vertical_beamwidth_deg=optional_number(self.text("height")),
            warnings=tuple(warnings),
            model=self.text("model"),
        )

    def _frequency_mhz(self, warnings: list[str]) -> float | None:
        if measured_at := frequency_mhz(self._measure("frequency"), warnings):
            return measured_at
        low, high = (frequency_mhz(self._measure(end), warnings) for end in ("low", "high"))
        if low and high and low != high:
            return frequency_mhz(f"{low:g}-{high:g} MHz", warnings)
        return low or high


def _written(cell: Cell) -> str:
    """A spreadsheet's number gets a fourth decimal where three could be read as thousands."""
    text = cell_text(cell)
    return f"{text}0" if isinstance(cell, float) and len(text.partition(",")[2]) == 3 else text


def rows(data: bytes) -> list[AtollRow] | None:
    """The antennas of a table, or None if the data is no such table."""
    head = b"" if is_workbook(data) else data[:_SNIFF_BYTES].replace(b"\0", b"")
    has_run = _RUN.search(head) is not None
    if not (is_workbook(data) or has_run or _PATTERN_HEADING.search(head[:2000])):
        return None
    sheets = read_sheets(data, max_bytes=MAX_TABLE_BYTES, max_rows=MAX_ROWS, score=_score)
    found = [row for sheet in sheets for row in _sheet_rows(sheet)]
    if found or not has_run:
        return found or None
    raise FormatError(
        "il file sembra una tabella di antenne di Atoll, ma mancano le colonne «Name» e «Pattern». Intestazioni "
        f"trovate: {listed(map(cell_text, sheets[0].rows[0].cells))}."
    )


def _understood(row: RawRow) -> dict[int, tuple[str, str]]:
    headings = ((index, fold(cell)) for index, cell in enumerate(row.cells) if isinstance(cell, str) and len(cell) < 60)
    return {index: _HEADINGS[heading] for index, heading in headings if heading in _HEADINGS}


def _score(sheet: Sheet) -> int:
    return max((len(_understood(row)) for row in sheet.rows), default=0)


def _sheet_rows(sheet: Sheet) -> list[AtollRow]:
    for at, header in enumerate(sheet.rows[:MAX_HEADER_ROW]):
        if {"name", "pattern"} <= {column for column, _ in _understood(header).values()}:
            columns = _columns(header)
            body = (row for row in sheet.rows[at + 1 :] if row.cells != header.cells)
            return [AtollRow(header, row, columns, sheet.notes) for row in body]
    return []


def _columns(header: RawRow) -> dict[str, tuple[int, str]]:
    columns: dict[str, tuple[int, str]] = {}
    headings = [cell_text(cell) for cell in header.cells]
    for index, (column, unit) in _understood(header).items():
        if columns.setdefault(column, (index, unit))[0] != index and column in ("pattern", "gain"):
            both = f"{quoted(headings[columns[column][0]])} e {quoted(headings[index])}"
            raise FormatError(f"le colonne {both} danno lo stesso dato: lasciarne una sola.", row=header.number)
    if "gain" not in columns and any({"gain", "guadagno"} & set(fold(heading).split()) for heading in headings):
        raise FormatError(
            "la colonna del guadagno deve chiamarsi «Gain (dBi)» oppure «Gain (dBd)». Intestazioni trovate: "
            f"{listed(headings)}.",
            row=header.number,
        )
    return columns


def _cuts(run: list[float], *, ends_row: bool) -> tuple[RawCut, RawCut | None]:
    if not run or run[0] not in (1, 2):
        raise FormatError("la cella «Pattern» deve cominciare con il numero dei tagli co-polari, 1 o 2.")
    cuts: dict[float, RawCut] = {}
    at = 1
    for _ in range(int(run[0])):
        head = run[at : at + 3]
        if len(head) < 3 or head[0] not in (0, 1) or head[0] in cuts or head[2] < 1:
            raise FormatError("la cella «Pattern» è troncata, o non ha un taglio orizzontale (0) e uno verticale (1).")
        values = run[at + 3 : at + 3 + 2 * int(head[2])]
        check_count("un taglio della cella «Pattern»", head[2], len(values) // 2)
        if len(set(values[::2])) < len(values) // 2:
            raise FormatError("nella cella «Pattern» un angolo è ripetuto: manca un valore o ce n'è uno di troppo.")
        cuts[head[0]] = RawCut(values[::2], values[1::2], CutScale.LOSS_DB)
        at += 3 + len(values)
    if 0 not in cuts:
        raise FormatError("nella cella «Pattern» manca il taglio orizzontale.")
    rest = run[at:]
    if ends_row and not rest:  # only the count of cross-polar cuts shows that the last value is whole
        raise FormatError("alla cella «Pattern» manca lo 0 finale: il file è troncato.")
    if any(rest) and (rest[0] not in (1, 2) or len(rest) < 10):
        raise FormatError("nella cella «Pattern» ci sono più valori di quelli dichiarati.")
    return cuts[0], cuts.get(1)
