"""What a parere has prescribed for an impianto."""

from datetime import date
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import ChildQuerySet
from apps.catasto.models.configurations import Configuration
from apps.catasto.snapshots.restrictions import AntennaBounds, Restriction
from apps.common.models import Record


class StandingPrescriptionQuerySet(ChildQuerySet["StandingPrescription"]):
    parent = "configuration"

    def in_force(self, day: date) -> Self:
        return self.filter(models.Q(lifted_on=None) | models.Q(lifted_on__gt=day), imposed_on__lte=day)


class StandingPrescription(Record):
    """One prescription of a parere. It binds `configuration` and every later one of the impianto, until it is lifted.

    `bounds` is an `AntennaBounds`, or empty for free text. A later parere may waive it for the configuration that it
    judges: it is then lifted on the day when that one goes on air.
    """

    configuration = models.ForeignKey(Configuration, models.PROTECT, related_name="prescriptions")
    reference = models.CharField(_("parere"), max_length=300)
    text = models.TextField(_("prescrizione"))
    bounds = models.JSONField(_("valori prescritti"), default=dict, blank=True)
    imposed_on = models.DateField(_("imposta il"))
    waived_for = models.ForeignKey(
        Configuration, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("non vale per")
    )
    lifted_on = models.DateField(_("revocata il"), null=True, blank=True)
    lifted_by = models.CharField(_("atto di revoca"), max_length=300, blank=True)

    objects = StandingPrescriptionQuerySet.as_manager()

    class Meta:
        verbose_name = _("prescrizione di un impianto")
        verbose_name_plural = _("prescrizioni degli impianti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.reference

    @property
    def restriction(self) -> Restriction:
        bounds = AntennaBounds.from_json(self.bounds) if self.bounds else None
        return Restriction(f"prescription-{self.pk}", self.reference, self.text, self.imposed_on, bounds=bounds)
