"""Sorting the notices, which need no parere, and ending the temporary impianti."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.catasto.models import Configuration
from apps.catasto.services.configurations import decommission_configuration
from apps.common.errors import ConflictError, StaleRecordError
from apps.documents.services import outbox
from apps.dossiers.models import Dossier, Triage
from apps.dossiers.rules.conditions import TEMPORARY
from apps.dossiers.selectors.triage import reasons_to_examine
from apps.dossiers.selectors.works import removal_day
from apps.dossiers.services.decisions import close_ceased, discard
from apps.dossiers.services.steps import advance, begin, of_arpa
from apps.forecasts.services.assessments import latest_forecast
from apps.formats.values.dates import format_date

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
    """Take out of the catasto's sums each temporary impianto whose last day has passed."""
    for dossier in Dossier.objects.filter(procedure__in=TEMPORARY, state__in=(*Dossier.LIVE, State.ACTIVE)):
        with transaction.atomic():
            end_if_over(audit.locked(dossier))


def end_if_over(dossier: Dossier) -> Dossier:
    """End the locked `dossier`, if it is of a temporary impianto whose last day has passed."""
    last: date | None = removal_day(dossier)
    if last is None or last >= timezone.localdate():
        return dossier
    first_day_off, configuration = last + timedelta(1), audit.locked(dossier.configuration)
    if configuration.state == Configuration.State.ACTIVE:
        decommission_configuration(None, configuration, max(first_day_off, configuration.active_from or last))
        close_ceased(None, dossier.impianto)
        return audit.locked(dossier)
    if dossier.state not in Dossier.LIVE:
        return dossier
    dossier.state, dossier.closed_on = State.LAPSED, first_day_off
    discard(None, dossier)
    note = _("Il periodo dichiarato è finito il %s, e l'attivazione non è stata comunicata.") % format_date(last)
    return advance(None, dossier, _("Fine dell'impianto temporaneo"), note)
