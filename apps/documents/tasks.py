"""The chores that empty the outbox and fetch its receipts."""

from datetime import timedelta

from apps.documents.services import mailbox, sending
from apps.jobs.registry import periodic


@periodic(timedelta(seconds=5))
def send_mail() -> None:
    """Send the outbox's messages that are due."""
    sending.send_due()


@periodic(timedelta(minutes=2))
def fetch_receipts() -> None:
    """Match the PEC receipts that have arrived in the mailbox."""
    mailbox.fetch_receipts()
