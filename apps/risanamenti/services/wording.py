"""Editing the order's prose. What was issued keeps the wording that it had."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.errors import StaleRecordError
from apps.compliance.errors import InputError
from apps.risanamenti.models import Wording
from apps.risanamenti.rules.order_wording import DEFAULTS, SECTIONS, checked

EDITORS = (Role.RESPONSABILE, Role.ADMINISTRATOR)


@transaction.atomic
def save_wording(actor: User, texts: Mapping[str, str], version: int) -> Wording:
    """Save the agency's wording of the order.

    Sections that are not given keep their text; an empty one returns to the product's.
    """
    require(actor, *EDITORS)
    wording = Wording.current()
    if version != wording.version:
        message = _("Qualcun altro ha modificato i testi mentre ci lavoravi. Se salvi di nuovo, valgono i tuoi.")
        raise StaleRecordError(message, wording.version)
    merged, errors = wording.texts, {name: _("Questa parte non esiste.") for name in texts.keys() - DEFAULTS.keys()}
    for section in SECTIONS:
        if section.name in texts:
            try:
                merged[section.name] = checked(section, texts[section.name].strip() or section.default)
            except InputError as error:
                errors[section.name] = str(error)
    if errors:
        raise ValidationError(errors)
    wording.changed = {name: text for name, text in merged.items() if text != DEFAULTS.get(name, text)}
    return audit.save(actor, wording)
