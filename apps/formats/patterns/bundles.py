"""A vendor's ZIP or an Atoll table, taken apart into files of one antenna each, one at a time.

Names inside an archive are the sender's: they are only ever labels, never paths.
"""

import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from io import SEEK_END, BytesIO
from typing import IO

from apps.formats.errors import FormatError
from apps.formats.limits import DAMAGED_ZIP, MEGABYTE, ZIP_FAULTS, check_packing, is_zip, size_in_words
from apps.formats.patterns import atoll, pafx
from apps.formats.values.text import clean_text

MAX_LIBRARY_BYTES = 500 * MEGABYTE
MAX_LIBRARY_UNPACKED_BYTES = 2000 * MEGABYTE
MAX_LIBRARY_FILES = 20_000
MAX_PART_BYTES = atoll.MAX_TABLE_BYTES
MAX_DEPTH = 3
_MAX_DIRECTORY_BYTES = 16 * MEGABYTE
_PATTERN_TYPES = (".msi", ".pln", ".adf", ".ant", ".pat", ".prn", ".pafx", ".zip")
_OTHER_TYPES = tuple(
    f".{extension}"
    for extension in (
        *("pdf", "doc", "docx", "odt", "rtf", "ppt", "pptx", "htm", "html", "md", "dwg", "dxf", "stp", "step"),
        *("png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "svg", "exe", "dll", "url", "lnk", "ini", "db"),
    )
)
_OTHER_ARCHIVES = (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b")


@dataclass(frozen=True)
class BundlePart:
    """One file of a bundle: its content, or the `error` that keeps it unread, or `skipped` as no pattern at all.

    `path` says where it is in the bundle, and `share` how much of the bundle has been gone through with it, up to 1.
    """

    path: str
    filename: str
    data: bytes = b""
    error: str = ""
    skipped: bool = False
    share: float = 1.0


class BundleLimitError(FormatError):
    """A bundle that is over a limit as a whole."""


def _is_pafx(archive: zipfile.ZipFile) -> bool:
    return pafx.recognises(archive) and not any(name.lower().endswith(_PATTERN_TYPES) for name in archive.namelist())


def is_bundle(archive: zipfile.ZipFile) -> bool:
    """Whether an archive is a collection of files, and neither a spreadsheet nor a .pafx."""
    is_spreadsheet = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"} & set(archive.namelist())
    return not (is_spreadsheet or _is_pafx(archive))


@dataclass
class Unpacker:
    """Goes through one bundle, and what is nested in it, within the limits that are left."""

    max_files: int = MAX_LIBRARY_FILES
    max_unpacked_bytes: int = MAX_LIBRARY_UNPACKED_BYTES
    _files: int = 0
    _bytes: int = 0

    def parts(self, file: IO[bytes], filename: str = "") -> Iterator[BundlePart]:
        """The parts of a seekable file. One that is no bundle is its own only part, with an empty path."""
        return self._parts(file, BundlePart("", filename), 0.0, 0)

    def _parts(self, file: IO[bytes], whole: BundlePart, start: float, depth: int) -> Iterator[BundlePart]:
        head = file.read(4)
        if head.startswith(_OTHER_ARCHIVES):
            raise FormatError("è un archivio RAR, 7z o gzip: estrarne i file e comprimerli in un normale ZIP.")
        archive = _opened(file) if is_zip(head) else None
        if archive and is_bundle(archive):
            if depth >= MAX_DEPTH:
                raise FormatError(f"gli archivi sono annidati per più di {MAX_DEPTH} livelli: estrarne i file.")
            yield from self._members(archive, whole, start, depth)
            return
        file.seek(0)
        data = _within_limit(file.read(MAX_PART_BYTES + 1))
        rows = None if archive and _is_pafx(archive) else atoll.rows(data)
        if rows is None:
            yield BundlePart(whole.path, whole.filename, data, share=whole.share)
            return
        self._spend(len(rows), 0)
        for count, row in enumerate(rows, 1):
            name = row.text("name")[:190] or f"riga {row.row.number}"
            path = _joined(whole.path, f"riga {row.row.number}: {name}")
            yield BundlePart(
                path, f"{name}.txt", row.as_table(), share=start + (whole.share - start) * count / len(rows)
            )

    def _members(self, archive: zipfile.ZipFile, whole: BundlePart, start: float, depth: int) -> Iterator[BundlePart]:
        named = ((_name(member), member) for member in archive.infolist())
        members = [(name, member) for name, member in named if not _is_hidden(name)]
        wanted = (member.file_size for name, member in members if not name.lower().endswith(_OTHER_TYPES))
        self._spend(len(members), sum(wanted))
        step = (whole.share - start) / max(len(members), 1)
        for index, (name, member) in enumerate(members):
            path, filename, share = _joined(whole.path, name), name.rpartition("/")[2], start + step * (index + 1)
            if name.lower().endswith(_OTHER_TYPES):
                yield BundlePart(path, filename, skipped=True, share=share)
                continue
            try:
                content = BytesIO(_unpacked(archive, member))
                yield from self._parts(content, BundlePart(path, filename, share=share), share - step, depth + 1)
            except BundleLimitError:
                raise
            except FormatError as fault:
                yield BundlePart(path, filename, error=str(fault), share=share)

    def _spend(self, files: int, size_bytes: int) -> None:
        self._files += files
        self._bytes += size_bytes
        if self._files > self.max_files:
            raise BundleLimitError(
                f"il file supera il limite di {self.max_files} file o righe: dividerlo in più parti."
            )
        if self._bytes > self.max_unpacked_bytes:
            limit = size_in_words(self.max_unpacked_bytes)
            raise BundleLimitError(
                f"una volta decompresso il file supera il limite di {limit}: dividerlo in più parti."
            )


def _opened(file: IO[bytes]) -> zipfile.ZipFile:
    """The archive, unless its list of files alone would fill the memory."""
    try:
        file.seek(max(file.seek(0, SEEK_END) - 2**16 - 100, 0))
        tail = file.read()
        mark, layout, offset = (b"PK\x06\x06", "<Q", 40) if b"PK\x06\x07" in tail[-42:] else (b"PK\x05\x06", "<I", 12)
        if struct.unpack_from(layout, tail, tail.rindex(mark) + offset)[0] <= _MAX_DIRECTORY_BYTES:
            return zipfile.ZipFile(file)
    except ZIP_FAULTS as fault:
        raise FormatError(DAMAGED_ZIP) from fault
    raise FormatError(f"l'archivio supera il limite di {MAX_LIBRARY_FILES} file: dividerlo in più parti.")


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    check_packing(member)
    try:
        with archive.open(member) as stream:
            return stream.read(MAX_PART_BYTES + 1)
    except ZIP_FAULTS as fault:
        raise FormatError(DAMAGED_ZIP) from fault


def _within_limit(data: bytes) -> bytes:
    if len(data) > MAX_PART_BYTES:
        raise FormatError(f"il file supera il limite di {size_in_words(MAX_PART_BYTES)}: dividerlo in più parti.")
    return data


def _name(member: zipfile.ZipInfo) -> str:
    """A member's name. macOS and Linux write UTF-8 without saying so, Windows its Western DOS code page."""
    name = member.filename
    if not (member.flag_bits & 0x800 or name.isascii()):
        written = member.orig_filename.encode("cp437")
        try:
            name = written.decode()
        except UnicodeDecodeError:
            name = written.decode("cp850")
    return clean_text(name.replace("\\", "/"))


def _is_hidden(name: str) -> bool:
    """Whether a name is a folder's, or that of a file which an operating system or Office added."""
    filename = name.rpartition("/")[2]
    return not filename or "__MACOSX/" in name or filename.startswith((".", "~$"))


def _joined(folder: str, name: str) -> str:
    return f"{folder}/{name}" if folder else name
