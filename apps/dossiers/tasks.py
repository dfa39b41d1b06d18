"""Laying out pareri, and what happens to dossiers as time passes."""

from datetime import timedelta

from apps.dossiers.services import decisions, later_facts, notices, pareri, sending_back, works
from apps.jobs.registry import periodic

pareri.DRAFTING.register()
pareri.ISSUING.register()


@periodic(timedelta(minutes=15))
def follow_terms() -> None:
    """Record what follows from silence, flag unbuilt works, and close the dossiers that have left the air."""
    decisions.settle_due_consents()
    notices.end_temporaries()
    works.flag_unbuilt()
    decisions.close_ceased(None)


@periodic(timedelta(minutes=5))
def follow_passed_drafts() -> None:
    """Send back to the technician the passed drafts that new facts or measurements have changed."""
    sending_back.follow_passed_drafts()


@periodic(timedelta(minutes=15))
def follow_standing_pareri() -> None:
    """Set the favourable pareri against the facts recorded since."""
    later_facts.follow_standing_pareri()
