"""Who may act on a row of the catasto."""

from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import require
from apps.accounts.models import User

EARLIEST_DAY = date(1920, 1, 1)


def permit(actor: User | None, row: Any, *roles: str) -> None:
    """Refuse an actor who has none of `roles` or, if `row` is stored, does not see it."""
    if actor is None:
        return
    require(actor, *roles)
    if row is not None and row.pk and not row._meta.model.objects.visible_to(actor).filter(pk=row.pk).exists():
        raise PermissionDenied(_("Non puoi intervenire su dati che non ti competono."))


def check_past(day: date | None, field: str = "day") -> None:
    """Refuse a day in the future, or implausibly long ago: the catasto records what has happened."""
    if day and day > timezone.localdate():
        raise ValidationError({field: _("La data è nel futuro: il catasto registra ciò che è già avvenuto.")})
    if day and day < EARLIEST_DAY:
        raise ValidationError({field: _("La data è troppo lontana: controlla l'anno.")})
