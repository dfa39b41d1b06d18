"""Files whose columns must be matched by hand, and the matchings that the agency keeps for the next ones."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.campaigns.models.campaigns import Campaign
from apps.common.models import Record, StoredFile
from apps.formats.tabular.choices import TableChoices, header_key


class TableKind(models.TextChoices):
    """What a table holds, which says which reader takes it."""

    LOG = "log", _("Registrazione")
    NARROWBAND = "narrowband", _("Banda stretta")


class SavedMatchingQuerySet(VisibleQuerySet["SavedMatching"]):
    search_fields = ("name",)


class SavedMatching(Record):
    """The choices about one header, under a name. They are applied to every later file with exactly that header.

    They never hold what belongs to one file: the station or band that was picked, or its date.
    """

    name = models.CharField(_("nome"), max_length=100, unique=True)
    kind = models.CharField(_("tipo di file"), max_length=20, choices=TableKind)
    header = models.JSONField(_("intestazione"))
    header_sha256 = models.CharField(max_length=64, editable=False)
    choices_json = models.JSONField(_("scelte"))
    created_at = models.DateTimeField(_("salvato il"), default=timezone.now, editable=False)

    objects = SavedMatchingQuerySet.as_manager()

    class Meta:
        verbose_name = _("abbinamento di colonne")
        verbose_name_plural = _("abbinamenti di colonne")
        ordering = ("name",)
        constraints = [models.UniqueConstraint(fields=["kind", "header_sha256"], name="one_matching_per_header")]

    def __str__(self) -> str:
        return self.name

    @property
    def choices(self) -> TableChoices:
        return TableChoices.from_json(self.choices_json)

    @staticmethod
    def digest(header: Sequence[str]) -> str:
        """The `header_sha256` of a header."""
        return hashlib.sha256(json.dumps(header_key(header)).encode()).hexdigest()


class PendingTableQuerySet(VisibleQuerySet["PendingTable"]):
    search_fields = ("filename",)


class PendingTable(Record, StoredFile):
    """An uploaded or pasted table that waits for the user's choices. Nothing of it counts until it is imported.

    `options` are the other answers of the form that sent it, such as its point.
    """

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="pending_tables", verbose_name=_("campagna"))
    kind = models.CharField(_("tipo di file"), max_length=20, choices=TableKind, editable=False)
    options = models.JSONField(_("impostazioni"), editable=False)

    objects = PendingTableQuerySet.as_manager()

    class Meta:
        verbose_name = _("file da abbinare")
        verbose_name_plural = _("file da abbinare")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("campaigns:table", args=[self.pk])
