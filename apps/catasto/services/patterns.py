"""Changes to the library of patterns."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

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
from apps.formats.errors import MAX_PROBLEMS_SHOWN
from apps.formats.limits import MEGABYTE
from apps.formats.patterns import Inspection, Member, PatternFile, Reading, inspect_patterns
from apps.formats.patterns.bundles import BundlePart
from apps.formats.patterns.readings import READER_VERSION, model_name
from apps.formats.values.text import clean_text

LIBRARIANS = (*ARPA, Role.GESTORE)
MAX_FILES = 50
MAX_UPLOAD_BYTES = 50 * MEGABYTE
MAX_PATTERNS_PER_FILE = 1000
KEEP = "keep-stored"  # the choice that confirms a misread pattern as it is stored
_NAME_CHARS = 180


@dataclass
class Uploaded:
    """What became of one file: patterns `added`, those that the owner already had, or the `error` that refused it.

    `refused` lists the parts of a bundle that could not be read.
    """

    filename: str
    added: list[AntennaPattern] = field(default_factory=list)
    known: list[AntennaPattern] = field(default_factory=list)
    error: str = ""
    refused: list[BundlePart] = field(default_factory=list)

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


def may_settle(user: User, pattern: AntennaPattern) -> bool:
    """Whether `user` may choose a pattern's reading: whoever may change it, but the agency alone for a misread one."""
    return user.role in ARPA if pattern.misread else may_manage(user, pattern)


def require_manager(actor: User, pattern: AntennaPattern) -> None:
    require(actor, *LIBRARIANS)
    if not may_manage(actor, pattern):
        raise PermissionDenied(_("Questo diagramma può modificarlo solo chi lo ha caricato o l'agenzia."))


def _managed(actor: User, pattern: AntennaPattern) -> AntennaPattern:
    stored = audit.locked(pattern)
    require_manager(actor, stored)
    return stored


def owner_for(actor: User, gestore: Gestore | None) -> Gestore | None:
    """The gestore into whose library `actor` adds a pattern; None for the agency's."""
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

    Each file of a bundle, and each row of an Atoll table, is stored or refused by itself.
    Only the owner's own library is searched for the same file, so the outcome says nothing about anybody else's.
    """
    owner = owner_for(actor, gestore)
    require_shareable(owner, shared)
    file = inspect_patterns(data)
    wanted = [file.member(name) for name in dict.fromkeys(members)] or list(file.members)
    if len(wanted) > MAX_PATTERNS_PER_FILE:
        raise InputError(
            _(
                "il file contiene %(count)s diagrammi, e il massimo è %(limit)s: esportare solo quelli in uso, oppure "
                "farlo importare all'agenzia come libreria."
            )
            % {"count": len(wanted), "limit": MAX_PATTERNS_PER_FILE}
        )
    owned = locked_library(owner)
    result, taken = Uploaded(filename, refused=[] if members else list(file.refused)), names_in(owned)
    for member in wanted:
        part, key = file.sources.get(member.name) or (BundlePart("", filename, data), file.key(member))
        if same := owned.filter(sha256=hashlib.sha256(part.data).hexdigest(), member=key).first():
            if same not in result.patterns:
                result.known.append(same)
            continue
        try:
            inspection = _inspected(file, member)
        except InputError as error:
            if not file.sources:
                raise
            result.refused.append(BundlePart(part.path, part.filename, error=str(error)))
            continue
        row = AntennaPattern(gestore=owner, shared=shared, member=key, origin=origin_of(filename, part))
        row.store(part.data, part.filename)
        describe(row, inspection, taken)
        result.added.append(audit.save(actor, row, _("Caricamento del diagramma")))
    if not result.patterns:
        raise InputError("\n".join(f"«{part.path}»: {part.error}" for part in result.refused[:MAX_PROBLEMS_SHOWN]))
    return result


def locked_library(owner: Gestore | None) -> models.QuerySet[AntennaPattern]:
    """The patterns of one owner. Until the transaction ends nobody else adds to them."""
    list((Gestore.objects.filter(pk=owner.pk) if owner else Agency.objects.all()).select_for_update())
    return AntennaPattern.objects.filter(gestore=owner)


def names_in(library: models.QuerySet[AntennaPattern]) -> set[str]:
    """The names that are taken in a library, without case."""
    return {name.casefold() for name in library.values_list("name", flat=True)}


def origin_of(bundle: str, part: BundlePart) -> str:
    """Where a part was, for `AntennaPattern.origin`: nothing for a file that came by itself."""
    return clean_text(f"{bundle}/{part.path}")[-400:] if part.path else ""


def describe(row: AntennaPattern, inspection: Inspection, taken: set[str]) -> None:
    """Fill a new row, whose file is stored, with a name that is not `taken`, and with its reading unless in doubt."""
    row.name = free_name(_name(row.filename, row.member), taken)
    first = inspection.readings[0]
    row.frequency_mhz, row.electrical_tilt_deg = first.pattern.frequency_mhz, first.pattern.electrical_tilt_deg
    row.model, row.doubt, row.reader_version = model_of(row, inspection), inspection.doubt_key, READER_VERSION
    if not inspection.needs_choice:
        _take(row, first)


def model_of(row: AntennaPattern, inspection: Inspection) -> str:
    """The antenna's model: as the file states it, or else as its name begins."""
    return inspection.model or model_name(_name(row.filename, ""), row.frequency_mhz)


