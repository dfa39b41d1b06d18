"""A draft that was passed to the responsabile goes back to the technician when what it decides has changed."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.models import Dossier, ParereDraft
from apps.dossiers.services.steps import of_arpa
from apps.forecasts.models import Forecast
from apps.forecasts.selectors.staleness import changes_since
from apps.forecasts.services.assessments import latest_forecast, latest_job, request_assessment
from apps.forecasts.snapshots.question import Settings
from apps.jobs.models import Job


def send_back(actor: User | None, draft: ParereDraft, changes: Sequence[str]) -> None:
    """Take the draft off the responsabile's list, and tell both what has changed."""
    dossier = draft.dossier
    draft.ready, draft.returned = False, list(changes)
    audit.save(actor, draft, _("Ritorno al tecnico"))
    opening = _("Il parere su «%s» è cambiato dopo il passaggio al responsabile, e va riletto.") % dossier.name
    outbox.notify(
        [*of_arpa(dossier), *addresses.of_arpa(Role.RESPONSABILE), *filter(None, [draft.passed.get("by")])],
        _("%s: il parere torna al tecnico") % dossier,
        "\n\n".join([opening, *changes]),
        url=draft.get_absolute_url(),
    )


@transaction.atomic
def send_back_if_changed(configuration_id: int) -> None:
    """Send back the passed draft of this configuration's dossier, if it no longer decides what was passed."""
    passed = ParereDraft.objects.filter(dossier__configuration=configuration_id, ready=True).first()
    if passed is None or not (draft := audit.locked(passed)).ready:
        return
    forecast = latest_forecast(draft.dossier.configuration)
    if forecast and (changes := WorkingParere(draft.dossier, draft, forecast).changes_since_passed):
        send_back(None, draft, changes)


def follow_passed_drafts() -> None:
    """Check every passed draft against today's records, and compute again those whose forecast has gone stale."""
    passed = Dossier.objects.filter(parere_draft__ready=True, state__in=Dossier.OPEN_TO_PARERE)
    for dossier in passed.select_related("configuration"):
        send_back_if_changed(dossier.configuration_id)
        if forecast := latest_forecast(dossier.configuration):
            keep_current(forecast)


def keep_current(latest: Forecast, settings: Settings | None = None) -> None:
    """Compute a configuration's latest forecast again if it is stale, or lacks `settings`. A failure is not retried."""
    assert latest.configuration
    job, is_other = latest_job(latest.configuration), settings not in (None, latest.inputs.settings)
    if (job is None or job.state == Job.State.DONE) and (is_other or changes_since(latest)):
        request_assessment(None, latest.configuration, settings=settings)
