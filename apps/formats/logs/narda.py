"""Narda AMB-8059: `#BM` replies as a preamble, then `MES=total;…; V/m;…;$GPRMC…;… -->dd/mm/yy hh:mm:ss*;`."""

import re

from apps.formats.logs import nmea
from apps.formats.logs.collector import Collector
from apps.formats.logs.lines import Layouts
from apps.formats.logs.log import LogFormat, StatedInstrument
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LogSource
from apps.formats.values.dates import DateOrder
from apps.formats.values.units import Dimension, parse_unit

# No "=" may follow the first: a record cut short and run into the next must not lend its value to that one's time.
_LINE = re.compile(
    r"\s*+MES=(?=[^=]*+$)([^;]++);[ ;0-9.]*+(?:[^;/]*+;)*+ *+([^;]++);"
    rf"(?:[^$]*+{nmea.RMC})?+[^>]*+(?<=--)> *+([^ ]++) ([^*]++)\*[ \t;]*+",
    re.ASCII,
)
_SIGNATURE = re.compile(r"^\s{0,9}(?:#BM (?:IDN|PRB|MES)=|MES=[^;\n]*+;)", re.M)


def recognises(source: LogSource) -> bool:
    """Whether the file starts as a Narda AMB-8059 log does."""
    return _SIGNATURE.search(source.head) is not None


def read(source: LogSource, out: Collector) -> None:
    """Read a Narda AMB-8059 log into `out`, with any GPS fixes."""
    head = source.head
    out.expect_dates(DateOrder.DAY_FIRST, certain=True)
    out.format = LogFormat.NARDA_AMB_8059
    out.instrument = StatedInstrument(
        model=stated(r"^#BM IDN=[^;\n]*;(?:[^;,\n]*,)?([^;\n]*);", head),
        serial=stated(r"^#BM IDN=(?:[^;\n]*;){3}([^;\n]*);", head),
        probe=stated(r"^#BM PRB=([^:;\n]*):", head),
    )
    if unit := stated(r"^#BM PRB=[^;\n]*;([^:\n]*):", head):
        parse_unit(unit, (Dimension.E,))
    layouts = Layouts(_LINE)
    for block in source.blocks():
        spans = layouts.spans(block, out, _is_preamble)
        if spans.rows:
            values, units, dates, times = map(spans.strings, (1, 2, -2, -1))
            if set(units) != {"V/m"}:
                values = [f"{value} {unit}" for value, unit in zip(values, units, strict=True)]
            out.field.decimal = "."
            out.add(spans.rows, dates, times, values, positions=nmea.fixes(out, dates, times, spans, 3))


def _is_preamble(row: int, line: str) -> bool:
    return line.startswith(("#BM", "Erasing")) and "-->" not in line
