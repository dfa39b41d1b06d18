"""Gunicorn's configuration: `gunicorn -c python:dm381site.gunicorn`."""

import gc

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


def post_worker_init(worker: object) -> None:
    """Load every view now, and keep it all from the garbage collector, whose full passes would stall a request."""
    _ = get_resolver().reverse_dict
    gc.collect()
    gc.freeze()
