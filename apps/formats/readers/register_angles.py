"""A register's angles that do not read as they are written: split in columns, packed in a number, or mangled."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from apps.formats.errors import FormatError
from apps.formats.tabular.cells import Cell, cell_text
from apps.formats.tabular.matching import mentions
from apps.formats.tabular.raw_table import RawTable
from apps.formats.tabular.table import Row
from apps.formats.values.numbers import format_number, parse_number
from apps.formats.values.text import listed, quoted

NORTHINGS_M = (3.8e6, 5.4e6)  # all of Italy, in every grid


class Notation(Enum):
    """How a heading says that its angles are written. The value is the pattern of what it says."""

    POINT_AFTER_DEGREES = r"[gd]{1,3}[.,](?:pp|mm)[.,]?s{2,}(?:[.,]?[scd]+)?"  # 45.2751
    WHOLE_SECONDS = r"[gd]{2,3}(?:pp|mm)ss(?:[.,]s+)?"  # 452751.3
    WHOLE_MINUTES = r"[gd]{2,3}(?:pp|mm)[.,](?:p+|m+)"  # 4527.85
    DECIMAL = r"g{1,3}[.,]g+|d{1,3}[.,]d+|sessadecimal[ei]"
    SEXAGESIMAL = (
        r"sessagesimal[ei]|sexagesimal|dms|gms|[gd]{1,3}\W{1,2}(?:pp|mm)(?:\W{1,2}[spm]+)*"
        r"|gradi\W+(?:e )?(?:primi|minuti)(?:\W+(?:e )?secondi)?|° ?['′](?: ?(?:\"|″|''))?"
    )


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.I)


NOTATION_WORDS = _word("|".join(notation.value for notation in Notation))
_PACKED = {
    Notation.POINT_AFTER_DEGREES: re.compile(r"(\d{1,2})[.,](\d\d)(\d\d)(\d*)"),
    Notation.WHOLE_SECONDS: re.compile(r"(\d{1,3})(\d\d)(\d\d)(?:[.,](\d+))?"),
    Notation.WHOLE_MINUTES: re.compile(r"(\d{1,3})(\d\d)()(?:[.,](\d+))?"),
}
_BARE_NUMBER = re.compile(r"(?:([NE]) ?)?(\d+(?:[.,]\d+)?) ?°? ?([NE]?)", re.I)
_GROUPED = re.compile(r"\d{1,3}(?:([.,])\d{3})(?:\1\d{3})+|\d{7,}")


def notation_of(text: str) -> Notation | None:
    """The notation that a heading or a title states."""
    return next((notation for notation in Notation if _word(notation.value).search(text)), None)


def plain_part(cell: Cell) -> str:
    """Degrees, minutes or seconds with no symbol, exponent or final zeros: 45.0° is "45"."""
    text = cell_text(cell).rstrip("°º'′’\"″” ")
    try:
        return format_number(parse_number(text, decimal="," if "," in text else "."))
    except FormatError:
        return text


@dataclass(frozen=True)
class AngleColumn:
    """One coordinate of a register: its field, its notation, and the fields of its minutes and seconds."""

    name: str
    notation: Notation | None = None
    parts: tuple[str, ...] = ()

    def read(self, row: Row) -> Cell | None:
        """A row's coordinate, in a spelling that says what it is."""
        cell: Cell | None = row[self.name]
        if cell is None or (self.notation in (None, Notation.DECIMAL) and not self.parts):
            return cell
        if self.parts:
            return self._joined(cell, [row[name] for name in self.parts])
        bare = _BARE_NUMBER.fullmatch(cell_text(cell))
        return cell if bare is None else f"{self._unpacked(bare[2])}{bare[1] or bare[3]}"

    def _joined(self, degrees: Cell, parts: list[Cell | None]) -> str:
        texts = [plain_part("" if cell is None else cell) for cell in (degrees, *parts)]
        if not all(texts):
            raise FormatError("mancano i primi o i secondi di una coordinata: se valgono zero, scrivere 0.")
        return "".join(text + mark for text, mark in zip(texts, "°'\"", strict=False))

    def _unpacked(self, number: str) -> str:
        notation, digits = self.notation, number
        if notation is Notation.POINT_AFTER_DEGREES:  # a spreadsheet drops the final zeros of 45.2750
            whole, _, decimals = number.replace(",", ".").partition(".")
            digits = f"{whole}.{decimals:0<4}"
        found = _PACKED.get(notation or Notation.SEXAGESIMAL, _PACKED[Notation.WHOLE_SECONDS]).fullmatch(digits)
        if found is None:
            raise FormatError(
                f"l'intestazione indica gradi sessagesimali, ma in {quoted(number)} non si distinguono primi e "
                "secondi. Se 45.2751 sta per 45°27'51\", scrivere «GG.PPSS» in entrambe le intestazioni; se sono "
                "gradi decimali, scrivere «decimali»."
            )
        fraction = f",{found[4]}" if found[4] else ""
        return f"{found[1]}°{found[2]}'{found[3]}{fraction}\"" if found[3] else f"{found[1]}°{found[2]}{fraction}'"


