"""`dm381 restore FILE`."""

from argparse import ArgumentParser
from pathlib import Path

from apps.common.backup import restore_backup
from apps.common.encrypted_backup import restore_any
from apps.overview.management.commands import backup


class Command(backup.Command):
    help = "Carica in un database vuoto, SQLite o PostgreSQL, un archivio scritto da «backup»."
    work = staticmethod(restore_backup)  # type: ignore[assignment]
    done = "Copia ripristinata"

    def add_key_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--key", metavar="FILE_CHIAVE", help="il file della chiave privata, per una copia cifrata")

    def run(self, file: Path, key: str | None) -> tuple[int, int]:
        return restore_any(file, Path(key) if key else None)
