"""Collecting the stored files that no row names: deleted photographs, deleted drafts' attachments, refused uploads.

Nothing is deleted at first. A file goes to the bin, where it can still be read, and comes back if a row turns out to
name it. An upload is safe because `store.put` renews a file's time, and a backup because it holds `backup_lock`.
"""

import fcntl
import os
import re
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import nullcontext, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import connection, models
from django.db.models.functions import Cast

from apps.common import store
from apps.common.backup import backup_lock, one_instant

GRACE = timedelta(days=1)
"""How long a file may wait for its row."""

SHA256 = re.compile(r"[0-9a-f]{64}")
FEW = 20

Narrowing = Callable[[Any], Any]
"""Given all the rows of a model, gives those whose JSON can keep a file."""


def _older(path: Path, age: timedelta) -> bool:
    try:
        return time.time() - path.stat().st_mtime >= age.total_seconds()
    except FileNotFoundError:
        return False


def binned() -> list[Path]:
    """The files in the bin."""
    return [path for path in store.bin_folder().glob("*") if SHA256.fullmatch(path.name)]


class OrphanCollector:
    """Finds which files are named, and moves or deletes the others.

    Every column with `sha256` in its name counts, and every hash in any JSON column, so a new model needs no entry.
    `narrowed` leaves out, by model label, the rows whose JSON only tells of a file that once was.
    """

    def __init__(self, narrowed: dict[str, Narrowing]) -> None:
        self._narrowed = narrowed

    def named(self, hashes: Collection[str]) -> set[str]:
        """Those of `hashes` that some row names, at one instant: a name may pass from one row to another."""
        found: set[str] = set()
        if hashes:
            with nullcontext() if connection.in_atomic_block else one_instant():
                for model, field in self._columns(models.CharField):
                    if "sha256" in field:
                        found.update(model._base_manager.order_by().values_list(field, flat=True).iterator())
                if wanted := set(hashes) - found:
                    found.update(self._in_json(wanted))
        return found & set(hashes)

    def _columns(self, kind: type) -> Iterator[tuple[Any, str]]:
        for model in apps.get_models():
            if model.__module__.startswith("apps.") and not model._meta.proxy:
                yield from ((model, field.name) for field in model._meta.fields if isinstance(field, kind))

    def _in_json(self, wanted: set[str]) -> Iterator[str]:
        for model, field in self._columns(models.JSONField):
            rows = self._narrowed.get(model._meta.label_lower, lambda every: every)(model._base_manager.order_by())
            rows = rows.annotate(as_text=Cast(field, models.TextField()))
            if len(wanted) <= FEW:
                rows = rows.filter(models.Q(*(("as_text__contains", each) for each in wanted), _connector=models.Q.OR))
            for text in rows.values_list("as_text", flat=True).iterator(100):
                yield from wanted.intersection(SHA256.findall(text or ""))

    def collect(self, bin_kept: timedelta | None = None) -> None:
        """Move the orphans to the bin, bring back what is named, and delete what has lain there for `bin_kept`.

        While a backup is being written it does nothing.
        """
        with suppress(BlockingIOError), backup_lock(fcntl.LOCK_EX | fcntl.LOCK_NB):
            for draft in store.root().glob("??/.*"):  # Left by a crash in the middle of `put`.
                if _older(draft, GRACE):
                    draft.unlink(missing_ok=True)
            old = {path.name for path in store.root().glob("??/[0-9a-f]*") if _older(path, GRACE)}
            waiting = binned()
            named = self.named(old | {path.name for path in waiting})
            if not named:  # More likely another installation's database than an archive made only of orphans.
                return
            for path in waiting:
                if path.name in named:
                    store.path(path.name).parent.mkdir(parents=True, exist_ok=True)
                    path.replace(store.path(path.name))
                elif bin_kept is not None and _older(path, bin_kept):
                    path.unlink(missing_ok=True)
            for sha256 in old - named:
                with store.folder_lock(store.root(), fcntl.LOCK_EX):
                    if _older(store.path(sha256), GRACE):
                        os.utime(store.path(sha256))
                        _to_bin(sha256)

    def destroy(self, hashes: Iterable[str], unused_for: timedelta) -> set[str]:
        """Delete those of these files that no row names. Returns those that must wait in the bin for another call.

        They wait while a backup is being written, or if they were uploaded within `unused_for`.
        """
        doomed = set(hashes)
        doomed -= self.named(doomed)
        with store.folder_lock(store.root(), fcntl.LOCK_EX):
            for sha256 in doomed:
                _to_bin(sha256)
        with suppress(BlockingIOError), backup_lock(fcntl.LOCK_EX | fcntl.LOCK_NB):
            for path in (store.bin_folder() / sha256 for sha256 in doomed):
                if _older(path, unused_for):
                    path.unlink(missing_ok=True)
        return {sha256 for sha256 in doomed if (store.bin_folder() / sha256).exists()}


def _to_bin(sha256: str) -> None:
    store.bin_folder().mkdir(mode=0o700, exist_ok=True)
    with suppress(FileNotFoundError):
        os.replace(store.path(sha256), store.bin_folder() / sha256)