def angle_columns(raw: RawTable, mapping: Mapping[str, int], pair: tuple[str, str]) -> list[AngleColumn]:
    """How to read each of a pair of coordinates. One whose heading is silent, beside a packed one, is not assumed."""
    title = notation_of(" ".join(cell_text(cell) for row in raw.captions for cell in row.cells))
    title = _notation_in_cells(raw, mapping) or title
    stated = [notation_of(raw.header[mapping[name]]) or title for name in pair]
    doubt = Notation.SEXAGESIMAL if set(stated) - {None, Notation.DECIMAL} else None
    columns = []
    for name, notation in zip(pair, stated, strict=True):
        parts = tuple(part for part in (f"{name}_minutes", f"{name}_seconds") if part in mapping)
        if parts == (f"{name}_seconds",):
            raise FormatError("ci sono i secondi, ma non i primi: abbinarli.", column=raw.label(mapping[parts[0]]))
        columns.append(AngleColumn(name, notation or doubt, parts))
    return columns


def _notation_in_cells(raw: RawTable, mapping: Mapping[str, int]) -> Notation | None:
    """The notation that a column such as «Formato coordinate» gives, which must be the same on every row."""
    for index, heading in enumerate(raw.header):
        if index in mapping.values() or mentions(heading, "data|date"):
            continue
        first = {notation_of(str(cell)) for cell in {row.cell(index) for row in raw.rows[:200]}}
        if not (mentions(heading, "formato?|notazione") or first & _PACKED.keys()):
            continue
        values = dict.fromkeys(cell_text(row.cell(index)) for row in raw.rows if row not in raw.remarks)
        if len(notations := set(map(notation_of, values))) > 1:
            cause = f"il formato delle coordinate non è lo stesso in ogni riga ({listed(values, 8)}): dividere il file."
            raise FormatError(cause, column=raw.label(index))
        if notation := next(iter(notations), None):
            return notation
    return None


def mangled_latitude(cell: Cell | None) -> str:
    """The Italian latitude that a number would be with its decimal point back; empty if there is none."""
    text = cell_text("" if cell is None else cell)
    digits = re.sub(r"\D", "", text)
    return f"{digits[:2]}.{digits[2:]}" if _GROUPED.fullmatch(text) and "35" <= digits[:2] <= "47" else ""


def why_mangled(north: Cell | None, east: Cell | None) -> str:
    """What to say of degrees whose decimal point a spreadsheet took for a thousands mark; empty if they are not so."""
    if latitude := mangled_latitude(north):
        if NORTHINGS_M[0] <= float(latitude.replace(".", "")) <= NORTHINGS_M[1]:
            return ""
        seen = f"{quoted(cell_text(north or ''))} era probabilmente {latitude}"
    elif re.fullmatch(r"(?:3[5-9]|4[0-7])[.,]\d+", cell_text(north or "")) and _GROUPED.fullmatch(
        cell_text(east or "")
    ):
        seen = f"{quoted(cell_text(east or ''))} non è una longitudine"
    else:
        return ""
    return (
        f"un foglio di calcolo ha preso il punto decimale delle coordinate per un separatore delle migliaia: {seen}. "
        "Ripartire dal file originale, senza salvarlo con il foglio di calcolo, o aprirne le colonne come testo."
    )
