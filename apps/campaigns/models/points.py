"""A campaign's points, and what was read at each."""

from __future__ import annotations

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.campaigns import Campaign, Source
from apps.campaigns.models.instruments import Instrument
from apps.campaigns.snapshots.inputs import Prevailing, Scaling, ScalingBasis
from apps.catasto.models import Receptor
from apps.common.models import Record
from apps.common.validators import between, positive_up_to
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, MIN_FREQUENCY_MHZ, Quantity
from apps.compliance.law.regimes import Place
from apps.compliance.measurement.heights import HEAD_M, MIDDLE_M, TRUNK_M
from apps.formats.geo.coordinates import RDN2008, parse_position
from apps.formats.values.numbers import format_number

HEIGHTS_M = (TRUNK_M, MIDDLE_M, HEAD_M)


def _optional(label: Any, validators: Any, help_text: Any = "") -> models.FloatField[float | None, float | None]:
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)


def _count(label: Any, most: int) -> models.PositiveIntegerField[int | None, int | None]:
    return models.PositiveIntegerField(label, null=True, blank=True, validators=between(1, most))


class PointQuerySet(VisibleQuerySet["Point"]):
    search_fields = ("name", "description")


class Point(Record):
    """A place where a campaign measured the field.

    Its kind of `place` decides which thresholds apply. Without a `comune` it lies in the site's. `repeats` is the point
    of an earlier campaign that it checks again. With a position it is a place in every later forecast, until it is
    given a `gone_reason`.

    The `ruling_` fields hold a technician's decision between a 24-hour mean and a spot reading, which lapses when the
    evidence no longer has the mark `ruling_evidence`.
    """

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="points", verbose_name=_("campagna"))
    name = models.CharField(_("nome"), max_length=200)
    place = models.CharField(_("tipo di luogo"), max_length=12, choices=Place.choices())
    description = models.CharField(_("indirizzo, piano e descrizione"), max_length=300, blank=True)
    receptor = models.ForeignKey(
        Receptor, models.PROTECT, null=True, blank=True, related_name="measured_points", verbose_name=_("ricettore")
    )
    comune = models.ForeignKey(
        Comune,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("comune"),
        help_text=_("Solo se non è quello del sito."),
    )
    filed_north = models.CharField(_("latitudine o Nord"), max_length=40, blank=True)
    filed_east = models.CharField(_("longitudine o Est"), max_length=40, blank=True)
    filed_epsg = models.PositiveIntegerField(_("sistema di riferimento"), default=RDN2008)
    latitude = models.FloatField(_("latitudine RDN2008"), null=True, editable=False)
    longitude = models.FloatField(_("longitudine RDN2008"), null=True, editable=False)
    floor_height_m = _optional(_("altezza del piano di calpestio dal suolo (m)"), between(-20, 500))
    near_field = models.BooleanField(
        _("in campo vicino"),
        default=False,
        help_text=_("Entro il maggiore tra λ e D²/λ da un'antenna: servono sia E sia H, e S non ha significato."),
    )
    broadband_uncertainty_db = _optional(
        _("incertezza estesa in banda larga (dB)"), between(0, 20), _("Se manca, vale quella della sonda.")
    )
    narrowband_uncertainty_db = _optional(
        _("incertezza estesa in banda stretta (dB)"), between(0, 20), _("Se manca, vale quella dell'antenna.")
    )
    notes = models.TextField(_("note"), max_length=2000, blank=True)
    gone_reason = models.CharField(
        _("perché qui non può più esserci nessuno"),
        max_length=300,
        blank=True,
        help_text=_("Solo se il luogo è stato demolito o chiuso: le previsioni smettono di valutarlo."),
    )
    repeats = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+", editable=False)

    ruling_prevails = models.CharField(
        _("misura che prevale"), max_length=4, choices=Prevailing.choices(), blank=True, editable=False
    )
    ruling_reason = models.TextField(_("motivo della decisione"), blank=True, editable=False)
    ruling_by = models.CharField(_("decisione di"), max_length=200, blank=True, editable=False)
    ruling_day = models.DateField(_("data della decisione"), null=True, editable=False)
    ruling_evidence = models.CharField(_("impronta delle misure"), max_length=16, blank=True, editable=False)

    objects = PointQuerySet.as_manager()

    class Meta:
        verbose_name = _("punto di misura")
        verbose_name_plural = _("punti di misura")
        ordering = ("pk",)
        indexes = [models.Index(fields=["latitude", "longitude"], name="point_by_position")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaigns:point", args=[self.pk])

    @property
    def key(self) -> str:
        """Its key in the engine and in an evaluation."""
        return str(self.pk)

    def locate(self) -> None:
        """Derive latitude and longitude from the filed coordinates, if any; an InputError names the likely mistake."""
        self.latitude = self.longitude = None
        if self.filed_north or self.filed_east:
            position = parse_position(self.filed_north, self.filed_east, self.filed_epsg)
            self.latitude, self.longitude = position.latitude, position.longitude


class BroadbandReadingQuerySet(VisibleQuerySet["BroadbandReading"]):
    pass


class BroadbandReading(Record):
    """A probe's worst 6-minute mean at one height of a point.

    With no `instrument`, the campaign's only fitting probe is meant.
    """

    point = models.ForeignKey(Point, models.CASCADE, related_name="broadband", verbose_name=_("punto"))
    quantity = models.CharField(_("grandezza"), max_length=1, choices=Quantity.choices(), default=Quantity.E.value)
    height_m = models.FloatField(_("altezza (m)"), choices=[(h, f"{format_number(h, 2)} m") for h in HEIGHTS_M])
    value = models.FloatField(_("valore (V/m, A/m o W/m²)"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("sonda")
    )

    objects = BroadbandReadingQuerySet.as_manager()

    class Meta:
        verbose_name = _("misura in banda larga")
        verbose_name_plural = _("misure in banda larga")
        ordering = ("pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["point", "quantity", "height_m"],
                name="one_reading_per_height",
                violation_error_message=_("In questo punto c'è già una misura di questa grandezza a questa altezza."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.quantity} a {format_number(self.height_m, 2)} m"


class NarrowbandReadingQuerySet(VisibleQuerySet["NarrowbandReading"]):
    pass


class NarrowbandReading(Record):
    """One carrier as measured, never as extrapolated. With no `source` it is unattributed."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="narrowband", verbose_name=_("punto"))
    source = models.ForeignKey(
        Source, models.RESTRICT, null=True, blank=True, related_name="readings", verbose_name=_("sorgente")
    )
    frequency_mhz = models.FloatField(_("frequenza (MHz)"), validators=between(MIN_FREQUENCY_MHZ, MAX_FREQUENCY_MHZ))
    e_vm = _optional(_("campo elettrico (V/m)"), between(0, 1e5))
    h_am = _optional(_("campo magnetico (A/m)"), between(0, 1e3))
    s_wm2 = _optional(_("densità di potenza (W/m²)"), between(0, 1e8))
    alpha24 = _optional(_("fattore α24"), positive_up_to(1), _("Quello dichiarato dal gestore; se manca vale 1."))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("antenna di misura")
    )

    scaling = models.CharField(
        _("estrapolazione"), max_length=10, choices=Scaling.choices(), default=Scaling.OPERATION.value
    )
    gsm_carriers = _count(_("GSM: numero di portanti"), 64)
    pilot_share = _optional(_("UMTS: quota del canale pilota, ρ"), positive_up_to(1))
    bandwidth_mhz = _optional(_("LTE: larghezza di banda (MHz)"), positive_up_to(1000))
    reference_signals = _count(_("LTE: n_RS, se diverso da quello della banda"), 10_000)
    boost = _optional(_("LTE: fattore BF (lineare)"), positive_up_to(100))
    subcarriers = _count(_("5G NR: numero di sottoportanti"), 100_000)
    f_tdc = _optional("5G NR: F_TDC", positive_up_to(1))
    f_beam = _optional(_("5G NR: F_beam (lineare)"), positive_up_to(1e5))
    factors_origin = models.CharField(
        _("provenienza dei fattori"), max_length=200, blank=True, help_text=_("Ad esempio la nota del gestore.")
    )
    another_carrier = models.BooleanField(
        _("è un'altra portante"),
        default=False,
        help_text=_("Va sommata anche se il punto ne ha già una con la stessa frequenza e lo stesso valore."),
    )
    scaling_basis = models.CharField(
        _("origine dell'estrapolazione"),
        max_length=12,
        choices=ScalingBasis.choices(),
        default=ScalingBasis.UNSTATED.value,
        editable=False,
    )
    remembered_from = models.CharField(_("estrapolazione ripresa da"), max_length=100, blank=True, editable=False)

    objects = NarrowbandReadingQuerySet.as_manager()

    class Meta:
        verbose_name = _("misura in banda stretta")
        verbose_name_plural = _("misure in banda stretta")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{format_number(self.frequency_mhz)} MHz"

    @property
    def is_remembered(self) -> bool:
        """Whether its extrapolation was taken from another reading of the carrier, and follows that one."""
        return self.scaling_basis in (ScalingBasis.SAME_PLACE, ScalingBasis.OTHER_PLACE)

    @property
    def has_own_scaling(self) -> bool:
        """Whether someone chose its extrapolation, or chose that it has none."""
        if self.scaling_basis == ScalingBasis.UNSTATED:
            return self.scaling != Scaling.OPERATION
        return self.scaling_basis == ScalingBasis.CHOSEN

    def elsewhere(self) -> NarrowbandReadingQuerySet:
        """The same carrier at the campaign's other points. Unattributed, it is not known to be the same."""
        same = NarrowbandReading.objects.filter(source=self.source_id or 0, frequency_mhz=self.frequency_mhz)
        return same.exclude(point=self.point_id)
