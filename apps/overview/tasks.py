"""Housekeeping that belongs to no one app."""

from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore

from apps.accounts.idempotency import forget_old_keys
from apps.jobs.chores import in_background
from apps.jobs.registry import periodic
from apps.overview.services.backups import back_up_if_due


@periodic(timedelta(days=1))
def remove_expired_sessions() -> None:
    SessionStore.clear_expired()


@periodic(timedelta(hours=1))
def remove_expired_keys() -> None:
    forget_old_keys()


@periodic(timedelta(minutes=30))
def start_backup() -> None:
    """Start the nightly backup if it is due. It has a thread of its own, since it may outlast a chore's time."""
    if settings.BACKUP_DIR:
        in_background("The scheduled backup", back_up_if_due)
