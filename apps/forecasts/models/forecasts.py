"""A forecast, frozen with everything that gave it, and what follows from one."""

from __future__ import annotations

from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models import Campaign
from apps.catasto.models import Configuration, Site
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.lists import Badge
from apps.common.models import AppendOnly, Record
from apps.compliance.forecast import ForecastOutcome
from apps.compliance.law.regimes import REGIMES
from apps.compliance.versions import Correction, corrections_since
from apps.documents.rules.stored_results import StoredResult
from apps.forecasts.models.batches import Batch
from apps.forecasts.models.blobs import Shelf
from apps.forecasts.rules.computing import compute
from apps.forecasts.rules.corrections import FORECAST_CORRECTIONS
from apps.forecasts.rules.scene import Scene, Shelved
from apps.forecasts.rules.verification import differences
from apps.forecasts.snapshots.inputs import Emitter, Inputs
from apps.forecasts.snapshots.results import SHORT_OUTCOMES, TONES, Results


class ForecastQuerySet(VisibleQuerySet["Forecast"]):
    """Queries on forecasts.

    These sum every gestore's radio data, so they are the agency's alone: outsiders get the parere.
    """

    search_fields = ("site__name", "site__comune__name", "subject")

    def of(self, configuration: Configuration) -> Self:
        """The forecasts of a configuration as it was filed, the latest first."""
        return self.filter(configuration=configuration.filed_id, kind=Forecast.Kind.PROPOSAL)

    def with_replacement(self) -> Self:
        """Annotate `is_replaced`: its configuration, or its site, has been forecast again since."""
        later = Forecast.objects.filter(site=models.OuterRef("site"), batch=None, pk__gt=models.OuterRef("pk"))
        of_site = models.Q(kind=Forecast.Kind.SITE) & models.Exists(later.filter(kind=Forecast.Kind.SITE))
        of_proposal = later.filter(kind=Forecast.Kind.PROPOSAL, configuration=models.OuterRef("configuration"))
        replaced = models.ExpressionWrapper(of_site | models.Exists(of_proposal), models.BooleanField())
        return self.annotate(is_replaced=replaced)

    def ranking(self, batch: Batch) -> Self:
        """A batch's sites in the order in which to inspect them, each with the day it was `last_measured`."""
        measured = Campaign.objects.filter(site=models.OuterRef("site"), evaluation__isnull=False)
        rows = self.filter(batch=batch).select_related("site__comune").order_by("-index", "pk")
        return rows.annotate(last_measured=models.Subquery(measured.values("day")[:1]))


