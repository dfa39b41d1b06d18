"""Measurements that were made before the agency used this product, and the tables that they came from."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.rules.past_standing import PastStanding
from apps.catasto.models import Site
from apps.catasto.models.located import LocatedQuerySet
from apps.common.models import Record, StoredFile
from apps.common.validators import between
from apps.compliance.law.regimes import Place
from apps.formats.geo.coordinates import bounding_box
from apps.formats.tabular.choices import TableChoices
from apps.formats.values.dates import format_date

NEAR_SITE_M, NAMED_SITE_M = 300.0, 5000.0


class PastImportQuerySet(VisibleQuerySet["PastImport"]):
    search_fields = ("filename",)


class PastImport(Record, StoredFile):
    """An uploaded table of past measurements, kept with how it was read and what it added.

    `table` holds the fields of its `TablePreview`. `report` is a preview until it is `done`, and None while a job
    prepares it.
    """

    uploaded_at = models.DateTimeField(_("caricato il"), auto_now_add=True)
    row_count = models.PositiveIntegerField(_("righe"), default=0, editable=False)
    table = models.JSONField(default=dict, editable=False)
    epsg = models.PositiveIntegerField(_("sistema di riferimento"), null=True, editable=False)
    choices_json = models.JSONField(_("scelte"), default=dict, editable=False)
    report = models.JSONField(null=True, editable=False)
    done = models.BooleanField(_("importato"), default=False, editable=False)

    objects = PastImportQuerySet.as_manager()

    class Meta:
        verbose_name = _("importazione di misure storiche")
        verbose_name_plural = _("importazioni di misure storiche")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("campaigns:past-import", args=[self.pk])

    @property
    def choices(self) -> TableChoices:
        return TableChoices.from_json(self.choices_json)


class PastMeasurementQuerySet(LocatedQuerySet["PastMeasurement"]):
    search_fields = ("name", "address", "site_name", "notes")

    def counting(self) -> Self:
        """Those that forecasts take."""
        return self.filter(excluded_reason="")

    def of_site(self, site: Site) -> Self:
        """Those near a site, and the farther ones that name it. So it does not matter which was imported first."""
        near = self.model.objects.within(bounding_box(site.latitude, site.longitude, NEAR_SITE_M))
        belongs = models.Q(pk__in=near.values("pk")) | models.Q(site_name__iexact=site.name)
        return self.around(site.latitude, site.longitude, NAMED_SITE_M).filter(belongs)


class PastMeasurement(Record):
    """A total field that was measured at one position on one day, as an imported table has it.

    It is background and a place in forecasts, and history at a site. It is no campaign, since its instrument and the
    state of the impianti are not known: no act can rest on it, and no list of work, statistic or public map counts it.
    `fingerprint` recognises it in a later import.
    """

    source = models.ForeignKey(PastImport, models.PROTECT, related_name="measurements", editable=False)
    row = models.PositiveIntegerField(_("riga del file"), editable=False)
    fingerprint = models.CharField(max_length=64, unique=True, editable=False)
    day = models.DateField(_("data"), editable=False)
    filed_north = models.CharField(_("latitudine o Nord"), max_length=40, editable=False)
    filed_east = models.CharField(_("longitudine o Est"), max_length=40, editable=False)
    filed_epsg = models.PositiveIntegerField(_("sistema di riferimento"), editable=False)
    latitude = models.FloatField(_("latitudine RDN2008"), editable=False)
    longitude = models.FloatField(_("longitudine RDN2008"), editable=False)
    e_vm = models.FloatField(_("campo (V/m)"), editable=False)
    bound = models.CharField(max_length=1, blank=True, editable=False)  # "<" or ">", as in `PastRow`
    duration = models.CharField(_("durata"), max_length=40, blank=True, editable=False)
    is_daily_mean = models.BooleanField(_("media sulle 24 ore"), default=False, editable=False)
    name = models.CharField(_("punto"), max_length=200, blank=True, editable=False)
    address = models.CharField(_("indirizzo"), max_length=300, blank=True, editable=False)
    site_name = models.CharField(_("sito"), max_length=200, blank=True, editable=False)
    notes = models.TextField(_("note"), blank=True, editable=False)
    standing = models.CharField(_("confronto"), max_length=16, choices=PastStanding.choices(), editable=False)
    place = models.CharField(_("tipo di luogo"), max_length=12, choices=Place.choices(), blank=True)
    floor_height_m = models.FloatField(
        _("altezza del piano di calpestio dal suolo (m)"), null=True, blank=True, validators=between(-20, 500)
    )
    excluded_reason = models.CharField(
        _("perché non vale più"),
        max_length=300,
        blank=True,
        help_text=_(
            "Con un motivo resta nello storico, ma le previsioni non la usano più, né come fondo né come luogo."
        ),
    )

    objects = PastMeasurementQuerySet.as_manager()

    class Meta:
        verbose_name = _("misura storica")
        verbose_name_plural = _("misure storiche")
        ordering = ("-day", "pk")
        indexes = [models.Index(fields=["latitude", "longitude"], name="past_measurement_by_position")]

    def __str__(self) -> str:
        return self.name or self.address or _("Misura del %(day)s") % {"day": format_date(self.day)}

    def get_absolute_url(self) -> str:
        return reverse("campaigns:past", args=[self.pk])
