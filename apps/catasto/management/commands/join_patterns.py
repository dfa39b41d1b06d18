"""`dm381 join_patterns`: give imported carriers the patterns that the library now has."""

import json
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from apps.catasto.display.register_report import unmatched_lines
from apps.catasto.selectors.completeness import completeness
from apps.catasto.services.pattern_joins import join_patterns


class Command(BaseCommand):
    help = "Abbina le portanti senza diagramma a quelli della libreria, e dice quanto è completo il catasto."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="conta soltanto, senza salvare")
        parser.add_argument("--json", action="store_true", help="stampa un solo oggetto JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        joined = 0 if options["dry_run"] else join_patterns(None)["carriers"]
        found = completeness() | {"joined_carriers": joined}
        lines = [
            f"Portanti da abbinare: {found['joinable_carriers']}."
            if options["dry_run"]
            else f"Portanti abbinate: {joined}.",
            f"Impianti completi: {found['complete']} su {found['impianti']}.",
            *unmatched_lines(found),
        ]
        self.stdout.write(json.dumps(found) if options["json"] else "\n".join(lines))
