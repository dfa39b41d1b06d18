"""Issuing a crowded site's acts, and watching the terms."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.documents.services.issuing import atomic_issuing
from apps.jobs.registry import handler, periodic
from apps.jobs.runner import Run
from apps.risanamenti.models import Round
from apps.risanamenti.services import issuing, obligations

issuing.DRAFTING.register()


@handler(issuing.ISSUE)
def issue(run: Run) -> None:
    """Issue the acts of a round too crowded to issue within a request."""
    run.progress(5, _("Preparazione dei PDF, due per ogni gestore: può richiedere qualche minuto."))
    _issue_and_finish(run)


@atomic_issuing
def _issue_and_finish(run: Run) -> None:
    assert run.actor is not None
    with run.saving():
        round = Round.objects.get(pk=run.item)
        issuing.issue_round(run.actor, round, issuing.Request(**run.params))
        run.produced(round)


@periodic(timedelta(hours=1))
def watch_terms() -> None:
    """Send the reminders that are due, and mark the defaults."""
    obligations.watch_terms(timezone.localdate())
