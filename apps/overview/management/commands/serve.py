"""`dm381 serve`: the whole application in one process."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

THREADS = 8


class Command(BaseCommand):
    help = "Prepara il database e serve l'applicazione. Senza REDIS_URL esegue anche le elaborazioni."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        import waitress

        Path(settings.DATA_DIR).mkdir(parents=True, exist_ok=True, mode=0o700)
        call_command("migrate", run_syncdb=True, verbosity=0)

        from dm381site.wsgi import application

        try:
            server = waitress.create_server(application, host=host, port=port, threads=THREADS)
        except OSError as error:
            raise CommandError(f"Impossibile aprire {host}:{port} ({error.strerror}). Scegli un'altra porta.") from None
        self.stdout.write(f"dm381 è pronto: http://{host}:{port}/")
        self.stdout.flush()
        server.run()
