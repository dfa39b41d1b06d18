"""Gunicorn's configuration: `gunicorn -c python:dm381site.gunicorn`."""

import gc
import os
import shutil
import tempfile

from django.conf import settings
from django.urls import get_resolver

from dm381site.startup import load_settings

load_settings()

wsgi_app = "dm381site.wsgi"
workers = 3
threads = 4
timeout = 300
control_socket_disable = True

# Its own lines take the application's format. It keeps no access log: an address can hold a password link's secret.
logconfig_dict = settings.LOGGING | {
    "loggers": {"gunicorn.error": {"level": "INFO", "propagate": True}, "gunicorn.access": {"level": "WARNING"}}
}


def on_starting(server: object) -> None:
    """Give the processes a folder in which their request counts add up."""
    if settings.METRICS_TOKEN:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = tempfile.mkdtemp(prefix="dm381-metrics-")


def on_exit(server: object) -> None:
    """Remove the folder of the request counts."""
    if settings.METRICS_TOKEN:
        shutil.rmtree(os.environ["PROMETHEUS_MULTIPROC_DIR"], ignore_errors=True)


def post_worker_init(worker: object) -> None:
    """Load every view now, and keep it all from the garbage collector, whose full passes would stall a request."""
    _ = get_resolver().reverse_dict
    gc.collect()
    gc.freeze()
