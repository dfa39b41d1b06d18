"""Gunicorn's configuration: `gunicorn -c python:dm381site.gunicorn`."""

from django.conf import settings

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
