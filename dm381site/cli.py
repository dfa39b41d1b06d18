"""The `dm381` command."""

import io
import sys

from django.core.management import execute_from_command_line

from dm381site.startup import load_settings


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal with no Greek letters still gets the figures.
    load_settings()
    execute_from_command_line(sys.argv)
