"""Telling those who must know when facts learnt after a favourable parere contradict it."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.roles import Role
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.dossiers.display.dossiers import contradicted_text
from apps.dossiers.selectors.standing_parere import StandingParere, with_standing_parere
from apps.dossiers.services.sending_back import keep_current
from apps.dossiers.services.steps import advance, of_arpa
from apps.forecasts.display.wording import field_text, index_text, where
from apps.forecasts.services.assessments import latest_forecast


@transaction.atomic
def check_standing_parere(configuration_id: int) -> None:
    """Record and announce that this configuration's latest forecast contradicts its parere, or no longer does."""
    standing = with_standing_parere().filter(configuration=configuration_id)
    if (seen := standing.first()) is None:
        return
    dossier = audit.locked(seen)
    if not standing.exists() or (latest := latest_forecast(dossier.configuration)) is None:
        return
    parere = StandingParere(dossier, latest)
    if (today := parere.today()) is None:
        return
    spot = parere.exceedance(today)
    if bool(spot) == bool(dossier.contradicted_on):
        return
    dossier.contradicted_on = timezone.localdate() if spot else None
    if spot is None:
        advance(None, dossier, _("Il parere non è più contraddetto dai fatti"))
        return
    advance(None, dossier, _("Parere contraddetto da fatti nuovi"), contradicted_text(dossier))
    message = _("Per «%(name)s» ora sono previsti %(field)s V/m, con indice %(index)s, in %(place)s.")
    values = {"field": field_text(spot.e_vm), "index": index_text(spot.index), "place": where(spot)}
    outbox.notify(
        [*of_arpa(dossier), *addresses.of_arpa(Role.RESPONSABILE)],
        _("%s: parere da riesaminare") % dossier,
        message % {"name": dossier.name, **values},
        url=dossier.parere_draft.get_absolute_url(),
    )


def follow_standing_pareri() -> None:
    """Forecast again, as each parere did, the dossiers whose forecast has gone stale. A correction keeps its own."""
    for dossier in with_standing_parere().select_related("configuration", "parere_draft"):
        if latest := latest_forecast(dossier.configuration):
            settings = None if dossier.parere_draft.is_open else StandingParere(dossier, latest).settings
            keep_current(latest, settings)
