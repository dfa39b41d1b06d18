"""A log as blocks of whole lines, so that a file of hundreds of megabytes is never in memory at once."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from apps.formats.errors import FormatError
from apps.formats.limits import MEGABYTE, size_in_words
from apps.formats.values.text import detect_encoding

MAX_LOG_BYTES = 600 * MEGABYTE
MAX_LINE_CHARS = 65_536
BLOCK_BYTES = 131_072  # Larger blocks fall out of the processor's cache, and are slower.
HEAD_BYTES = 65_536

_PADDING = "\x00\x1a"
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")*+)"[;,\t ]*$', re.M)


@dataclass(frozen=True)
class LineBlock:
    """Lines joined by LF, the first being number `row`. An `unended` block is a last line with no line end."""

    row: int
    text: str
    unended: bool = False


class LogSource:
    """A log file, read as blocks of decoded lines.

    Unlike a table, a log outlives a few damaged bytes: they become U+FFFD and spoil only their own line.
    """

    def __init__(self, data: bytes | IO[bytes]) -> None:
        self._file = io.BytesIO(data) if isinstance(data, bytes) else data
        self._file.seek(0, io.SEEK_END)
        self.size = self._file.tell()
        if not self.size:
            raise FormatError("il file è vuoto.")
        if self.size > MAX_LOG_BYTES:
            raise FormatError(f"il file supera il limite di {size_in_words(MAX_LOG_BYTES)}: dividerlo in più parti.")
        self.start = self.read(HEAD_BYTES)
        # The sample may end in the middle of a character.
        self._encoding, self._mark = detect_encoding(self.start.rstrip(bytes(range(128, 256))) or self.start)
        self.head = _with_lf(self.start[self._mark :].decode(self._encoding, "replace"))
        if self.size > HEAD_BYTES:
            self.head = self.head[: self.head.rfind("\n") + 1]
        # A spreadsheet that took each line for one cell saves it in quotes.
        wrapped = sum(bool(re.search("[\t;,]", line)) for line in _QUOTED_LINE.findall(self.head))
        self._is_wrapped = wrapped > 1 and 2 * wrapped > self.head.count("\n")
        self.head = self._unwrapped(self.head)

    def _unwrapped(self, text: str) -> str:
        return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text) if self._is_wrapped else text

    def read(self, size: int = -1) -> bytes:
        self._file.seek(0)
        return self._file.read(size)

    def blocks(self) -> Iterator[LineBlock]:
        decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        self._file.seek(self._mark)
        row, pending = 1, ""
        while True:
            data = self._file.read(BLOCK_BYTES)
            text = pending + decoder.decode(data, final=not data)
            # A CR at the end may be the start of a CR LF or a CR CR LF.
            held = min(len(text) - len(text.rstrip("\r")), 2) if data else 0
            lines, ended, rest = _with_lf(text[: len(text) - held]).rpartition("\n")
            if ended:
                yield LineBlock(row, self._unwrapped(lines))
                row += lines.count("\n") + 1
            if len(rest) > MAX_LINE_CHARS:
                rest = rest[:MAX_LINE_CHARS] + "\ufffd"
            pending = rest + "\r" * held
            if not data:
                break
        if (last := pending.rstrip(_PADDING)).strip():
            whole = self._unwrapped(last)
            yield LineBlock(row, whole, unended=whole == last)


def _with_lf(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
