"""The rapporto di misura: prepared by a technician, issued by a responsabile, corrected only by another."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Campaign, Evaluation, MeasurementReport, NarrowbandReading, Photo, ReportDraft
from apps.campaigns.models.reports import TEXTS
from apps.campaigns.pdf.rapporto import report_act
from apps.campaigns.rules.twins import twin_obstacle
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services import steps
from apps.campaigns.services.logs import IMPORT, IMPORT_PERIOD
from apps.common.errors import ConflictError
from apps.documents.models import Document
from apps.documents.pdf.acts import Act
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.documents.services.issuing import atomic_issuing, draft_file, issue
from apps.jobs.errands import Errand, MadeFile
from apps.jobs.models import Job

MIN_REASON_CHARS = 10
MOST_ROWS_AT_ONCE = 60
ROWS_OF_A_POINT, ROWS_OF_A_PICTURE = 10, 20


def standing_document(campaign: Campaign) -> Document | None:
    """The campaign's latest report, which a new one would replace."""
    return Document.objects.filter(measurement_report__campaign=campaign).first()


def draft_of(campaign: Campaign) -> ReportDraft:
    """The stored draft, or an unsaved one that starts from the remarks of the report to be corrected."""
    if draft := ReportDraft.objects.filter(campaign=campaign).first():
        return draft
    return ReportDraft(campaign=campaign, remarks=campaign.reports.values_list("remarks", flat=True).first() or "")


def obstacle(campaign: Campaign) -> str:
    """Why no report can be issued now; empty if one can."""
    evaluation = campaign.evaluation
    if evaluation is None:
        return _("La campagna non è ancora stata valutata.")
    if is_stale(evaluation):
        return _("La campagna va valutata di nuovo. %s") % evaluation.why_stale
    if evaluation.inputs.is_comparison:
        return _("Su una valutazione di confronto con un altro regime non si emette un rapporto.")
    if Job.objects.about(campaign).pending().filter(kind__in=(IMPORT, IMPORT_PERIOD)).exists():
        return _("Una registrazione è ancora in lettura: attendi, poi valuta di nuovo la campagna.")
    return twin_obstacle(evaluation.inputs)


def draft_act(actor: User, campaign: Campaign) -> Act:
    """The report as it would be issued now, with the draft's texts."""
    require(actor, *ARPA)
    return report_act(_current(campaign), draft_of(campaign), standing_document(campaign))


@transaction.atomic
def save_draft(actor: User, draft: ReportDraft, *, submit: bool = False) -> ReportDraft:
    """Save a report's draft. With `submit`, the responsabili are asked, once, to issue it."""
    campaign = steps.begin(actor, draft.campaign, changes_data=False)
    if not submit:
        return audit.save(actor, draft)
    evaluation = _current(campaign)
    _require_reasons(evaluation, draft, standing_document(campaign))
    if draft.submitted_id == evaluation.pk:
        return audit.save(actor, draft)
    draft.submitted = evaluation
    audit.save(actor, draft, _("Invio al responsabile"))
    outbox.notify(
        addresses.of_arpa(Role.RESPONSABILE),
        _("Rapporto di misura da emettere: %(campaign)s") % {"campaign": campaign},
        _("%(name)s ha preparato il rapporto di misura di «%(campaign)s».") % {"name": actor, "campaign": campaign},
        url=reverse("campaigns:report", args=[campaign.pk]),
    )
    return draft


@atomic_issuing
def issue_report(
    actor: User,
    evaluation: Evaluation,
    *,
    replaces: Document | None = None,
    remarks: str = "",
    justification: str = "",
    correction: str = "",
) -> MeasurementReport:
    """Issue the rapporto di misura on the `evaluation` that the responsabile read.

    A correction names the document that it `replaces`.
    """
    require(actor, Role.RESPONSABILE)
    campaign = steps.begin(actor, evaluation.campaign, changes_data=False)
    if _current(campaign) != evaluation:
        raise ConflictError(_("Nel frattempo la campagna è stata valutata di nuovo: rileggi la bozza."))
    standing = standing_document(campaign)
    if standing and replaces != standing:
        message = _("Per questa campagna vale già %(document)s: uno nuovo può solo rettificarlo.")
        raise ConflictError(message % {"document": standing})
    if replaces and not standing:
        raise ConflictError(_("Il documento da sostituire non è un rapporto di questa campagna."))
    texts = ReportDraft(campaign=campaign, remarks=remarks, justification=justification, correction=correction)
    _require_reasons(evaluation, texts, standing)
    if not evaluation.inputs.evidence.flags:
        texts.justification = ""
    if not standing:
        texts.correction = ""
    document = issue(actor, report_act(evaluation, texts, standing))
    written = {name: getattr(texts, name) for name in TEXTS}
    report = MeasurementReport.objects.create(campaign=campaign, evaluation=evaluation, document=document, **written)
    ReportDraft.objects.filter(campaign=campaign).delete()
    audit.record(actor, campaign, _("Emissione del rapporto di misura"), document=document.reference, **written)
    return report


def is_long(campaign: Campaign) -> bool:
    """Whether the campaign's documents are too long to lay out within a request. It reads no evaluation."""
    carriers = NarrowbandReading.objects.filter(point__campaign=campaign).count()
    pictures = campaign.logs.count() + Photo.objects.filter(point__campaign=campaign).count()
    return carriers + ROWS_OF_A_POINT * campaign.points.count() + ROWS_OF_A_PICTURE * pictures > MOST_ROWS_AT_ONCE


def _draft_file(actor: User, campaign: Campaign) -> MadeFile:
    return draft_file(draft_act(actor, campaign))


def _issue_by_ids(
    actor: User, campaign: Campaign, evaluation_id: int, replaces_id: int | None = None, **texts: str
) -> MeasurementReport:
    replaces = Document.objects.filter(pk=replaces_id or 0).first()
    return issue_report(actor, campaign.evaluations.get(pk=evaluation_id), replaces=replaces, **texts)


DRAFTING = Errand("campaigns.draft-report", gettext_lazy("Bozza del rapporto di misura"), _draft_file)
ISSUING = Errand(
    "campaigns.issue-report", gettext_lazy("Emissione del rapporto di misura"), _issue_by_ids, atomic_issuing
)


def _current(campaign: Campaign) -> Evaluation:
    if why := obstacle(campaign):
        raise ConflictError(why)
    assert campaign.evaluation
    return campaign.evaluation


def _require_reasons(evaluation: Evaluation, texts: ReportDraft, standing: Document | None) -> None:
    missing = {}
    if evaluation.inputs.evidence.flags and len(texts.justification.strip()) < MIN_REASON_CHARS:
        missing["justification"] = _("Ci sono rilievi: spiega in una frase perché le misure valgono ugualmente.")
    if standing and len(texts.correction.strip()) < MIN_REASON_CHARS:
        missing["correction"] = _("Spiega in una frase perché %(document)s va sostituito.") % {"document": standing}
    if missing:
        raise ValidationError(missing)
