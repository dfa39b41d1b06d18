"""The cells of a log as numbers. A log repeats its dates, times and values, so each distinct one is parsed once."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.compliance.measurement.series import FIRST_YEAR, LAST_YEAR, MAX_FIELD_VM, MILLISECOND, Quality
from apps.formats.errors import FormatError
from apps.formats.logs.clock import DAY_MS
from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.choices import NO_CHOICES, TableChoices
from apps.formats.values.dates import DateOrder, parse_date, parse_time, swap_day_and_month
from apps.formats.values.numbers import decimal_mark, is_ambiguous, parse_number
from apps.formats.values.status import IMPLAUSIBLE_VM, is_missing_mark
from apps.formats.values.text import clean_text, quoted
from apps.formats.values.units import Dimension, Unit, base_unit, parse_measure, split_value

VOLTS_PER_METRE = base_unit(Dimension.E)
LOOKS_LIKE_VALUE = re.compile(r"\s*(?:[<>]? ?[-+]?[.,]?\d[\d.,eE+-]*+\s*+(?:\S*V/m)?|LOW|OVR|OVER)\s*", re.I | re.ASCII)

_MAX_REMEMBERED = 200_000
_SIMPLE = re.compile(r"\d{1,4}[.,](?:\d\d?|\d{4,20})|0[.,]\d{3}", re.ASCII)
_LIKE_A_MARK = re.compile(r"\s*-?(?:9[.,]?999?|999|65535|3276)")
_EPOCH_DAY = date(1970, 1, 1)


class Memo(dict[Any, complex]):
    """A parser's results by cell. Each is a pair of numbers, packed as a complex one; NaN marks a bad cell."""

    def __init__(self, parse: Callable[[Any], complex]) -> None:
        self.parse = parse

    def __missing__(self, cell: Any) -> complex:
        try:
            result = self.parse(cell)
        except FormatError:
            result = complex("nan")
        if isinstance(cell, str):  # As keys, True and 1.0 are one.
            if len(self) >= _MAX_REMEMBERED:
                self.clear()
            self[cell] = result
        return result

    def column(self, cells: Sequence[Any]) -> NDArray[np.complex128]:
        return np.fromiter(map(self.__getitem__, cells), np.complex128, len(cells))

    def fault(self, cell: Any) -> str | None:
        try:
            self.parse(cell)
        except FormatError as error:
            return str(error)
        return None


def day_ms(cell: Any) -> complex:
    """The start of a date, in ms since 1970."""
    day = parse_date(cell)
    if not FIRST_YEAR < day.year < LAST_YEAR:
        raise FormatError(f"l'anno {day.year} non è plausibile: controllare l'orologio dello strumento.")
    return complex((day - _EPOCH_DAY).days * DAY_MS)


def month_first_day_ms(cell: Any) -> complex:
    """The start of a date written month first, in ms since 1970."""
    try:
        return day_ms(swap_day_and_month(cell))
    except FormatError:
        raise FormatError(f"{quoted(cell)} non è una data plausibile nell'ordine mese/giorno/anno.") from None


DAY_PARSERS = {DateOrder.DAY_FIRST: day_ms, DateOrder.MONTH_FIRST: month_first_day_ms}


def clock_ms(cell: Any) -> complex:
    """The ms since midnight, and the offset from UTC in ms: infinite if the cell states none. 24:00 ends the day."""
    if cell in ("24:00", "24:00:00", "24.00", timedelta(days=1)):
        return complex(DAY_MS, np.inf)
    time = parse_time(cell)
    offset = time.utcoffset()
    millis = ((time.hour * 60 + time.minute) * 60 + time.second) * 1000 + round(time.microsecond / 1000)
    return complex(millis, np.inf if offset is None else offset // MILLISECOND)


class FieldParser:
    """Reads a cell as a field in V/m, with its `Quality`.

    LOW and "<0,3" are below the floor. A `*`, or a mark such as 9999, means an invalid sample: `marks` lists those met,
    and `doubtful_marks` gives the field of those that could also be true values, as 9999 mV/m could.
    """

    def __init__(self, choices: TableChoices = NO_CHOICES) -> None:
        self.choices = choices
        self.unit: Unit = VOLTS_PER_METRE
        self.decimal: str | None = None
        self.assumed: str | None = None
        self.over_range = False
        self.marks: list[str] = []
        self.doubtful_marks: dict[str, float] = {}
        self.ambiguous: str | None = None
        self._proofs: Counter[str] = Counter()

    def learn_decimal_mark(self, cells: Sequence[Any]) -> None:
        """Set the decimal mark from the numbers that prove it, among these and all those read so far.

        If none does, 1.234 V/m is taken as decimal, and `assumed` holds it.
        """
        for cell in cells:
            self._witness(cell)
        if self._proofs:
            self.decimal, self.assumed = max(".,", key=self._proofs.__getitem__), None
        elif self.ambiguous and (self.unit.scale == "1" or self.unit.db_per_decade):
            self.decimal, self.assumed = self.ambiguous[-4], self.ambiguous

    def _witness(self, cell: Any) -> None:
        if isinstance(cell, str):
            number, unit = split_value(cell.strip("<>* "))
            if mark := decimal_mark(number):
                self._proofs[mark] += 1
            elif self.ambiguous is None and is_ambiguous(number) and unit in ("", "V/m"):
                self.ambiguous = number

    def _is_missing(self, cell: Any) -> bool:
        if not (self.choices.invalid or _LIKE_A_MARK.match(str(cell))):
            return False
        text = cell_text(cell)
        if (valid := self.choices.says_valid(text)) is None:
            number = split_value(text)[0]
            if not LOOKS_LIKE_VALUE.fullmatch(number) or is_ambiguous(number):
                return False
            valid = self._is_a_value(text, parse_number(number))
        if not valid and text not in self.marks:
            self.marks.append(text)
        return not valid

    def _is_a_value(self, text: str, number: float) -> bool:
        if not is_missing_mark(number):
            return True
        if self.unit.db_per_decade:
            return False
        e_vm = parse_measure(text, (Dimension.E,), unit=self.unit).value
        if number >= 9999 and e_vm < IMPLAUSIBLE_VM:
            self.doubtful_marks[text] = e_vm
        return e_vm < IMPLAUSIBLE_VM

    def __call__(self, cell: Any) -> complex:
        if self._is_missing(cell):
            return complex(0, Quality.INVALID)
        quality = Quality.GOOD
        if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
            self._proofs["," if "," in cell else "."] += 1
            value = self.unit.to_base(float(cell.replace(",", ".")))
        else:
            self._witness(cell)
            if isinstance(cell, str):
                cell = clean_text(cell)
                if cell.startswith("*") or cell.endswith("*"):
                    return complex(0, Quality.INVALID)
                if cell.upper() == "LOW":
                    return complex(0, Quality.BELOW_FLOOR)
                if cell.upper() in ("OVR", "OVER") or cell.startswith(">"):
                    self.over_range = True
                    if not cell.startswith(">"):
                        raise FormatError("il campo superava il fondo scala della sonda.")
                    cell = cell[1:]
                elif cell.startswith("<"):
                    cell, quality = cell[1:], Quality.BELOW_FLOOR
            value = parse_measure(cell, (Dimension.E,), unit=self.unit, decimal=self.decimal).value
        if not 0 <= value <= MAX_FIELD_VM:
            raise FormatError(f"{quoted(cell)} non è un campo plausibile: deve essere tra 0 e {MAX_FIELD_VM:.0f} V/m.")
        return complex(value, quality)
