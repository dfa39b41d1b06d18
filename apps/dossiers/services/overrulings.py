"""Putting on record why a contradicted dossier may still have a favourable parere."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.common.errors import ConflictError
from apps.dossiers.models import Dossier, Overruling
from apps.dossiers.selectors.contradictions import DossierDoubts
from apps.dossiers.selectors.withheld_words import check_discreet
from apps.dossiers.services.steps import begin
from apps.forecasts.services.assessments import latest_forecast


def doubts_of(dossier: Dossier) -> DossierDoubts:
    """What stands against the dossier's latest version, on its latest forecast."""
    return DossierDoubts(dossier, dossier.latest_version(), latest_forecast(dossier.configuration))


@transaction.atomic
def overrule(actor: User, dossier: Dossier, reason: str, mark: str) -> Overruling:
    """Answer the open contradictions. `mark` is that of the ones which the user read."""
    dossier = begin(actor, dossier, ARPA, Dossier.OPEN_TO_PARERE)
    doubts = doubts_of(dossier)
    if not doubts.open:
        raise ConflictError(_("Non ci sono incongruenze da motivare."))
    if mark != doubts.mark:
        raise ConflictError(_("Nel frattempo le incongruenze sono cambiate: ricarica la pagina e rileggile."))
    if not reason.strip():
        raise ValidationError({"reason": _("Scrivi che cosa è stato verificato, e perché il parere può procedere.")})
    check_discreet(dossier, reason, "reason")
    row = Overruling(filed=doubts.filed, contradictions=doubts.open, reason=reason.strip(), author=actor)
    return audit.save(actor, row)
