"""The register of instruments and their calibration certificates."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record
from apps.common.validators import between
from apps.compliance.quantities import Quantity


class InstrumentQuerySet(VisibleQuerySet["Instrument"]):
    search_fields = ("name", "serial")


class Instrument(Record):
    """A broadband reading names its probe, a narrowband reading its antenna."""

    class Kind(models.TextChoices):
        METER = "meter", _("Misuratore o analizzatore")
        PROBE = "probe", _("Sonda a banda larga")
        ANTENNA = "antenna", _("Antenna per la banda stretta")

    kind = models.CharField(_("tipo"), max_length=10, choices=Kind)
    name = models.CharField(_("marca e modello"), max_length=200)
    serial = models.CharField(_("matricola"), max_length=60)
    quantity = models.CharField(_("grandezza"), max_length=1, choices=Quantity.choices(), default=Quantity.E.value)
    from_mhz = models.FloatField(_("frequenza minima (MHz)"), null=True, blank=True, validators=between(0, 1e6))
    to_mhz = models.FloatField(_("frequenza massima (MHz)"), null=True, blank=True, validators=between(0, 1e6))
    isotropy_db = models.FloatField(_("isotropia (dB)"), null=True, blank=True, validators=between(0, 60))
    uncertainty_db = models.FloatField(_("incertezza estesa (dB)"), null=True, blank=True, validators=between(0, 20))

    objects = InstrumentQuerySet.as_manager()

    class Meta:
        verbose_name = _("strumento")
        verbose_name_plural = _("strumenti")
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return f"{self.name} ({self.serial})"


class CalibrationQuerySet(VisibleQuerySet["Calibration"]):
    pass


class Calibration(Record):
    """A certificate, valid on both its days and between them."""

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="calibrations", verbose_name=_("strumento"))
    certificate = models.CharField(_("certificato"), max_length=100)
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
