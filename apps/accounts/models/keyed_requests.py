"""The API requests that came with an `Idempotency-Key`."""

from django.db import models
from django.utils import timezone


class KeyedRequest(models.Model):
    """A POST that a caller named with a key, and its answer. `apps.accounts.idempotency` says how it is used.

    `digest` stands for the caller and the key, and `fingerprint` for the request. `wrote` commits together with the
    request's first change. `answer` is encrypted, and empty until the request ends; `ended` with none, it was lost.
    """

    digest = models.CharField(max_length=64, unique=True)
    fingerprint = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    wrote = models.BooleanField(default=False)
    ended = models.BooleanField(default=False)
    answer = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.digest
