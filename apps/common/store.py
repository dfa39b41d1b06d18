"""Uploads and documents on disk, each under the SHA-256 of its content.

A file is durable before the row that names it is committed, and is never changed or removed. So a crash or a full
disk can leave a file with no row, but never a row with no file.
"""

import hashlib
import io
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings

BLOCK_BYTES = 2**20


class DamagedFileError(Exception):
    """A stored file is missing, or no longer matches its hash."""


def root() -> Path:
    """The folder that holds all the stored files."""
    return Path(settings.DATA_DIR) / "files"


def path(sha256: str) -> Path:
    """Where the file with this hash is kept, whether or not it exists."""
    return root() / sha256[:2] / sha256


def sha256_of(file: IO[bytes]) -> str:
    """The hash of a whole seekable file, which is left at its start."""
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(BLOCK_BYTES):
        digest.update(block)
    file.seek(0)
    return digest.hexdigest()


def put(data: bytes | IO[bytes]) -> str:
    """Store `data` and return its SHA-256. An open, seekable file is copied in blocks."""
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    sha256 = sha256_of(source)
    target = path(sha256)
    with suppress(DamagedFileError), opened(sha256):
        return sha256
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=target.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as file:
            shutil.copyfileobj(source, file, BLOCK_BYTES)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        Path(draft).unlink(missing_ok=True)
    for folder in (target.parent, root()):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    return sha256


def opened(sha256: str) -> IO[bytes]:
    """The stored file, checked against its hash and open at its start. The caller closes it."""
    try:
        file = path(sha256).open("rb")
    except FileNotFoundError:
        raise DamagedFileError(f"Il file {sha256} manca dall'archivio.") from None
    if sha256_of(file) != sha256:
        file.close()
        raise DamagedFileError(f"Il file {sha256} è stato alterato: non corrisponde più alla sua impronta.")
    return file


def read(sha256: str) -> bytes:
    """The stored bytes, checked against their hash."""
    with opened(sha256) as file:
        return file.read()
