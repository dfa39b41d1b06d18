"""What a stored text or file can say of a person, and who may read it.

The table itself is `apps.privacy.rules.declared`. This module only holds it, so that forms can ask.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _


class Readers(models.IntegerChoices):
    """Who can get to read a field. Each circle holds those before it."""

    AGENCY = 1, _("Lo legge solo il personale dell'agenzia.")
    AUTHORITIES = 2, _("Lo leggono l'agenzia e gli enti del territorio, non i gestori.")
    PARTIES = 3, _("Lo leggono l'agenzia, gli enti del territorio e i gestori interessati.")
    PUBLIC = 4, _("Può comparire in atti che vengono pubblicati.")


class Treatment(Enum):
    """What an erasure does with a field."""

    ERASED = auto()
    """It can hold personal data, and is erased with its record."""
    KEPT = auto()
    """It can hold personal data, but is part of an act, a filing or a measurement: it is found and exported only."""
    COPIED = auto()
    """It repeats the text of other records, and follows their erasure."""
    IMPERSONAL = auto()


@dataclass(frozen=True)
class DeclaredField:
    """One text or file of a model. `model` is a label in lower case, and a `StoredFile`'s content is `sha256`."""

    model: str
    name: str
    treatment: Treatment
    readers: Readers = Readers.AGENCY

    @property
    def is_personal(self) -> bool:
        return self.treatment in (Treatment.ERASED, Treatment.KEPT)


FIELDS: dict[str, dict[str, DeclaredField]] = {}
"""By model and by name."""

TYPED_IN: dict[tuple[str, str], tuple[str, str]] = {}
"""For a field that is no model's, by its form's class name and its own: the model and the field that it fills."""


def behind(form: Any, name: str) -> DeclaredField | None:
    """The personal field that a form's field fills, if any."""
    model = getattr(getattr(form, "_meta", None), "model", None)
    own = (model._meta.label_lower if model else "", name)
    label, column = TYPED_IN.get((type(form).__name__, name), own)
    declared = FIELDS.get(label, {}).get(column)
    return declared if declared and declared.is_personal else None
