"""Housekeeping that belongs to no one app."""

from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore

from apps.accounts.idempotency import forget_old_keys
from apps.jobs.registry import periodic


@periodic(timedelta(days=1))
def remove_expired_sessions() -> None:
    SessionStore.clear_expired()


@periodic(timedelta(hours=1))
def remove_expired_keys() -> None:
    forget_old_keys()
