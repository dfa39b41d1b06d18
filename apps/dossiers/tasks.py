"""What happens to dossiers as time passes."""

from datetime import timedelta

from apps.dossiers.services import decisions
from apps.jobs.registry import periodic


@periodic(timedelta(minutes=15))
def follow_terms() -> None:
    """Record the tacit consents that are due, and close the dossiers whose configuration has left the air."""
    decisions.settle_due_consents()
    decisions.close_ceased(None)
