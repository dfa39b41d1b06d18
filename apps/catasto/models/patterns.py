"""The library of antenna patterns."""

from collections.abc import Mapping
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record, StoredFile
from apps.compliance.errors import InputError
from apps.compliance.patterns import Pattern


class AntennaPatternQuerySet(VisibleQuerySet["AntennaPattern"]):
    search_fields = ("name", "filename")

    def for_gestore(self, gestore: Gestore) -> Self:
        """A gestore's own patterns, and the agency's that are shared or that describe one of its impianti."""
        unshared = self.model.objects.filter(gestore=None, shared=False)
        in_use = unshared.filter(carriers__antenna__configuration__impianto__gestore=gestore)
        of_agency = models.Q(gestore=None) & (models.Q(shared=True) | models.Q(pk__in=in_use.values("pk")))
        return self.filter(models.Q(gestore=gestore) | of_agency)

    def for_impianti_of(self, gestore: Gestore) -> Self:
        """The patterns that may describe this gestore's antennas: its own and the agency's."""
        return self.filter(models.Q(gestore=gestore) | models.Q(gestore=None))

    def waiting(self) -> Self:
        """The doubtful patterns whose reading nobody has chosen yet."""
        return self.filter(data__isnull=True)

    def without_data(self) -> Self:
        """The patterns without their cuts, for lists and choices. `is_ready` still costs no query."""
        return self.defer("data").annotate(has_data=models.Q(data__isnull=False))


class AntennaPattern(Record, StoredFile):
    """An antenna's radiation pattern in the library: the vendor's file, and its reading.

    `data` is empty until a doubtful file's reading is chosen, then it is final.
    """

    name = models.CharField(_("nome"), max_length=200)
    gestore = models.ForeignKey(
        Gestore, models.PROTECT, null=True, blank=True, related_name="patterns", verbose_name=_("gestore")
    )
    shared = models.BooleanField(_("a disposizione di tutti i gestori"), default=False)
    member = models.CharField(max_length=200, blank=True, editable=False)  # which of an archive's patterns
    reading = models.CharField(_("lettura"), max_length=100, blank=True, editable=False)
    data = models.JSONField(null=True, editable=False)
    gain_dbi = models.FloatField(_("guadagno (dBi)"), null=True, editable=False)
    frequency_mhz = models.FloatField(_("frequenza (MHz)"), null=True, editable=False)

    objects = AntennaPatternQuerySet.as_manager()

    class Meta:
        verbose_name = _("diagramma d'antenna")
        verbose_name_plural = _("diagrammi d'antenna")
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catasto:pattern", args=[self.pk])

    @property
    def is_ready(self) -> bool:
        return bool(getattr(self, "has_data", False)) if "data" in self.get_deferred_fields() else self.data is not None

    def pattern(self) -> Pattern:
        if self.data is None:
            raise InputError(_("Per il diagramma «%(name)s» va prima scelta la lettura.") % {"name": self.name})
        return Pattern.from_json(self.data)


Library = Mapping[int, AntennaPattern]


class RadioSpecField(models.JSONField):
    """A column that holds `RadioSpec.to_json()`. The library deletes no pattern that such a column cites."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"default": dict, "blank": True, **kwargs})
