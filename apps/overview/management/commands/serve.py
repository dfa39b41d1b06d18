"""`dm381 serve`: the whole application in one process."""

import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from apps.accounts.models import AuditEvent, User
from apps.common.commands import text_table

THREADS = 8


class Command(BaseCommand):
    help = "Prepara il database e serve l'applicazione. Senza REDIS_URL esegue anche le elaborazioni."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--demo", action="store_true", help="in un database vuoto carica i dati dimostrativi")

    def handle(self, *args: Any, host: str, port: int, demo: bool, **options: Any) -> None:
        from waitress.server import create_server

        if demo and settings.PRODUCTION:
            raise CommandError("Con DM381_ENV=production i dati dimostrativi non si caricano.")
        if not (settings.PRODUCTION or os.environ.get("DM381_BASE_URL")):
            settings.BASE_URL = f"http://{host}:{port}"
        call_command("migrate", verbosity=0)
        if demo and not (User.objects.exists() or AuditEvent.objects.exists()):
            from apps.overview.demo import load_demo

            self.say("Calcolo i dati dimostrativi (solo al primo avvio)…")
            load_demo()

        from dm381site.wsgi import application

        try:
            # In production the proxy's X-Forwarded headers must reach Django, or it redirects to https for ever.
            server = create_server(
                application,
                host=host,
                port=port,
                threads=THREADS,
                clear_untrusted_proxy_headers=not settings.PRODUCTION,
            )
        except (OSError, ValueError) as error:
            raise CommandError(f"Impossibile aprire {host}:{port} ({error}). Scegli un'altra porta.") from None
        self.say(f"\ndm381 è pronto su http://{host}:{port}/ e tiene i dati in {settings.DATA_DIR}\n")
        self.print_demo_logins()
        server.run()

    def print_demo_logins(self) -> None:
        from apps.overview.demo.region import PASSWORD

        users = User.objects.filter(is_demo=True, is_active=True).select_related("gestore", "body").order_by("pk")
        if users and not settings.PRODUCTION:
            rows = [
                (user.username, PASSWORD, str(user.gestore or user.body or user.get_role_display())) for user in users
            ]
            self.say(text_table(("Nome utente", "Password", "Chi è"), rows, left=3))

    def say(self, text: str) -> None:
        self.stdout.write(text + "\n")
        self.stdout.flush()
