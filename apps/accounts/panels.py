"""What an administrator still has to do before the agency can work."""

from collections.abc import Iterator

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.login import may_log_in
from apps.accounts.models import Agency, Body, Comune, User
from apps.accounts.roles import Role
from apps.common.lists import Badge
from apps.common.panels import Line, Panel


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panel of setup steps, each done or still to do. Only an administrator gets it."""
    if user.role != Role.ADMINISTRATOR:
        return
    agency, comuni = Agency.current(), Comune.objects.filter(active=True)
    roles = {each.role for each in User.objects.arpa() if may_log_in(each)}
    steps = [
        (_("Nome, indirizzo e PEC dell'agenzia"), "agency", bool(agency.address and agency.pec)),
        (_("Logo per la carta intestata"), "agency", bool(agency.logo_sha256)),
        (_("Elenco dei comuni"), "comune-import", comuni.exists()),
        (_("Indirizzi PEC dei comuni"), "pec-import", comuni.exclude(pec="").exists()),
        (_("Almeno un tecnico e un responsabile"), "user-new", {Role.TECNICO, Role.RESPONSABILE} <= roles),
        (_("Enti: Comuni, Province, ASL"), "body-list", Body.objects.exists()),
    ]
    lines = [
        Line(
            label,
            reverse(f"accounts:{name}"),
            badge=Badge(_("Fatto"), "ok") if done else Badge(_("Da fare"), "warning"),
        )
        for label, name, done in steps
    ]
    if not settings.EMAIL_URL:
        note = _("Finché chi gestisce il server non imposta DM381_EMAIL_URL, i messaggi restano in una cartella.")
        lines.append(Line(_("Server di posta"), reverse("documents:outbox"), note, Badge(_("Da fare"), "warning")))
    yield Panel(_("Configurazione"), lines, sum(line.badge is not None and line.badge.tone != "ok" for line in lines))
