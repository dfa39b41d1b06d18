"""`import_measurements FILE`: past measurements from a table, as background and history."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import DatabaseError, transaction

from apps.campaigns.services.past import plan_past, store_past, upload_past
from apps.common.commands import FileCommand, text_table
from apps.common.table_options import add_table_arguments, table_choices
from apps.compliance.errors import InputError
from apps.formats.gis.crs import MissingCrsError
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.readers.past_measurements import read_past


class Command(FileCommand):
    help = "Importa le misure storiche da un CSV o da un foglio di calcolo. Ripeterlo non crea doppioni."
    max_bytes = MAX_TABLE_BYTES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--epsg", type=int, metavar="N", help="sistema di riferimento delle righe che non lo dicono"
        )
        parser.add_argument("--dry-run", action="store_true", help="mostra l'anteprima, senza salvare")
        add_table_arguments(parser, dates=True)

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        epsg = options["epsg"]
        try:
            with table_choices(options) as choices:
                table = read_past(data, epsg=epsg, choices=choices)
            if options["dry_run"]:
                report = plan_past(table).report()
            else:
                with transaction.atomic():
                    source = upload_past(None, path.name, data, epsg=epsg, choices=choices)
                    report = dict(store_past(None, source, table).report or {})
        except MissingCrsError as error:
            raise InputError(f"{error} Usa l'opzione --epsg.") from None
        except DatabaseError as error:
            raise InputError(f"il database non è pronto ({error}). Prova con «dm381 migrate».") from None
        return report, "\n".join(_lines(report) + ["Nulla è stato salvato (--dry-run)."] * options["dry_run"])


def _lines(report: dict[str, Any]) -> list[str]:
    rows = [[each["name"], each["day"], each["value"]] for each in report["highest"]]
    return [
        *([text_table(["Le misure più alte", "Data", "Campo"], rows), ""] if rows else []),
        *report["notes"],
        *(f"Scartata la {each['reason']}" for each in report["rejected"]),
        f"Nuove misure: {report['new']}. Già presenti: {report['known']}. Righe scartate: {report['rejected_count']}.",
        f"Superamenti all'epoca: {report['above']}. Possibili superamenti: {report['perhaps_above']}.",
    ]
