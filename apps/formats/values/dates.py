"""Dates and times from typing or from spreadsheet cells: day first, or ISO 8601."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from zoneinfo import ZoneInfo

from apps.formats.errors import FormatError
from apps.formats.values.text import clean_text, fold, quoted

ROME = ZoneInfo("Europe/Rome")
FIRST_YEAR, LAST_YEAR = 1900, 2200
CENTURY_PIVOT = 69  # as POSIX: 69 is 1969 and 68 is 2068

_MONTH_NAMES = (
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "january february march april may june july august september october november december",
)
_MONTHS = {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for spelling in (name, name[:3])
}
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)(?!\d)", re.ASCII)
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)([-/.])(?P<m>\d\d?)\2(?P<y>\d{4}|\d\d)(?!\d)", re.ASCII)
_IN_WORDS = re.compile(r"(?P<d>\d\d?)°?[-/ ](?P<m>[A-Za-z]{3,9})\.?[-/ ](?P<y>\d{4}|\d\d)(?!\d)", re.ASCII)
_TIME = re.compile(
    r"(\d\d?)([:.])(\d\d)(?:\2(\d\d)(?:[.,](\d{1,9}))?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?", re.ASCII | re.I
)
_TWO_FIELDS = re.compile(r"\s*(\d\d?)([-/.])(\d\d?)(\2.*)", re.ASCII)
_HALF_DAY = re.compile(r"\d ?[AP]M\b", re.I)


class DateOrder(StrEnum):
    """How a column writes a date such as 03/05/2025."""

    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"

    @property
    def label(self) -> str:
        return "giorno/mese/anno" if self is DateOrder.DAY_FIRST else "mese/giorno/anno"


def swap_day_and_month(cell: object) -> object:
    """A date's text with its first two fields exchanged. Any other cell is returned as it is."""
    found = _TWO_FIELDS.fullmatch(cell) if isinstance(cell, str) else None
    return found[3] + found[2] + found[1] + found[4] if found else cell


def possible_orders(cell: object) -> set[DateOrder]:
    """The orders in which a date can be read. There are none where the order makes no difference, as in ISO 8601."""
    found = _TWO_FIELDS.fullmatch(cell) if isinstance(cell, str) else None
    if found is None or int(found[1]) == int(found[3]):
        return set()
    months = {DateOrder.DAY_FIRST: int(found[3]), DateOrder.MONTH_FIRST: int(found[1])}
    return {order for order, month in months.items() if 1 <= month <= 12}


def stated_order(heading: str) -> DateOrder | None:
    """The order that a heading such as "Date (mm/dd/yyyy)" states."""
    found = re.search(r"\b(?:(mm? (?:gg?|dd?)|mese giorno)|(?:gg?|dd?) mm?|giorno mese) [ay]", fold(heading))
    return None if found is None else DateOrder.MONTH_FIRST if found[1] else DateOrder.DAY_FIRST


def has_am_pm(cells: Iterable[object]) -> bool:
    """Whether some times are written the American way, which goes with dates that are month first."""
    return any(isinstance(cell, str) and _HALF_DAY.search(cell) for cell in cells)


def _text(value: object) -> str:
    text = "" if value is None else clean_text(str(value))
    if not text:
        raise FormatError("manca il valore.")
    return text


def _split_date(value: object) -> tuple[date, str]:
    """The date that a text begins with, and what follows it."""
    text = _text(value)
    found = _YEAR_FIRST.match(text) or _DAY_FIRST.match(text) or _IN_WORDS.match(text)
    if found is None:
        raise FormatError(f"{quoted(text)} non è una data: scriverla come giorno/mese/anno, ad esempio 31/12/2024.")
    year = int(found["y"])
    if len(found["y"]) == 2:
        year += 1900 if year >= CENTURY_PIVOT else 2000
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise FormatError(f"l'anno di {quoted(text)} non è plausibile: controllare la data.")
    month = int(found["m"]) if found["m"].isdigit() else _MONTHS.get(found["m"].lower(), 0)
    try:
        return date(year, month, int(found["d"])), text[found.end() :].lstrip("T ,").removeprefix("ore ")
    except ValueError:
        raise FormatError(f"la data {quoted(text)} non esiste: l'ordine è giorno/mese/anno.") from None


def parse_date(value: object) -> date:
    """Read a date: 31/12/2024, 31-12-24, 31.12.2024, 31 dicembre 2024, 2024-12-31 or a date cell.

    A time after it is dropped.
    """
    day, rest = _split_date(value)
    if rest:
        parse_time(rest)
    return day


def parse_time(value: object) -> time:
    """Read a time: 14:30, 14.30, 14:30:05,5, 2:30 PM or a time cell. It is aware only if it states an offset."""
    if isinstance(value, datetime):
        return value.timetz()
    if isinstance(value, timedelta) and timedelta(0) <= value < timedelta(days=1):
        value = str(value)
    text = _text(value)
    found = _TIME.fullmatch(text) if isinstance(value, str | time) else None
    if found is not None:
        hour, half, zone = int(found[1]), (found[6] or "").upper(), (found[7] or "").upper().replace("UTC", "Z")
        if not half or 1 <= hour <= 12:
            hour = hour % 12 + 12 * (half == "PM") if half else hour
            try:
                return time.fromisoformat(f"{hour:02}:{found[3]}:{found[4] or '00'}.{found[5] or '0'}{zone}")
            except ValueError:
                pass
    raise FormatError(f"{quoted(text)} non è un orario: scriverlo come ore:minuti, ad esempio 14:30.")


def parse_datetime(value: object) -> datetime:
    """Read a date and a time.

    The result is naive unless it states an offset, since only the caller can place the repeated October hour.

    A date *cell* is midnight, because spreadsheets store the two alike; a date typed with no time is refused.
    """
    day, rest = _split_date(value)
    if not rest and not isinstance(value, date):
        raise FormatError(f"in {quoted(value)} manca l'ora: scrivere ad esempio 31/12/2024 14:30.")
    return datetime.combine(day, parse_time(rest) if rest else time())


def local_time(moment: datetime) -> datetime:
    """What Italian clocks showed at that moment, with no zone. A naive moment is already that."""
    return moment.astimezone(ROME).replace(tzinfo=None) if moment.tzinfo else moment


def format_date(day: date) -> str:
    """A date as 31/12/2024. Of a moment, it is the day in Italy."""
    return f"{local_time(day) if isinstance(day, datetime) else day:%d/%m/%Y}"


def format_datetime(moment: datetime) -> str:
    """A moment as 31/12/2024 14:30:05, in Italian local time."""
    return f"{local_time(moment):%d/%m/%Y %H:%M:%S}"
