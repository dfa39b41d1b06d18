"""A register's entry as a configuration: its state, its dates and its class of power."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from apps.catasto.models import Configuration, Impianto
from apps.catasto.services.guards import EARLIEST_DAY
from apps.catasto.services.importing.radio import Radio, radio_of
from apps.compliance.errors import InputError
from apps.formats.readers.register import Entry
from apps.formats.readers.register_states import ListedState
from apps.formats.values.dates import format_date

State = Configuration.State
STATES = {
    None: State.ACTIVE,
    ListedState.ACTIVE: State.ACTIVE,
    ListedState.AUTHORISED: State.AUTHORISED,
    ListedState.PLANNED: State.PROPOSED,
    ListedState.DISMANTLED: State.SUPERSEDED,
    ListedState.NEVER_BUILT: State.DISCARDED,
}


@dataclass
class Addition:
    """A configuration as a register gives it; or a stored one with no radio data, which the register now has."""

    entry: Entry
    configuration: Configuration
    radio: Radio


def addition_of(entry: Entry, impianto: Impianto, today: date) -> Addition:
    """The unsaved configuration of an entry, with its radio data. What it cannot keep is in the radio's warnings."""
    radio = radio_of(entry, impianto.site)
    row = Configuration(impianto=impianto, state=STATES[entry.state], reference=entry.authorisation)
    row.declared_power_w = radio.declared_power_w
    if listed := entry.power_class:
        row.power_class, row.power_class_min_w, row.power_class_max_w = listed.text, listed.low_w, listed.high_w
    if (day := entry.authorisation_date) and not EARLIEST_DAY <= day <= today:
        radio.warnings.append(_("La data dell'autorizzazione è impossibile: resta solo come testo, nel titolo."))
        row.reference = f"{entry.authorisation} ({format_date(day)})".strip()
    else:
        row.authorised_on = day
    if row.state in Configuration.AIRED:
        _set_period(row, entry, today, radio.warnings)
    return Addition(entry, row, radio)


def _set_period(row: Configuration, entry: Entry, today: date, warnings: list[str]) -> None:
    """One dismantled with no dates gets an empty period: no day is known on which it was on air."""
    start, end = entry.active_from, entry.active_until if row.state == State.SUPERSEDED else None
    if any(day and not EARLIEST_DAY <= day <= today for day in (start, end)) or (start and end and end < start):
        warnings.append(_("Le date di attivazione o di dismissione sono impossibili: non sono state registrate."))
        start = end = None
    row.active_from, row.active_until = start, end
    if row.state == State.SUPERSEDED and end is None:
        row.active_from, row.start_assumed = start or today, start is None
        row.active_until, row.end_assumed = today, True


class RowCheck:
    """Validates unsaved rows. A register repeats its values, so each is checked once."""

    def __init__(self) -> None:
        self._faults: dict[tuple[Any, ...], str] = {}
        self._fields: dict[Any, list[Any]] = {}

    def require_valid(self, *rows: models.Model) -> None:
        if causes := list(dict.fromkeys(cause for row in rows for cause in self._causes(row) if cause)):
            raise InputError(" ".join(causes))

    def _causes(self, row: Any) -> Iterator[str]:
        model = type(row)
        if model not in self._fields:
            self._fields[model] = [each for each in row._meta.fields if each.editable and not each.is_relation]
        for field in self._fields[model]:
            value = getattr(row, field.attname)
            if field.blank and value in (None, ""):
                continue
            if (key := (model, field.name, value)) not in self._faults:
                self._faults[key] = _fault(field, value, row)
            yield self._faults[key]


def _fault(field: Any, value: Any, row: models.Model) -> str:
    try:
        field.clean(value, row)
    except ValidationError as error:
        return f"«{field.verbose_name}»: {' '.join(error.messages)}"
    return ""
