"""The base of the commands that read one file and need no database."""

import json
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError

from apps.compliance.errors import InputError


class FileCommand(BaseCommand):
    """A command that computes a result from one file.

    Prints a readable table, or one JSON object with `--json`. Bad input gives one message that names the file.
    """

    requires_system_checks: list[str] = []
    max_bytes = 50 * 2**20

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--json", action="store_true", help="stampa un solo oggetto JSON")

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        """The result for the file's content: as JSON, and as text for people."""
        raise NotImplementedError

    def compute_file(self, file: IO[bytes], path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        """The result for the open file. Override this instead of `compute` for a file too large to hold in memory."""
        return self.compute(read_at_most(file, self.max_bytes), path, options)

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["file"])
        try:
            with open_file(path) as file:
                result, text = self.compute_file(file, path, options)
        except InputError as error:
            raise CommandError(f"{path}: {error}") from None
        self.stdout.write(json.dumps(result, allow_nan=False) if options["json"] else text)


def open_file(path: Path) -> IO[bytes]:
    """The open file, or an InputError that says why it cannot be had."""
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError("il file non esiste.") from None
    except IsADirectoryError:
        raise InputError("è una cartella, non un file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"il file non si può leggere ({error}).") from None


def read_at_most(file: IO[bytes], max_bytes: int) -> bytes:
    """The content of an open file, or an InputError if it is unreadable or over `max_bytes`."""
    try:
        data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"il file non si può leggere ({error}).") from None
    if len(data) > max_bytes:
        raise InputError(f"il file supera il limite di {max_bytes // 2**20} MB.")
    return data


def read_file(path: Path, max_bytes: int) -> bytes:
    """The file's content, or an InputError that says why it cannot be had."""
    with open_file(path) as file:
        return read_at_most(file, max_bytes)


def text_table(header: Sequence[str], rows: Sequence[Sequence[str]], *, left: int = 1) -> str:
    """Aligned columns for a terminal: the first `left` are flush left, the others flush right."""
    cells = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
