"""Lines, rows of numbers and header values, as the text formats of patterns share them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from apps.compliance.patterns import dbd_to_dbi
from apps.formats.errors import FormatError
from apps.formats.values.numbers import format_number, parse_number
from apps.formats.values.text import clean_text, quoted
from apps.formats.values.units import Dimension, parse_measure, split_value

MAX_LINES = 200_000
_NOT_STATED = {"", "n/a", "na", "n.d.", "nd", "none", "-"}
_STARTS_AS_NUMBER = re.compile(r"[-+−–]?[.,]?\d")
_SEPARATOR = re.compile(r" ?; ?| ?, | ,| ")
_RANGE = re.compile(r"(\d[\d.,]*) ?(?:[-–/÷~]|to) ?(\d[\d.,]*) ?([A-Za-z]*)")


@dataclass(frozen=True)
class TextLine:
    """A line that is not blank. `ended` is false for a last line with no line end."""

    row: int
    text: str
    ended: bool = True

    @property
    def is_numeric(self) -> bool:
        return _STARTS_AS_NUMBER.match(self.text) is not None

    @property
    def fields(self) -> list[str]:
        """The line's fields: split at blanks or semicolons, which leave decimal commas alone, or else at commas."""
        parts = _SEPARATOR.split(self.text)
        return parts if len(parts) > 1 else self.text.split(",")

    def pair(self, expected: str = "un angolo e un valore") -> tuple[float, float]:
        if len(fields := self.fields) != 2:
            raise FormatError(f"la riga deve contenere {expected}, non {quoted(self.text)}.", row=self.row)
        return number(fields[0], self.row), number(fields[1], self.row)


def content_lines(text: str) -> list[TextLine]:
    """The lines of decoded text, without blank ones, comments, or the empty cells that a spreadsheet adds."""
    written = text.split("\n")
    if len(written) > MAX_LINES:
        raise FormatError(f"il file supera il limite di {MAX_LINES} righe previsto per un diagramma.")
    tidy = (clean_text(line.replace('"', "")).rstrip(",; ") for line in written)
    return [TextLine(row, line, row < len(written)) for row, line in enumerate(tidy, 1) if line and line[0] not in "#!"]


@contextmanager
def at_row(row: int | None) -> Iterator[None]:
    """Give a row to the errors of the shared number and unit parsers."""
    try:
        yield
    except FormatError as fault:
        raise FormatError(fault.problems[0].cause, row=row) from fault


def _mark(text: str) -> str:
    return "," if "," in text else "."


def number(text: str, row: int | None = None) -> float:
    """Read a number of a pattern file. These never group thousands, so a point or a comma is the decimal mark."""
    with at_row(row):
        return parse_number(text, decimal=_mark(text))


def check_last_value(lines: Sequence[TextLine]) -> None:
    """Refuse a file cut inside its last number, which shows where all the others have a fixed number of decimals."""
    if len(lines) < 2 or lines[-1].ended:
        return
    decimals = [len(found[1]) if (found := re.search(r"[.,](\d+)$", line.text)) else 0 for line in lines]
    if decimals[-1] < min(decimals[:-1]):
        raise FormatError(
            "l'ultimo valore è incompleto: il file è troncato. Scaricarlo di nuovo dal costruttore.", row=lines[-1].row
        )


def optional_number(text: str) -> float | None:
    """Read a header value that only serves for cross-checks, such as a beamwidth: None unless it is a number."""
    try:
        return number(split_value(text)[0])
    except FormatError:
        return None


def gain_dbi(text: str, warnings: list[str], row: int | None = None) -> float | None:
    """Read a header's gain in dBi, or None if it states none.

    A gain with no unit is taken as dBd, as in the MSI convention, with a warning: it is the higher of the two readings.
    """
    if text.casefold() in _NOT_STATED:
        return None
    value, unit = split_value(text)
    if unit.casefold() not in ("", "db"):
        with at_row(row):
            return parse_measure(text, [Dimension.GAIN], decimal=_mark(text)).value
    gain = number(value, row)
    warnings.append(
        f"Il guadagno ({format_number(gain)}) non indica se è in dBi o in dBd. È stato inteso in dBd, cioè "
        f"{format_number(dbd_to_dbi(gain))} dBi, l'ipotesi più cautelativa: verificarlo sulla scheda tecnica."
    )
    return round(dbd_to_dbi(gain), 10)


def frequency_mhz(text: str, warnings: list[str], row: int | None = None) -> float | None:
    """Read a header's frequency in MHz, or None if it states none.

    It is in MHz unless a unit is given. Of a band, the centre is used. Zero is how some programs leave it unstated.
    """
    if text.casefold() in _NOT_STATED:
        return None
    band = _RANGE.fullmatch(text)
    ends = [f"{band[1]} {band[3]}", f"{band[2]} {band[3]}"] if band else [text]
    with at_row(row):
        values = [parse_measure(end, [Dimension.FREQUENCY], decimal=_mark(end)).value for end in ends]
    centre = sum(values) / len(values)
    if band:
        warnings.append(f"Il file indica la banda {quoted(text)}: se ne usa il centro, {format_number(centre)} MHz.")
    return centre or None
