"""The secret key that is generated when none is configured."""

import contextlib
import functools
import os
import secrets
import tempfile
from pathlib import Path


@functools.cache
def stored_secret(path: Path) -> str:
    """The key kept at `path`, created on first use and readable by its owner alone."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(64))
            draft.flush()
            with contextlib.suppress(FileExistsError):  # Another process was first: its key is the one.
                os.link(draft.name, path)
    return path.read_text()
