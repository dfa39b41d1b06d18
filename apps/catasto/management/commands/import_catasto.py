"""`dm381 import_catasto FILE`: read an existing register and, unless `--dry-run`, store it."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from apps.accounts.models import Comune, Gestore
from apps.catasto.display.register_report import unmatched_lines
from apps.catasto.services.importing.differences import CHANGED, GONE
from apps.catasto.services.importing.plan import plan_import
from apps.catasto.services.imports import check_accepted, import_register, upload_register
from apps.catasto.snapshots.import_options import Options
from apps.common.commands import FileCommand, text_table
from apps.common.table_options import add_table_arguments, table_choices
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.limits import MAX_REGISTER_BYTES
from apps.formats.readers.register import LABELS, SERVICES, MissingCrsError, Register
from apps.formats.readers.register_states import ListedState
from apps.formats.tabular.choices import Topic, questions_in
from apps.formats.values.numbers import format_number

QUIET_BYTES = 500_000


class Command(FileCommand):
    help = "Importa un catasto esistente da un CSV o da un foglio di calcolo. Ripeterlo non crea doppioni."
    max_bytes = MAX_REGISTER_BYTES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--epsg", type=int, metavar="N", help="sistema di riferimento delle coordinate")
        parser.add_argument("--dry-run", action="store_true", help="legge soltanto il file, senza database")
        parser.add_argument("--service", choices=SERVICES, help="servizio delle righe che non lo indicano")
        parser.add_argument("--comune", metavar="NOME|ISTAT", help="comune delle righe che non lo indicano")
        parser.add_argument("--gestore", metavar="NOME", help="gestore, già registrato, delle righe senza")
        add_table_arguments(parser, dates=True)
        parser.add_argument(
            "--state",
            action="append",
            default=[],
            metavar="PAROLA=STATO",
            help=f"che cosa significa uno stato del file: {', '.join(ListedState)}",
        )
        parser.add_argument("--preview", action="store_true", help="confronta con il catasto, senza salvare")
        parser.add_argument("--edition", action=BooleanOptionalAction, help="il file è un'edizione completa")
        parser.add_argument(
            "--accept",
            action="append",
            default=[],
            metavar=f"CHIAVE|{CHANGED}|{GONE}",
            help="registra una differenza dal catasto, o tutte quelle di un tipo",
        )
        parser.epilog = f"Campi: {', '.join(LABELS)}."

    def _progress(self, stage: str, data: bytes) -> Callable[[float], None]:
        """It prints each tenth of the work on a large file."""
        shown: set[int] = set()

        def report(share: float) -> None:
            if len(data) > QUIET_BYTES and (percent := 10 * int(10 * share)) not in shown:
                shown.add(percent)
                self.stderr.write(f"{stage}: {percent} %", style_func=str)

        return report

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        with table_choices(options) as choices:
            chosen = Options(
                mapping=dict(choices.columns),
                epsg=options["epsg"],
                service=options["service"],
                choices=replace(choices, columns={}).to_json(),
                states=dict(pair.rpartition("=")[::2] for pair in options["state"]),
                edition=options["edition"],
                accepted=options["accept"],
            )
            register = _read(chosen, data, self._progress("Lettura", data))
        result = register.to_json()
        if options["dry_run"]:
            return result, "\n".join([_table(register), "", *_remarks(result), "Nulla è stato salvato (--dry-run)."])
        try:
            if not connection.introspection.table_names():  # The first day of a new installation.
                call_command("migrate", verbosity=0)
            chosen = _with_defaults(chosen, options)
            if options["preview"]:
                report = plan_import(register, chosen, self._progress("Confronto", data)).report()
            else:
                report = _store(path.name, data, register, chosen, self._progress("Importazione", data))
        except DatabaseError as error:
            raise InputError(
                f"nulla è stato salvato: il database non è pronto ({error}). Prova con «dm381 migrate»."
            ) from None
        lost = {each["row"] for each in report["rejected"]}
        counts = ("new_impianti", "new_sites", "known", "completed", "provisional_comuni", "new_gestori", "warnings")
        more = ("states", "with_power_class", "joined_carriers", "unmatched", "differences")
        result |= {
            "rows": [row for row in result["rows"] if row["row"] not in lost],
            "rejected": report["rejected"],
            "preview" if options["preview"] else "stored": {name: report[name] for name in (*counts, *more)},
        }
        unsaved = ["Nulla è stato salvato (--preview)."] if options["preview"] else []
        return result, "\n".join([*_remarks(result), *_outcome(report), *_differences(report), *unsaved])


def _read(chosen: Options, data: bytes, progress: Callable[[float], None]) -> Register:
    try:
        return chosen.read(data, progress)
    except MissingCrsError as error:
        raise InputError(f"{error} Usa l'opzione --epsg.") from None
    except FormatError as error:
        if any(question.topic is Topic.WORD for question in questions_in(error)):
            raise InputError(f"{error}\nSi risponde con: --state PAROLA={'|'.join(ListedState)}, --ignore.") from None
        raise


def _with_defaults(chosen: Options, options: dict[str, Any]) -> Options:
    if name := options["comune"]:
        comuni = Comune.objects.filter(active=True)
        chosen = replace(chosen, comune=_only(comuni.filter(name__iexact=name) | comuni.filter(istat_code=name), name))
    if name := options["gestore"]:
        chosen = replace(chosen, gestore=_only(Gestore.objects.filter(name__iexact=name), name))
    return chosen


@transaction.atomic
def _store(
    filename: str, data: bytes, register: Register, chosen: Options, progress: Callable[[float], None]
) -> dict[str, Any]:
    source = upload_register(None, filename, data)
    source.options = asdict(chosen)
    report = dict(import_register(None, source, register, progress).report or {})
    check_accepted(chosen.accepted, report)
    return report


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
    if report["joined_carriers"] or report["unmatched"]:
        lines += [f"Portanti abbinate a un diagramma: {report['joined_carriers']}.", *unmatched_lines(report)]
    if comuni := report["provisional_comuni"]:
        lines.append(
            f"Comuni non trovati nell'elenco ISTAT, e quindi provvisori: {len(comuni)}. Carica l'elenco, oppure "
            "abbinali nella pagina «Importa un catasto»."
        )
    return lines


def _differences(report: dict[str, Any]) -> list[str]:
    lines = []
    for each in report["differences"]:
        fate = each["blocked"] or (
            "Registrata." if each.get("accepted") else f"Per registrarla: --accept {each['key']}"
        )
        lines.append(f"Differenza in «{each['name']}» ({each['gestore']}). {'; '.join(each['lines'])}. {fate}")
    return lines
