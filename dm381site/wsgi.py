"""The web server's entry point. Without Redis it also runs the jobs, in threads of the same process."""

from django.core.wsgi import get_wsgi_application

from dm381site.chunked import with_lengths
from dm381site.startup import load_settings

load_settings()
application = with_lengths(get_wsgi_application())

from apps.jobs.dispatch import start_embedded_runner  # noqa: E402  (needs the loaded apps)

start_embedded_runner()
