"""What was issued in a round, and what the authority made of it. Both files hold every gestore's watts."""

from __future__ import annotations

from functools import cached_property
from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Body, Comune, User
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.corrections import EVALUATION_CORRECTIONS
from apps.common.models import AppendOnly, StoredFile
from apps.compliance.plan import Plan
from apps.compliance.versions import Correction, corrections_since
from apps.documents.models import Document, Kind
from apps.documents.rules.stored_results import StoredResult, compare_figures
from apps.formats.values.dates import format_date
from apps.risanamenti.models.cases import Round
from apps.risanamenti.rules.holding import capped, plan_within
from apps.risanamenti.snapshots.edition_basis import Authority, Basis


class EditionQuerySet(VisibleQuerySet["Edition"]):
    """Queries on editions, which no gestore sees.

    A gestore gets its own copies of the two documents, and the round's plan through `plan_seen_by`.
    """

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(order__in=Document.objects.for_territory(comuni))


class Edition(StoredResult, AppendOnly, StoredFile):
    """A report and its order, with all that gave them. The stored file is the order as DOCX."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="editions", verbose_name=_("fase"))
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="+", verbose_name=_("valutazione"))
    proposal = models.ForeignKey("Proposal", models.PROTECT, null=True, related_name="+", verbose_name=_("proposta"))
    report = models.OneToOneField(Document, models.PROTECT, related_name="+", verbose_name=_("relazione tecnica"))
    order = models.OneToOneField(Document, models.PROTECT, related_name="+", verbose_name=_("schema di ordinanza"))
    authority_kind = models.CharField(_("chi ordina"), max_length=10, choices=Body.Kind)
    engine_version = models.CharField(_("versione del motore di calcolo"), max_length=20)
    basis_json = models.JSONField()
    plan_json = models.JSONField()

    objects = EditionQuerySet.as_manager()

    class Meta:
        verbose_name = _("atti di un risanamento")
        verbose_name_plural = _("atti di risanamenti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return str(self.order)

    @cached_property
    def basis(self) -> Basis:
        return Basis.from_json(self.basis_json)

    @cached_property
    def plan(self) -> Plan:
        return Plan.from_json(self.plan_json)

    def adopters(self) -> list[Authority]:
        """The authorities that have adopted the order."""
        keys = set(self.adoptions.values_list("authority", flat=True))
        return [each for each in self.basis.authorities if each.key in keys]

    @property
    def documents(self) -> tuple[Document, Document]:
        return self.report, self.order

    @property
    def proceedings(self) -> Document | None:
        """The schema of the notice that proceedings have begun, if one was issued with the acts."""
        return Document.objects.filter(kind=Kind.PROCEEDINGS, key=self.order.key).first()

    def standing_adoptions(self) -> list[Adoption]:
        """Each authority's adoption as last corrected, unless it is revoked."""
        return list(self.adoptions.filter(corrected_by=None, revocation=None))

    @property
    def is_withdrawn(self) -> bool:
        """Whether the agency has withdrawn the acts or, if they are adopted, proposed to revoke the order."""
        return Edition.objects.filter(pk=self.pk).exclude(withdrawal=None).exists()

    @property
    def is_void(self) -> bool:
        """Whether the acts have ended: withdrawn before any adoption, or revoked by all who adopted them."""
        return not self.standing_adoptions() if self.adoptions.exists() else self.is_withdrawn

    def binding_adoption(self) -> Adoption | None:
        """The adoption that sets the term: the first authority's, as last corrected. Prefetch `adoptions`."""
        adoptions = list(self.adoptions.all())
        return next((each for each in reversed(adoptions) if each.authority == adoptions[0].authority), None)

    def moved_figures(self) -> list[str]:
        survey = self.evaluation.survey
        assert survey is not None
        if self.proposal:
            fresh = capped(self.proposal.fresh_plan(), self.basis.allowances)
        else:
            fresh = plan_within(survey, self.basis.allowances, on_raw_readings=bool(self.basis.raw_readings_reason))
        return compare_figures(Plan.from_json(self.plan_json), self.plan_json, fresh)

    def later_corrections(self) -> list[Correction]:
        return corrections_since(self.engine_version, EVALUATION_CORRECTIONS, self.evaluation.inputs)

    def inconsistencies(self) -> list[str]:
        """The obligations that are not those of the issued plan."""
        found = []
        for obligation in self.obligations.all():
            cut = self.plan.cut(obligation.source)
            printed = (cut.printed_factor, cut.reduction_db, cut.allowed_power_w)
            if (obligation.factor, obligation.reduction_db, obligation.allowed_power_w) != tuple(
                None if figure is None else float(figure) for figure in printed
            ):
                found.append(_("L'obbligo di «%(name)s» non corrisponde al piano emesso.") % {"name": cut.name})
        return found


class AdoptionQuerySet(ChildQuerySet["Adoption"]):
    parent = "edition"


class Adoption(AppendOnly, StoredFile):
    """The act with which an authority adopted an edition's order.

    The stored file is its signed copy. `authority` is a key of the edition's basis.
    """

    edition = models.ForeignKey(Edition, models.PROTECT, related_name="adoptions", verbose_name=_("atti"))
    authority = models.CharField(max_length=140)
    authority_name = models.CharField(_("autorità"), max_length=200)
    number = models.CharField(_("numero"), max_length=40)
    day = models.DateField(_("data"))
    term_days = models.PositiveSmallIntegerField(_("termine (giorni)"))
    recorded_at = models.DateTimeField(_("registrata il"), default=timezone.now)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("registrata da"))
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="corrected_by", verbose_name=_("rettifica")
    )

    objects = AdoptionQuerySet.as_manager()

    class Meta:
        verbose_name = _("ordinanza adottata")
        verbose_name_plural = _("ordinanze adottate")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"Ordinanza n. {self.number} del {format_date(self.day)}, {self.authority_name}"
