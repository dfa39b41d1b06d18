"""What a campaign brings back besides typed readings: logs, sweeps and photographs."""

from __future__ import annotations

from functools import cache, cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.campaigns import Campaign
from apps.campaigns.models.instruments import Instrument, Measured, instrument_field
from apps.campaigns.models.points import Point
from apps.campaigns.models.stations import Station
from apps.campaigns.rules.corrections import LOG_CORRECTIONS, LogReadAgain
from apps.campaigns.snapshots.log_summary import LogPictures, LogSummary, summarise, summarise_log
from apps.common import store
from apps.common.models import Record, StoredFile
from apps.common.validators import between
from apps.compliance.measurement.series import MAX_FIELD_VM
from apps.compliance.versions import Correction, corrections_since
from apps.documents.rules.stored_results import StoredResult, compare_figures
from apps.formats.errors import FormatError
from apps.formats.logs import load_series, parse_zone, read_log
from apps.formats.tabular.choices import TableChoices

STATION_FORMAT = "Campioni inviati da una centralina"


class LogQuerySet(VisibleQuerySet["Log"]):
    search_fields = ("filename",)


class Log(StoredResult, Record, StoredFile, Measured):
    """A time series that was read whole. Its file is the original; from a `station`, the period's frozen samples.

    `zone` is the clock that the user named, which the file may overrule. Only at a `point` does it enter a verdict.
    `samples_sha256` names its samples in the store: the same for two files that hold the same, however they were saved.
    `choices_json` holds the user's answers about the file's columns, with which it is always read again.
    """

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="logs", verbose_name=_("campagna"))
    point = models.ForeignKey(
        Point, models.SET_NULL, null=True, blank=True, related_name="logs", verbose_name=_("punto di misura")
    )
    stationary = models.BooleanField(
        _("lo strumento era fermo: gli spostamenti sono errori del GPS"),
        default=False,
        help_text=_("La dichiarazione compare nel rapporto."),
    )
    station = models.ForeignKey(
        Station, models.PROTECT, null=True, editable=False, related_name="logs", verbose_name=_("centralina")
    )
    zone = models.CharField(_("fuso orario"), max_length=60, editable=False)
    choices_json = models.JSONField(_("scelte di lettura"), default=dict, blank=True, editable=False)
    summary_json = models.JSONField(_("risultati"), editable=False)
    samples_sha256 = models.CharField(max_length=64, editable=False)
    pictures_sha256 = models.CharField(max_length=64, editable=False)
    last_day = models.DateField(editable=False)
    created_at = models.DateTimeField(_("caricata il"), default=timezone.now, editable=False)

    objects = LogQuerySet.as_manager()

    class Meta:
        verbose_name = _("registrazione")
        verbose_name_plural = _("registrazioni")
        ordering = ("pk",)
        constraints = [
            models.UniqueConstraint(fields=["campaign", "sha256", "samples_sha256"], name="one_log_per_series")
        ]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("campaigns:log", args=[self.pk])

    @property
    def summary(self) -> LogSummary:
        return LogSummary.from_json(self.summary_json)

    @property
    def choices(self) -> TableChoices:
        return TableChoices.from_json(self.choices_json)

    @cached_property
    def pictures(self) -> LogPictures:
        return LogPictures.from_bytes(store.read(self.pictures_sha256))

    @property
    def is_walk(self) -> bool:
        return self.summary.moving and not self.stationary

    def _summarise_again(self) -> LogSummary:
        floor_vm = self.summary.floor_vm
        if self.station_id:
            return summarise(load_series(self.read()), floor_vm, STATION_FORMAT)
        with store.opened(self.sha256) as file:
            return summarise_log(read_log(file, parse_zone(self.zone), self.choices), floor_vm)

    def moved_figures(self) -> list[str]:
        """How the counts and the windows of the original, read again, differ from those stored."""
        return compare_figures(self.summary.result, self.summary_json["result"], self._summarise_again().result)

    def later_corrections(self) -> list[Correction]:
        def today() -> LogSummary | None:
            try:
                return self._summarise_again()
            except FormatError:
                return None

        return corrections_since(self.summary.engine_version, LOG_CORRECTIONS, LogReadAgain(self.summary, cache(today)))


class SweepQuerySet(VisibleQuerySet["Sweep"]):
    search_fields = ("area",)


class Sweep(Record):
    """The first series of readings, which finds the point of highest exposure (linee guida, §3)."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="sweeps", verbose_name=_("campagna"))
    area = models.CharField(_("area esplorata"), max_length=300, help_text=_("Ad esempio: cortile e aule al 2° piano."))
    log = models.OneToOneField(
        Log,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="sweep",
        verbose_name=_("registrazione"),
        help_text=_("Se la ricognizione è stata registrata, massimo e sonda vengono da lì."),
    )
    max_e_vm = models.FloatField(_("massimo trovato (V/m)"), null=True, blank=True, validators=between(0, MAX_FIELD_VM))
    probe = instrument_field(_("sonda"), kind=Instrument.Kind.PROBE)
    point = models.ForeignKey(
        Point,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="sweeps",
        verbose_name=_("punto di misura posto sul massimo"),
    )
    notes = models.TextField(_("note"), max_length=2000, blank=True)

    objects = SweepQuerySet.as_manager()

    class Meta:
        verbose_name = _("ricognizione")
        verbose_name_plural = _("ricognizioni")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.area

    @property
    def highest_vm(self) -> float:
        return self.log.summary.result.max_vm if self.log else self.max_e_vm or 0.0


class PhotoQuerySet(VisibleQuerySet["Photo"]):
    search_fields = ("caption",)


class Photo(Record, StoredFile):
    """A photograph of a point, kept as a JPEG written again from the upload, with no metadata."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="photos", verbose_name=_("punto"))
    caption = models.CharField(_("didascalia"), max_length=200, blank=True)

    objects = PhotoQuerySet.as_manager()

    class Meta:
        verbose_name = _("fotografia")
        verbose_name_plural = _("fotografie")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.caption or self.filename
