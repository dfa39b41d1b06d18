"""What every entry point does first."""

import logging
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured


def load_settings() -> None:
    """Read the environment. If it is wrong the process ends here, with one line that says why."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dm381site.settings")
    try:
        logging.captureWarnings(settings.PRODUCTION)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
