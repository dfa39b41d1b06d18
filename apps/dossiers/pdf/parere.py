"""The parere as a document: one copy for the agency and the Comune, and the applicant's own."""

from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.dossiers.pdf.receipt import subject_of
from apps.dossiers.pdf.working_parere import WorkingParere
from apps.forecasts.display.verdict_text import verdict_of
from apps.forecasts.pdf.parere import sections


def parere_act(working: WorkingParere) -> Act:
    """The parere, ready to issue, with the applicant's own copy."""
    dossier, previous, verdict = working.dossier, working.previous, verdict_of(working.decisive)
    said = {
        "outcome": working.outcome.value,
        "texts": working.texts,
        "findings": [*verdict.sentences, *working.cautions],
        "prescriptions": working.prescriptions,
        "correction_reason": working.draft.correction_reason,
    }
    context = {
        **said,
        "dossier": dossier,
        "version": working.filed,
        "badge": working.badge,
        "forecast_headline": verdict.headline,
        "is_variant": working.decisive != working.forecast,
        "binds": working.binds,
        "opinions": list(dossier.opinions.select_related("body")),
    }

    def content(*, for_applicant: bool) -> Content:
        technical = sections(working.forecast, for_applicant=for_applicant, measurement=working.measurement)
        data = {**(technical.data or {}), "parere": {"dossier": dossier.reference, **said}}
        return Content({**technical.context, **context}, data, technical.images)

    return Act(
        Kind.PARERE,
        subject_of(dossier),
        "dossiers/pdf/parere.html",
        content(for_applicant=False),
        key=f"dossier:{dossier.pk}:after:{previous.pk if previous else 0}",
        comuni=[dossier.comune],
        site_id=dossier.impianto.site_id,
        gestore_copies={dossier.gestore: content(for_applicant=True)},
        replaces=previous.document if previous else None,
    )
