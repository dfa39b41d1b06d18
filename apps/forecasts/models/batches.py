"""One re-evaluation of many sites."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly
from apps.compliance.law.regimes import REGIMES
from apps.forecasts.snapshots.question import Settings
from apps.jobs.models import Job


class BatchQuerySet(VisibleQuerySet["Batch"]):
    search_fields = ("area",)


class Batch(AppendOnly):
    """One re-evaluation of many sites with the same settings, to rank them for inspection.

    Its `job` tells how far it has come and which sites gave no result; its `forecasts` are the ranking.
    """

    job = models.OneToOneField(Job, models.PROTECT, related_name="forecast_batch", verbose_name=_("elaborazione"))
    area = models.CharField(_("territorio"), max_length=200)
    day = models.DateField(_("data"))
    regime_id = models.CharField(_("regime"), max_length=20, choices=[(each.id, each.title) for each in REGIMES])
    settings_json = models.JSONField()

    objects = BatchQuerySet.as_manager()

    class Meta:
        verbose_name = _("rivalutazione del catasto")
        verbose_name_plural = _("rivalutazioni del catasto")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Rivalutazione n. %(number)s: %(area)s") % {"number": self.pk, "area": self.area}

    def get_absolute_url(self) -> str:
        return reverse("forecasts:batch", args=[self.pk])

    @cached_property
    def settings(self) -> Settings:
        return Settings.from_json(self.settings_json)
