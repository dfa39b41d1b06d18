"""Changes to the library of patterns."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import Agency, Gestore, User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import RadioSpecField
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.formats.limits import MEGABYTE
from apps.formats.patterns import Inspection, Member, PatternFile, Reading, inspect_patterns
from apps.formats.values.text import clean_text

LIBRARIANS = (*ARPA, Role.GESTORE)
MAX_FILES = 50
MAX_UPLOAD_BYTES = 50 * MEGABYTE
MAX_PATTERNS_PER_FILE = 300
_NAME_CHARS = 180


@dataclass
class Uploaded:
    """What became of one file: patterns `added`, those that the owner already had, or the `error` that refused it."""

    filename: str
    added: list[AntennaPattern] = field(default_factory=list)
    known: list[AntennaPattern] = field(default_factory=list)
    error: str = ""

    @property
    def patterns(self) -> list[AntennaPattern]:
        return self.added + self.known


def usable_patterns(user: User, gestore: Gestore | None = None) -> models.QuerySet[AntennaPattern]:
    """The patterns that `user` may put in the radio data of `gestore`: never those of another gestore."""
    visible = AntennaPattern.objects.visible_to(user)
    return visible if gestore is None else visible.for_impianti_of(gestore)


def may_manage(user: User, pattern: AntennaPattern) -> bool:
    """Whether `user` may change a pattern: the agency's technical staff any, a gestore its own."""
    own = user.role == Role.GESTORE and pattern.gestore_id == user.gestore_id
    return own or user.role in ARPA


def require_manager(actor: User, pattern: AntennaPattern) -> None:
    require(actor, *LIBRARIANS)
    if not may_manage(actor, pattern):
        raise PermissionDenied(_("Questo diagramma può modificarlo solo chi lo ha caricato o l'agenzia."))


def _managed(actor: User, pattern: AntennaPattern) -> AntennaPattern:
    stored = audit.locked(pattern)
    require_manager(actor, stored)
    return stored


def _owner(actor: User, gestore: Gestore | None) -> Gestore | None:
    require(actor, *LIBRARIANS)
    if actor.role != Role.GESTORE:
        return gestore
    if gestore not in (None, actor.gestore):
        raise PermissionDenied(_("Puoi caricare diagrammi solo nella tua libreria."))
    return actor.gestore


@transaction.atomic
def add_patterns(
    actor: User,
    filename: str,
    data: bytes,
    *,
    gestore: Gestore | None = None,
    shared: bool = False,
    members: Collection[str] = (),
) -> Uploaded:
    """Store every pattern of a file, or only `members`, or none. With no `gestore`, ARPA's go to the agency.

    Only the owner's own library is searched for the same file, so the outcome says nothing about anybody else's.
    """
    owner = _owner(actor, gestore)
    _require_shareable(owner, shared)
    file = inspect_patterns(data)
    wanted = [file.member(name) for name in dict.fromkeys(members)] or list(file.members)
    if len(wanted) > MAX_PATTERNS_PER_FILE:
        raise InputError(
            _("il file contiene %(count)s diagrammi, e il massimo è %(limit)s: esportare solo quelli in uso.")
            % {"count": len(wanted), "limit": MAX_PATTERNS_PER_FILE}
        )
    list((Gestore.objects.filter(pk=owner.pk) if owner else Agency.objects.all()).select_for_update())
    owned = AntennaPattern.objects.filter(gestore=owner)
    same = {row.member: row for row in owned.filter(sha256=hashlib.sha256(data).hexdigest())}
    fresh = [(member, _inspected(file, member)) for member in wanted if _key(file, member) not in same]
    result = Uploaded(filename, known=[same[_key(file, member)] for member in wanted if _key(file, member) in same])
    taken = {name.casefold() for name in owned.values_list("name", flat=True)}
    for member, inspection in fresh:
        row = AntennaPattern(gestore=owner, shared=shared, member=_key(file, member))
        row.store(data, filename)
        row.name = _free_name(_name(row.filename, row.member), taken)
        if inspection.needs_choice:
            row.frequency_mhz = inspection.recommended.pattern.frequency_mhz
        else:
            _take(row, inspection.recommended)
        result.added.append(audit.save(actor, row, _("Caricamento del diagramma")))
    return result


