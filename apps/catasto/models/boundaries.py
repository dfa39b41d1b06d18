"""The comuni's boundaries, as ISTAT publishes them. Positions and bounds are RDN2008."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.catasto.models.geodata import Bounded, BoundedQuerySet
from apps.common.models import Record, StoredFile


class BoundarySetQuerySet(VisibleQuerySet["BoundarySet"]):
    search_fields = ("filename",)


class BoundarySet(Record, StoredFile):
    """One uploaded file of boundaries. Its `count` is 0 until a job has read it, and it then replaces earlier files."""

    imported_at = models.DateTimeField(_("importato il"), auto_now_add=True)
    crs_name = models.CharField(_("sistema di riferimento"), max_length=200, blank=True, editable=False)
    count = models.PositiveIntegerField(_("comuni"), default=0, editable=False)
    notes = models.JSONField(default=list, editable=False)

    objects = BoundarySetQuerySet.as_manager()

    class Meta:
        verbose_name = _("file di confini comunali")
        verbose_name_plural = _("file di confini comunali")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("catasto:boundary-set", args=[self.pk])


class BoundaryQuerySet(BoundedQuerySet["Boundary"]):
    pass


class Boundary(Bounded):
    """A comune's territory, as well-known binary. It has a code and no key: the agency may not list the comune."""

    boundary_set = models.ForeignKey(BoundarySet, models.CASCADE, related_name="boundaries")
    istat_code = models.CharField(max_length=6, db_index=True)
    name = models.CharField(max_length=200)
    wkb = models.BinaryField()

    objects = BoundaryQuerySet.as_manager()

    class Meta:
        verbose_name = _("confine comunale")
        verbose_name_plural = _("confini comunali")
        ordering = ("pk",)
        indexes = [models.Index(fields=["south", "west", "east", "north"], name="boundary_by_bounds")]

    def __str__(self) -> str:
        return self.name

    def shape(self) -> Any:
        """The territory as a shapely geometry of longitudes and latitudes."""
        import shapely

        return shapely.from_wkb(bytes(self.wkb))
