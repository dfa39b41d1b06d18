"""The errors of a change that is refused, and their wording."""

import errno
import sqlite3

from django.core.exceptions import ValidationError
from django.db import InterfaceError, OperationalError

from apps.compliance.errors import InputError


class ConflictError(InputError):
    """A sound request, refused because the record is no longer in the state that it assumed. The API answers 409."""


class StaleRecordError(ConflictError):
    """A save refused because someone else saved the record first. `version` is the one now stored."""

    def __init__(self, message: str, version: int) -> None:
        super().__init__(message)
        self.version = version


def message_of(error: InputError | ValidationError) -> str:
    """The words of a refusal, as one text for the user."""
    return " ".join(error.messages) if isinstance(error, ValidationError) else str(error)


def is_disk_full(error: BaseException) -> bool:
    """Whether a file, SQLite or PostgreSQL (SQLSTATE 53100) found no room."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    return getattr(cause, "sqlite_errorcode", 0) == sqlite3.SQLITE_FULL or getattr(cause, "sqlstate", "") == "53100"


def is_database_down(error: BaseException | None) -> bool:
    """Whether the database cannot be reached, or cannot serve just now. SQLite also calls a wrong query operational."""
    code = getattr(error and error.__cause__, "sqlite_errorcode", None)
    passing = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
    return isinstance(error, OperationalError | InterfaceError) and (code is None or code & 0xFF in passing)
