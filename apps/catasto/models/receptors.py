"""A receptor is a place where people can be."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.catasto.models.facts import Described
from apps.catasto.models.located import Located, LocatedQuerySet
from apps.common.validators import between
from apps.compliance.law.regimes import Place


class ReceptorQuerySet(LocatedQuerySet["Receptor"]):
    search_fields = ("name", "address", "comune__name")

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(comune__in=comuni)


class Receptor(Located, Described):
    """A place where people can be, such as a home, a school or a playground, at which forecasts compute the field."""

    name = models.CharField(_("nome"), max_length=200)
    comune = models.ForeignKey(Comune, models.PROTECT, related_name="receptors", verbose_name=_("comune"))
    address = models.CharField(_("indirizzo"), max_length=300, blank=True)
    place = models.CharField(_("tipo di luogo"), max_length=12, choices=Place.choices(), default=Place.DWELLING.value)
    floors = models.PositiveSmallIntegerField(
        _("piani fuori terra"), default=1, validators=between(1, 100), help_text=_("1 per un luogo all'aperto.")
    )
    sensitive = models.BooleanField(_("ricettore sensibile (scuola, asilo, ospedale)"), default=False)
    under_construction = models.BooleanField(_("in costruzione"), default=False)

    objects = ReceptorQuerySet.as_manager()

    class Meta:
        verbose_name = _("ricettore")
        verbose_name_plural = _("ricettori")
        ordering = ("name", "pk")
        indexes = [
            models.Index(fields=["latitude", "longitude"], name="receptor_by_position"),
            models.Index(fields=["name", "id"], name="receptor_by_name"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catasto:receptor", args=[self.pk])
