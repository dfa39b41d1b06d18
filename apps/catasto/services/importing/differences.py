"""What a later edition of a register would change in a stored impianto, and how an accepted change is stored.

A change never edits what was on air: that configuration ends, and a new one begins. Limits are never touched.
"""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.catasto.models import Configuration, Impianto, Service
from apps.catasto.selectors.restrictions import limits_of, prescriptions_of
from apps.catasto.selectors.summaries import STATUSES
from apps.catasto.services.guards import EARLIEST_DAY
from apps.catasto.services.importing.comparison import RadioComparison, compare
from apps.catasto.services.importing.configurations import Addition
from apps.formats.readers.register import Entry

State = Configuration.State
CHANGED, GONE = "changed", "gone"


def digest_of(entry: Entry) -> str:
    """A short sign of what a register says of an impianto, whatever the order of its rows."""
    title = (entry.name, entry.service, entry.authorisation, entry.authorisation_date)
    life = (entry.state, entry.active_from, entry.active_until, entry.planned and digest_of(entry.planned))
    radio = (entry.total_power_w, entry.power_class, sorted(map(repr, entry.radio)))
    return hashlib.sha256(repr((title, life, radio)).encode()).hexdigest()[:16]


@dataclass
class EditionDifference:
    """How a register differs from one stored impianto. With no `entry`, the register no longer lists it.

    Accepting it closes `ended`, gives `moved` their new state and adds `added`. `blocked` says why it cannot be
    accepted. `alike` are the configurations that the register only completes.
    """

    impianto: Impianto
    entry: Entry | None = None
    lines: list[str] = field(default_factory=list)
    blocked: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    ended: list[Configuration] = field(default_factory=list)
    moved: list[tuple[Configuration, Addition]] = field(default_factory=list)
    added: list[Addition] = field(default_factory=list)
    alike: list[tuple[Configuration, Addition, RadioComparison]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return CHANGED if self.entry else GONE

    @property
    def key(self) -> str:
        """It names these very differences, so that accepting it accepts nothing that was not shown."""
        return f"{self.impianto.pk}-{hashlib.sha256(repr(self.lines).encode()).hexdigest()[:8]}"

    def line(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "kind": self.kind,
            "impianto": self.impianto.pk,
            "name": self.impianto.name,
            "gestore": self.impianto.gestore.name,
            "row": self.entry.rows[0] if self.entry else None,
            "lines": self.lines,
            "blocked": self.blocked,
        }


def gone(impianto: Impianto, live: list[Configuration], *, restricted: bool) -> EditionDifference:
    """The difference of an impianto that the register no longer lists."""
    found = EditionDifference(impianto, lines=[_("Non è più nel file: sarà registrato come dismesso")], ended=live)
    found.blocked = _why_blocked(found, live, restricted=restricted)
    return found


def changed(listed: list[Addition], live: list[Configuration], *, restricted: bool) -> EditionDifference:
    """The difference between an impianto's `listed` configurations and its `live` ones. With none, it has no lines."""
    entry, impianto = listed[0].entry, listed[0].configuration.impianto
    found = EditionDifference(impianto, entry)
    on_air = next((each for each in live if each.state == State.ACTIVE), None)
    pending = next((each for each in live if each is not on_air), None)
    state = listed[0].configuration.state
    if state in (State.SUPERSEDED, State.DISCARDED):
        found.ended = live
        found.lines += [_state_line((on_air or live[0]).state, state)] if live else []
    elif on_air and state != State.ACTIVE:
        found.lines.append(_state_line(on_air.state, state))
        found.blocked = _("Nel catasto è attivo: se è un errore, correggilo nella sua scheda.")
    else:
        _set_against(on_air or pending, listed[0], found)
        for later in listed[1:]:
            _set_against(pending if on_air else None, later, found, prefix=_("Configurazione prevista. "))
    if entry.service and impianto.service not in ("", entry.service):
        found.values["service"] = entry.service
        found.lines.append(_("Servizio: %s → %s") % (impianto.get_service_display(), Service(entry.service).label))
    found.blocked = found.blocked or _why_blocked(found, live, restricted=restricted)
    return found


def _set_against(stored: Configuration | None, listed: Addition, found: EditionDifference, prefix: str = "") -> None:
    state = listed.configuration.state
    if stored is None:
        found.added.append(listed)
        found.lines.append(_("Nuova configurazione: %s") % listed.configuration.get_state_display().lower())
        return
    result = compare(stored, listed)
    advances = stored.state != state and state != State.PROPOSED  # «previsto» takes no authorisation away
    found.lines += [prefix + line for line in [_state_line(stored.state, state)] * advances + result.lines]
    brings_antennas = bool(listed.radio.antennas) and not stored.antennas.all()
    if result.lines or (advances and brings_antennas):
        found.ended.append(stored)
        found.added.append(listed)
        listed.configuration.shares_antennas_with_id = stored.shares_antennas_with_id
        if result.loses_detail:
            found.blocked = _("Il catasto ne ha le portanti, e il file no: aggiornale nella sua scheda.")
    elif advances:
        found.moved.append((stored, listed))
    else:
        found.alike.append((stored, listed, result))


def _state_line(before: str, after: str) -> str:
    return _("Stato: %s → %s") % (STATUSES[before].text.lower(), STATUSES[after].text.lower())


def _why_blocked(found: EditionDifference, live: list[Configuration], *, restricted: bool) -> str:
    if not (found.ended or found.moved or found.added):
        return ""
    if any(each.frozen for each in live):
        return _("I suoi dati vengono da un'istanza, e un file non li cambia.")
    if restricted and prescriptions_of(found.impianto).filter(lifted_on=None).exists():
        return _("Ha delle prescrizioni in vigore: la modifica va registrata nella sua scheda.")
    limits = list(limits_of(found.impianto).filter(lifted_on=None)) if restricted else []
    in_watts = all(limit.ceiling_w for limit in limits) and all(each.radio.total_power_w for each in found.added)
    if limits and not (found.added and in_watts):
        return _("Ha una limitazione di potenza in vigore: la modifica va registrata nella sua scheda.")
    return ""


def accept(actor: User | None, found: EditionDifference, today: date, action: str) -> None:
    """Store a difference, but for its `added` configurations, which are dated here and stored with the others."""
    impianto = audit.locked(found.impianto)
    start, is_assumed = _day_of(found, today)
    for row in found.ended:
        if row.state == State.ACTIVE:
            row.state, row.active_until, row.end_assumed = State.SUPERSEDED, start, is_assumed
        else:
            row.state = State.DISCARDED
        audit.save(actor, row, action)
    for row, listed in found.moved:
        row.state, row.authorised_on = (
            listed.configuration.state,
            row.authorised_on or listed.configuration.authorised_on,
        )
    for row in (*(row for row, _listed in found.moved), *(each.configuration for each in found.added)):
        if row.state == State.ACTIVE:
            row.active_from, row.start_assumed = start, is_assumed
    for row, _listed in found.moved:
        audit.save(actor, row, action)
    for name, value in found.values.items():
        setattr(impianto, name, value)
    audit.save(actor, impianto)
    audit.record(actor, impianto, action, differences=found.lines)


def _day_of(found: EditionDifference, today: date) -> tuple[date, bool]:
    """The day of the change, and whether it is only assumed: the register's, unless it precedes what is on record."""
    entry = found.entry
    stated = entry and (entry.active_until if entry.state and entry.state.is_over else entry.active_from)
    days = list(found.impianto.configurations.values_list("active_from", "active_until", "authorised_on"))
    days += limits_of(found.impianto).filter(lifted_on=None).values_list("imposed_on", "applied_on", "binds_from")
    latest = max(filter(None, (day for row in days for day in row)), default=None)
    # With no day on record, the register's may be the day on which the impianto first went on air.
    is_first_day = latest is None and bool(found.added)
    if stated and (latest or EARLIEST_DAY) < stated <= today and not is_first_day:
        return stated, False
    return today, True