def upload_patterns(
    actor: User, files: Iterable[tuple[str, bytes]], *, gestore: Gestore | None = None, shared: bool = False
) -> list[Uploaded]:
    """Call `add_patterns` on each (name, content). A refused file does not stop the others."""
    _require_shareable(_owner(actor, gestore), shared)
    results = []
    for filename, data in files:
        try:
            results.append(add_patterns(actor, filename, data, gestore=gestore, shared=shared))
        except InputError as error:
            results.append(Uploaded(filename, error=str(error)))
    return results


def _require_shareable(owner: Gestore | None, shared: bool) -> None:
    if shared and owner is not None:
        raise InputError(_("Si possono mettere a disposizione di tutti solo i diagrammi dell'agenzia."))


def _key(file: PatternFile, member: Member) -> str:
    return member.name if len(file.members) > 1 else ""


def _inspected(file: PatternFile, member: Member) -> Inspection:
    try:
        return file.inspect(member.name)
    except InputError as error:
        if len(file.members) == 1:
            raise
        raise InputError(f"diagramma «{member.name}»: {error}") from error


def _name(filename: str, member: str) -> str:
    """Vendors tell frequency and tilt apart in the file's name, while the name inside is often the same for all."""
    path = PurePosixPath(filename)
    stem = clean_text(path.stem if path.suffix[1:].isalpha() else path.name)
    name = clean_text(member if stem.casefold() in member.casefold() else f"{stem[:80]} {member}")
    return name[:_NAME_CHARS].strip() or _("Diagramma")


def _free_name(name: str, taken: set[str]) -> str:
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(free.casefold())
    return free


def _take(row: AntennaPattern, reading: Reading) -> None:
    row.reading, row.data = reading.id, reading.pattern.to_json()
    row.gain_dbi, row.frequency_mhz = reading.pattern.gain_dbi, reading.pattern.frequency_mhz


def inspection_of(pattern: AntennaPattern) -> Inspection:
    """The doubts and the possible readings of the stored file."""
    return inspect_patterns(pattern.read()).inspect(pattern.member or None)


@transaction.atomic
def choose_reading(actor: User, pattern: AntennaPattern, reading: str) -> AntennaPattern:
    """Settle a doubtful pattern for good: forecasts and pareri will rest on it."""
    stored = _managed(actor, pattern)
    if stored.is_ready:
        raise ConflictError(_("La lettura di questo diagramma è già stata scelta ed è definitiva."))
    _take(stored, inspection_of(stored).choose(reading))
    return audit.save(actor, stored, _("Scelta della lettura"))


@transaction.atomic
def save_pattern(actor: User, pattern: AntennaPattern) -> AntennaPattern:
    """Rename a pattern, or share or withdraw one of the agency's. Nothing else of it can change."""
    stored = _managed(actor, pattern)
    _require_shareable(stored.gestore, pattern.shared)
    if stored.shared and not pattern.shared and _is_cited(stored):
        raise ConflictError(_("Il diagramma è usato in un'istanza: deve restare a disposizione dei gestori."))
    name = clean_text(pattern.name)
    others = AntennaPattern.objects.filter(gestore=stored.gestore, name__iexact=name).exclude(pk=stored.pk)
    if name != stored.name and others.exists():
        raise InputError(_("Nella libreria c'è già un diagramma di nome «%(name)s».") % {"name": name})
    stored.name, stored.shared, stored.version = name, pattern.shared, pattern.version
    return audit.save(actor, stored)


@transaction.atomic
def delete_pattern(actor: User, pattern: AntennaPattern) -> None:
    """Delete a pattern that no impianto, dossier or draft uses."""
    stored = _managed(actor, pattern)
    if stored.carriers.exists() or _is_cited(stored):
        message = _("«%(name)s» non si può eliminare, perché è usato in un impianto o in un'istanza, anche in bozza.")
        raise ConflictError(message % {"name": stored.name})
    audit.delete(actor, stored)


def _is_cited(pattern: AntennaPattern) -> bool:
    """Whether any `RadioSpecField` of any app holds this pattern. The database only narrows the search."""
    for model in apps.get_models():
        for column in model._meta.fields:
            if isinstance(column, RadioSpecField):
                rows = model._base_manager.annotate(spec_text=Cast(column.name, models.TextField()))
                values = rows.filter(spec_text__regex=rf'"pattern_id": ?{pattern.pk}[,}}]')
                found = values.values_list(column.name, flat=True).iterator()
                if any(pattern.pk in RadioSpec.from_json(value).pattern_ids for value in found):
                    return True
    return False
