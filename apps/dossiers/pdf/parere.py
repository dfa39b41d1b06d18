"""The parere as a document: the whole of it, the applicant's copy, and the version for publication."""

from dataclasses import dataclass, replace
from typing import cast

from django.utils.functional import SimpleLazyObject

from apps.common.contexts import TypedContext
from apps.common.lists import Badge
from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.dossiers.display import parere_preamble, parere_summary
from apps.dossiers.display.filed_facts import FiledFacts
from apps.dossiers.display.forecast_as_read import ForecastAsRead
from apps.dossiers.display.radio_remarks import declared_doubts
from apps.dossiers.display.working_parere import WorkingParere
from apps.dossiers.models import Dossier, Opinion, Version
from apps.dossiers.pdf.parere_sections import TechnicalSections, sections_of
from apps.dossiers.pdf.receipt import subject_of
from apps.dossiers.selectors.withheld_words import for_gestore
from apps.forecasts.display.verdict_text import verdict_of

ATTACHED = ("outcome", "texts", "findings", "reservations", "cautions", "prescriptions", "correction_reason")
"""The fields of the context that are also attached to the PDF as data."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ParereContext(TypedContext):
    """What one copy of the parere prints. The fields with a default are those that nobody may publish."""

    dossier: Dossier
    version: Version
    addressees: list[parere_preamble.ParereAddressee]
    preamble: dict[str, list[str]]
    legal_basis: list[str]
    outcome: str
    badge: Badge
    grounds: str
    duties: dict[str, str]
    findings: list[str]
    prescriptions: list[str]
    texts: dict[str, str]

    reservations: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    correction_reason: str = ""
    opinions: tuple[Opinion, ...] = ()
    technical: TechnicalSections | None = None
    facts: FiledFacts | None = None


def parere_act(working: WorkingParere) -> Act:
    """The parere as it stands, ready to be drafted or issued."""
    dossier, previous, public = working.dossier, working.previous, _public(working)
    # It may need a computation of its own, which a draft of the whole document must not pay for.
    own_copy = SimpleLazyObject(lambda: _copy(working, public, for_applicant=True))
    return Act(
        Kind.PARERE,
        subject_of(dossier),
        "dossiers/pdf/parere.html",
        _copy(working, public, for_applicant=False),
        key=f"dossier:{dossier.pk}:after:{previous.pk if previous else 0}",
        comuni=[dossier.comune],
        site_id=dossier.impianto.site_id,
        gestore_copies={dossier.gestore: cast(Content, own_copy)},
        replaces=previous.document if previous else None,
        publication=Content(public),
    )


def _public(working: WorkingParere) -> ParereContext:
    """What anybody may read. It has the drafted prose, since what was typed may name anything."""
    dossier, count = working.dossier, len(working.prescriptions)
    withheld = f"Il testo delle prescrizioni ({count}) è nel documento intero, perché può contenere dati tecnici."
    is_qualified = bool(verdict_of(working.decisive, discreet=True).reservations)
    return ParereContext(
        dossier=dossier,
        version=working.filed,
        addressees=parere_preamble.addressees(dossier),
        preamble=parere_preamble.preamble(dossier),
        legal_basis=parere_preamble.legal_basis(dossier, working.decisive.inputs.regime),
        outcome=working.outcome.value,
        badge=working.badge,
        grounds=parere_summary.grounds(working),
        duties=parere_summary.duties(working),
        findings=["L'esito della previsione è con riserva: i motivi sono nel documento intero."] * is_qualified,
        prescriptions=[withheld] if count else [],
        texts=working.drafted,
    )


def _copy(working: WorkingParere, public: ParereContext, *, for_applicant: bool) -> Content:
    read = ForecastAsRead(working.forecast, for_applicant)
    verdict, technical = read.verdict, sections_of(read, working.measurement)
    first, *others = verdict.findings
    first = f"Valori con le prescrizioni. {first}" if working.decisive != working.forecast else first
    context = replace(
        public,
        findings=[*parere_summary.unmet_conditions(working), first, *others],
        reservations=tuple(verdict.reservations),
        cautions=(*working.cautions_on(read.shown.decisive), *declared_doubts(working.filed)),
        prescriptions=working.prescriptions,
        texts=working.texts,
        correction_reason=working.draft.correction_reason,
        opinions=tuple(working.opinions),
        technical=technical.context["technical"],
        facts=FiledFacts(working.dossier, working.filed, working.decisive, own_field=for_applicant),
    )
    if for_applicant:
        context = _discreet(working, context)
    attached = {"dossier": working.dossier.reference, **{name: context[name] for name in ATTACHED}}
    return Content(context, {**(technical.data or {}), "parere": attached}, technical.images)


def _discreet(working: WorkingParere, context: ParereContext) -> ParereContext:
    """Opinions and overrulings cannot be reworded, so the applicant's copy leaves their names out."""
    cautions = context.cautions
    for reason in (each.reason for each in working.doubts.overrulings):
        without = working.withheld.masked(reason)
        cautions = tuple(each.removesuffix(reason) + without if each.endswith(reason) else each for each in cautions)
    opinions = tuple(for_gestore(each, working.withheld) for each in context.opinions)
    return replace(context, cautions=cautions, opinions=opinions)
