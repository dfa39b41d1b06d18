"""Patterns of the library that are composed from files: the beams of a 5G antenna, and the bands of a model.

Each is one row, which keeps the files that it was made from. A file that cannot be used refuses the whole set, since
an envelope that lacks a beam understates the field.
"""

import hashlib
import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import Gestore, User
from apps.catasto.models import AntennaPattern
from apps.catasto.models.patterns import COMPOSED
from apps.catasto.models.radio_items import ITEMS
from apps.catasto.rules.antenna_models import AntennaModel, band_of
from apps.catasto.selectors.antenna_models import models_in
from apps.catasto.services import patterns as library
from apps.compliance.errors import InputError
from apps.compliance.pattern_sets import MAX_BEAMS, beam_set, steered, tilt_of, tilt_set
from apps.compliance.patterns import Pattern, PatternKind, Steering
from apps.compliance.validation import italian
from apps.formats.patterns import inspect_patterns
from apps.formats.patterns.bundles import BundlePart
from apps.formats.patterns.readings import READER_VERSION
from apps.formats.values.text import clean_text

BEAM_KINDS = (PatternKind.BEAMS, PatternKind.STEERED, PatternKind.ENVELOPE, PatternKind.FIXED)
MAX_NAME_CHARS = 150
WIDEST_BAND = 1.25  # the highest frequency of a set of beams over its lowest
_LEAFLET = re.compile(r"(readme|leggimi|licen[sc]e)[^/]*$|\.(pdf|docx?|png|jpe?g|html?)$", re.IGNORECASE)

Files = Iterable[tuple[str, bytes]]


class _Source(NamedTuple):
    filename: str
    data: bytes
    pattern: Pattern


@transaction.atomic
def add_beams(
    actor: User,
    name: str,
    kind: PatternKind,
    files: Files = (),
    *,
    source: AntennaPattern | None = None,
    steering: Steering | None = None,
    gestore: Gestore | None = None,
    shared: bool = False,
) -> AntennaPattern:
    """Store how a massive-MIMO carrier radiates, from `files` or from a `source` that is already in the library."""
    owner = _owner(actor, gestore, shared, source)
    if (kind is PatternKind.STEERED) != (steering not in (None, Steering())):
        raise InputError(_("L'intervallo di puntamento va indicato per un fascio a puntamento variabile, e solo lì."))
    sources = _read(actor, owner, files, [source] if source else [])
    beams = [each.pattern for each in sources]
    frequencies = [beam.frequency_mhz for beam in beams if beam.frequency_mhz]
    if frequencies and max(frequencies) > WIDEST_BAND * min(frequencies):
        message = _("I file vanno da %(low)s a %(high)s MHz: carica un insieme per ogni banda.")
        raise InputError(message % {"low": italian(min(frequencies)), "high": italian(max(frequencies))})
    if kind is PatternKind.BEAMS:
        if len(beams) < 2:
            raise InputError(_("Un insieme ha almeno due fasci: carica tutti i file, o il loro archivio ZIP."))
        pattern = beam_set(beams, clean_text(name))
    elif steering and kind is PatternKind.STEERED:
        pattern = steered(beams[0] if len(beams) == 1 else beam_set(beams, clean_text(name)), steering)
    elif len(beams) > 1:
        raise InputError(_("Per questa scelta serve un solo diagramma, e qui sono %d.") % len(beams))
    else:
        pattern = replace(beams[0], kind=kind)
    return _store(actor, owner, shared, name, pattern, sources)


@transaction.atomic
def add_model(
    actor: User,
    name: str,
    size_m: float,
    files: Files = (),
    *,
    source: AntennaPattern | None = None,
    gestore: Gestore | None = None,
    shared: bool = False,
) -> AntennaModel:
    """Store a model, one pattern for each band, from `files` or from the library's files of the model of `source`."""
    owner, name = _owner(actor, gestore, shared, source), clean_text(name)[:MAX_NAME_CHARS]
    size_m = ITEMS["size_m"].cleaned(size_m)
    if any(model.name.casefold() == name.casefold() for model in models_in(library.locked_library(owner))):
        raise InputError(_("Nella libreria c'è già il modello «%s»: dai a questo un altro nome.") % name)
    rows = [source] if source else []
    if source and source.model:
        rows = list(library.usable_patterns(actor, owner).filter(gestore=source.gestore, model=source.model))
    bands = defaultdict(list)
    for each in _read(actor, owner, files, rows):
        if each.pattern.frequency_mhz is None:
            raise InputError(_("«%s» non indica la frequenza, e non si sa di che banda sia.") % each.filename)
        bands[band_of(each.pattern.frequency_mhz)].append(each)
    stored = []
    for _band, sources in sorted(bands.items()):
        pattern = tilt_set([each.pattern for each in sources], name)
        facts = {"name": name, "size_m": size_m, "tilts_deg": [tilt_of(pattern.beams[at]) for at in (0, -1)]}
        label = f"{name}, {italian(pattern.frequency_mhz or 0)} MHz"
        stored.append(_store(actor, owner, shared, label, pattern, sources, model=facts).pk)
    return models_in(AntennaPattern.objects.filter(pk__in=stored))[0]


