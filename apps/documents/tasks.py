"""The chore that empties the outbox."""

from datetime import timedelta

from apps.documents.services import sending
from apps.jobs.registry import periodic


@periodic(timedelta(seconds=5))
def send_mail() -> None:
    """Send the outbox's messages that are due."""
    sending.send_due()
