"""ARPA's request for documents. It stops a legal clock, so it is a numbered act."""

from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.documents.selectors.addresses import name_of
from apps.dossiers.models import Dossier
from apps.dossiers.pdf.receipt import subject_of
from apps.dossiers.rules.procedures import Effect


def request_act(dossier: Dossier, *, has_login: bool) -> Act:
    """The request that `dossier` has just recorded, ready to issue. A gestore with no login answers by PEC."""
    assert dossier.requested_on
    context = {
        "dossier": dossier,
        "comune": name_of(dossier.comune),
        "has_login": has_login,
        "days_left": max(dossier.parere_days - dossier.terms.days_taken(dossier.requested_on), 0),
        "needs_consent": dossier.route.effect is Effect.BY_CONSENT,
    }
    data = {"dossier": dossier.reference, "requested_on": dossier.requested_on, "text": dossier.request_text}
    content = Content(context, data)
    return Act(
        Kind.REQUEST,
        subject_of(dossier),
        "dossiers/pdf/request.html",
        content,
        key=f"dossier:{dossier.pk}",
        comuni=[dossier.comune],
        site_id=dossier.impianto.site_id,
        gestore_copies={dossier.gestore: content},
    )
