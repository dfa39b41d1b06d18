"""What the free text above a log's rows says of its unit, its clock and its instrument."""

import re

from apps.formats.errors import FormatError
from apps.formats.logs import log_notes
from apps.formats.logs.collector import Collector
from apps.formats.logs.log import StatedInstrument
from apps.formats.values.text import clean_text, quoted
from apps.formats.values.units import Dimension, find_unit

STATION = r"\b((?:PMM|AMB)[- ]?805[57](?:[-/]?[A-Z0-9]{1,4}\b)?)"
ZONE = r"\b(solare|legale|(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?)\b"

_WORD = re.compile(r"[^\s;,:=()\[\]|\"]+")
_MAGNETIC = re.compile(r"[µμunm]T|mG|(?i:(?:micro)?tesla)")


def read_unit(text: str, out: Collector) -> bool:
    """Take the unit that the text names, if any. A log of another quantity, such as 50 Hz in µT, is refused."""
    words = _WORD.findall(text.replace("dB(", "dB"))
    units = {unit for word in words if "/" in word and (unit := find_unit(word))}
    fields = {unit for unit in units if unit.dimension == Dimension.E}
    others = sorted(unit.symbol for unit in units - fields) + [word for word in words if _MAGNETIC.fullmatch(word)]
    if others and not fields:
        raise FormatError(f"il file riporta valori in {others[0]}: serve il campo elettrico, in V/m.")
    if len(fields) > 1 or others:
        raise FormatError("il file cita più unità: indicare quella dei valori nell'intestazione, come «campo [V/m]».")
    for unit in fields:
        out.field.unit = unit
        if unit.symbol != "V/m":
            out.warn(log_notes.UNIT_FROM_HEADER(unit=unit.symbol))
    return bool(fields)


def describe(text: str, out: Collector) -> None:
    """Take the instrument from the text above the rows, and warn if that text mentions a time zone."""
    out.instrument = StatedInstrument(
        model=stated(STATION, text),
        serial=stated(r"\b(?:S/N|serial(?: number|e)?|matricola)\b[\s:;.]{0,4}([\w-]*\d[\w-]*)", text),
        probe=stated(r"\b(?:sonda|probe)\b[ \t:;]{0,4}([A-Z]+-?\d[\w-]*)", text),
    )
    if zone := stated(ZONE, text):
        out.warn(log_notes.ZONE_IN_HEADER(quoted=quoted(zone)))


def stated(pattern: str, head: str) -> str:
    """The first group of a pattern in a file's head, as short, clean text."""
    found = re.search(pattern, head, re.M | re.I)
    return clean_text(found[1])[:60].strip('" ') if found else ""
