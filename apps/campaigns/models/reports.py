"""The rapporto di misura: the texts being prepared for it, and what was issued."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.campaigns import Campaign
from apps.campaigns.models.evaluations import Evaluation
from apps.common.models import AppendOnly, Record
from apps.documents.models import Document

TEXTS = ("remarks", "justification", "correction")


class ReportTexts(models.Model):
    """All that people write in a report. The rest comes from the evaluation."""

    remarks = models.TextField(
        _("osservazioni"), max_length=5000, blank=True, help_text=_("Facoltative: seguono l'esito nel rapporto.")
    )
    justification = models.TextField(
        _("perché si emette nonostante i rilievi"),
        max_length=2000,
        blank=True,
        help_text=_("Compare nel rapporto, sotto i rilievi."),
    )
    correction = models.TextField(
        _("motivo della rettifica"),
        max_length=2000,
        blank=True,
        help_text=_("Che cosa cambia rispetto al rapporto sostituito."),
    )

    class Meta:
        abstract = True


class ReportDraftQuerySet(VisibleQuerySet["ReportDraft"]):
    pass


class ReportDraft(Record, ReportTexts):
    """The texts being prepared for a campaign's rapporto di misura.

    Issuing the report removes the draft. `submitted` is the evaluation on which a responsabile was asked to issue.
    """

    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="report_draft", verbose_name=_("campagna"))
    submitted = models.ForeignKey(
        Evaluation, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("da emettere")
    )

    objects = ReportDraftQuerySet.as_manager()

    class Meta:
        verbose_name = _("bozza di rapporto")
        verbose_name_plural = _("bozze di rapporto")
        ordering = ("pk",)

    def __str__(self) -> str:
        return _("Bozza del rapporto di %(campaign)s") % {"campaign": self.campaign}


class MeasurementReportQuerySet(VisibleQuerySet["MeasurementReport"]):
    search_fields = ("document__subject",)


class MeasurementReport(AppendOnly, ReportTexts):
    """An issued rapporto di misura, which ties a document to the evaluation that it reports.

    It is never changed: each replaces the one before, and a campaign's latest stands.
    """

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="reports", verbose_name=_("campagna"))
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reports", verbose_name=_("valutazione"))
    document = models.OneToOneField(
        Document, models.PROTECT, related_name="measurement_report", verbose_name=_("documento")
    )

    objects = MeasurementReportQuerySet.as_manager()

    class Meta:
        verbose_name = _("rapporto di misura")
        verbose_name_plural = _("rapporti di misura")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return str(self.document)

    def get_absolute_url(self) -> str:
        return self.document.get_absolute_url()
