"""Where forecasts keep their bulky values. Use it through `apps.forecasts.blobs.Shelf`."""

from django.db import models

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly


class BlobQuerySet(VisibleQuerySet["Blob"]):
    pass


class Blob(AppendOnly):
    """JSON compressed with zlib, under the SHA-256 of the JSON."""

    digest = models.CharField(max_length=64, unique=True)
    data = models.BinaryField()

    objects = BlobQuerySet.as_manager()

    def __str__(self) -> str:
        return self.digest
