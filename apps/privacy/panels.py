"""What an administrator still has to do about personal data."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.lists import Badge
from apps.common.panels import Line, Panel
from apps.privacy.models import Erasure, FileReview, PrivacyPolicy
from apps.privacy.selectors import issued_files, retention


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panel on personal data. Only an administrator gets it, and only while something is to do."""
    if user.role != Role.ADMINISTRATOR:
        return
    policy, to_do = PrivacyPolicy.current(), Badge(_("Da fare"), "warning")
    steps = [
        (_("Informativa sui dati personali"), "policy", not policy.notice),
        (_("Dichiarazione di accessibilità"), "policy", not policy.accessibility_statement),
        (_("Periodi di conservazione"), "policy", policy._state.adding),
        (_("Schede oltre il periodo di conservazione"), "home", any(retention.expired())),
        (_("Cancellazioni non concluse"), "erasure-list", Erasure.objects.filter(ended_at=None).exists()),
        (
            _("Esame dei file emessi senza la tutela dei dati personali"),
            "file-list",
            issued_files.unreviewed().filter(document__is_guarded=False).exists(),
        ),
    ]
    lines = [Line(label, reverse(f"privacy:{name}"), badge=to_do) for label, name, is_due in steps if is_due]
    if count := FileReview.objects.filter(hidden=True).count():
        label = _("File emessi con dati personali che le pagine non mostrano")
        lines.append(Line(label, reverse("privacy:file-list") + "?hidden=true", badge=Badge(count, "warning")))
    yield Panel(_("Dati personali"), lines, len(lines))
