"""Adding to the library the computed pattern of a dish, or of an FM or TV system.

The row's file is what was declared, as JSON. The pattern is computed once, and is final like a file's reading.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Gestore, User
from apps.catasto.models import AntennaPattern
from apps.catasto.services import patterns as library
from apps.compliance.dishes import dish_pattern
from apps.compliance.errors import InputError
from apps.compliance.pattern_checks import compare_with_declared
from apps.compliance.pattern_designs import Dish, Element, RadiatingSystem
from apps.compliance.patterns import Pattern
from apps.compliance.radiating_systems import panel_of, system_pattern
from apps.formats.patterns.readings import READER_VERSION
from apps.formats.values.text import clean_text


def add_dish(actor: User, dish: Dish, *, name: str = "", gestore: Gestore | None = None) -> AntennaPattern:
    """The library's row for a dish. Describing the same one twice gives the same row."""
    owner = library.owner_for(actor, gestore)
    return _store(actor, owner, dish_pattern(dish, clean_text(name)), {"dish": dish.to_json()})


def add_system(
    actor: User,
    frequency_mhz: float,
    elements: Sequence[Element],
    *,
    panel: AntennaPattern | None = None,
    horizontal: bool = False,
    name: str = "",
    gestore: Gestore | None = None,
) -> AntennaPattern:
    """The library's row for a system whose elements are each a `panel` of the library or, with none, a dipole."""
    owner = library.owner_for(actor, gestore)
    if panel:
        _require_usable(actor, owner, panel, frequency_mhz)
    element = panel_of(panel.pattern(), panel.name) if panel else None
    system = RadiatingSystem(frequency_mhz, tuple(elements), element, horizontal and not panel)
    declared = system.to_json() | {"panel": panel and {"id": panel.pk, "sha256": panel.sha256}}
    return _store(actor, owner, system_pattern(system, clean_text(name)), {"system": declared})


def panel_id_of(row: AntennaPattern) -> int | None:
    """The id that the panel of a system's row had in the library; None for dipoles."""
    panel = json.loads(row.read())["system"]["panel"]
    return int(panel["id"]) if panel else None


def _require_usable(actor: User, owner: Gestore | None, panel: AntennaPattern, frequency_mhz: float) -> None:
    """A system holds its panel's pattern, so it must not take one gestore's into another library."""
    if (
        panel.gestore not in (None, owner)
        or not AntennaPattern.objects.visible_to(actor).ready().filter(pk=panel.pk).exists()
    ):
        raise InputError(_("Il diagramma del pannello è di un'altra libreria, o la sua lettura è ancora da scegliere."))
    for mismatch in compare_with_declared(panel.pattern(), frequency_mhz=frequency_mhz):
        raise InputError(mismatch.message)


@transaction.atomic
def _store(actor: User, owner: Gestore | None, pattern: Pattern, declared: dict[str, Any]) -> AntennaPattern:
    owned, data = library.locked_library(owner), json.dumps(declared | {"name": pattern.name}, indent=1).encode()
    if same := owned.filter(sha256=hashlib.sha256(data).hexdigest()).first():
        return same
    row = AntennaPattern(gestore=owner, data=pattern.to_json(), reader_version=READER_VERSION)
    row.name = library.free_name(pattern.name, library.names_in(owned))
    row.gain_dbi, row.frequency_mhz = pattern.gain_dbi, pattern.frequency_mhz
    row.electrical_tilt_deg = pattern.built_in_tilt_deg
    row.store(data, f"{slugify(row.name) or 'diagramma'}.json")
    return audit.save(actor, row, _("Calcolo del diagramma"))
