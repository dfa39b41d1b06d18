"""The parere as a document: one copy for the agency and the Comune, and the applicant's own."""

from dataclasses import dataclass

from apps.common.contexts import TypedContext
from apps.common.lists import Badge
from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.models import Dossier, Opinion, Version
from apps.dossiers.pdf.parere_sections import TechnicalSections, sections
from apps.dossiers.pdf.receipt import subject_of
from apps.forecasts.display.verdict_text import verdict_of

ATTACHED = ("outcome", "texts", "findings", "prescriptions", "correction_reason")
"""The fields of the context that are also attached to the PDF as data."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ParereContext(TypedContext):
    """What one copy of the parere prints. The two differ in `technical`, and in what they say of other projects."""

    dossier: Dossier
    version: Version
    outcome: str
    badge: Badge
    binds: bool
    forecast_headline: str
    is_variant: bool
    findings: list[str]
    prescriptions: list[str]
    texts: dict[str, str]
    correction_reason: str
    opinions: list[Opinion]
    technical: TechnicalSections


def parere_act(working: WorkingParere) -> Act:
    """The parere as it stands, ready to be drafted or issued."""
    dossier, previous = working.dossier, working.previous
    return Act(
        Kind.PARERE,
        subject_of(dossier),
        "dossiers/pdf/parere.html",
        _copy(working, for_applicant=False),
        key=f"dossier:{dossier.pk}:after:{previous.pk if previous else 0}",
        comuni=[dossier.comune],
        site_id=dossier.impianto.site_id,
        gestore_copies={dossier.gestore: _copy(working, for_applicant=True)},
        replaces=previous.document if previous else None,
    )


def _copy(working: WorkingParere, *, for_applicant: bool) -> Content:
    verdict = verdict_of(working.decisive, discreet=for_applicant)
    technical = sections(working.forecast, for_applicant=for_applicant, measurement=working.measurement)
    context = ParereContext(
        dossier=working.dossier,
        version=working.filed,
        outcome=working.outcome.value,
        badge=working.badge,
        binds=working.binds,
        forecast_headline=verdict.headline,
        is_variant=working.decisive != working.forecast,
        findings=[*verdict.sentences, *working.cautions],
        prescriptions=working.prescriptions,
        texts=working.texts,
        correction_reason=working.draft.correction_reason,
        opinions=working.opinions,
        technical=technical.context["technical"],
    )
    attached = {"dossier": working.dossier.reference, **{name: context[name] for name in ATTACHED}}
    return Content(context, {**(technical.data or {}), "parere": attached}, technical.images)
