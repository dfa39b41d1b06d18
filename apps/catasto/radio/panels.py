"""What the library shows on the home page."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.catasto.models import AntennaPattern
from apps.catasto.radio.library import LIBRARIANS
from apps.common.lists import Badge
from apps.common.panels import Line, Panel, panel


def waiting_for(user: User) -> Iterator[Panel]:
    """The doubtful files of the user's own library: a gestore's, or the agency's."""
    if user.role in LIBRARIANS:
        yield panel(
            _("Diagrammi d'antenna dubbi"),
            AntennaPattern.objects.visible_to(user).waiting().filter(gestore=user.gestore_id),
            lambda row: Line(row.name, row.get_absolute_url(), badge=Badge(_("Scegli la lettura"), "warning")),
            more_url=reverse("catasto:pattern-list") + "?state=waiting",
        )
