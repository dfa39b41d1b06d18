"""A campaign is one day's measurements at a site; its sources record what was transmitting, and how hard."""

from __future__ import annotations

from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Agency, Gestore, User
from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.instruments import Instrument
from apps.campaigns.rules.corrections import EVALUATION_CORRECTIONS
from apps.campaigns.rules.mobile import presumed_operation
from apps.campaigns.snapshots.inputs import Operation
from apps.catasto.models import Impianto, Site
from apps.catasto.models.configurations import MAX_POWER_W
from apps.catasto.models.impianti import Service
from apps.common.models import Record
from apps.common.validators import between
from apps.compliance.comparison import lasting_digest
from apps.compliance.law.regimes import REGIMES, Regime, regime_by_id, regime_for
from apps.compliance.measurement.mobile_bands import mobile_bands_on
from apps.compliance.versions import current_versions
from apps.formats.values.dates import format_date

MIN_POWER_W = 1e-6


def is_current(evaluation: str, *, revision: str) -> models.Q:
    """The condition that an evaluation is not stale, given the paths to it and to its campaign's revision."""
    wanted = {
        "revision": models.F(revision),
        "options_digest": lasting_digest(Agency.current().rule_options()),
        "engine_version__in": current_versions(EVALUATION_CORRECTIONS),
    }
    return models.Q(**{evaluation + name: value for name, value in wanted.items()})


class CampaignQuerySet(VisibleQuerySet["Campaign"]):
    """Queries on campaigns.

    These are the agency's working papers: outsiders see only the documents issued from them.
    """

    search_fields = ("title", "requested_by", "site__name", "site__comune__name")

    def touch(self) -> None:
        """Mark these campaigns' evaluations stale. Whatever changes something that feeds one calls this."""
        self.update(revision=models.F("revision") + 1)

    def with_staleness(self) -> Self:
        """Annotate `stale`: the campaign, or the agency's reading of the law, changed since the last evaluation."""
        current = is_current("evaluation__", revision="revision")
        stale = models.Case(models.When(models.Q(evaluation=None) | current, then=False), default=True)
        return self.annotate(stale=stale)

    def for_lists(self) -> Self:
        """The campaigns with `stale`, the site and the latest evaluation's columns, but not its bulky snapshot."""
        related = self.with_staleness().select_related("site__comune", "evaluation")
        return related.defer("evaluation__inputs_json", "evaluation__findings_json")

    def up_to_date(self) -> Self:
        """The campaigns whose evaluation still holds. It needs a queryset `with_staleness`."""
        return self.filter(models.Q(evaluation__isnull=False, stale=False))

    def to_evaluate(self) -> Self:
        """The campaigns with no evaluation or a stale one. It needs a queryset `with_staleness`."""
        return self.filter(models.Q(evaluation=None) | models.Q(stale=True))


class Campaign(Record):
    """One day's measurements at a site: who took them, why, and with which instruments.

    It stays editable, so its verdict is frozen apart, in an `Evaluation`. Save it only through `services.campaigns`,
    which keeps `revision` and `evaluation` right.
    """

    class Purpose(models.TextChoices):
        CONTROL = "control", _("Controllo programmato")
        REQUEST = "request", _("Richiesta o esposto")
        FORECAST = "forecast", _("Verifica di una previsione")
        RECHECK = "recheck", _("Verifica di un risanamento")

    site = models.ForeignKey(Site, models.PROTECT, related_name="campaigns", verbose_name=_("sito"))
    day = models.DateField(_("data delle misure"))
    title = models.CharField(_("titolo"), max_length=200, blank=True, help_text=_("Se manca, valgono sito e data."))
    purpose = models.CharField(_("motivo"), max_length=10, choices=Purpose, default=Purpose.CONTROL)
    requested_by = models.CharField(_("richiedente"), max_length=200, blank=True)
    request = models.TextField(_("richiesta"), max_length=2000, blank=True, help_text=_("Oggetto, protocollo e data."))
    technicians = models.ManyToManyField(User, related_name="campaigns", blank=True, verbose_name=_("tecnici"))
    instruments = models.ManyToManyField(Instrument, related_name="campaigns", blank=True, verbose_name=_("strumenti"))
    regime_id = models.CharField(
        _("regime"),
        max_length=20,
        blank=True,
        choices=[(regime.id, regime.title) for regime in REGIMES],
        help_text=_("Vale quello in vigore alla data delle misure; sceglierne un altro serve solo per un confronto."),
    )
    notes = models.TextField(_("condizioni di misura e note"), max_length=5000, blank=True)
    published = models.BooleanField(_("pubblicata sulla mappa pubblica"), default=False, editable=False)
    created_at = models.DateTimeField(_("creata il"), default=timezone.now, editable=False)
    revision = models.PositiveIntegerField(default=1, editable=False)
    evaluation = models.ForeignKey(
        "Evaluation", models.PROTECT, null=True, related_name="+", editable=False, verbose_name=_("ultima valutazione")
    )

    objects = CampaignQuerySet.as_manager()

    class Meta:
        verbose_name = _("campagna")
        verbose_name_plural = _("campagne")
        ordering = ("-day", "-pk")
        indexes = [models.Index(fields=["day", "id"], name="campaign_by_day")]

    def __str__(self) -> str:
        return self.title or f"{self.site}, {format_date(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("campaigns:detail", args=[self.pk])

    def regime(self) -> Regime:
        if self.regime_id:
            return regime_by_id(self.regime_id)
        return regime_for(self.day, Agency.current().rule_options())


