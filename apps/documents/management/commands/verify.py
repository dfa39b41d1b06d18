import json
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from apps.documents.selectors import integrity

CHECKS = {
    "files": ("File", integrity.files),
    "series": ("Serie di numeri", integrity.series),
    "documents": ("Documenti", integrity.documents),
    "results": ("Risultati ricalcolati", integrity.results),
}


class Command(BaseCommand):
    help = "Ricalcola ogni risultato archiviato e controlla ogni impronta e la numerazione. Non modifica nulla."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--only", action="append", choices=CHECKS, help="solo questo controllo; si può ripetere")
        parser.add_argument("--json", action="store_true", help="stampa un solo oggetto JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        counts = dict.fromkeys(options["only"] or CHECKS, 0)
        found, corrected = [], []
        say = (lambda line: None) if options["json"] else self.stdout.write
        try:
            for name in counts:
                label, check = CHECKS[name]
                for each in check():
                    counts[name] += 1
                    for fault in each.faults:
                        found.append({"check": name, "subject": each.what, "difference": fault})
                        say(f"DIFFERENZA {each.what}: {fault}")
                    if isinstance(each, integrity.CheckedResult) and (reasons := each.verified.corrected):
                        corrected.append({"subject": each.what, "reasons": reasons, "figures": each.verified.moved})
                        say(f"CORRETTO IN SEGUITO {each.what}: {' '.join(reasons)}")
                        say("\n".join(f"    {figure}" for figure in each.verified.moved))
                say(f"{label}: {counts[name]}")
        except DatabaseError as error:
            raise CommandError(
                f"Il database non si può leggere ({error}): controlla DM381_DATA_DIR e DATABASE_URL. "
                "Dopo un aggiornamento, avvia prima l'applicazione o esegui «dm381 migrate»."
            ) from None
        if options["json"]:
            self.stdout.write(json.dumps({"checked": counts, "differences": found, "corrected": corrected}))
        if corrected:
            say(f"Risultati che una versione successiva del motore di calcolo ha corretto: {len(corrected)}.")
        if found:
            raise CommandError(f"Differenze trovate: {len(found)}.")
        say("Nessuna differenza.")
