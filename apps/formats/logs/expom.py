"""The ExpoM exposimeters. An RF3 log is a plain table with month-first dates.

ExpoM-RF4: tab-separated with NUL padding, month-first dates, three header rows and a footer.

`Total (RMS)` is the broadband value. The single bands and the instrument's own 6-minute means are not read.

Its rows are long: a month fits within the size limit at one sample every 7 s, but not at one a second.
"""

import re
from datetime import date, datetime

from apps.formats.errors import FormatError
from apps.formats.logs import log_notes, nmea
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.log import LogFormat, StatedInstrument
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LogSource
from apps.formats.tabular.cells import Cell, Sheet
from apps.formats.values.dates import DateOrder

_SIGNATURE = re.compile(r"^\W{0,9}(?:Device Name:\W{0,9}ExpoM|Date&Time\W{1,3}SEQ\b)", re.M)
_RF3 = re.compile(r"^\W{0,3}Date and Time\W{1,3}Sequence number\b", re.M | re.I)
_COLUMNS = re.compile(r"^Date&Time([\t;]).*", re.M)
_FIX = re.compile(rf"({nmea.LATITUDE})([NS]) ({nmea.LONGITUDE})([EW])", re.ASCII)
_TOTAL = "Total (RMS)"
_GPS = ("GPS Fix Mode", "GPS Lat", "GPS Lon")
_NO_FIX = ("0",) * 4  # 0° N 0° E is never taken as a position.


def recognises(source: LogSource) -> bool:
    """Whether the file starts as an ExpoM-RF4 log does."""
    return _SIGNATURE.search(source.head) is not None and not is_rf3(source.head)


def is_rf3(head: str) -> bool:
    """Whether a text has the header of an ExpoM-RF3 log."""
    return _RF3.search(head) is not None


def describe_rf3(head: str, out: Collector) -> None:
    """Set what the format says of an ExpoM-RF3 log, before its table is read."""
    out.format = LogFormat.EXPOM_RF3
    out.instrument = StatedInstrument("ExpoM-RF3", stated(r"^\W{0,3}Device ?ID\W{0,4}(\w+)", head))
    _expect_dates(head, out, certain=False)


def from_workbook(sheets: list[Sheet]) -> LogSource | None:
    """The text of an ExpoM log that was saved as a spreadsheet. None for any other workbook."""
    for sheet in sheets:
        head = "\n".join("\t".join(map(_as_text, row.cells)) for row in sheet.rows[:50])
        if _SIGNATURE.search(head) or is_rf3(head):
            width = max(len(row.cells) for row in sheet.rows)
            lines = {row.number: "\t".join(_as_text(row.cell(at)) for at in range(width)) for row in sheet.rows}
            return LogSource("".join(f"{lines.get(row, '')}\n" for row in range(1, max(lines) + 1)).encode())
    return None


def _as_text(cell: Cell) -> str:
    """A spreadsheet may have taken the month of a date for its day, so a date cell is not trusted to be in order."""
    if isinstance(cell, date):
        return f"{cell:%d-%m-%Y} {cell.time() if isinstance(cell, datetime) else '00:00:00'}"
    return f"{cell:.10f}" if isinstance(cell, float) and not cell.is_integer() else str(cell).removesuffix(".0")


def _expect_dates(head: str, out: Collector, *, certain: bool) -> None:
    """The instrument writes its dates with slashes. Others have been through another program."""
    rewritten = re.search(r"^\W?\d\d?[-.]\d\d?[-.]\d{4} ", head, re.M) is not None
    out.expect_dates(DateOrder.MONTH_FIRST, certain=certain and not rewritten)
    if rewritten and out.witness:
        out.witness.doubt = "il file è stato salvato di nuovo da un programma che può avere scambiato giorno e mese"


def read(source: LogSource, out: Collector) -> None:
    """Read an ExpoM-RF4 log into `out`, with a warning if it seems cut short."""
    found = _COLUMNS.search(source.head)
    names = [name.strip(" \x00") for name in found[0].rstrip(found[1] + " ").split(found[1])] if found else []
    if found is None or _TOTAL not in names:
        raise FormatError(f"nel file ExpoM manca la colonna «{_TOTAL}»: caricare il file originale, completo.")
    header, mark, total = source.head[: found.start()], found[1], names.index(_TOTAL)
    header_rows = header.count("\n") + 1
    gps = [names.index(name) for name in _GPS if name in names]
    _describe(header, out)
    _expect_dates(source.head, out, certain=True)

    lines_seen, closed = 0, False
    for block in source.blocks():
        samples, fixes = [], []
        for row, line in enumerate(block.text.replace("\x00", "").split("\n"), block.row):
            if row <= header_rows or not line.strip(" \t;\x1a") or line.startswith("Band Width"):
                continue
            if line.startswith(("====", "ExpoM-RF")):
                closed = True
                continue
            lines_seen += 1
            parts = line.split(mark)
            if len(parts) < len(names) or any(part.strip() for part in parts[len(names) :]):
                out.drop(row, CUT_OFF if block.unended else UNREADABLE)
            elif block.unended and total == len(parts) - 1:
                out.drop(row, CUT_OFF)
            else:
                day, _, time = parts[0].strip().partition(" ")
                samples.append((row, day, time, parts[total]))
                fixes.append(_fix([parts[column].strip() for column in gps]))
        if samples:
            out.add(*zip(*samples, strict=True), positions=nmea.degrees(*zip(*fixes, strict=True)))

    declared = stated(r"^Number of samples:\W*(\d{1,9})", header)
    if declared and int(declared) != lines_seen:
        out.warn(log_notes.SAMPLE_COUNT_DIFFERS(declared=int(declared), found=lines_seen))
    elif not closed:
        out.warn(log_notes.NO_CLOSING_ROW())


def _describe(header: str, out: Collector) -> None:
    out.format = LogFormat.EXPOM_RF4
    out.field.decimal = "."
    out.instrument = StatedInstrument(
        model=stated(r"^Device Name:\W*(ExpoM[^\s;]*)", header), serial=stated(r"^Device ID:[\t;]([^\t;\n]*)", header)
    )
    if stated(r"^Calibration data applied:\W*(\w+)", header).upper() == "NO":
        out.warn(log_notes.CALIBRATION_NOT_APPLIED())


def _fix(gps: list[str]) -> tuple[str, ...]:
    """Fix modes 2 and 3 are a position in two and three dimensions."""
    found = _FIX.fullmatch(f"{gps[1]} {gps[2]}") if len(gps) == len(_GPS) and gps[0] in ("2", "3") else None
    return found.groups() if found else _NO_FIX
