"""Wavecontrol MonitEM: a header, a column line, then `yyyy/mm/dd,hh:mm:ss,value` and unquoted NMEA sentences."""

import re

from apps.formats.errors import FormatError
from apps.formats.logs import log_notes, nmea
from apps.formats.logs.collector import CUT_OFF, Collector
from apps.formats.logs.lines import Layouts
from apps.formats.logs.log import LogFormat, StatedInstrument
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LogSource
from apps.formats.values.units import Dimension, parse_unit

_SIGNATURE = re.compile(r"^\W{0,9}(?:Wavecontrol MonitEM|MonitEM Serial:)", re.M | re.I)
_COLUMNS = re.compile(r"^ *Date:?([,;\t]) *Time:?\1 *Value", re.M | re.I)
_HEADING = re.compile(r"(?:Wavecontrol MonitEM|Date:|MonitEM Serial:|Probe serial:|Fre[cq]uencies:|Units:)", re.I)
_ENDED = re.compile(r"(?>.*?GSA).*\*[0-9A-F]{2}\s*")


def recognises(source: LogSource) -> bool:
    """Whether the file starts as a MonitEM log does."""
    return _SIGNATURE.search(source.head) is not None


def read(source: LogSource, out: Collector) -> None:
    """Read a MonitEM log into `out`, with any GPS fixes."""
    columns_line = _COLUMNS.search(source.head)
    if columns_line is None:
        raise FormatError("nel file MonitEM manca la riga «Date:,Time,Value»: caricare il file originale, completo.")
    header, mark = source.head[: columns_line.start()], columns_line[1]
    header_rows = header.count("\n") + 1
    out.format = LogFormat.WAVECONTROL_MONITEM
    out.instrument = StatedInstrument(
        model="MonitEM",
        serial=stated(r"MonitEM Serial:([^,;\n]*)", header),
        probe=stated(r"Fre[cq]uencies:([^,;\n]*)", header),
        probe_serial=stated(r"Probe serial:([^,;\n]*)", header),
    )
    if unit := stated(r"Units:([^,;\n]*)", header):
        out.field.unit = parse_unit(unit, (Dimension.E,))
    else:
        out.warn(log_notes.UNIT_ASSUMED())
    if mark == ",":
        out.field.decimal = "."
    elif "$GP" in source.head:
        out.warn(log_notes.GPS_NOT_READ())
    # Only a sentence may follow the value, so "0,77" is never read as 0; a "/" there would be another sample's date.
    cell = rf"([^{mark}]++)"
    pattern = re.compile(
        rf" *+(?=\d){cell}{mark}{cell}{mark}{cell}(?:{mark} *+(?=\$)(?:{nmea.GGA})?+[^/]*+|[{mark} ]*+)", re.ASCII
    )
    layouts = Layouts(pattern)
    for block in source.blocks():
        spans = layouts.spans(block, out, lambda row, line: row <= header_rows or bool(_HEADING.match(line)))
        if not spans.rows:
            continue
        dates, times, values = map(spans.strings, (1, 2, 3))
        if block.unended and block.text.count(mark) == 2:
            if "$GP" in source.head or not out.is_whole(values[0]):
                out.drop(block.row, CUT_OFF)
                continue
        elif block.unended and "$GP" in source.head and not _ENDED.fullmatch(block.text):
            out.warn(log_notes.GPS_CUT_OFF(row=block.row))
        out.add(spans.rows, dates, times, values, positions=nmea.fixes(out, dates, times, spans, 4))
