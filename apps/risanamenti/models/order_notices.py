"""What each gestore was told of an adopted order."""

from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import AppendOnly
from apps.documents.models import Document
from apps.risanamenti.models.cases import Round


class OrderNoticeQuerySet(VisibleQuerySet["OrderNotice"]):
    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(gestore=gestore)


class OrderNotice(AppendOnly):
    """A numbered document that tells one gestore what was adopted, and by when it must comply.

    Its copy of the schema has only the proposed term, and the signed order has its competitors' watts. When the facts
    change, another notice replaces this one.
    """

    round = models.ForeignKey(Round, models.PROTECT, related_name="order_notices", verbose_name=_("fase"))
    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="+", verbose_name=_("gestore"))
    document = models.OneToOneField(Document, models.PROTECT, related_name="+", verbose_name=_("documento"))
    facts_json = models.JSONField()

    objects = OrderNoticeQuerySet.as_manager()

    class Meta:
        verbose_name = _("comunicazione sull'ordinanza")
        verbose_name_plural = _("comunicazioni sulle ordinanze")
        ordering = ("pk",)

    def __str__(self) -> str:
        return str(self.document)
