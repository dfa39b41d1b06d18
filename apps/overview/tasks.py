"""Housekeeping that belongs to no one app."""

from datetime import timedelta

from django.contrib.sessions.backends.db import SessionStore

from apps.jobs.registry import periodic


@periodic(timedelta(days=1))
def remove_expired_sessions() -> None:
    SessionStore.clear_expired()
