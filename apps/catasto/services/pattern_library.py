"""Importing a whole library of patterns, from a ZIP of vendors' files or an Atoll table: upload, preview, store.

Both steps read one file at a time. A pattern is already there when its owner has the same content under the same file
name: a register may cite either of two names, so a copy under another name is kept.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO

from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Gestore, User
from apps.accounts.roles import STAFF
from apps.catasto.models import AntennaPattern, PatternImport
from apps.catasto.services import patterns
from apps.catasto.services.guards import permit
from apps.common import store
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.formats.limits import size_in_words
from apps.formats.patterns import Inspection
from apps.formats.patterns.bundles import MAX_LIBRARY_BYTES, BundlePart, Unpacker
from apps.formats.patterns.doubts import DOUBT_KINDS
from apps.formats.patterns.files import inspect_part
from apps.jobs.models import Job
from apps.jobs.services import enqueue

PREVIEW_JOB, IMPORT_JOB = "catasto.preview-patterns", "catasto.import-patterns"
MAX_LIBRARY_PATTERNS = 50_000
ROWS_PER_COMMIT = 100
SHOWN = 20

State = PatternImport.State
ReportProgress = Callable[[int, str], None]


def _quiet(percent: int, message: str) -> None:
    """Progress that nobody follows."""


@dataclass
class LibraryReport:
    """What a library adds. `doubtful` of the `new` patterns wait for a choice, counted in `doubts` by its title.

    `known` were in the library already, or came twice. `refused` has the path and the reason of each unreadable file.
    `skipped` counts the files that are plainly no patterns, such as PDFs, and `first` describes the first new ones.
    """

    new: int = 0
    doubtful: int = 0
    known: int = 0
    skipped: int = 0
    doubts: Counter[str] = field(default_factory=Counter)
    refused: list[dict[str, str]] = field(default_factory=list)
    first: list[dict[str, object]] = field(default_factory=list)

    def to_json(self) -> dict[str, object]:
        return {**vars(self), "doubts": dict(self.doubts.most_common())}

    def add(self, part: BundlePart, inspection: Inspection) -> None:
        self.new += 1
        if inspection.needs_choice:
            self.doubtful += 1
            self.doubts["; ".join(DOUBT_KINDS[kind] for kind in inspection.kinds)] += 1
        elif len(self.first) < SHOWN:
            pattern = inspection.recommended.pattern
            figures = {"frequency_mhz": pattern.frequency_mhz, "gain_dbi": pattern.gain_dbi}
            tilt = {"electrical_tilt_deg": pattern.built_in_tilt_deg}
            self.first.append({"path": part.path or part.filename, "model": inspection.model, **figures, **tilt})

    def refuse(self, part: BundlePart, member: str, error: InputError) -> None:
        self.refused.append({"path": f"{part.path or part.filename} {member}".strip()[-400:], "reason": str(error)})


@dataclass(frozen=True)
class _NewPattern:
    part: BundlePart
    sha256: str
    member: str
    inspection: Inspection


_Identity = tuple[str, str, str]


def _identity(sha256: str, member: str, filename: str) -> _Identity:
    return sha256, member, "".join(filter(str.isprintable, filename))[-200:].casefold()


def _identities(owner: Gestore | None, **only: object) -> set[_Identity]:
    rows = AntennaPattern.objects.filter(gestore=owner, **only).values_list("sha256", "member", "filename")
    return {_identity(*row) for row in rows.iterator()}


def _new_patterns(
    file: IO[bytes], filename: str, known: set[_Identity], report: LibraryReport, progress: ReportProgress
) -> Iterator[_NewPattern]:
    """The readable patterns that are not `known`, one at a time. All else is counted in `report`."""
    for count, part in enumerate(Unpacker().parts(file, filename)):
        if count % 50 == 0:
            progress(int(100 * part.share), _("Letti %d file") % count)
        if part.skipped:
            report.skipped += 1
            continue
        sha256 = hashlib.sha256(part.data).hexdigest()
        if _identity(sha256, "", part.filename) in known:
            report.known += 1
            continue
        try:
            found = inspect_part(part)
        except InputError as error:
            report.refuse(part, "", error)
            continue
        for member in found.members:
            key = found.key(member)
            if (identity := _identity(sha256, key, part.filename)) in known:
                report.known += 1
                continue
            try:
                inspection = found.inspect(member.name)
            except InputError as error:
                report.refuse(part, key, error)
                continue
            known.add(identity)
            report.add(part, inspection)
            yield _NewPattern(part, sha256, key, inspection)
        if report.new + len(report.refused) > MAX_LIBRARY_PATTERNS:
            raise InputError(_("il file supera il limite di %d diagrammi: dividerlo.") % MAX_LIBRARY_PATTERNS)
    if not (report.new or report.known or report.refused):
        raise InputError(_("l'archivio non contiene alcun file di diagrammi."))


def survey_library(
    file: IO[bytes], filename: str, *, gestore: Gestore | None = None, progress: ReportProgress = _quiet
) -> LibraryReport:
    """What importing a seekable file would add to the library of `gestore`, or of the agency. It stores nothing."""
    report = LibraryReport()
    for _pattern in _new_patterns(file, filename, _identities(gestore), report, progress):
        pass
    return report


@transaction.atomic
def upload_library(
    actor: User | None, filename: str, file: IO[bytes], *, gestore: Gestore | None = None, shared: bool = False
) -> PatternImport:
    """Keep an uploaded library, a seekable file, for the agency or for `gestore`. No pattern is stored yet."""
    permit(actor, None, *STAFF)
    patterns.require_shareable(gestore, shared)
    check_library_size(file)
    source = PatternImport(gestore=gestore, shared=shared)
    source.store(file, filename)
    return audit.save(actor, source, _("Caricamento"))


def check_library_size(file: IO[bytes]) -> None:
    """Refuse a file over the limit, and leave it at its start."""
    size = file.seek(0, 2)
    file.seek(0)
    if size > MAX_LIBRARY_BYTES:
        raise InputError(_("Il file supera il limite di %s: dividilo in più parti.") % size_in_words(MAX_LIBRARY_BYTES))


@transaction.atomic
def request_preview(
    actor: User, filename: str, file: IO[bytes], *, gestore: Gestore | None = None, shared: bool = False
) -> tuple[PatternImport, Job]:
    """Keep an uploaded library, and start the job that works out what importing it would do."""
    source = upload_library(actor, filename, file, gestore=gestore, shared=shared)
    return source, enqueue(actor, PREVIEW_JOB, source, _("Anteprima di «%s»") % source)


def preview_library(actor: User | None, source: PatternImport, progress: ReportProgress = _quiet) -> PatternImport:
    """Save the report of what importing `source` would do."""
    permit(actor, source, *STAFF)
    with store.opened(source.sha256) as file:
        report = survey_library(file, source.filename, gestore=source.gestore, progress=progress)
    return _conclude(actor, source, State.PREVIEWED, report, _("Anteprima"))


@transaction.atomic
def request_import(actor: User, source: PatternImport) -> Job:
    """Start the job that stores a previewed library."""
    permit(actor, source, *STAFF)
    stored = audit.locked(source)
    if stored.state == State.DONE:
        raise ConflictError(_("Questo file è già stato importato."))
    if Job.objects.about(stored).pending().exists():
        raise ConflictError(_("Il file è in elaborazione: attendi che finisca."))
    if stored.state != State.PREVIEWED:
        raise ConflictError(_("Il file non ha un'anteprima da confermare: caricalo di nuovo."))
    return enqueue(actor, IMPORT_JOB, stored, _("Importazione di «%s»") % stored)


def import_library(actor: User | None, source: PatternImport, progress: ReportProgress = _quiet) -> PatternImport:
    """Store the new patterns of `source`, a hundred to a transaction. Running it again adds only what is missing."""
    permit(actor, source, *STAFF)
    report = LibraryReport()
    rows: list[AntennaPattern] = []
    taken = patterns.names_in(AntennaPattern.objects.filter(gestore=source.gestore))
    with store.opened(source.sha256) as file:
        in_store = ""
        for new in _new_patterns(file, source.filename, _identities(source.gestore), report, progress):
            row = AntennaPattern(gestore=source.gestore, shared=source.shared, member=new.member)
            if new.sha256 == in_store and rows and new.member:  # the next pattern of one file
                row.sha256, row.size_bytes, row.filename = in_store, rows[-1].size_bytes, rows[-1].filename
            else:
                row.store(new.part.data, new.part.filename)
            row.origin, in_store = patterns.origin_of(source.filename, new.part), new.sha256
            patterns.describe(row, new.inspection, taken)
            rows.append(row)
            if len(rows) == ROWS_PER_COMMIT:
                _commit(actor, source, rows)
                rows = []
    _commit(actor, source, rows)
    return _conclude(actor, source, State.DONE, report, _("Importazione"))


@transaction.atomic
def _commit(actor: User | None, source: PatternImport, rows: list[AntennaPattern]) -> None:
    """Save the rows, but for those that another import has just stored."""
    patterns.locked_library(source.gestore)
    there = _identities(source.gestore, sha256__in={row.sha256 for row in rows})
    fresh = [row for row in rows if _identity(row.sha256, row.member, row.filename) not in there]
    audit.save_many(actor, [(row, {}) for row in fresh], _("Importazione del diagramma"))


@transaction.atomic
def _conclude(
    actor: User | None, source: PatternImport, state: str, report: LibraryReport, action: str
) -> PatternImport:
    stored = audit.locked(source)
    if stored.state == State.DONE:
        return stored
    stored.state, stored.report = state, report.to_json()
    return audit.save(actor, stored, action)
