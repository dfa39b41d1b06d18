"""The register of instruments and their calibration certificates."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record, StoredFile
from apps.common.validators import between, positive_up_to
from apps.compliance.law.quantities import MAX_FREQUENCY_MHZ, MIN_FREQUENCY_MHZ, Quantity
from apps.compliance.measurement import instruments as rules

EXPIRY_NOTICE = timedelta(days=60)
MAX_VALIDITY = timedelta(days=3653)


class InstrumentQuerySet(VisibleQuerySet["Instrument"]):
    search_fields = ("name", "serial")

    def with_expiry(self) -> Self:
        """Annotate `calibrated_until`, the last day that any of an instrument's certificates covers."""
        latest = Calibration.objects.filter(instrument=models.OuterRef("pk")).order_by("-valid_until")
        return self.annotate(calibrated_until=models.Subquery(latest.values("valid_until")[:1]))

    def due(self) -> Self:
        """The instruments in service that have no calibration lasting beyond the notice period."""
        lasting = Calibration.objects.filter(valid_until__gt=timezone.localdate() + EXPIRY_NOTICE)
        return self.filter(~models.Exists(lasting.filter(instrument=models.OuterRef("pk"))), in_service=True)


class Instrument(Record):
    """A meter, probe or antenna in the agency's register, with the figures that the linee guida (§7) check.

    A broadband reading names its probe, a narrowband reading its antenna.
    """

    class Kind(models.TextChoices):
        METER = "meter", _("Misuratore o analizzatore")
        PROBE = "probe", _("Sonda a banda larga")
        ANTENNA = "antenna", _("Antenna per la banda stretta")

    kind = models.CharField(
        _("tipo"), max_length=10, choices=Kind, help_text=_("Uno strumento con sonda integrata va inserito come sonda.")
    )
    name = models.CharField(_("marca e modello"), max_length=200)
    serial = models.CharField(
        _("matricola"), max_length=60, help_text=_("Come compare nei file dello strumento: serve a riconoscerlo.")
    )
    quantity = models.CharField(_("grandezza"), max_length=1, choices=Quantity.choices(), default=Quantity.E.value)
    from_mhz = models.FloatField(_("frequenza minima (MHz)"), null=True, blank=True, validators=between(0, 1e6))
    to_mhz = models.FloatField(_("frequenza massima (MHz)"), null=True, blank=True, validators=between(0, 1e6))
    min_value = models.FloatField(
        _("sensibilità"),
        null=True,
        blank=True,
        validators=positive_up_to(1e4),
        help_text=_("Il minimo che misura, in V/m, A/m o W/m² secondo la grandezza."),
    )
    max_value = models.FloatField(_("fondo scala"), null=True, blank=True, validators=positive_up_to(1e8))
    isotropy_db = models.FloatField(
        _("isotropia (dB)"),
        null=True,
        blank=True,
        validators=between(0, 60),
        help_text=_("Per un'antenna che si orienta sui tre assi lascia vuoto."),
    )
    uncertainty_db = models.FloatField(
        _("incertezza estesa (dB)"),
        null=True,
        blank=True,
        validators=between(0, 20),
        help_text=_("Di una misura fatta con questa sonda o antenna."),
    )
    in_service = models.BooleanField(_("in servizio"), default=True)
    notes = models.TextField(_("note"), max_length=2000, blank=True)

    objects = InstrumentQuerySet.as_manager()

    class Meta:
        verbose_name = _("strumento")
        verbose_name_plural = _("strumenti")
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return f"{self.name} ({self.serial})"

    def get_absolute_url(self) -> str:
        return reverse("campaigns:instrument", args=[self.pk])

    @property
    def unit(self) -> str:
        return Quantity(self.quantity).unit

    def for_rules(self) -> rules.InstrumentFacts:
        """The instrument's facts as the engine checks them. Prefetch `calibrations` when asking for many."""
        return rules.InstrumentFacts(
            calibrations=tuple(
                rules.CalibrationFacts(each.valid_from, each.valid_until, each.uncertainty_db, each.traceable)
                for each in self.calibrations.all()
            ),
            isotropy_db=self.isotropy_db,
            needs_isotropy=self.kind == self.Kind.PROBE or self.isotropy_db is not None,
            from_mhz=self.from_mhz,
            to_mhz=self.to_mhz,
            quantity=Quantity(self.quantity),
            min_value=self.min_value,
            max_value=self.max_value,
        )

    def faults_on(self, day: date) -> list[str]:
        """The requirements of §7 that it misses on `day`."""
        return [fault.message for fault in rules.instrument_faults(self.for_rules(), day)]

    def clean(self) -> None:
        low_mhz, high_mhz = self.from_mhz or 0, MAX_FREQUENCY_MHZ if self.to_mhz is None else self.to_mhz
        if max(low_mhz, MIN_FREQUENCY_MHZ) >= min(high_mhz, MAX_FREQUENCY_MHZ):
            message = _("La banda va dalla frequenza minima alla massima, e deve ricadere tra 0,1 e 300000 MHz.")
            raise ValidationError({"to_mhz": message})
        if self.min_value is not None and self.max_value is not None and self.min_value >= self.max_value:
            raise ValidationError({"max_value": _("Il fondo scala deve superare la sensibilità.")})


class CalibrationQuerySet(VisibleQuerySet["Calibration"]):
    search_fields = ("certificate", "laboratory")


class Calibration(Record, StoredFile):
    """An instrument's calibration certificate, valid from its first day to its last, both included.

    `sha256` is empty until its file is attached.
    """

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="calibrations", verbose_name=_("strumento"))
    certificate = models.CharField(_("numero del certificato"), max_length=100)
    laboratory = models.CharField(_("laboratorio"), max_length=200, blank=True)
    valid_from = models.DateField(_("data della taratura"))
    valid_until = models.DateField(_("scadenza"))
    uncertainty_db = models.FloatField(
        _("incertezza di taratura (dB)"), null=True, blank=True, validators=between(0, 20)
    )
    traceable = models.BooleanField(_("riferibile ai campioni nazionali"), default=True)

    objects = CalibrationQuerySet.as_manager()

    class Meta:
        verbose_name = _("taratura")
        verbose_name_plural = _("tarature")
        ordering = ("-valid_from", "-pk")

    def __str__(self) -> str:
        return self.certificate

    def clean(self) -> None:
        if not (isinstance(self.valid_from, date) and isinstance(self.valid_until, date)):
            return
        if self.valid_from > timezone.localdate():
            raise ValidationError({"valid_from": _("La data della taratura non può essere futura.")})
        if self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("La scadenza precede la data della taratura.")})
        if self.valid_until - self.valid_from > MAX_VALIDITY:
            raise ValidationError({"valid_until": _("La taratura durerebbe più di dieci anni: controlla le date.")})


def instrument_field(label: Any, **which: str) -> models.ForeignKey[Instrument | None, Instrument | None]:
    """A foreign key to the instrument that a record was taken with, if known. `which` limits the choice."""
    return models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", limit_choices_to=which, verbose_name=label
    )


class Measured(models.Model):
    """Something recorded by a meter with a probe, either of which may be unknown."""

    meter = instrument_field(_("misuratore"), kind=Instrument.Kind.METER)
    probe = instrument_field(_("sonda"), kind=Instrument.Kind.PROBE, quantity=Quantity.E.value)

    class Meta:
        abstract = True
