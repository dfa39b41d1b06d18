"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator

from apps.accounts.models import User
from apps.catasto.radio import panels as radio
from apps.common.panels import Panel


def waiting_for(user: User) -> Iterator[Panel]:
    yield from radio.waiting_for(user)


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    yield from ()
