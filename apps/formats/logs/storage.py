"""A series as compact bytes, and back, bit for bit.

The layout, little-endian: the mark `DM381S`, a version byte, a byte that is 1 with positions, the count as 8 bytes;
then one zlib stream of the time steps (int64, the first from 1970), the fields (float64), any positions (pairs of
float64) and the qualities (uint8).
"""

import struct
import zlib

import numpy as np

from apps.compliance.measurement.series import MAX_SAMPLES, Series
from apps.formats.errors import FormatError

_HEADER = struct.Struct("<6sB?Q")
_MARK, _VERSION = b"DM381S", 1
_DAMAGED = "la serie archiviata è danneggiata: caricare di nuovo il file originale."


def dump_series(series: Series) -> bytes:
    """A series as compressed bytes, in the layout described above."""
    packer = zlib.compressobj(level=1)
    parts = [_HEADER.pack(_MARK, _VERSION, series.positions is not None, len(series))]
    columns = (np.diff(series.times_ms, prepend=0), series.e_vm, series.positions, series.quality)
    for column, kind in zip(columns, ("<i8", "<f8", "<f8", "u1"), strict=True):
        if column is not None:
            parts.append(packer.compress(np.ascontiguousarray(column, dtype=kind).ravel().data))
    return b"".join([*parts, packer.flush()])


def load_series(data: bytes | memoryview) -> Series:
    """The series that `dump_series` wrote. Damaged bytes raise `FormatError`."""
    try:
        mark, version, has_positions, count = _HEADER.unpack_from(data)
        if (mark, version) != (_MARK, _VERSION) or count > MAX_SAMPLES:
            raise FormatError(_DAMAGED)
        size = count * (33 if has_positions else 17)
        unpacker = zlib.decompressobj()
        raw = unpacker.decompress(memoryview(data)[_HEADER.size :], size + 1)
    except (struct.error, zlib.error) as fault:
        raise FormatError(_DAMAGED) from fault
    if len(raw) != size or not unpacker.eof or unpacker.unused_data:
        raise FormatError(_DAMAGED)
    return Series(
        times_ms=np.cumsum(np.frombuffer(raw, "<i8", count)),
        e_vm=np.frombuffer(raw, "<f8", count, 8 * count),
        quality=np.frombuffer(raw, "u1", count, size - count),
        positions=np.frombuffer(raw, "<f8", 2 * count, 16 * count).reshape(count, 2) if has_positions else None,
    )
