"""The `dm381` command."""

import io
import sys
import tomllib
from importlib import metadata

from django.conf import settings
from django.core.management import execute_from_command_line
from django.db import OperationalError

from dm381site.startup import load_settings


def _release() -> str:
    if settings.INSTALLED:
        return metadata.version("dm381")
    return str(tomllib.loads((settings.BASE_DIR / "pyproject.toml").read_text("utf-8"))["project"]["version"])


def main() -> None:
    """Run the `dm381` command. A wrong setting or an unusable database ends it with one line that says why."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal with no Greek letters still gets the figures.
    load_settings()
    if sys.argv[1:] in (["--version"], ["version"]):  # Django would answer with its own.
        print(f"dm381 {_release()}")
        return
    try:
        execute_from_command_line(sys.argv)
    except OperationalError as error:
        if "--traceback" in sys.argv:
            raise
        cause = " ".join(str(error).split())
        sys.exit(f"Il database non si può usare ({cause}): controllare DATABASE_URL e DM381_DATA_DIR.")
