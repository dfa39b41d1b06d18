"""`dm381 create_administrator`: the way into a new installation, or back into a locked one."""

from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.accounts.services import second_factors
from apps.accounts.services.users import create_administrator, password_link
from apps.common.errors import ConflictError, message_of


class Command(BaseCommand):
    help = "Crea un amministratore, se non esiste, e stampa il collegamento con cui sceglie la password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="NOME_UTENTE")
        parser.add_argument("--name", default="Amministratore")
        parser.add_argument("--email", default="")
        parser.add_argument("--reset-second-factor", action="store_true", help="toglie il secondo fattore, se è perso")

    def handle(self, *args: Any, username: str, name: str, email: str, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        try:
            existing = User.objects.filter(username__iexact=username, role=Role.ADMINISTRATOR, is_active=True).first()
            user = existing or create_administrator(username, name, email)
            if options["reset_second_factor"]:
                second_factors.reset(None, user)
            link = password_link(user)
        except (ConflictError, ValidationError) as error:
            raise CommandError(message_of(error)) from None
        self.stdout.write(f"«{user.username}» sceglie la password a questo indirizzo, che vale una sola volta:")
        self.stdout.write(link)
