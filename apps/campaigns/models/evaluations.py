"""A campaign's verdict, frozen with everything that gave it."""

from __future__ import annotations

from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.campaigns import Campaign, is_current
from apps.campaigns.rules.corrections import EVALUATION_CORRECTIONS
from apps.campaigns.rules.findings import Findings, judge, survey_of
from apps.campaigns.rules.log_joins import summary_of
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.common.models import AppendOnly
from apps.compliance.comparison import added_since, says_the_same
from apps.compliance.law.verdicts import Verdict
from apps.compliance.memory import without_garbage_collection
from apps.compliance.plan import Plan
from apps.compliance.survey import Survey
from apps.compliance.versions import Correction, corrections_since, current_versions
from apps.documents.rules.stored_results import StoredResult, compare_figures

MOST_CARRIERS_KEPT = 1000


class EvaluationQuerySet(VisibleQuerySet["Evaluation"]):
    search_fields = ("campaign__title", "campaign__site__name", "campaign__site__comune__name")

    def for_lists(self) -> Self:
        """The evaluations without their bulky snapshot, with `stale` as `Campaign.objects.with_staleness` has it."""
        current = is_current("", revision="campaign__revision")
        light = self.defer("inputs_json", "findings_json")
        return light.annotate(stale=models.Case(models.When(current, then=False), default=True))


class Evaluation(StoredResult, AppendOnly):
    """A campaign's verdict, frozen with the inputs that gave it, so that it can be checked whatever changes later.

    `inputs` and `findings` are all that a report needs. The other columns repeat what lists sort and filter on.
    """

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="evaluations", verbose_name=_("campagna"))
    created_at = models.DateTimeField(_("valutata il"), default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("valutata da"))
    revision = models.PositiveIntegerField()
    inputs_digest = models.CharField(max_length=64)
    options_digest = models.CharField(max_length=64)
    engine_version = models.CharField(_("versione del motore di calcolo"), max_length=20)
    regime_id = models.CharField(_("regime"), max_length=20)
    verdict = models.CharField(_("esito"), max_length=12, choices=Verdict.choices(), db_index=True)
    index = models.FloatField(_("indice massimo"), null=True)
    max_e_vm = models.FloatField(_("campo massimo (V/m)"), null=True)
    needs_reduction = models.BooleanField(_("richiede la riduzione a conformità"))
    inputs_json = models.JSONField()
    findings_json = models.JSONField()

    objects = EvaluationQuerySet.as_manager()

    class Meta:
        verbose_name = _("valutazione")
        verbose_name_plural = _("valutazioni")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Valutazione n. %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("campaigns:evaluation", args=[self.pk])

    @cached_property
    def inputs(self) -> CampaignInputs:
        return CampaignInputs.from_json(self.inputs_json)

    @cached_property
    def findings(self) -> Findings:
        with without_garbage_collection():
            findings = Findings.from_json(self.findings_json)
        if not self._state.adding and sum(len(point.carriers) for point in findings.points) > MOST_CARRIERS_KEPT:
            del self.findings_json  # It is far larger than `findings`. Django reads it again if it is asked for.
        return findings

    @property
    def plan(self) -> Plan | None:
        """Allegato C over the points that have narrowband readings; None if none has."""
        return self.findings.plan

    @property
    def survey(self) -> Survey | None:
        """The engine's input behind `plan`, at full power."""
        return survey_of(self.inputs)

    @property
    def why_stale(self) -> str:
        """For a stale evaluation, the cause in Italian."""
        if self.engine_version in current_versions(EVALUATION_CORRECTIONS):
            return str(_("Dopo la valutazione sono cambiati la campagna, il catasto o le impostazioni dell'agenzia."))
        update = _("La valutazione precede un aggiornamento delle regole di calcolo.")
        return " ".join([str(update), *(each.reason for each in self.later_corrections())])

    def rests_on(self, inputs: CampaignInputs) -> bool:
        """Whether it is what today's engine makes of `inputs`.

        Fields newer than the evaluation are left out: an edit of one raises the campaign's revision.
        """
        if self.engine_version not in current_versions(EVALUATION_CORRECTIONS):
            return False
        added = added_since(self.inputs, self.inputs_json)
        return self.inputs.options == inputs.options and says_the_same(self.inputs, inputs, added)

    def moved_figures(self) -> list[str]:
        found = compare_figures(Findings.from_json(self.findings_json), self.findings_json, judge(self.inputs))
        for position, means in enumerate(self.inputs.evidence.logs):
            if joined := means.joined:
                data = self.inputs_json["evidence"]["logs"][position]["joined"]["summary"]["result"]
                found += compare_figures(joined.summary.result, data, summary_of(joined.parts).result)
        return found

    def later_corrections(self) -> list[Correction]:
        return corrections_since(self.engine_version, EVALUATION_CORRECTIONS, self.inputs)

    def inconsistencies(self) -> list[str]:
        if (self.verdict, self.index) == (self.findings.verdict, self.findings.index):
            return []
        return [str(_("L'esito negli elenchi non è quello dei risultati salvati."))]
