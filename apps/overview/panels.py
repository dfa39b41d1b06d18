"""What the home page tells an administrator about the installation."""

from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.lists import Badge
from apps.common.panels import Line, Panel
from apps.common.templatetags.ui import cell
from apps.overview.selectors.backups import last_backup_at

BACKUP_OVERDUE = timedelta(hours=30)


def waiting_for(user: User) -> Iterator[Panel]:
    """A warning, if backups are scheduled and the last night's is missing."""
    if user.role == Role.ADMINISTRATOR and settings.BACKUP_DIR:
        at = last_backup_at()
        if at is None or timezone.now() - at > BACKUP_OVERDUE:
            note = _("L'ultima copia completa è del %s.") % cell(at) if at else _("Non c'è ancora una copia completa.")
            line = Line(_("Avvisa chi gestisce il server"), reverse("overview:guide"), note, Badge(_("Manca"), "bad"))
            yield Panel(_("Copia di sicurezza"), [line], 1)
