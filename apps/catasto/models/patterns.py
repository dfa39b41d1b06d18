"""The library of antenna patterns."""

from collections.abc import Mapping
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.common.lists import Badge
from apps.common.models import Record, StoredFile
from apps.compliance.errors import InputError
from apps.compliance.patterns import Pattern

MISREAD = "misread"  # how the `doubt` of a misread pattern begins
COMPOSED = "composed:"  # how the `reading` and the `member` of a pattern made of files begin
_READY = models.Q(data__isnull=False, misread="")


class AntennaPatternQuerySet(VisibleQuerySet["AntennaPattern"]):
    search_fields = ("name", "filename", "model")

    def for_gestore(self, gestore: Gestore) -> Self:
        """A gestore's own patterns, and the agency's that are shared or that describe one of its impianti."""
        unshared = self.model.objects.filter(gestore=None, shared=False)
        in_use = unshared.filter(carriers__antenna__configuration__impianto__gestore=gestore)
        of_agency = models.Q(gestore=None) & (models.Q(shared=True) | models.Q(pk__in=in_use.values("pk")))
        return self.filter(models.Q(gestore=gestore) | of_agency)

    def for_impianti_of(self, gestore: Gestore) -> Self:
        """The patterns that may describe this gestore's antennas: its own and the agency's."""
        return self.filter(models.Q(gestore=gestore) | models.Q(gestore=None))

    def ready(self) -> Self:
        """The patterns that a forecast may use."""
        return self.filter(_READY)

    def waiting(self) -> Self:
        """The doubtful patterns whose reading nobody has chosen yet, and the misread ones not yet reviewed."""
        return self.filter(~_READY)

    def without_data(self) -> Self:
        """The patterns without their cuts, for lists and choices. `is_ready` still costs no query."""
        return self.defer("data").annotate(has_data=models.Q(data__isnull=False))


class AntennaPattern(Record, StoredFile):
    """An antenna's radiation pattern in the library: the vendor's file, and its reading.

    `data` is empty until a doubtful file's reading is chosen, then it is final. Where a later reader gets something
    else from the file, `misread` says what: `data` stays, but is not used until the agency has reviewed it.

    A register's antennas are joined to it by `filename`, or by `model`, `frequency_mhz` and `electrical_tilt_deg`. A
    file out of an archive is stored by itself, under its own name without folders; a row of an Atoll table is stored
    as a table of one row, under the row's name plus ".txt". Waiting patterns with one `doubt` have the same readings.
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
    model = models.CharField(_("modello"), max_length=200, blank=True, editable=False)
    electrical_tilt_deg = models.FloatField(_("tilt elettrico (°)"), null=True, editable=False)
    origin = models.CharField(_("provenienza"), max_length=400, blank=True, editable=False)  # archive and folders
    doubt = models.CharField(max_length=100, blank=True, editable=False)
    misread = models.TextField(_("da rivedere perché"), blank=True, editable=False)
    reader_version = models.PositiveSmallIntegerField(default=1, editable=False)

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
        deferred = "data" in self.get_deferred_fields()
        return not self.misread and (bool(getattr(self, "has_data", False)) if deferred else self.data is not None)

    @property
    def is_composed(self) -> bool:
        return self.reading.startswith(COMPOSED)

    def pattern(self) -> Pattern:
        if self.data is None:
            raise InputError(_("Per il diagramma «%(name)s» va prima scelta la lettura.") % {"name": self.name})
        return Pattern.from_json(self.data)


class PatternImportQuerySet(VisibleQuerySet["PatternImport"]):
    search_fields = ("filename",)


class PatternImport(Record, StoredFile):
    """An uploaded archive or table of many patterns, kept with what it added to the library.

    `report` holds the fields of `services.pattern_library.LibraryReport`, and is a preview until `state` is DONE.
    """

    class State(models.TextChoices):
        UPLOADED = "uploaded", _("Da esaminare")
        PREVIEWED = "previewed", _("Da confermare")
        DONE = "done", _("Importato")

    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.UPLOADED, editable=False)
    uploaded_at = models.DateTimeField(_("caricato il"), auto_now_add=True)
    gestore = models.ForeignKey(
        Gestore, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("gestore")
    )
    shared = models.BooleanField(_("a disposizione di tutti i gestori"), default=False)
    report = models.JSONField(null=True, editable=False)

    objects = PatternImportQuerySet.as_manager()

    class Meta:
        verbose_name = _("importazione di diagrammi")
        verbose_name_plural = _("importazioni di diagrammi")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("catasto:pattern-import", args=[self.pk])

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), "ok" if self.state == self.State.DONE else "warning")


Library = Mapping[int, AntennaPattern]


class RadioSpecField(models.JSONField):
    """A column that holds `RadioSpec.to_json()`. The library deletes no pattern that such a column cites."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"default": dict, "blank": True, **kwargs})
