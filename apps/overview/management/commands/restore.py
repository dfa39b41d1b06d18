"""`dm381 restore FILE`."""

from apps.common.backup import restore_backup
from apps.overview.management.commands import backup


class Command(backup.Command):
    help = "Carica in un database vuoto, SQLite o PostgreSQL, un archivio scritto da «backup»."
    work = staticmethod(restore_backup)  # type: ignore[assignment]
    done = "Copia ripristinata"