def upload_patterns(
    actor: User, files: Iterable[tuple[str, bytes]], *, gestore: Gestore | None = None, shared: bool = False
) -> list[Uploaded]:
    """Call `add_patterns` on each (name, content). A refused file does not stop the others."""
    require_shareable(owner_for(actor, gestore), shared)
    results = []
    for filename, data in files:
        try:
            results.append(add_patterns(actor, filename, data, gestore=gestore, shared=shared))
        except InputError as error:
            results.append(Uploaded(filename, error=str(error)))
    return results


def require_shareable(owner: Gestore | None, shared: bool) -> None:
    """Refuse to share with every gestore what belongs to one."""
    if shared and owner is not None:
        raise InputError(_("Si possono mettere a disposizione di tutti solo i diagrammi dell'agenzia."))


def _inspected(file: PatternFile, member: Member) -> Inspection:
    try:
        return file.inspect(member.name)
    except InputError as error:
        if len(file.members) == 1 or file.sources:
            raise
        raise InputError(f"diagramma «{member.name}»: {error}") from error


def _name(filename: str, member: str) -> str:
    """Vendors tell frequency and tilt apart in the file's name, while the name inside is often the same for all."""
    before, _dot, extension = filename.rpartition(".")
    stem = clean_text(before if before and extension.isalpha() else filename)
    name = clean_text(member if stem.casefold() in member.casefold() else f"{stem[:80]} {member}") if member else stem
    return name[:_NAME_CHARS].strip() or _("Diagramma")


def free_name(name: str, taken: set[str]) -> str:
    """`name`, numbered if it is `taken`. It is then taken too."""
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(free.casefold())
    return free


def _take(row: AntennaPattern, reading: Reading) -> None:
    row.reading, row.data = reading.id, reading.pattern.to_json()
    row.gain_dbi, row.frequency_mhz = reading.pattern.gain_dbi, reading.pattern.frequency_mhz
    row.electrical_tilt_deg, row.reader_version = reading.pattern.built_in_tilt_deg, READER_VERSION


def inspection_of(pattern: AntennaPattern) -> Inspection:
    """The doubts and the possible readings of the stored file."""
    return inspect_patterns(pattern.read()).inspect(pattern.member or None)


def choices_of(pattern: AntennaPattern) -> Inspection:
    """`inspection_of`, to which a misread pattern adds what differs and, as the reading `KEEP`, what is stored."""
    if not pattern.misread:
        return inspection_of(pattern)
    explanation = _("È quella su cui si basano i calcoli fatti finora.")
    stored = Reading(KEEP, _("Lettura registrata"), explanation, pattern.pattern(), recommended=False)
    doubt = _("Una versione precedente del programma ha letto il file in un altro modo. %s") % pattern.misread
    try:
        today = inspection_of(pattern)
    except InputError:
        return Inspection((doubt,), (stored,))
    return replace(today, doubts=(doubt, *today.doubts), readings=(*today.readings, stored))


@transaction.atomic
def choose_reading(actor: User, pattern: AntennaPattern, reading: str) -> AntennaPattern:
    """Settle a doubtful pattern for good: forecasts and pareri will rest on it.

    A misread one is the agency's to settle, with a reading of today's or with `KEEP`.
    """
    stored = _managed(actor, pattern)
    if stored.misread:
        require(actor, *ARPA)
    if stored.is_ready:
        raise ConflictError(_("La lettura di questo diagramma è già stata scelta ed è definitiva."))
    if not (stored.misread and reading == KEEP):
        _take(stored, inspection_of(stored).choose(reading))
    action = _("Revisione della lettura") if stored.misread else _("Scelta della lettura")
    stored.doubt = stored.misread = ""
    return audit.save(actor, stored, action)


@transaction.atomic
def save_pattern(actor: User, pattern: AntennaPattern) -> AntennaPattern:
    """Rename a pattern, or share or withdraw one of the agency's. Nothing else of it can change."""
    stored = _managed(actor, pattern)
    require_shareable(stored.gestore, pattern.shared)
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
