"""The entry point of the worker and of beat: `celery -A dm381site.celery worker`."""

import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dm381site.settings")

from apps.jobs.celery import app

__all__ = ["app"]
