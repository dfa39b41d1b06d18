"""Buildings and terrain, as imported from an agency's GIS files. Positions and bounds are RDN2008."""

import re
from pathlib import Path
from typing import Any, Self

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from numpy.typing import ArrayLike, NDArray

from apps.accounts.visibility import VisibleQuerySet
from apps.common import store
from apps.common.models import M, Record, StoredFile
from apps.formats.geo.coordinates import Bounds, LocalFrame, bounding_box
from apps.formats.gis.buildings import MAX_EXTENT_DEG
from apps.formats.gis.terrain import terrain_at
from apps.formats.values.text import fold

_SENSITIVE_USE = re.compile(
    r"\b(scuol[ae]|scolastic\w+|asil[oi]|nido|ospedal\w+|clinica|casa di (cura|riposo)|school|kindergarten|hospital)\b"
)


class Bounded(models.Model):
    """A row with the bounding box of its geometry, in RDN2008 degrees."""

    west = models.FloatField(default=0, editable=False)
    south = models.FloatField(default=0, editable=False)
    east = models.FloatField(default=0, editable=False)
    north = models.FloatField(default=0, editable=False)

    class Meta:
        abstract = True

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.west, self.south, self.east, self.north)


class BoundedQuerySet(VisibleQuerySet[M]):
    def touching(self, box: Bounds) -> Self:
        return self.filter(south__lte=box.north, north__gte=box.south, west__lte=box.east, east__gte=box.west)

    def around(self, latitude: float, longitude: float, radius_m: float) -> Self:
        """Rows whose bounds touch the box that holds the circle."""
        return self.touching(bounding_box(latitude, longitude, radius_m))


class BuildingSetQuerySet(BoundedQuerySet["BuildingSet"]):
    search_fields = ("name", "filename")


class BuildingSet(Record, StoredFile, Bounded):
    """One imported file of buildings. `options` are the arguments with which it was read."""

    name = models.CharField(_("nome"), max_length=200)
    imported_at = models.DateTimeField(_("importato il"), auto_now_add=True)
    crs_name = models.CharField(_("sistema di riferimento"), max_length=200, blank=True, editable=False)
    pending = models.BooleanField(default=False, editable=False)  # uploaded, and waiting for its columns to be chosen
    layers = models.JSONField(default=list, editable=False)  # what `inspect_buildings` found
    options = models.JSONField(default=dict, editable=False)
    notes = models.JSONField(default=list, editable=False)
    rejected = models.JSONField(default=list, editable=False)  # [feature number, reason]

    objects = BuildingSetQuerySet.as_manager()

    class Meta:
        verbose_name = _("insieme di edifici")
        verbose_name_plural = _("insiemi di edifici")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catasto:building-set", args=[self.pk])


class BuildingQuerySet(BoundedQuerySet["Building"]):
    search_fields = ("name", "use")

    def touching(self, box: Bounds) -> Self:
        # No footprint is taller than MAX_EXTENT_DEG, which gives the index a closed range.
        return super().touching(box).filter(south__gte=box.south - MAX_EXTENT_DEG)


class Building(Bounded):
    """A building's footprint and height, on whose floors forecasts compute the field.

    `footprint` is a GeoJSON Polygon or MultiPolygon, and `latitude`, `longitude` a point inside it.

    Imports replace buildings, so nothing holds a foreign key to one. What staff know of it is in a `BuildingRecord`.
    """

    building_set = models.ForeignKey(BuildingSet, models.CASCADE, related_name="buildings")
    footprint = models.JSONField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    height_m = models.FloatField(_("altezza dal suolo (m)"))
    height_from_floors = models.BooleanField(_("altezza stimata dai piani"), default=False)
    floors = models.PositiveSmallIntegerField(_("piani fuori terra"), null=True, blank=True)
    name = models.CharField(_("nome"), max_length=200, blank=True)
    use = models.CharField(_("uso"), max_length=200, blank=True)

    objects = BuildingQuerySet.as_manager()

    class Meta:
        verbose_name = _("edificio")
        verbose_name_plural = _("edifici")
        ordering = ("pk",)
        indexes = [models.Index(fields=["south", "west", "east", "north"], name="building_by_bounds")]

    def __str__(self) -> str:
        return self.name or _("Edificio %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("catasto:imported-building", args=[self.pk])

    @property
    def sensitive(self) -> bool:
        """Whether its use or name says that it is a school, a nursery or a hospital."""
        return bool((self.use or self.name) and _SENSITIVE_USE.search(fold(f"{self.use} {self.name}")))

    def polygons(self, frame: LocalFrame) -> Any:
        """The footprint as MultiPolygon coordinates in the metres of `frame`."""
        local = frame.geometry_to_local(self.footprint)
        return [local["coordinates"]] if local["type"] == "Polygon" else local["coordinates"]


class TerrainQuerySet(BoundedQuerySet["Terrain"]):
    search_fields = ("name", "filename")

    def altitudes_m(self, latitude: ArrayLike, longitude: ArrayLike) -> NDArray[np.float64]:
        """Altitudes above the sea, each from the finest of these models that has it; NaN where none does."""
        latitudes, longitudes = np.broadcast_arrays(np.asarray(latitude, float), np.asarray(longitude, float))
        found = np.full(latitudes.shape, np.nan)
        for terrain in self:
            missing = np.isnan(found)
            if not missing.any():
                break
            found[missing] = terrain_at(terrain.path(), latitudes[missing], longitudes[missing])
        return found


class Terrain(Record, StoredFile, Bounded):
    """A terrain model, stored as the GeoTIFF that `read_terrain` made of the upload."""

    name = models.CharField(_("nome"), max_length=200)
    imported_at = models.DateTimeField(_("importato il"), auto_now_add=True)
    crs_name = models.CharField(_("sistema di riferimento"), max_length=200, blank=True, editable=False)
    cell_m = models.FloatField(_("lato della cella (m)"), editable=False)
    min_m = models.FloatField(_("quota minima (m)"), editable=False)
    max_m = models.FloatField(_("quota massima (m)"), editable=False)
    notes = models.JSONField(default=list, editable=False)

    objects = TerrainQuerySet.as_manager()

    class Meta:
        verbose_name = _("modello del terreno")
        verbose_name_plural = _("modelli del terreno")
        ordering = ("cell_m", "-pk")
        indexes = [models.Index(fields=["south", "west"], name="terrain_by_bounds")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catasto:terrain", args=[self.pk])

    def path(self) -> Path:
        path = store.path(self.sha256)
        if not path.exists():
            raise store.DamagedFileError(_("Il file del terreno «%(name)s» manca dall'archivio.") % {"name": self.name})
        return path
