"""The entry point of the worker and of beat: `celery -A dm381site.celery worker`."""

from dm381site.startup import load_settings

load_settings()

from apps.jobs.celery import app  # noqa: E402  (Celery sets Django up only if the settings are named by then)

__all__ = ["app"]
