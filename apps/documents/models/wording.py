"""The agency's own prose for a kind of act."""

from typing import ClassVar, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.common.models import Record
from apps.documents.rules.wording import Phrasebook


class AgencyWording(Record):
    """The agency's own prose for a kind of act. Its one row holds only the sections that differ from the product's."""

    phrasebook: ClassVar[Phrasebook]

    changed = models.JSONField(_("testi modificati"), default=dict, blank=True)

    class Meta:
        abstract = True

    @classmethod
    def current(cls) -> Self:
        """The agency's wording, which has version 0 until it is first saved."""
        return cls._default_manager.first() or cls(pk=1, version=0)

    @property
    def texts(self) -> dict[str, str]:
        return self.phrasebook.defaults | self.changed
