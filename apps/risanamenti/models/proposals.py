"""An alternative to Allegato C that the operators agree on (linee guida, §6), and each one's consent."""

from __future__ import annotations

from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore, User
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.corrections import EVALUATION_CORRECTIONS
from apps.catasto.models import Configuration
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record
from apps.compliance.plan import Method, Outcome, Plan
from apps.compliance.versions import Correction, corrections_since
from apps.documents.rules.stored_results import StoredResult, compare_figures
from apps.risanamenti.models.cases import Round
from apps.risanamenti.models.editions import Edition
from apps.risanamenti.rules.agreements import plan_of
from apps.risanamenti.snapshots.agreements import AgreedTerms
from apps.risanamenti.snapshots.edition_basis import Party

AGREED_METHODS = [choice for choice in Method.choices() if choice[0] != Method.ALLEGATO_C]


class ProposalQuerySet(VisibleQuerySet["Proposal"]):
    search_fields = ("round__case__site__name",)

    def for_gestore(self, gestore: Gestore) -> Self:
        return self._on_issued_figures().filter(round__in=Round.objects.for_gestore(gestore))

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self._on_issued_figures().filter(round__in=Round.objects.for_territory(comuni))

    def _on_issued_figures(self) -> Self:
        issued = Edition.objects.filter(round=models.OuterRef("round"))
        return self.filter(
            models.Exists(issued.filter(evaluation=models.OuterRef("evaluation")))
            | models.Exists(issued.filter(proposal=models.OuterRef("pk")))
        )


class Proposal(StoredResult, Record):
    """An alternative to Allegato C put to the operators, frozen with its plan (linee guida, §6).

    Only its state ever changes: other figures are another proposal, with consents of its own.
    """

    class State(models.TextChoices):
        PENDING = "pending", _("In esame")
        ACCEPTED = "accepted", _("Accolta")
        REJECTED = "rejected", _("Respinta")
        WITHDRAWN = "withdrawn", _("Ritirata")

    round = models.ForeignKey(Round, models.PROTECT, related_name="proposals", verbose_name=_("fase"))
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="+", verbose_name=_("valutazione"))
    method = models.CharField(_("metodo"), max_length=12, choices=AGREED_METHODS)
    reasons = models.TextField(_("motivazione"), max_length=5000)
    gestore = models.ForeignKey(
        Gestore, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("presentata da")
    )
    created_at = models.DateTimeField(_("presentata il"), default=timezone.now, editable=False)
    configurations = models.ManyToManyField(Configuration, through="ProposedChange", related_name="+", editable=False)
    gestori = models.ManyToManyField(Gestore, related_name="+", editable=False, verbose_name=_("gestori coinvolti"))
    terms_json = models.JSONField(editable=False)
    plan_json = models.JSONField(editable=False)
    parties_json = models.JSONField(editable=False)
    sufficient = models.BooleanField(_("raggiunge l'obiettivo"), editable=False)
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.PENDING)
    decided_on = models.DateField(_("decisa il"), null=True, blank=True)
    decision = models.TextField(_("motivo della decisione"), max_length=2000, blank=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        verbose_name = _("proposta di riduzione concordata")
        verbose_name_plural = _("proposte di riduzione concordata")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Proposta n. %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("risanamenti:proposal", args=[self.pk])

    @cached_property
    def terms(self) -> AgreedTerms:
        return AgreedTerms.from_json(self.terms_json)

    @cached_property
    def plan(self) -> Plan:
        return Plan.from_json(self.plan_json)

    @cached_property
    def parties(self) -> list[Party]:
        """The parties to the proposal: one for each holder whose consent it needs."""
        return [Party.from_json(each) for each in self.parties_json]

    def standing_consents(self) -> list[tuple[Party, Consent | None]]:
        """Each party with its last word, if it has spoken."""
        latest = {consent.party: consent for consent in self.consents.all()}
        return [(party, latest.get(party.key)) for party in self.parties]

    def badge(self) -> Badge:
        if self.state == self.State.PENDING and not self.sufficient:
            return Badge(Outcome.INSUFFICIENT.label, "bad")
        return Badge(
            self.get_state_display(),
            {"pending": "info", "accepted": "ok", "rejected": "bad"}.get(self.state, "neutral"),
        )

    def fresh_plan(self) -> Plan:
        assert self.evaluation.survey is not None
        return plan_of(self.evaluation.survey, self.terms)

    def moved_figures(self) -> list[str]:
        return compare_figures(Plan.from_json(self.plan_json), self.plan_json, self.fresh_plan())

    def later_corrections(self) -> list[Correction]:
        return corrections_since(self.plan.before.engine_version, EVALUATION_CORRECTIONS, self.evaluation.inputs)


class ProposedChange(models.Model):
    """The link from a proposal to a configuration that it names, which keeps that one from being deleted."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="+")
    configuration = models.ForeignKey(Configuration, models.PROTECT, related_name="+")

    class Meta:
        verbose_name_plural = _("proposte di riduzione concordata")

    def __str__(self) -> str:
        return str(self.configuration)


class ConsentQuerySet(ChildQuerySet["Consent"]):
    parent = "proposal"


class Consent(AppendOnly):
    """A party's yes or no; its last one counts. `evidence` names the paper from which the agency recorded it."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="consents", verbose_name=_("proposta"))
    party = models.CharField(_("parte"), max_length=40)
    agrees = models.BooleanField(_("acconsente"))
    evidence = models.CharField(_("estremi della comunicazione"), max_length=300, blank=True)
    at = models.DateTimeField(_("registrato il"), default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("registrato da"))

    objects = ConsentQuerySet.as_manager()

    class Meta:
        verbose_name = _("consenso")
        verbose_name_plural = _("consensi")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.proposal}: {self.party}"
