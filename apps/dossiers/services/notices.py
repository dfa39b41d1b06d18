"""Sorting the notices, which need no parere, and ending the temporary impianti."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.common.errors import ConflictError, StaleRecordError
from apps.documents.services import outbox
from apps.dossiers.models import Dossier, Triage
from apps.dossiers.rules.conditions import TEMPORARY
from apps.dossiers.selectors.triage import reasons_to_examine
from apps.dossiers.services.decisions import follow_period
from apps.dossiers.services.steps import begin, of_arpa
from apps.forecasts.services.assessments import latest_forecast

State = Dossier.State


@transaction.atomic
def sort_notice(configuration_id: int) -> None:
    """Put this configuration's notice in the queue or out of it, by its latest forecast.

    One that a technician has examined comes back only for a reason that was not there at the time.
    """
    seen = Triage.objects.filter(dossier__configuration=configuration_id).first()
    if seen is None:
        return
    triage = audit.locked(seen)
    dossier = triage.dossier
    if (forecast := latest_forecast(dossier.configuration)) is None:
        return
    reasons = reasons_to_examine(dossier, forecast)
    if triage.state == Triage.State.EXAMINED and set(reasons) <= set(triage.reasons):
        return
    is_news = bool(reasons) and triage.state != Triage.State.FLAGGED
    triage.state, triage.reasons = Triage.State.FLAGGED if reasons else Triage.State.CLEAR, reasons
    audit.save(None, triage)
    if is_news:
        opening = f"{dossier}, {dossier.name} ({dossier.gestore}), {dossier.comune}."
        text = "\n\n".join([opening, *reasons])
        outbox.notify(of_arpa(dossier), _("%s: da esaminare") % dossier, text, url=dossier.get_absolute_url())


@transaction.atomic
def examine_notice(actor: User, dossier: Dossier, remark: str, version: int) -> Triage:
    """Take a notice out of the queue, with what was found. `version` is that of the reasons that `actor` read."""
    dossier = begin(actor, dossier, ARPA)
    triage = Triage.objects.select_for_update().filter(dossier=dossier).first()
    if triage is None or triage.state not in Triage.OPEN:
        raise ConflictError(_("Questa pratica non è tra le comunicazioni da esaminare."))
    if triage.version != version:
        raise StaleRecordError(_("Nel frattempo i rilievi sono cambiati: rileggili."), triage.version)
    if not remark.strip():
        raise ValidationError({"remark": _("Scrivi che cosa hai accertato, o che cosa seguirà.")})
    triage.state, triage.remark = Triage.State.EXAMINED, remark.strip()
    triage.examined_by, triage.examined_on = actor, timezone.localdate()
    return audit.save(actor, triage, _("Esame della comunicazione"))


def end_temporaries() -> None:
    """Put on air each temporary impianto whose first day has come, and end each whose last has passed."""
    for dossier in Dossier.objects.filter(procedure__in=TEMPORARY, state__in=(*Dossier.LIVE, State.ACTIVE)):
        with transaction.atomic():
            follow_period(audit.locked(dossier))
