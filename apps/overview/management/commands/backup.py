"""`dm381 backup FILE`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from apps.common.backup import write_backup
from apps.common.encrypted_backup import write_encrypted
from apps.compliance.errors import InputError


class Command(BaseCommand):
    help = "Scrive database e file in un solo archivio ZIP. L'applicazione può restare in funzione."
    work = staticmethod(write_backup)
    done = "Copia scritta"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        self.add_key_argument(parser)

    def add_key_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--key", metavar="CHIAVE", help="cifra l'archivio per questa chiave pubblica di age")

    def run(self, file: Path, key: str | None) -> tuple[int, int]:
        return self.work(file) if key is None else write_encrypted(file, key)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            rows, files = self.run(Path(file), options["key"])
        except (InputError, OSError) as error:
            raise CommandError(f"{file}: {error}") from None
        self.stdout.write(f"{self.done}: {rows} righe e {files} file.")
