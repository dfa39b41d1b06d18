"""Lines, rows of numbers and header values, as the text formats of patterns share them."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from apps.compliance.patterns import dbd_to_dbi
from apps.formats.errors import FormatError
from apps.formats.values.numbers import format_number, is_ambiguous, parse_number
from apps.formats.values.text import clean_text, quoted
from apps.formats.values.units import Dimension, parse_measure, split_value

MAX_LINES = 200_000
_NOT_STATED = {"", "n/a", "na", "n.d.", "nd", "none", "-"}
_STARTS_AS_NUMBER = re.compile(r"[-+−–]?[.,]?\d")
# Nearly every line of a library is one of these, and skips the general parsers.
_FIGURE = r"-?[0-9]{1,9}(?:\.[0-9]{1,20})?"
_PLAIN_NUMBER = re.compile(_FIGURE)
_PLAIN_PAIR = re.compile(rf"({_FIGURE})(?: |, ?)({_FIGURE})")
_PLAIN_LINE = re.compile(r"[-0-9., \t]*")
# From short waves to the highest band of radio links, which ends below the FM band's figures times a thousand.
_LIKELY_MHZ = (10.0, 87_000.0)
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
        if plain := _PLAIN_PAIR.fullmatch(self.text):
            return float(plain[1]) + 0.0, float(plain[2]) + 0.0
        if len(fields := self.fields) != 2:
            raise FormatError(f"la riga deve contenere {expected}, non {quoted(self.text)}.", row=self.row)
        return number(fields[0], self.row), number(fields[1], self.row)


def content_lines(text: str) -> list[TextLine]:
    """The lines of decoded text, without blank ones, comments, or the empty cells that a spreadsheet adds."""
    written = text.split("\n")
    if len(written) > MAX_LINES:
        raise FormatError(f"il file supera il limite di {MAX_LINES} righe previsto per un diagramma.")
    tidy = (
        (" ".join(line.split()) if _PLAIN_LINE.fullmatch(line) else clean_text(line.replace('"', ""))).rstrip(",; ")
        for line in written
    )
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
    """Read an angle or a level. These never group thousands, so a point or a comma is the decimal mark."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text) + 0.0
    with at_row(row):
        return parse_number(text, decimal=_mark(text))


def numbers(texts: Sequence[str]) -> list[float]:
    """Read a run of numbers, with either decimal mark."""
    return [number(text.replace(",", ".") if text.count(",") == 1 and "." not in text else text) for text in texts]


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
        meanings = [_meanings_mhz(end.strip(), warnings) for end in ends]
    if any(len(values) != 1 for values in meanings):
        warnings.append(
            f"La frequenza del file ({quoted(text)}) è ambigua, per l'unità o per il separatore delle migliaia, e non "
            "è stata usata: scriverla in MHz, senza separare le migliaia."
        )
        return None
    centre = math.fsum(values[0] for values in meanings) / len(meanings)
    if band:
        warnings.append(f"Il file indica la banda {quoted(text)}: se ne usa il centro, {format_number(centre)} MHz.")
    return centre or None


def _meanings_mhz(text: str, warnings: list[str]) -> list[float]:
    """What a frequency may stand for: 1.800 can only be 1800 MHz and 98.500 only 98.5, but 26.000 is either."""
    figure, unit = split_value(text)
    written = parse_measure(text, [Dimension.FREQUENCY], decimal=_mark(text)).value
    low, high = _LIKELY_MHZ
    if not is_ambiguous(figure):
        return [] if not unit and 0 < written < low else [written]  # 3.5 may be in GHz
    likely = [value for value in (written, round(written * 1000, 6)) if low <= value <= high]
    if len(likely) == 1 and likely[0] != written:
        warnings.append(f"La frequenza del file ({quoted(text)}) è stata intesa come {format_number(likely[0])} MHz.")
    return likely
