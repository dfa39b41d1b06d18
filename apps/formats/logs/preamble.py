"""What the free text above a log's rows says of its unit, its clock and its instrument."""

import re
from datetime import date

from apps.formats.errors import FormatError
from apps.formats.logs import log_notes
from apps.formats.logs.collector import Collector
from apps.formats.logs.log import StatedInstrument
from apps.formats.tabular.choices import TableQuestion, Topic
from apps.formats.tabular.date_column import order_question
from apps.formats.values.dates import DateOrder, has_am_pm, parse_date, possible_orders, swap_day_and_month
from apps.formats.values.text import clean_text, listed, quoted
from apps.formats.values.units import Dimension, find_unit, parse_unit

STATION = r"\b((?:PMM|AMB)[- ]?805[57](?:[-/]?[A-Z0-9]{1,4}\b)?)"
ZONE = r"\b(solare|legale|(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?)\b"

_WORD = re.compile(r"[^\s;,:=()\[\]|\"]+")
_UNIT_LINE = re.compile(r"^[^\w\n]*(?:units?|unit[aà]'?(?: di misura)?)\b[ \t:;=,]+(dB\S*|%|\w?W)(?!\S)", re.I | re.M)
_DATE = re.compile(r"(?<![\d./-])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d))(?![\d./-])")
_OF_THE_MEASUREMENT = re.compile(r"\b(?:dat[ae]|giorno|day|start|inizio|misur\w+|measure\w*)\b", re.I)
_OF_SOMETHING_ELSE = re.compile(
    r"\bcal|tarat|firmware|\bfw\b|versi|export|esport|stamp|print|creat|scad|\bdue\b|sav(?:ed|ing)|stor(?:ed|ing)"
    r"|salvat|scaric|download|\b(?:end|stop|fine)\b",
    re.I,
)
_EXTREMES = (
    r"^\W*(?:result(?: type)?|detector|rivelatore|trace|traccia|mod[eo]|modalità"
    r"|tipo(?: di)? (?:risultat|valor|dat)[oie])"
    r"[ \t:;=,]+((?:min|max|minim[oi]|massim[oi]|minimum|maximum|peak|picco)(?: ?hold)?)\W*$"
)
_MAGNETIC = re.compile(r"[µμunm]T|mG|(?i:(?:micro)?tesla)")


def read_unit(text: str, out: Collector) -> bool:
    """Take the unit that the text names, if any. A log of another quantity, such as 50 Hz in µT, is refused."""
    words = _WORD.findall(text.replace("dB(", "dB"))
    units = {unit for word in words if "/" in word and (unit := find_unit(word))}
    fields = {unit for unit in units if unit.dimension == Dimension.E}
    others = sorted(unit.symbol for unit in units - fields) + [word for word in words if _MAGNETIC.fullmatch(word)]
    others += [word for word in _UNIT_LINE.findall(text) if "/" not in word]
    if written := out.choices.units.get("campo"):
        chosen = parse_unit(written, (Dimension.E,))
        if (fields or others) and chosen not in fields:
            named = listed([*sorted(unit.symbol for unit in fields), *others])
            raise _unit_question(f"il file cita {named}, ma è stata scelta l'unità {quoted(written)}.")
        out.field.unit = chosen
        out.warn(log_notes.UNIT_CHOSEN(unit=chosen.symbol))
        return True
    if others and not fields:
        raise FormatError(f"il file riporta valori in {others[0]}: serve il campo elettrico, in V/m.")
    if len(fields) > 1 or others:
        raise _unit_question(
            "il file cita più unità: scegliere quella dei valori, o scriverla nell'intestazione, come «campo [V/m]»."
        )
    for unit in fields:
        out.field.unit = unit
        if unit.symbol != "V/m":
            out.warn(log_notes.UNIT_FROM_HEADER(unit=unit.symbol))
    return bool(fields)


def check_remark(above: str, line: str, row: int, out: Collector) -> None:
    """Read a line of text among the rows as if it stood `above` them. The samples already read cannot change unit."""
    used = out.field.unit
    read_unit(f"{above}\n{line}", out)
    if out.field.unit != used:
        raise _unit_question(
            f"la riga {row} cita l'unità {out.field.unit.symbol}, ma la colonna non ne indica una: scegliere quella "
            "dei valori, o scriverla nell'intestazione."
        )


def refuse_extremes(text: str) -> None:
    """Ask about a log whose text says that its values are minima or maxima, since the law judges means."""
    if kind := stated(_EXTREMES, text):
        cause = (
            f"il file dichiara valori di tipo {quoted(kind)}, e non medi: esportare i valori medi, oppure abbinare la "
            "colonna a «campo» per usarla comunque."
        )
        raise FormatError([TableQuestion(cause, None, "campo")])


def _unit_question(cause: str) -> FormatError:
    return FormatError([TableQuestion(cause, topic=Topic.UNIT)])


def first_day(text: str, out: Collector) -> date:
    """The date of rows that have only times: the user's, or the one date that the text gives the measurement."""
    if out.choices.day:
        return parse_date(out.choices.day)
    lines = (line for line in text.split("\n") if _OF_THE_MEASUREMENT.search(line))
    dates = {found[0] for line in lines if not _OF_SOMETHING_ELSE.search(line) for found in _DATE.finditer(line)}
    if len(dates) != 1:
        cause = (
            "le righe hanno solo l'ora, e il file non dice con certezza di quale giorno: indicare quello della prima."
        )
        raise FormatError([TableQuestion(cause, topic=Topic.DAY)])
    (written,) = dates
    orders = {DateOrder(out.choices.date_order)} if out.choices.date_order else possible_orders(written)
    if len(orders) > 1 and (has_am_pm([text]) or re.search(rf"\bdate\b.*{written}", text, re.I)) and "/" in written:
        raise FormatError([order_question(f"{quoted(written)}, in un file in inglese, si legge in due modi")])
    return parse_date(swap_day_and_month(written) if orders == {DateOrder.MONTH_FIRST} else written)


def describe(text: str, out: Collector) -> None:
    """Take the instrument from the text above the rows, and warn if that text mentions a time zone."""
    out.instrument = StatedInstrument(
        model=stated(STATION, text),
        serial=stated(r"\b(?:S/N|serial(?: number|e)?|matricola)\b[\s:;.]{0,4}([\w-]*\d[\w-]*)", text),
        probe=stated(r"\b(?:sonda|probe)\b[ \t:;]{0,4}([A-Z]+-?\d[\w-]*)", text),
    )
    note_zone(text, out)


def note_zone(text: str, out: Collector) -> None:
    """Warn if a text mentions a time zone."""
    if zone := stated(ZONE, text):
        out.warn(log_notes.ZONE_IN_HEADER(quoted=quoted(zone)))


def stated(pattern: str, head: str) -> str:
    """The first group of a pattern in a file's head, as short, clean text."""
    found = re.search(pattern, head, re.M | re.I)
    return clean_text(found[1])[:60].strip('" ') if found else ""
