"""`dm381 backup FILE`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.common.backup import write_backup
from apps.compliance.errors import InputError


class Command(BaseCommand):
    help = "Scrive database e file in un solo archivio ZIP. L'applicazione può restare in funzione."
    work = staticmethod(write_backup)
    done = "Copia scritta"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            rows, files = self.work(Path(file))
        except (InputError, OSError) as error:
            raise CommandError(f"{file}: {error}") from None
        self.stdout.write(f"{self.done}: {rows} righe e {files} file.")
