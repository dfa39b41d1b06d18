"""Numbers as people write them, and as Italians read them."""

import math
import re
from collections.abc import Callable
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from apps.formats.errors import FormatError
from apps.formats.values.text import clean_text, quoted

MAX_MAGNITUDE = 1e15
SIGNIFICANT_DIGITS = 12
READABLE_DIGITS = 4

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_PLAIN = re.compile(r"[+-]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_MAX_CHARS = 64
_OTHER_MARK = {".": ",", ",": "."}


class AmbiguousNumberError(FormatError):
    """A number like 17.500, whose one mark may separate decimals or thousands."""

    def __init__(self, text: str, mark: str) -> None:
        self.text, self.mark = text, mark
        self.as_decimal = float(text.replace(",", "."))
        self.as_thousands = float(text.replace(mark, ""))
        plain = text.rstrip("0").rstrip(mark) if text.endswith("0") else text + "0"
        super().__init__(
            f"{quoted(text)} è ambiguo: {'il punto' if mark == '.' else 'la virgola'} può separare le migliaia o i "
            f"decimali. Scrivere {text.replace(mark, '')} oppure {plain}."
        )


def _tidy(text: str) -> str:
    return clean_text(text).translate(_SIGNS)


def parse_number(value: object, *, decimal: str | None = None) -> float:
    """A finite number from a cell or from typing: 0,18 or 0.18, 1,5E-3, 1.234,5, 1,234.5, 17 500.

    17.500 and 17,500 raise `AmbiguousNumberError`, unless their mark is the one that the caller knows to be `decimal`.
    """
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        number = float(Decimal(value))
    elif value is None or isinstance(value, str):
        number = _parse_text(_tidy(value or ""), decimal)
    else:
        raise FormatError(f"{quoted(value)} non è un numero: controllare il formato della cella.")
    if not math.isfinite(number) or abs(number) > MAX_MAGNITUDE:
        raise FormatError(f"{quoted(value)} non è un numero utilizzabile: è troppo grande o indefinito.")
    return number + 0.0  # no negative zero


def _parse_text(text: str, decimal: str | None) -> float:
    if not text:
        raise FormatError("manca il valore.")
    if len(text) <= _MAX_CHARS:
        if (found := _AMBIGUOUS.fullmatch(text)) and found[1] != decimal:
            raise AmbiguousNumberError(text, found[1])
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if found := _GROUPED.fullmatch(text):
            return float(text.replace(found[1], "").replace(",", "."))
    raise FormatError(f"{quoted(text)} non è un numero: scriverlo in cifre, ad esempio 0,18.")


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its writer to use, if it proves one."""
    text = _tidy(text)
    if len(text) > _MAX_CHARS or _AMBIGUOUS.fullmatch(text):
        return None
    if found := _PLAIN.fullmatch(text):
        return found[1] or found[2]
    if found := _GROUPED.fullmatch(text):
        return found[2] or _OTHER_MARK.get(found[1])
    return None


def is_ambiguous(text: str) -> bool:
    """Whether a number's one mark may separate either decimals or thousands, as in 17.500."""
    return _AMBIGUOUS.fullmatch(text) is not None


def with_decimals(count: int | None = None) -> Callable[[float], str]:
    """How a note shows a number: through `format_number`, with this many decimals."""
    return lambda value: format_number(value, count)


def format_number(value: float | Decimal, decimals: int | None = None) -> str:
    """A number with a decimal comma, no thousands separator and no exponent: 17500 and 0,18.

    `decimals` rounds half away from zero; a figure that must be rounded down or up is rounded by the caller, as a
    Decimal. Without it a Decimal keeps its digits, and a float shows up to twelve significant ones.
    """
    exact = value if isinstance(value, Decimal) else Decimal(str(value))
    if not exact.is_finite():
        raise ValueError(f"{value} cannot be shown as a number")
    if decimals is not None:
        context = Context(prec=max(exact.adjusted(), 0) + abs(decimals) + 2, rounding=ROUND_HALF_UP)
        exact = context.quantize(exact, Decimal(1).scaleb(-decimals))
    elif not isinstance(value, Decimal | int):
        exact = Context(prec=SIGNIFICANT_DIGITS, rounding=ROUND_HALF_UP).normalize(exact)
    return f"{exact if exact else abs(exact):f}".replace(".", ",")


def format_readable(value: float | Decimal, rounding: str = ROUND_HALF_UP, least_decimals: int = 1) -> str:
    """A computed figure as a reader wants it: four significant digits, or `least_decimals` if that is more.

    19.95262 is 19,95 and 4977.25 is 4977,3. No zero is added: 1000 stays 1000.
    """
    exact = Context(prec=SIGNIFICANT_DIGITS).create_decimal(str(value))
    if not exact.is_finite():
        raise ValueError(f"{value} cannot be shown as a number")
    decimals = max(least_decimals, READABLE_DIGITS - 1 - exact.adjusted())
    context = Context(prec=max(exact.adjusted(), 0) + decimals + 2, rounding=rounding)
    return format_number(context.normalize(context.quantize(exact, Decimal(1).scaleb(-decimals))))


def format_allowed(value: float | Decimal) -> str:
    """A readable upper bound, rounded down so that obeying the printed figure is enough."""
    return format_readable(value, ROUND_FLOOR)


def format_percent(share: float | Decimal, rounding: str = ROUND_FLOOR) -> str:
    """A share of 1 as a readable percentage, without its sign. By default it is an allowance, and is rounded down."""
    return format_readable(100 * share, rounding, least_decimals=0)
