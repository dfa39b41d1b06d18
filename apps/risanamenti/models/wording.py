"""The agency's own prose for the order."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.documents.models.wording import AgencyWording
from apps.risanamenti.rules.order_wording import PHRASEBOOK


class WordingQuerySet(VisibleQuerySet["Wording"]):
    pass


class Wording(AgencyWording):
    """The agency's own prose for the order."""

    phrasebook = PHRASEBOOK

    objects = WordingQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = _("testi dell'ordinanza")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_wording")]

    def __str__(self) -> str:
        return str(_("Testi dell'ordinanza"))
