"""Uploads and documents on disk, each under the SHA-256 of its content.

A file is durable before the row that names it is committed, and is never changed or removed. So a crash or a full
disk can leave a file with no row, but never a row with no file.
"""

import hashlib
import os
import tempfile
from pathlib import Path

from django.conf import settings


class DamagedFileError(Exception):
    """A stored file is missing, or no longer matches its hash."""


def root() -> Path:
    return Path(settings.DATA_DIR) / "files"


def path(sha256: str) -> Path:
    return root() / sha256[:2] / sha256


def put(data: bytes) -> str:
    """Store `data` and return its SHA-256."""
    sha256 = hashlib.sha256(data).hexdigest()
    target = path(sha256)
    if target.exists() and target.read_bytes() == data:
        return sha256
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=target.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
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


def read(sha256: str) -> bytes:
    """The stored bytes, checked against their hash."""
    try:
        data = path(sha256).read_bytes()
    except FileNotFoundError:
        raise DamagedFileError(f"Il file {sha256} manca dall'archivio.") from None
    if hashlib.sha256(data).hexdigest() != sha256:
        raise DamagedFileError(f"Il file {sha256} è stato alterato: non corrisponde più alla sua impronta.")
    return data
