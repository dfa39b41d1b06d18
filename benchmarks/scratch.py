"""A database of its own for a benchmark."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def scratch_database() -> Iterator[None]:
    """Django, set up on an empty SQLite database in a temporary folder. Import models only inside it."""
    import django
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="dm381site.settings", DM381_DATA_DIR=folder)
        for name in ("DATABASE_URL", "REDIS_URL", "DM381_ENV"):
            os.environ.pop(name, None)
        django.setup()
        call_command("migrate", verbosity=0)
        yield
