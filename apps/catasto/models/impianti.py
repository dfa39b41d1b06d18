"""An impianto is one gestore's installation at a site, and the usual source of a reduction."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.catasto.models.sites import Site
from apps.common.models import Record


class Service(models.TextChoices):
    """What an impianto is used for."""

    MOBILE = "mobile", _("Telefonia mobile")
    RADIO = "radio", _("Radio")
    TV = "tv", _("Televisione")
    LINK = "link", _("Ponte radio")
    SATELLITE = "satellite", _("Satellitare")
    AMATEUR = "amateur", _("Radioamatore")
    OTHER = "other", _("Altro")


class ImpiantoQuerySet(VisibleQuerySet["Impianto"]):
    search_fields = ("name", "code", "gestore__name", "site__name", "site__comune__name")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(gestore=gestore)

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(site__comune__in=comuni)


class Impianto(Record):
    """One gestore's installation at a site, which stays the same while its antennas change.

    What it emits, and when, is in its `configurations`. `service` is empty where a register did not say. One that
    `replaces` a dismantled impianto inherits the limits and prescriptions that stand on it. `register` is the first
    edition of the register that lists it, and `register_digest` a sign of what that last said of it and was taken in.
    """

    site = models.ForeignKey(Site, models.PROTECT, related_name="impianti", verbose_name=_("sito"))
    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="impianti", verbose_name=_("gestore"))
    name = models.CharField(_("nome"), max_length=200)
    code = models.CharField(_("codice del gestore"), max_length=60, blank=True)
    service = models.CharField(_("servizio"), max_length=10, choices=Service, blank=True)
    technologies = models.CharField(_("tecnologie dichiarate"), max_length=255, blank=True)
    import_key = models.CharField(max_length=32, blank=True, editable=False)  # its identity in a register
    register = models.ForeignKey("RegisterImport", models.PROTECT, null=True, editable=False, related_name="+")
    register_digest = models.CharField(max_length=16, blank=True, editable=False)
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("subentra a")
    )

    objects = ImpiantoQuerySet.as_manager()

    class Meta:
        verbose_name = _("impianto")
        verbose_name_plural = _("impianti")
        ordering = ("name", "pk")
        indexes = [
            models.Index(fields=["name", "id"], name="impianto_by_name"),
            models.Index(fields=["service"], name="impianto_by_service"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catasto:impianto", args=[self.pk])

    def lineage(self) -> list[int]:
        """The ids of this impianto and of those that it replaces."""
        return [self.pk, *(self.replaces.lineage() if self.replaces else [])]
