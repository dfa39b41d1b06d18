"""Uploads and documents on disk, each under the SHA-256 of its content.

A file is durable before the row that names it is committed, and is never changed. So a crash or a full disk can
leave a file with no row, but never a row with no file. `apps.common.orphans` moves such files to a bin.
"""

import fcntl
import hashlib
import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


def bin_folder() -> Path:
    """Where files that no row names wait to be deleted. They can still be read, and enter no backup by themselves."""
    return root() / "cestino"


@contextmanager
def folder_lock(folder: Path, mode: int) -> Iterator[None]:
    """Hold a lock on a folder, among threads and processes. `mode` is as for `fcntl.flock`."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, mode)
        yield
    finally:
        os.close(descriptor)


def sha256_of(file: IO[bytes]) -> str:
    """The hash of a whole seekable file, which is left at its start."""
    digest = hashlib.sha256()
    file.seek(0)
    while block := file.read(BLOCK_BYTES):
        digest.update(block)
    file.seek(0)
    return digest.hexdigest()


def put(data: bytes | IO[bytes]) -> str:
    """Store `data` and return its SHA-256. An open, seekable file is copied in blocks.

    A file's time is that of its latest `put`, which keeps it from being collected while its row is being saved.
    """
    source = io.BytesIO(data) if isinstance(data, bytes) else data
    sha256 = sha256_of(source)
    target = path(sha256)
    with folder_lock(root(), fcntl.LOCK_SH), suppress(OSError, DamagedFileError):
        os.utime(target)
        opened(sha256).close()
        return sha256
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=target.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as file:
            shutil.copyfileobj(source, file, BLOCK_BYTES)
            file.flush()
            os.fsync(file.fileno())
        with folder_lock(root(), fcntl.LOCK_SH):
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
    for place in (path(sha256), bin_folder() / sha256, path(sha256)):  # It may be on its way back from the bin.
        with suppress(FileNotFoundError):
            file = place.open("rb")
            break
    else:
        raise DamagedFileError(f"Il file {sha256} manca dall'archivio.")
    if sha256_of(file) != sha256:
        file.close()
        raise DamagedFileError(f"Il file {sha256} è stato alterato: non corrisponde più alla sua impronta.")
    return file


def read(sha256: str) -> bytes:
    """The stored bytes, checked against their hash."""
    with opened(sha256) as file:
        return file.read()
