"""Hides Django's command of this name, which cannot make a user with a role."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError


class Command(BaseCommand):
    help = "Non si usa: il primo amministratore si crea con «dm381 create_administrator NOME_UTENTE»."

    def handle(self, *args: Any, **options: Any) -> None:
        raise CommandError(self.help)
