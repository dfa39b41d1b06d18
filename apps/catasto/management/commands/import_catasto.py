"""`dm381 import_catasto FILE`: read an existing register and, unless `--dry-run`, store it."""

from argparse import ArgumentParser
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from apps.accounts.models import Comune, Gestore
from apps.catasto.services.imports import import_register, upload_register
from apps.catasto.snapshots.import_options import Options
from apps.common.commands import FileCommand, text_table
from apps.compliance.errors import InputError
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.readers.register import LABELS, SERVICES, MissingCrsError, Register
from apps.formats.values.numbers import format_number


class Command(FileCommand):
    help = "Importa un catasto esistente da un CSV o da un foglio di calcolo. Ripeterlo non crea doppioni."
    max_bytes = MAX_TABLE_BYTES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--epsg", type=int, metavar="N", help="sistema di riferimento delle coordinate")
        parser.add_argument("--dry-run", action="store_true", help="legge soltanto il file, senza database")
        parser.add_argument("--service", choices=SERVICES, help="servizio delle righe che non lo indicano")
        parser.add_argument("--comune", metavar="NOME|ISTAT", help="comune delle righe che non lo indicano")
        parser.add_argument("--gestore", metavar="NOME", help="gestore, già registrato, delle righe senza")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="CAMPO=COLONNA",
            help=f"abbina una colonna; senza COLONNA ignora il campo. Campi: {', '.join(LABELS)}",
        )

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        if wrong := next((pair for pair in options["column"] if "=" not in pair), None):
            raise InputError(f"--column «{wrong}» va scritto come CAMPO=COLONNA.")
        mapping = {name: column or None for name, column in (pair.split("=", 1) for pair in options["column"])}
        chosen = Options(mapping=mapping, epsg=options["epsg"], service=options["service"])
        try:
            register = chosen.read(data)
        except MissingCrsError as error:
            raise InputError(f"{error} Usa l'opzione --epsg.") from None
        result = register.to_json()
        if options["dry_run"]:
            return result, "\n".join([_table(register), "", *_remarks(result), "Nulla è stato salvato (--dry-run)."])
        try:
            if not connection.introspection.table_names():  # The first day of a new installation.
                call_command("migrate", verbosity=0)
            report = _store(path.name, data, register, chosen, options)
        except DatabaseError as error:
            raise InputError(
                f"nulla è stato salvato: il database non è pronto ({error}). Prova con «dm381 migrate»."
            ) from None
        lost = {each["row"] for each in report["rejected"]}
        counts = ("new_impianti", "new_sites", "known", "completed", "provisional_comuni", "new_gestori", "warnings")
        result |= {
            "rows": [row for row in result["rows"] if row["row"] not in lost],
            "rejected": report["rejected"],
            "stored": {name: report[name] for name in counts},
        }
        return result, "\n".join([*_remarks(result), *_outcome(report)])


@transaction.atomic
def _store(filename: str, data: bytes, register: Register, chosen: Options, options: dict[str, Any]) -> dict[str, Any]:
    if name := options["comune"]:
        comuni = Comune.objects.filter(active=True)
        chosen = replace(chosen, comune=_only(comuni.filter(name__iexact=name) | comuni.filter(istat_code=name), name))
    if name := options["gestore"]:
        chosen = replace(chosen, gestore=_only(Gestore.objects.filter(name__iexact=name), name))
    source = upload_register(None, filename, data)
    source.options = asdict(chosen)
    return dict(import_register(None, source, register).report or {})


def _only(rows: Any, name: str) -> int:
    if len(rows) != 1:
        cause = "ha degli omonimi: usa il codice ISTAT" if rows else "non è registrato: aggiungilo prima"
        raise InputError(f"il {rows.model._meta.verbose_name} «{name}» {cause}.")
    return int(rows[0].pk)


def _table(register: Register) -> str:
    rows = [
        [each.name, each.gestore, each.comune, format_number(each.latitude, 6), format_number(each.longitude, 6)]
        for each in register.entries
    ]
    return text_table(["Impianto", "Gestore", "Comune", "Latitudine", "Longitudine"], rows, left=3)


def _remarks(result: dict[str, Any]) -> list[str]:
    rejected = [f"Riga {each['row']} scartata. {each['reason']}" for each in result["rejected"]]
    return [*result["notes"], *rejected, f"Impianti letti: {len(result['rows'])}. Righe scartate: {len(rejected)}."]


def _outcome(report: dict[str, Any]) -> list[str]:
    lines = [
        f"{warning['text']} Righe: {', '.join(map(str, warning['rows'][:10]))}{'…' * (len(warning['rows']) > 10)}"
        for warning in report["warnings"]
    ]
    lines.append(
        f"Nuovi impianti: {report['new_impianti']}. Nuovi siti: {report['new_sites']}. Nuovi gestori: "
        f"{len(report['new_gestori'])}. Già presenti: {report['known']}. Completati: {report['completed']}."
    )
    if comuni := report["provisional_comuni"]:
        lines.append(
            f"Comuni non trovati nell'elenco ISTAT, e quindi provvisori: {len(comuni)}. Carica l'elenco, oppure "
            "abbinali nella pagina «Importa un catasto»."
        )
    return lines
