"""The chore that empties the outbox."""

from datetime import timedelta

from apps.documents.services import sending
from apps.jobs.registry import periodic


@periodic(timedelta(seconds=5))
def send_mail() -> None:
    sending.send_due()
