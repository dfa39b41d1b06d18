"""One coordinate, as people type it: degrees in any usual spelling, or metres with thousands marks."""

import re
import unicodedata
from decimal import Decimal
from typing import Literal

from apps.compliance.errors import InputError

Axis = Literal["north", "east"]

# The words of a heading that leave a coordinate to be read as its cells are written.
COORDINATE_WORDS = (
    "wgs84 wgs 84 etrs89 etrs 89 etrf2000 etrf 2000 rdn2008 rdn 2008 ed50 ed 50 1950 roma40 roma 40 1940 monte mario "
    "gauss boaga gb utm utm32 utm33 utm32n utm33n 32 33 34 32n 33n 34n fuso ovest epsg 4326 4258 6706 4230 4265 3003 "
    "3004 32632 32633 25832 25833 23032 23033 7791 7792 m metri gradi deg degrees decimali decimale decimal dec dd"
)

_MAX_CHARACTERS = 60
_MARKS = str.maketrans(
    dict.fromkeys("º˚⁰^", "°") | dict.fromkeys("′’‘´`ʹ", "'") | dict.fromkeys("″”“ʺ", '"') | {"−": "-", "–": "-"}
)
_HEMISPHERES: dict[str, tuple[Axis, int]] = {
    **dict.fromkeys(("n", "nord", "north"), ("north", 1)),
    **dict.fromkeys(("s", "sud", "south"), ("north", -1)),
    **dict.fromkeys(("e", "est", "east"), ("east", 1)),
    **dict.fromkeys(("w", "o", "ovest", "west"), ("east", -1)),
}
_WORD = "|".join(sorted(_HEMISPHERES, key=len, reverse=True))
_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_SEXAGESIMAL = re.compile(
    rf"{_NUMBER}(?: ?[°:-] ?| |$)(?:{_NUMBER}(?: ?[':-] ?| |$)(?:{_NUMBER} ?\"?)?)?",
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([., '])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_NAMES = {"north": ("Latitudine", "Coordinata Nord"), "east": ("Longitudine", "Coordinata Est")}


def parse_degrees(text: str | float, axis: Axis) -> float:
    """Read an angle as signed decimal degrees.

    It accepts 45,4642 or 45°27'51,1"N, 45 27 51.1, 45:27:51, N 45°27.85', 45d27m51s, 45N2751 and the like.
    """
    name = _NAMES[axis][0]
    body = _expand(_tidy(text, name), name, decimals=4)
    body = re.sub(r"^(\D*[0-9]+) ?[dg] ?([0-9.,]+) ?m(?: ?([0-9.,]+) ?s)?", _lettered, body)
    body = re.sub(r"^([0-9]{1,3}) ?([nsew]) ?([0-9]{2}) ?([0-9]{2}(?:[.,][0-9]+)?)$", r"\1 \3 \4 \2", body)
    body = re.sub(r"^([0-9]{1,2})([0-9]{2})([0-9]{2}(?:[.,][0-9]+)?)([nsew])$", r"\1 \2 \3 \4", body)
    body, sign = _take_sign(body, axis, name, text)
    body = re.sub(r"([°'\"])([.,][0-9]+)$", r"\2\1", body)  # the surveyors' 51",3
    body = re.sub(r"^([0-9]{1,2})\.([0-9]{2})\.([0-9]{2}(?:[.,][0-9]+)?)$", r"\1 \2 \3", body)
    match = _SEXAGESIMAL.fullmatch(body)
    parts = [part.replace(",", ".") for part in match.groups() if part] if match else []
    if not parts or any("." in part for part in parts[:-1]):
        example = "45,4642 oppure 45°27'51,1\"" if axis == "north" else "9,1900 oppure 9°11'24,0\""
        raise InputError(f"{name} «{text}» non leggibile: scrivila come {example}.")
    numbers = [float(part) for part in parts]
    if any(number >= 60 for number in numbers[1:]):
        raise InputError(f"{name} «{text}» non valida: primi e secondi devono essere minori di 60.")
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    if degrees > 180:
        raise InputError(f"{name} «{text}» non valida: non è un angolo in gradi. Manca la virgola dei decimali?")
    return sign * degrees


def parse_metres(text: str | float, axis: Axis) -> float:
    """Read a map coordinate in metres, written as 4820095, 4.820.095,25 or 4,820,095.25.

    No map coordinate in Italy is under a kilometre, so the lone mark of 606.322 is a thousands mark.
    """
    name = _NAMES[axis][1]
    body = re.sub(r"(?<=[0-9]) ?m(?= ?[ne]?$)", "", _expand(_tidy(text, name), name, decimals=0))
    body, sign = _take_sign(body, axis, name, text)
    if isinstance(text, str) and (grouped := _GROUPED.fullmatch(body)):
        return sign * float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if re.fullmatch(_NUMBER, body):
        return sign * float(body.replace(",", "."))
    example = "4820095 oppure 4.820.095,25" if axis == "north" else "606322 oppure 606.322,25"
    raise InputError(f"{name} «{text}» non leggibile: scrivila in metri, come {example}.")


def _expand(body: str, name: str, *, decimals: int) -> str:
    """Write out 4,820095E+06. A spreadsheet's 4,82E+06 has lost kilometres, so `decimals` places must be left."""
    found = re.fullmatch(r"[0-9][.,]([0-9]+)e([+-][0-9]{1,2})", body)
    if found is None:
        return body
    if len(found[1]) - int(found[2]) < decimals:
        raise InputError(f"{name} «{body}» arrotondata dalla notazione scientifica: scrivila con tutte le cifre.")
    return f"{Decimal(body.replace(',', '.')):.12f}"


def _lettered(match: re.Match[str]) -> str:
    return f"{match[1]}°{match[2]}'" + (f'{match[3]}"' if match[3] else "")


def _tidy(text: str | float, name: str) -> str:
    written = text if isinstance(text, str) else f"{text:.12f}"
    written = "".join(character for character in written if unicodedata.category(character) != "Cf")
    body = " ".join(written.translate(_MARKS).replace("''", '"').lower().split())
    if not body:
        raise InputError(f"{name} mancante.")
    if len(body) > _MAX_CHARACTERS:
        raise InputError(f"{name} troppo lunga: scrivi solo il valore.")
    return body


def _take_sign(body: str, axis: Axis, name: str, text: str | float) -> tuple[str, int]:
    if match := re.match(rf"({_WORD})[ :=.]*(?=[0-9])", body) or re.search(rf"(?<![a-z])({_WORD})\.?$", body):
        stated_axis, sign = _HEMISPHERES[match[1]]
        if stated_axis != axis:
            raise InputError(f"{name} «{text}»: il punto cardinale è quello dell'altra coordinata. Sono scambiate?")
        return (body[: match.start()] + body[match.end() :]).strip(), sign
    if body[0] in "+-":
        return body[1:].strip(), -1 if body[0] == "-" else 1
    return body, 1
