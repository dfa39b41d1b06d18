"""Monitoring stations, the samples that they send, and the exceedances found in them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Self

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.instruments import Measured
from apps.catasto.models import Site
from apps.common.models import Record
from apps.compliance.errors import InputError
from apps.compliance.law.regimes import CheckKind, Place
from apps.compliance.measurement.series import MAX_SAMPLES, Series, to_millis
from apps.formats.logs import load_series

HOUR_MS = 3_600_000
SILENT_AFTER = timedelta(hours=26)
"""Many stations send once a day."""


class StationQuerySet(VisibleQuerySet["Station"]):
    search_fields = ("name", "location", "site__name")

    def with_state(self) -> Self:
        """Annotate `last_sample_at`, `exceeded_until` and `has_open_alert`."""
        hours = StationHour.objects.filter(station=models.OuterRef("pk")).order_by("-hour")
        alerts = StationAlert.objects.filter(station=models.OuterRef("pk"))
        return self.annotate(
            last_sample_at=models.Subquery(hours.values("last_at")[:1]),
            exceeded_until=models.Subquery(alerts.order_by("-end").values("end")[:1]),
            has_open_alert=models.Exists(alerts.filter(acknowledged_at=None)),
        )


class Station(Record, Measured):
    """One installation of a logger at one place. `digest` is the hash of the key with which it sends its samples."""

    name = models.CharField(_("nome"), max_length=150)
    location = models.CharField(
        _("ubicazione"), max_length=300, blank=True, help_text=_("Se la centralina viene spostata, creane una nuova.")
    )
    site = models.ForeignKey(
        Site, models.PROTECT, null=True, blank=True, related_name="stations", verbose_name=_("sito sorvegliato")
    )
    place = models.CharField(
        _("tipo di luogo"), max_length=12, choices=Place.choices(), help_text=_("Decide le soglie degli avvisi.")
    )
    active = models.BooleanField(_("in funzione: accetta i campioni"), default=True)
    digest = models.CharField(max_length=64, editable=False, blank=True, db_index=True)

    objects = StationQuerySet.as_manager()

    class Meta:
        verbose_name = _("centralina")
        verbose_name_plural = _("centraline")
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaigns:station", args=[self.pk])

    @property
    def floor_vm(self) -> float | None:
        return self.probe.min_value if self.probe else None

    def hours_between(self, start: datetime, end: datetime) -> models.QuerySet[StationHour]:
        return self.hours.filter(hour__range=(to_millis(start) // HOUR_MS, (to_millis(end) - 1) // HOUR_MS))

    def count_between(self, start: datetime, end: datetime) -> int:
        """How many samples the hours that this period touches hold."""
        return self.hours_between(start, end).aggregate(total=models.Sum("count"))["total"] or 0

    def series(self, start: datetime, end: datetime) -> Series:
        """The samples from `start`, included, to `end`, excluded."""
        if self.count_between(start, end) > MAX_SAMPLES:
            message = _("Il periodo contiene più di %(most)s milioni di campioni: scegline uno più breve.")
            raise InputError(message % {"most": MAX_SAMPLES // 10**6})
        return joined(self.hours_between(start, end).values_list("data", flat=True)).between(start, end)


def joined(blocks: Iterable[bytes | memoryview]) -> Series:
    """Stored hours, in order, as one series."""
    parts = [Series.of([], []), *map(load_series, blocks)]
    times_ms, e_vm, quality = ([getattr(part, name) for part in parts] for name in ("times_ms", "e_vm", "quality"))
    return Series(np.concatenate(times_ms), np.concatenate(e_vm), np.concatenate(quality))


class StationHour(models.Model):
    """A station's samples of one `hour`, counted from 1970 UTC.

    They are kept by the hour so that a push rewrites only the hours that it adds to.
    """

    station = models.ForeignKey(Station, models.PROTECT, related_name="hours")
    hour = models.IntegerField()
    count = models.PositiveIntegerField()
    last_at = models.DateTimeField()
    data = models.BinaryField()

    class Meta:
        verbose_name_plural = _("campioni ricevuti")
        ordering = ("hour",)
        constraints = [models.UniqueConstraint(fields=["station", "hour"], name="one_block_per_hour")]

    def __str__(self) -> str:
        return f"{self.station_id}:{self.hour}"


class StationAlertQuerySet(VisibleQuerySet["StationAlert"]):
    search_fields = ("station__name",)


class StationAlert(Record):
    """One episode in which a station's field was above one threshold.

    Later samples lengthen it, and `e_vm` is its worst mean so far.
    """

    station = models.ForeignKey(Station, models.PROTECT, related_name="alerts", verbose_name=_("centralina"))
    kind = models.CharField(_("soglia"), max_length=10, choices=CheckKind.choices())
    label = models.CharField(_("verifica"), max_length=100)
    threshold_vm = models.FloatField(_("soglia (V/m)"))
    e_vm = models.FloatField(_("media peggiore (V/m)"))
    start = models.DateTimeField(_("dal"))
    end = models.DateTimeField(_("al"))
    created_at = models.DateTimeField(_("segnalato il"), default=timezone.now)
    acknowledged_at = models.DateTimeField(_("preso in carico il"), null=True, blank=True)
    acknowledged_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("preso in carico da")
    )
    note = models.CharField(_("nota"), max_length=500, blank=True)

    objects = StationAlertQuerySet.as_manager()

    class Meta:
        verbose_name = _("avviso di superamento")
        verbose_name_plural = _("avvisi di superamento")
        ordering = ("-end", "-pk")
        indexes = [models.Index(fields=["station", "end"], name="alert_by_end")]

    def __str__(self) -> str:
        return f"{self.station}: {self.label}"

    def get_absolute_url(self) -> str:
        return reverse("campaigns:alert", args=[self.pk])
