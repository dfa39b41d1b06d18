"""The files inside a zipped GIS upload. Their names are only ever labels, never paths."""

import zipfile
from pathlib import PurePosixPath

from apps.formats.limits import MEGABYTE, open_zip

MAX_GIS_BYTES = 200 * MEGABYTE
MAX_GIS_UNPACKED_BYTES = 500 * MEGABYTE


class Archive:
    """A checked ZIP, without the hidden copies that macOS adds. Extensions match in any case."""

    def __init__(self, data: bytes) -> None:
        self._zip: zipfile.ZipFile = open_zip(data, max_unpacked_bytes=MAX_GIS_UNPACKED_BYTES)
        self.unpacked_bytes = sum(member.file_size for member in self._zip.infolist())
        self._names = [
            name
            for name in self._zip.namelist()
            if "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")
        ]

    def names(self, *extensions: str) -> list[str]:
        return [name for name in self._names if name.lower().endswith(extensions)]

    def read(self, name: str) -> bytes:
        return self._zip.read(name)

    def beside(self, name: str, extension: str) -> bytes | None:
        """The file with the same stem as `name` and this extension."""
        wanted = name.rpartition(".")[0].lower() + extension
        return next((self.read(other) for other in self._names if other.lower() == wanted), None)