def _owner(actor: User, gestore: Gestore | None, shared: bool, source: AntennaPattern | None) -> Gestore | None:
    """What is made from a gestore's pattern stays in that gestore's library."""
    owner = library.owner_for(actor, gestore or (source.gestore if source else None))
    library.require_shareable(owner, shared)
    if source and not library.usable_patterns(actor, owner).filter(pk=source.pk).exists():
        raise InputError(_("Il diagramma non è nella libreria."))
    return owner


def _read(actor: User, owner: Gestore | None, files: Files, rows: Sequence[AntennaPattern]) -> list[_Source]:
    sources = []
    for row in rows:
        if not row.is_ready:
            raise InputError(_("Per il diagramma «%(name)s» va prima scelta la lettura.") % {"name": row.name})
        if row.pattern().beams or row.pattern().sphere:
            raise InputError(_("«%s» non è un file del costruttore.") % row.name)
        sources.append(_Source(row.filename, row.read(), replace(row.pattern(), kind=PatternKind.FILE)))
    settled = library.usable_patterns(actor, owner).filter(Q(gestore=owner) | Q(gestore=None))
    for filename, data in files:
        try:
            for each in _patterns_of(filename, data, settled):
                sources.append(each)
                if len(sources) > MAX_BEAMS:
                    raise InputError(_("si caricano al massimo %d diagrammi alla volta.") % MAX_BEAMS)
        except InputError as error:
            raise InputError(
                _("Nulla è stato caricato. «%(name)s»: %(why)s") % {"name": filename, "why": error}
            ) from None
    if not sources:
        raise InputError(_("Scegli almeno un file."))
    return sources


def _patterns_of(filename: str, data: bytes, settled: QuerySet[AntennaPattern]) -> Iterator[_Source]:
    """A doubtful file is read as the library's copy of it was settled."""
    file = inspect_patterns(data)
    for part in file.refused:
        if not _LEAFLET.search(part.path):
            raise InputError(f"«{part.path}»: {part.error}")
    for member in file.members:
        part, key = file.sources.get(member.name) or (BundlePart("", filename, data), file.key(member))
        where = f"«{member.name}»: " if len(file.members) > 1 else ""
        try:
            inspection = file.inspect(member.name)
        except InputError as error:
            raise InputError(f"{where}{error}") from None
        pattern = inspection.readings[0].pattern
        if inspection.needs_choice:
            row = settled.filter(sha256=hashlib.sha256(part.data).hexdigest(), member=key).first()
            if row is None or not row.is_ready:
                advice = _("si può leggere in più modi. Caricalo con «Carica diagrammi», scegli la lettura e riprova.")
                raise InputError(where + advice)
            pattern = row.pattern()
        yield _Source(part.filename, part.data, replace(pattern, name=pattern.name or clean_text(part.filename)))


def _store(
    actor: User,
    owner: Gestore | None,
    shared: bool,
    name: str,
    pattern: Pattern,
    sources: Sequence[_Source],
    **facts: Any,
) -> AntennaPattern:
    """Asking twice for the same thing under the same name gives the same row."""
    if not (name := clean_text(name)[: MAX_NAME_CHARS + 30]):
        raise InputError(_("Indica un nome."))
    data, owned = {**pattern.to_json(), **facts}, library.locked_library(owner)
    key = COMPOSED + hashlib.sha256(json.dumps([name, data], sort_keys=True).encode()).hexdigest()
    if same := owned.filter(member=key, shared=shared).first():
        return same
    row = AntennaPattern(gestore=owner, shared=shared, member=key, reading=COMPOSED + pattern.kind.value, data=data)
    row.name, row.reader_version = library.free_name(name, library.names_in(owned)), READER_VERSION
    row.gain_dbi, row.frequency_mhz = pattern.gain_dbi, pattern.frequency_mhz
    originals = list(dict.fromkeys((each.filename, each.data) for each in sources))
    if len(originals) == 1:
        row.store(originals[0][1], f"{pattern.kind.value}-{originals[0][0]}")
    else:
        row.store(_zipped(originals), f"{name}.zip", "application/zip")
    return audit.save(actor, row, _("Caricamento del diagramma"))


def _zipped(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for number, (filename, data) in enumerate(files, 1):
            plain = re.sub(r"[^\w .,+-]", "_", filename)[-150:]
            archive.writestr(zipfile.ZipInfo(f"{number:04d} {plain}"), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
