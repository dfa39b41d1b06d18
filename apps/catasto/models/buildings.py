"""What the agency has established about a building."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.catasto.models.facts import Described
from apps.catasto.models.geodata import Bounded, BoundedQuerySet
from apps.common.lists import Badge
from apps.common.models import Record
from apps.common.validators import between
from apps.compliance.forecast import Roof
from apps.compliance.law.regimes import Place
from apps.formats.gis.buildings import HEIGHT_RANGE_M, MAX_FLOORS


class BuildingRecordQuerySet(BoundedQuerySet["BuildingRecord"]):
    search_fields = ("name", "address", "evidence")

    def mismatched(self) -> "BuildingRecordQuerySet":
        return self.exclude(mismatch="")


class BuildingRecord(Record, Described, Bounded):
    """A building that staff drew or annotated. Every forecast evaluates it, in place of the imported one that it is.

    Imports replace their buildings, so it refers to none. It keeps the outline and height that the layer gave when it
    was stated, and `selectors.buildings` finds today's building by those. Its bounds hold both outlines.
    """

    class Mismatch(models.TextChoices):
        """How the imported layers now differ from what the record was stated for."""

        MISSING = "missing", _("Non è più nella cartografia")
        RESHAPED = "reshaped", _("La cartografia ha un'altra sagoma")
        HEIGHT = "height", _("La cartografia ha un'altra altezza")

    name = models.CharField(
        _("nome"), max_length=200, blank=True, help_text=_("Compare nei pareri: non usare nomi di persone.")
    )
    address = models.CharField(_("indirizzo"), max_length=300, blank=True)
    footprint = models.JSONField(_("sagoma"), editable=False)
    latitude = models.FloatField(_("latitudine RDN2008"), editable=False)
    longitude = models.FloatField(_("longitudine RDN2008"), editable=False)
    height_m = models.FloatField(
        _("altezza dal suolo (m)"),
        blank=True,
        validators=between(*HEIGHT_RANGE_M),
        help_text=_("Se manca, 3 m per piano."),
    )
    floors = models.PositiveSmallIntegerField(
        _("piani fuori terra"), null=True, blank=True, validators=between(1, MAX_FLOORS)
    )
    place = models.CharField(_("uso"), max_length=12, choices=Place.choices(), blank=True)
    sensitive = models.BooleanField(_("ricettore sensibile (scuola, asilo, ospedale)"), default=False)
    roof = models.CharField(_("copertura"), max_length=10, choices=Roof.choices(), blank=True)
    roof_declared = models.BooleanField(_("chiusura dichiarata da un gestore"), default=False, editable=False)

    layer_footprint = models.JSONField(_("sagoma nella cartografia"), null=True, editable=False)
    layer_height_m = models.FloatField(_("altezza nella cartografia (m)"), null=True, editable=False)
    mismatch = models.CharField(_("da controllare"), max_length=10, choices=Mismatch, blank=True, editable=False)
    recorded_at = models.DateTimeField(_("registrato il"), default=timezone.now, editable=False)
    recorded_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("registrato da")
    )

    objects = BuildingRecordQuerySet.as_manager()

    class Meta:
        verbose_name = _("scheda di un edificio")
        verbose_name_plural = _("schede degli edifici")
        ordering = ("-pk",)
        indexes = [models.Index(fields=["south", "west"], name="building_record_by_bounds")]

    def __str__(self) -> str:
        return self.name or self.address or _("Edificio, scheda n. %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("catasto:building", args=[self.pk])

    @property
    def is_drawn(self) -> bool:
        """Whether staff gave its outline, which then prevails over a layer's."""
        return bool(self.footprint != self.layer_footprint)

    @property
    def badge(self) -> Badge | None:
        return Badge(self.get_mismatch_display(), "warning") if self.mismatch else None
