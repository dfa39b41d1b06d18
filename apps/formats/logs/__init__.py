"""Time series from instruments and monitoring stations, recognised by their content."""

from collections.abc import Callable
from datetime import tzinfo
from functools import partial
from typing import IO

from apps.formats.errors import FormatError
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.logs import expom, monitem, narda, plain, pmm
from apps.formats.logs.clock import parse_zone
from apps.formats.logs.collector import Collector
from apps.formats.logs.log import LogFormat, ParsedLog, StatedInstrument
from apps.formats.logs.source import MAX_LOG_BYTES, LogSource
from apps.formats.logs.storage import dump_series, load_series
from apps.formats.tabular.workbook import is_workbook
from apps.formats.values.dates import ROME

__all__ = [
    "MAX_LOG_BYTES",
    "LogFormat",
    "ParsedLog",
    "StatedInstrument",
    "dump_series",
    "load_series",
    "parse_zone",
    "read_log",
    "require_known_format",
]


def read_log(data: bytes | IO[bytes], zone: tzinfo = ROME) -> ParsedLog:
    """Read a log, whose clock is in `zone` unless the file says otherwise.

    Pass a large one as an open, seekable file: it is read in blocks. Rows that hold no sample are reported in the
    result; `FormatError` is for a file that is unknown, too large, or has no valid sample.
    """
    out = Collector(zone)
    _reader(LogSource(data))(out)
    return out.finish()


def require_known_format(data: bytes | IO[bytes]) -> None:
    """Refuse an empty, oversize or unknown file by its start, without reading its samples."""
    _reader(LogSource(data))


def _reader(source: LogSource) -> Callable[[Collector], None]:
    if is_workbook(source.start):
        if table := plain.find_table(source.read(MAX_TABLE_BYTES + 1)):
            return partial(plain.read_workbook, table)
        raise _unknown()
    for instrument in (narda, monitem, expom):
        if instrument.recognises(source):
            return partial(instrument.read, source)
    table = plain.find_table(source.head)
    if pmm.recognises(source) and not (table and plain.fits_its_header(table)):
        return partial(pmm.read, source)
    if table:
        return partial(plain.read_text, table, source)
    raise _unknown()


def _unknown() -> FormatError:
    *instruments, table = (known.label for known in LogFormat)
    known = f"{', '.join(instruments)} e {table.lower()} (CSV, XLSX, XLS, ODS)"
    return FormatError(f"il formato non è riconosciuto. Formati noti: {known}.")
