"""What this app shows on the home page."""

from collections.abc import Iterator

from apps.accounts.models import User
from apps.common.panels import Panel


def waiting_for(user: User) -> Iterator[Panel]:
    yield from ()