class SourceQuerySet(VisibleQuerySet["Source"]):
    search_fields = ("name", "impianto__name")


def service_is_mobile(service: str | None) -> bool | None:
    """Whether an impianto's service is mobile telephony; None where the service does not tell."""
    return None if service in (None, "", Service.OTHER) else service == Service.MOBILE


def _power(label: Any, help_text: Any = "") -> models.FloatField[float | None, float | None]:
    limits = between(MIN_POWER_W, MAX_POWER_W)
    return models.FloatField(label, null=True, blank=True, validators=limits, help_text=help_text)


class Source(Record):
    """An impianto, or a named emitter that the catasto lacks, with its operating state during the campaign.

    Until someone states it, `operation` is only a presumption: read it through `operation_now`. Saving an empty one
    withdraws the statement. `power_declared_on` is set while `power_w` is only what the gestore declared, when it
    reported that it had carried out an order on that day.
    """

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="sources", verbose_name=_("campagna"))
    impianto = models.ForeignKey(
        Impianto, models.PROTECT, null=True, blank=True, related_name="measured_as", verbose_name=_("impianto")
    )
    name = models.CharField(_("nome, se non è nel catasto"), max_length=200, blank=True)
    gestore = models.ForeignKey(
        Gestore,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("gestore, se non è nel catasto"),
    )
    operation = models.CharField(
        _("stato di esercizio"), max_length=10, choices=Operation.choices(), default=Operation.FULL.value, blank=True
    )
    operation_stated = models.BooleanField(_("stato indicato dal tecnico"), default=False, editable=False)
    control_channel_kept_because = models.CharField(
        _("perché la riduzione non abbassava i canali di controllo"),
        max_length=300,
        blank=True,
        help_text=_("Di norma li abbassa, e si lascia vuoto: alla loro estrapolazione si aggiunge P_max / P_mis."),
    )
    power_w = _power(_("potenza durante le misure (W)"), _("Solo se l'impianto era a potenza ridotta."))
    power_declared_on = models.DateField(
        _("potenza dichiarata dal gestore per il"), null=True, blank=True, editable=False
    )
    full_power_w = _power(_("potenza massima (W)"), _("I watt consentiti si calcolano su questa."))
    authorised_power_w = _power(_("potenza autorizzata (W)"))
    frequencies_mhz = models.JSONField(_("frequenze dichiarate"), default=list, editable=False)

    objects = SourceQuerySet.as_manager()

    class Meta:
        verbose_name = _("sorgente")
        verbose_name_plural = _("sorgenti")
        ordering = ("pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["campaign", "impianto"],
                name="one_source_per_impianto",
                violation_error_message=_("Questo impianto è già tra le sorgenti della campagna."),
            )
        ]

    def __str__(self) -> str:
        return self.impianto.name if self.impianto else self.name

    @property
    def key(self) -> str:
        """Its key in the engine. An impianto has the same key in every campaign."""
        return self.key_of(self.pk, self.impianto_id)

    @staticmethod
    def key_of(pk: int, impianto_id: int | None) -> str:
        return f"impianto-{impianto_id}" if impianto_id else f"source-{pk}"

    @property
    def is_presumed(self) -> bool:
        """Whether `operation` is a default that nobody stated."""
        return not self.operation_stated and self.operation in ("", Operation.FULL, Operation.NORMAL)

    def operation_now(self) -> Operation:
        """The state that an evaluation would use: the one stated, or the one presumed from what is known today."""
        if not self.is_presumed:
            return Operation(self.operation)
        mobile = service_is_mobile(self.impianto.service if self.impianto else None)
        measured = [each.frequency_mhz for each in self.readings.all()] if self.pk and mobile is None else []
        return presumed_operation(mobile, [*self.frequencies_mhz, *measured], mobile_bands_on(self.campaign.day))

    def clean(self) -> None:
        if self.impianto_id is None and not self.name:
            raise ValidationError({"name": _("Scegli un impianto del catasto, oppure dai un nome alla sorgente.")})
        if self.operation != Operation.REDUCED:
            if self.power_w is not None and (self.operation, self.power_w) != (Operation.FULL, self.full_power_w):
                message = _("Questa potenza vale solo per lo stato «A potenza ridotta»: cambia lo stato o cancellala.")
                raise ValidationError({"power_w": message})
            self.power_w, self.control_channel_kept_because = None, ""
        elif self.power_w is None or self.full_power_w is None:
            missing = "power_w" if self.power_w is None else "full_power_w"
            message = _("Per estrapolare servono sia la potenza durante le misure sia quella massima.")
            raise ValidationError({missing: message})
        elif self.power_w > self.full_power_w:
            message = _("Supera la potenza massima: se l'impianto trasmetteva di più, è questa la sua potenza massima.")
            raise ValidationError({"power_w": message})
