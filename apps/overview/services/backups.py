"""The nightly backup."""

import fcntl
import logging
import shutil
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from apps.common.backup import write_backup
from apps.common.encrypted_backup import write_encrypted
from apps.compliance.errors import InputError
from apps.overview.selectors.backups import STAMP, scheduled_backups

logger = logging.getLogger(__name__)


def back_up_if_due() -> None:
    """Make the day's backup, unless it exists or is being made. A night that was missed is made up for at once."""
    now = timezone.localtime()
    due_at = now.replace(hour=settings.BACKUP_HOUR, minute=0, second=0, microsecond=0)
    due_at -= timedelta(days=due_at > now)
    with (Path(settings.DATA_DIR) / "scheduled-backup.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        if not any(at >= due_at for at, _path in scheduled_backups(whole_only=False)):
            _back_up(f"{now:{STAMP}}")


def _back_up(name: str) -> None:
    """The folder is never made here: if its disk is not mounted, the backup would land beside the data."""
    folder, ending = Path(settings.BACKUP_DIR), ".zip.age" if settings.BACKUP_KEY else ".zip"
    target = folder / f"{name}{ending}"
    _remove_leftovers(folder)
    try:
        write_encrypted(target, settings.BACKUP_KEY) if settings.BACKUP_KEY else write_backup(target)
    except (InputError, OSError) as error:
        logger.error("The scheduled backup failed: %s", error)
        if target.exists():  # No older backup is removed, since those may hold what this one lacks.
            target.rename(folder / f"{name}-parziale{ending}")
        return
    oldest_kept, _path = scheduled_backups()[-settings.BACKUPS_KEPT :][0]
    for at, path in scheduled_backups(whole_only=False):
        if at < oldest_kept:
            path.unlink()


def _remove_leftovers(folder: Path) -> None:
    """What a backup that was killed over a day ago has left."""
    before = (timezone.now() - timedelta(days=1)).timestamp()
    for path in (*folder.glob("dm381-*.incompleto"), *Path(settings.DATA_DIR).glob("backup-*/archive.zip*")):
        if path.stat().st_mtime < before:
            path.unlink() if path.parent == folder else shutil.rmtree(path.parent)
