"""Backups encrypted in the age format. The server holds only the public key, so it cannot read its own backups."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings

from apps.common.backup import restore_backup, write_backup
from apps.compliance.errors import InputError

MAGIC = b"age-encryption.org/"


def recipients_in(text: str) -> list[Any]:
    """The public keys in `text`, which commas or spaces separate."""
    from pyrage import RecipientError, x25519

    try:
        return [x25519.Recipient.from_str(key) for key in text.replace(",", " ").split() or [""]]
    except RecipientError:
        raise InputError("la chiave pubblica non è valida: serve quella che «age-keygen» stampa, «age1…».") from None


@contextmanager
def _plain_archive() -> Iterator[Path]:
    """A name for the archive in clear. It is in the data folder, which holds the same data in clear already."""
    Path(settings.DATA_DIR).mkdir(parents=True, exist_ok=True, mode=0o700)
    with tempfile.TemporaryDirectory(prefix="backup-", dir=settings.DATA_DIR) as folder:
        yield Path(folder) / "archive.zip"


def write_encrypted(target: Path, public_keys: str) -> tuple[int, int]:
    """As `write_backup`, but only the holders of these keys can open the result."""
    recipients = recipients_in(public_keys)
    if target.exists():
        raise InputError("il file esiste già: scegliere un altro nome.")
    with _plain_archive() as plain:
        try:
            return write_backup(plain)
        finally:
            if plain.exists():  # Also when some stored file was missing from it.
                _encrypt(plain, target, recipients)


def _encrypt(plain: Path, target: Path, recipients: list[Any]) -> None:
    import pyrage

    draft = target.with_name(f"{target.name}.incompleto")
    try:
        draft.touch(mode=0o600)
        with plain.open("rb") as source, draft.open("wb") as encrypted:
            pyrage.encrypt_io(source, encrypted, recipients)
            encrypted.flush()
            os.fsync(encrypted.fileno())
        draft.rename(target)
    except pyrage.EncryptError as error:
        raise InputError(f"la copia cifrata non si può scrivere ({error}).") from None
    finally:
        draft.unlink(missing_ok=True)


def restore_any(source: Path, key_file: Path | None) -> tuple[int, int]:
    """As `restore_backup`, for an archive that may be encrypted. `key_file` holds the private key."""
    with source.open("rb") as file:
        if file.read(len(MAGIC)) != MAGIC:
            return restore_backup(source)
    if key_file is None:
        raise InputError("la copia è cifrata: indicare con --key il file della chiave privata.")
    with _plain_archive() as plain:
        _decrypt(source, plain, key_file)
        return restore_backup(plain)


def _decrypt(source: Path, plain: Path, key_file: Path) -> None:
    import pyrage

    lines = [line for line in key_file.read_text(errors="replace").split() if line.startswith("AGE-SECRET-KEY-")]
    try:
        identities = [pyrage.x25519.Identity.from_str(line) for line in lines]
        with source.open("rb") as encrypted, plain.open("wb") as target:
            pyrage.decrypt_io(encrypted, target, identities)
    except (pyrage.IdentityError, pyrage.DecryptError, OSError) as error:
        raise InputError(f"la chiave non apre questa copia, oppure la copia è danneggiata ({error}).") from None
