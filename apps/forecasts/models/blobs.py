"""Bulky JSON values, compressed and stored once under their SHA-256 however many forecasts cite them."""

import hashlib
import json
import zlib
from collections.abc import Iterable
from typing import Any

from django.db import models

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly
from apps.common.store import DamagedFileError


class BlobQuerySet(VisibleQuerySet["Blob"]):
    pass


class Blob(AppendOnly):
    """A bulky JSON value, compressed with zlib. It is kept under the JSON's SHA-256, so forecasts share one copy."""

    digest = models.CharField(max_length=64, unique=True)
    data = models.BinaryField()

    objects = BlobQuerySet.as_manager()

    def __str__(self) -> str:
        return self.digest


def encoded(value: Any) -> bytes:
    """A value as compact JSON with sorted keys, so that the same value always has the same digest."""
    return json.dumps(value, separators=(",", ":"), sort_keys=True, allow_nan=False).encode()


class Shelf:
    """The values of one forecast: those just gathered, and those read back from the database."""

    def __init__(self) -> None:
        self._held: dict[str, bytes] = {}

    def put(self, value: Any) -> str:
        return self.put_encoded(encoded(value))

    def put_encoded(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        self._held[digest] = data
        return digest

    def fetch(self, digests: Iterable[str]) -> None:
        """Read the values with these digests in one query, and check each against its digest."""
        wanted = set(digests) - self._held.keys()
        for packed in Blob.objects.filter(digest__in=wanted).values_list("data", flat=True):
            try:
                self.put_encoded(zlib.decompress(packed))
            except zlib.error:
                continue
        if lost := wanted - self._held.keys():
            raise DamagedFileError(f"I dati {min(lost)} di una previsione mancano o sono stati alterati.")

    def raw(self, digest: str) -> bytes:
        if digest not in self._held:
            self.fetch([digest])
        return self._held[digest]

    def get(self, digest: str) -> Any:
        return json.loads(self.raw(digest))

    def save(self, digests: Iterable[str]) -> None:
        wanted = set(digests)
        new = sorted(wanted - set(Blob.objects.filter(digest__in=wanted).values_list("digest", flat=True)))
        rows = (Blob(digest=digest, data=zlib.compress(self._held[digest], 3)) for digest in new)
        Blob.objects.bulk_create(rows, ignore_conflicts=True)
