"""Time series from instruments and monitoring stations, recognised by their content."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import IO

from apps.formats.errors import FormatError
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.logs import expom, header, monitem, narda, plain, pmm
from apps.formats.logs.clock import parse_zone
from apps.formats.logs.collector import Collector, ReadAgainError
from apps.formats.logs.log import LogFormat, ParsedLog, StatedInstrument
from apps.formats.logs.source import MAX_LOG_BYTES, LogSource
from apps.formats.logs.storage import dump_series, load_series
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, questions_in
from apps.formats.tabular.containers import read_sheets
from apps.formats.tabular.preview import TablePreview
from apps.formats.tabular.raw_table import RawTable
from apps.formats.tabular.workbook import is_workbook
from apps.formats.values.dates import ROME
from apps.formats.values.text import quoted

__all__ = [
    "MAX_LOG_BYTES",
    "LogFormat",
    "ParsedLog",
    "StatedInstrument",
    "dump_series",
    "first_questions",
    "load_series",
    "parse_zone",
    "preview_log",
    "read_log",
    "require_known_format",
]

TRIAL_BYTES = 2**20


@dataclass(frozen=True)
class _Layout:
    """How a file is read, and its table if the user has a say in that."""

    read: Callable[[Collector], None]
    table: RawTable | None = None


def read_log(data: bytes | IO[bytes], zone: tzinfo = ROME, choices: TableChoices = NO_CHOICES) -> ParsedLog:
    """Read a log, whose clock is in `zone` unless the file says otherwise.

    Pass a large one as an open, seekable file: it is read in blocks. Rows that hold no sample are reported in the
    result; `FormatError` is for a file that is unknown, too large, or has no valid sample. Among its problems may be
    questions, which `choices` answer.
    """
    layout, learnt = _layout(LogSource(data), choices), None
    if layout.table is None and (choices.columns or choices.ignored or choices.only):
        raise FormatError("il file è nel formato di uno strumento noto, che non ha colonne da scegliere.")
    while True:  # Each further reading settles the order of the dates or the decimal mark for good.
        out = Collector(zone, choices, learnt)
        try:
            layout.read(out)
            return out.finish()
        except ReadAgainError as again:
            learnt = again


def require_known_format(data: bytes | IO[bytes]) -> None:
    """Refuse an empty, oversize or unknown file by its start, without reading its samples."""
    _layout(LogSource(data))


def preview_log(data: bytes | IO[bytes], choices: TableChoices = NO_CHOICES) -> TablePreview | None:
    """The headings and first rows of a log that is a table. None for an instrument's own format."""
    table = _layout(LogSource(data), choices).table
    return TablePreview.of(table, header.proposed_columns(table, choices)) if table else None


def first_questions(data: bytes | IO[bytes], zone: tzinfo, choices: TableChoices) -> list[TableQuestion]:
    """The questions that a small file raises. Of a large one, only those that its header does."""
    source = LogSource(data)
    try:
        if source.size <= TRIAL_BYTES:
            read_log(data, zone, choices)
        elif table := _layout(source, choices).table:
            header.settled_columns(table, choices)
    except FormatError as error:
        return questions_in(error)
    return []


def _layout(source: LogSource, choices: TableChoices = NO_CHOICES) -> _Layout:
    if is_workbook(source.start):
        sheets = read_sheets(source.read(MAX_TABLE_BYTES + 1))
        if text := expom.from_workbook(sheets):
            return _layout(text, choices)
        if table := header.find_in_sheets(sheets):
            return _Layout(partial(plain.read_workbook, table), table)
        raise _unknown(" ".join(map(str, sheets[0].rows[0].cells)) if sheets[0].rows else "")
    for instrument in (narda, monitem, expom):
        if instrument.recognises(source):
            return _Layout(partial(instrument.read, source))
    table = header.find_table(source.head)
    if not choices.columns and pmm.recognises(source) and not (table and plain.fits_its_header(table)):
        return _Layout(partial(pmm.read, source))
    if table:
        return _Layout(partial(_read_table, table, source), table)
    raise _unknown(source.head.lstrip().partition("\n")[0])


def _read_table(table: RawTable, source: LogSource, out: Collector) -> None:
    if expom.is_rf3(source.head):
        expom.describe_rf3(source.head, out)
    plain.read_text(table, source, out)


def _unknown(first_line: str) -> FormatError:
    instruments = ", ".join(known.label for known in LogFormat if known is not LogFormat.TABLE)
    return FormatError(
        f"il formato non è riconosciuto. Formati noti: {instruments} e {LogFormat.TABLE.label.lower()} (CSV, XLSX, "
        f"XLS, ODS). Il file comincia con {quoted(first_line)}, e non ha righe con un orario e un valore."
    )
