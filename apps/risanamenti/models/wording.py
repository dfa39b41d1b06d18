"""The agency's own prose for the order."""

from __future__ import annotations

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record
from apps.risanamenti.rules.order_wording import DEFAULTS


class WordingQuerySet(VisibleQuerySet["Wording"]):
    pass


class Wording(Record):
    """The agency's own prose for the order. Its one row holds only the sections that differ from the product's."""

    changed = models.JSONField(_("testi modificati"), default=dict, blank=True)

    objects = WordingQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = _("testi dell'ordinanza")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_wording")]

    def __str__(self) -> str:
        return str(_("Testi dell'ordinanza"))

    @classmethod
    def current(cls) -> Wording:
        """The agency's wording, which has version 0 until it is first saved."""
        return cls.objects.first() or cls(pk=1, version=0)

    @property
    def texts(self) -> dict[str, str]:
        return DEFAULTS | self.changed
