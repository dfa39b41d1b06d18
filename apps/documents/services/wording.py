"""Editing an act's prose. What was issued keeps the wording that it had."""

from collections.abc import Mapping
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.errors import StaleRecordError
from apps.compliance.errors import InputError
from apps.documents.models.wording import AgencyWording

EDITORS = (Role.RESPONSABILE, Role.ADMINISTRATOR)

W = TypeVar("W", bound=AgencyWording)


@transaction.atomic
def reword(actor: User, kind: type[W], texts: Mapping[str, str], version: int) -> W:
    """Save the agency's wording of one kind of act.

    Sections that are not given keep their text; an empty one returns to the product's.
    """
    require(actor, *EDITORS)
    wording, book = kind.current(), kind.phrasebook
    if version != wording.version:
        message = _("Qualcun altro ha modificato i testi mentre ci lavoravi. Se salvi di nuovo, valgono i tuoi.")
        raise StaleRecordError(message, wording.version)
    merged, defaults = wording.texts, book.defaults
    errors = {name: _("Questa parte non esiste.") for name in texts.keys() - defaults.keys()}
    for section in book.sections:
        if section.name in texts:
            try:
                merged[section.name] = book.checked(section, texts[section.name].strip() or section.default)
            except InputError as error:
                errors[section.name] = str(error)
    if errors:
        raise ValidationError(errors)
    wording.changed = {name: text for name, text in merged.items() if text != defaults.get(name, text)}
    return audit.save(actor, wording)
