"""A site is a place; the impianti of several gestori may stand on it."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.models.located import Located, LocatedQuerySet


class SiteQuerySet(LocatedQuerySet["Site"]):
    search_fields = ("name", "address", "comune__name")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(pk__in=gestore.impianti.values("site"))

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(comune__in=comuni)


class Site(Located):
    """A place where impianti stand. Those of several gestori share one, so that they are seen together."""

    name = models.CharField(_("nome"), max_length=200)
    comune = models.ForeignKey(Comune, models.PROTECT, related_name="sites", verbose_name=_("comune"))
    address = models.CharField(_("indirizzo o località"), max_length=300, blank=True)
    notes = models.TextField(_("note interne"), blank=True, max_length=5000, help_text=_("Le vede solo l'agenzia."))

    objects = SiteQuerySet.as_manager()

    class Meta:
        verbose_name = _("sito")
        verbose_name_plural = _("siti")
        ordering = ("name", "pk")
        indexes = [
            models.Index(fields=["latitude", "longitude"], name="site_by_position"),
            models.Index(fields=["name", "id"], name="site_by_name"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("overview:site", args=[self.pk])
