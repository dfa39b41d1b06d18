"""`dm381 import_patterns FILE`: read a library of patterns and, unless `--dry-run`, store it."""

from argparse import ArgumentParser
from pathlib import Path
from typing import IO, Any

from django.core.management import call_command
from django.db import DatabaseError, connection

from apps.accounts.models import Gestore
from apps.catasto.services import pattern_library
from apps.common.commands import FileCommand
from apps.compliance.errors import InputError
from apps.formats.patterns.bundles import Unpacker


class Command(FileCommand):
    help = (
        "Importa una libreria di diagrammi da un archivio ZIP o da una tabella di Atoll. Ripeterlo non crea doppioni."
    )
    _shown = 0  # the last percentage printed

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="mostra l'anteprima, senza salvare")
        parser.add_argument("--gestore", metavar="NOME", help="nella libreria di questo gestore, non dell'agenzia")
        parser.add_argument("--shared", action="store_true", help="a disposizione di tutti i gestori")

    def compute_file(self, file: IO[bytes], path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        pattern_library.check_library_size(file)
        next(Unpacker().parts(file), None)  # An unreadable archive is refused before it is kept.
        file.seek(0)
        try:
            if not connection.introspection.table_names():  # The first day of a new installation.
                call_command("migrate", verbosity=0)
            gestore = _gestore(options["gestore"])
            if options["dry_run"]:
                survey = pattern_library.survey_library(file, path.name, gestore=gestore, progress=self._progress)
                return survey.to_json(), f"{_text(survey.to_json())}\nNulla è stato salvato (--dry-run)."
            source = pattern_library.upload_library(None, path.name, file, gestore=gestore, shared=options["shared"])
            report = dict(pattern_library.import_library(None, source, self._progress).report or {})
        except DatabaseError as error:
            raise InputError(f"il database non è pronto ({error}). Prova con «dm381 migrate», poi ripeti.") from None
        return report, _text(report)

    def _progress(self, percent: int, message: str) -> None:
        if percent >= self._shown + 5:
            self._shown = percent
            self.stderr.write(f"{percent} %: {message}", style_func=str)


def _gestore(name: str | None) -> Gestore | None:
    found = Gestore.objects.filter(name__iexact=name, merged_into=None).first() if name else None
    if name and found is None:
        raise InputError(f"il gestore «{name}» non è registrato: aggiungilo prima.")
    return found


def _text(report: dict[str, Any]) -> str:
    lines = [f"«{each['path']}» non è stato letto: {each['reason']}" for each in report["refused"]]
    lines += [f"{title}: {count}. Da rivedere nella pagina dei diagrammi." for title, count in report["doubts"].items()]
    lines.append(
        f"Nuovi diagrammi: {report['new']}, di cui dubbi: {report['doubtful']}. Già presenti: {report['known']}. "
        f"Non letti: {len(report['refused'])}. File di altro tipo: {report['skipped']}."
    )
    return "\n".join(lines)
