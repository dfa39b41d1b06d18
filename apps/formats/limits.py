"""The stated size limits of uploads, and a ZIP opener that enforces them before unpacking anything.

It never opens an archive inside an archive.
"""

import io
import struct
import zipfile
import zlib

from apps.formats.errors import FormatError

MEGABYTE = 1024 * 1024
MAX_TABLE_BYTES = 20 * MEGABYTE
MAX_REGISTER_BYTES = 40 * MEGABYTE  # as many rows, with an antenna and a pattern named in each
MAX_ROWS = 200_000
MAX_BLANK_LINES = 1_048_576  # Excel sometimes saves every empty row of a sheet
MAX_COLUMNS = 256
MAX_CELLS = 6_000_000
MAX_CELL_CHARS = 32_767  # what a cell of Excel holds
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ZIP_MEMBERS = 2_000
MAX_HEADER_ROW = 50  # among the rows that are not blank
MAX_WORKBOOK_MEMORY_BYTES = 1024 * MEGABYTE
MAX_WORKBOOK_SECONDS = 60

DAMAGED_ZIP = "l'archivio compresso è danneggiato o incompleto: salvarlo di nuovo e ripetere il caricamento."
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def size_in_words(size_bytes: int) -> str:
    """A limit as messages state it."""
    return f"{size_bytes // MEGABYTE} MB" if size_bytes >= MEGABYTE else f"{size_bytes} byte"


def check_size(data: bytes | str, max_bytes: int = MAX_TABLE_BYTES) -> None:
    """Refuse an empty file, or one over the limit."""
    if not data:
        raise FormatError("il file è vuoto.")
    if len(data) > max_bytes:
        raise FormatError(f"il file supera il limite di {size_in_words(max_bytes)}: dividerlo in più parti.")


def too_many_rows(max_rows: int = MAX_ROWS) -> FormatError:
    """The error to raise for a table with more than `max_rows` rows."""
    return FormatError(f"la tabella supera il limite di {max_rows} righe: dividerla in più parti.")


def too_many_cells() -> FormatError:
    """The error to raise for a table with more than `MAX_CELLS` cells."""
    return FormatError(f"la tabella supera il limite di {MAX_CELLS} celle: dividerla in più parti.")


def too_many_columns(row: int | None = None) -> FormatError:
    """The error to raise for a table with more than `MAX_COLUMNS` columns."""
    return FormatError(f"la tabella supera il limite di {MAX_COLUMNS} colonne: eliminare quelle inutili.", row=row)


def is_zip(data: bytes) -> bool:
    """Whether the data starts as a ZIP archive does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_zip(
    data: bytes, *, max_unpacked_bytes: int = MAX_UNPACKED_BYTES, max_members: int = MAX_ZIP_MEMBERS
) -> zipfile.ZipFile:
    """Open an archive whose members are all known to unpack, intact, within the limits.

    Declared sizes are checked first, so a bomb is refused at once; then every member is unpacked and discarded, in
    flat memory, so that a size that lies or a damaged stream is found here and not by the caller. Member names are the
    sender's: never use one as a path.
    """
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = archive.infolist()
        if len(members) > max_members:
            raise FormatError(f"l'archivio supera il limite di {max_members} file: togliere quelli inutili.")
        if sum(member.file_size for member in members) > max_unpacked_bytes:
            raise FormatError(
                f"una volta decompresso il file supera il limite di {size_in_words(max_unpacked_bytes)}: "
                "dividerlo in più parti."
            )
        if len({member.filename for member in members}) < len(members):
            raise FormatError("l'archivio contiene due file con lo stesso nome: crearlo di nuovo.")
        for member in members:
            _verify(archive, member)
    except FormatError:
        raise
    except ZIP_FAULTS as fault:
        raise FormatError(DAMAGED_ZIP) from fault
    return archive


def check_packing(member: zipfile.ZipInfo) -> None:
    """Refuse a member that is encrypted, or compressed in an unusual way."""
    if member.flag_bits & 1:
        raise FormatError("l'archivio è protetto da password: salvarlo senza password.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks bzip2 and LZMA blocks with no bound on memory.
        raise FormatError("l'archivio usa una compressione non prevista: crearlo come normale file ZIP.")


def _verify(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    check_packing(member)
    with archive.open(member) as stream:
        while stream.read(MEGABYTE):
            pass