class Forecast(StoredResult, AppendOnly):
    """The field computed around a site, frozen with its inputs so that it can be checked after the catasto changes.

    `inputs` and `results` are all that a page or a parere needs. The columns repeat what lists show and sort on.
    """

    class Kind(models.TextChoices):
        PROPOSAL = "proposal", _("Valutazione preventiva")
        VARIANT = "variant", _("Variante")
        SITE = "site", _("Previsione del sito")

    kind = models.CharField(_("tipo"), max_length=10, choices=Kind)
    site = models.ForeignKey(Site, models.PROTECT, related_name="forecasts", verbose_name=_("sito"))
    configuration = models.ForeignKey(
        Configuration, models.PROTECT, null=True, related_name="forecasts", verbose_name=_("configurazione")
    )
    base = models.ForeignKey("self", models.PROTECT, null=True, related_name="variants", verbose_name=_("variante di"))
    batch = models.ForeignKey(
        Batch, models.PROTECT, null=True, related_name="forecasts", verbose_name=_("rivalutazione")
    )
    subject = models.CharField(_("oggetto"), max_length=300)
    created_at = models.DateTimeField(_("calcolata il"), default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("richiesta da"))
    engine_version = models.CharField(_("versione del motore di calcolo"), max_length=20)
    regime_id = models.CharField(_("regime"), max_length=20, choices=[(each.id, each.title) for each in REGIMES])

    outcome = models.CharField(_("esito"), max_length=12, choices=ForecastOutcome.choices())
    qualified = models.BooleanField(_("con riserva"))
    index = models.FloatField(_("indice massimo"))
    e_vm = models.FloatField(_("campo nel punto più esposto (V/m)"))
    threshold_vm = models.FloatField(_("valore applicabile (V/m)"))
    place = models.CharField(_("punto più esposto"), max_length=300)
    own_share = models.FloatField(_("quota dell'indice dovuta al richiedente o al sito"))
    sensitive_index = models.FloatField(_("indice massimo nei ricettori sensibili"), null=True)
    gap_count = models.PositiveIntegerField(_("impianti senza dati"))
    fails_only_together = models.BooleanField(_("supera solo insieme ad altre istanze"))
    over_share = models.BooleanField(_("oltre un limite assentibile vincolante"), default=False)

    spec_digest = models.CharField(max_length=64, blank=True)  # of the applicant's radio data
    inputs_digest = models.CharField(max_length=64)
    results_digest = models.CharField(max_length=64)

    objects = ForecastQuerySet.as_manager()

    class Meta:
        verbose_name = _("previsione")
        verbose_name_plural = _("previsioni")
        ordering = ("-pk",)
        indexes = [models.Index(fields=["batch", "-index"], name="forecast_by_rank")]
        constraints = [models.UniqueConstraint(fields=["batch", "site"], name="one_forecast_per_site_in_a_batch")]

    def __str__(self) -> str:
        return _("Previsione n. %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("forecasts:detail", args=[self.pk])

    @property
    def badge(self) -> Badge:
        outcome = ForecastOutcome(self.outcome)
        if self.over_share and outcome is not ForecastOutcome.OVER:
            return Badge(_("Oltre la quota"), "bad")
        if self.qualified:
            return Badge(_("%(outcome)s, con riserva") % {"outcome": SHORT_OUTCOMES[outcome]}, "warning")
        return Badge(SHORT_OUTCOMES[outcome], TONES[outcome])

    @cached_property
    def shelf(self) -> Shelved:
        return Shelf()

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs.from_json(self.shelf.get(self.inputs_digest))

    @cached_property
    def results(self) -> Results:
        return Results.from_json(self.shelf.get(self.results_digest))

    @cached_property
    def scene(self) -> Scene:
        return Scene(self.inputs, self.shelf)

    @property
    def summed(self) -> list[Emitter]:
        return [each for each in self.inputs.emitters if each.configuration_id in self.results.summed]

    @cached_property
    def prescribed(self) -> Prescription | None:
        return Prescription.objects.filter(forecast=self).select_related("variant").first()

    @property
    def decisive(self) -> Forecast:
        """What a parere rests on: the prescribed variant if there is one, else this forecast."""
        return self.prescribed.variant if self.prescribed else self

    @property
    def dossier(self) -> object | None:
        """The dossier that its configuration was filed in, for pages to link to."""
        return getattr(getattr(self.configuration, "prescribed", self.configuration), "dossier", None)

    @property
    def spec(self) -> RadioSpec | None:
        """The applicant's radio data as it was assessed, with a variant's changes."""
        return self.inputs.applicant.spec if self.inputs.applicant else None

    def moved_figures(self) -> list[str]:
        return differences(self.results, compute(self.scene))

    def later_corrections(self) -> list[Correction]:
        return corrections_since(self.engine_version, FORECAST_CORRECTIONS, self.inputs)

    def inconsistencies(self) -> list[str]:
        stored = self.results.assessment
        if (self.outcome, self.index, self.e_vm) == (stored.outcome, stored.index, stored.worst.e_vm):
            return []
        return [str(_("L'esito negli elenchi non è quello dei risultati salvati."))]


class PrescriptionQuerySet(VisibleQuerySet["Prescription"]):
    pass


class Prescription(Record):
    """The variant that the parere imposes in place of the configuration as filed (linee guida, §4 and §5)."""

    forecast = models.OneToOneField(Forecast, models.PROTECT, related_name="+", verbose_name=_("previsione"))
    variant = models.ForeignKey(Forecast, models.PROTECT, related_name="+", verbose_name=_("variante"))

    objects = PrescriptionQuerySet.as_manager()

    class Meta:
        verbose_name = _("prescrizione")
        verbose_name_plural = _("prescrizioni")

    def __str__(self) -> str:
        return self.variant.subject


class VerificationQuerySet(VisibleQuerySet["Verification"]):
    pass


class Verification(Record):
    """The campaign that was made from a forecast's proposed points."""

    forecast = models.OneToOneField(Forecast, models.PROTECT, related_name="+", verbose_name=_("previsione"))
    campaign = models.OneToOneField(Campaign, models.CASCADE, related_name="verification", verbose_name=_("campagna"))

    objects = VerificationQuerySet.as_manager()

    class Meta:
        verbose_name = _("verifica di una previsione")
        verbose_name_plural = _("verifiche delle previsioni")

    def __str__(self) -> str:
        return f"{self.forecast}, {self.campaign}"
