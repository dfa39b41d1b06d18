"""The scheduled backups that lie in their folder."""

import re
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.utils import timezone

STAMP = "dm381-%Y%m%d-%H%M%S"
_NAME = re.compile(r"(dm381-\d{8}-\d{6})(-parziale)?\.zip(\.age)?")


def scheduled_backups(*, whole_only: bool = True) -> list[tuple[datetime, Path]]:
    """Each backup with its time, oldest first. One that lacks a damaged file is named `-parziale`."""
    zone = timezone.get_default_timezone()
    names = (_NAME.fullmatch(path.name) for path in Path(settings.BACKUP_DIR).glob("dm381-*"))
    return sorted(
        (datetime.strptime(name[1], STAMP).replace(tzinfo=zone), Path(settings.BACKUP_DIR) / name[0])
        for name in names
        if name and not (whole_only and name[2])
    )


def last_backup_at() -> datetime | None:
    """When the latest whole backup was begun, if backups are scheduled and there is one."""
    found = scheduled_backups() if settings.BACKUP_DIR else []
    return found[-1][0] if found else None
