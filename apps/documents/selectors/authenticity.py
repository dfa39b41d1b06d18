"""Whether a file is one that the agency issued. Anybody may ask, so the answer holds no subject, place or name."""

import hashlib
import itertools
import re
from dataclasses import dataclass
from datetime import datetime

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.compliance.errors import InputError
from apps.documents.models import Copy, Document, Publication
from apps.documents.models.annotations import still_true
from apps.formats.readers.envelopes import signed_content

MAX_BYTES = 100 * 2**20
MAX_REVISIONS = 20
CHECKS_PER_MINUTE = 60


class AuthenticityOutcome(models.TextChoices):
    """What a check found out about a file or a verification code."""

    AUTHENTIC = "authentic", _("Il file è quello emesso")
    ENVELOPED = "enveloped", _("Il file firmato contiene quello emesso")
    EXTENDED = "extended", _("Il file è stato modificato dopo l'emissione")
    DIFFERENT = "different", _("Il file non è quello emesso con questo codice")
    UNKNOWN_FILE = "unknown-file", _("Il file non è un documento emesso")
    KNOWN_CODE = "known-code", _("Il codice è di un documento emesso")
    UNKNOWN_CODE = "unknown-code", _("Il codice non è di alcun documento emesso")


@dataclass(frozen=True)
class Issued:
    """All that the public may learn of a copy."""

    title: str
    issued_at: datetime
    is_gestore_copy: bool
    sha256: str
    replaced_by: str | None
    replaced_at: datetime | None
    annotations: tuple[str, ...] = ()
    is_void: bool = False
    """Whether it was withdrawn, or its order revoked."""


@dataclass(frozen=True)
class Authenticity:
    """The answer to a check: its outcome and, where a copy was recognised, what the public may learn of it."""

    outcome: AuthenticityOutcome
    document: Issued | None = None

    @property
    def is_intact(self) -> bool:
        """Whether the file, or what its signed envelope holds, is the issued one, byte for byte."""
        return self.outcome in (AuthenticityOutcome.AUTHENTIC, AuthenticityOutcome.ENVELOPED)


def check(file: bytes | None, code: str = "") -> Authenticity:
    """Find out whether a document is one that was issued: by its file, by the code on each page, or by both."""
    if not code.strip() and file is None:
        raise InputError(gettext("Scegli un file, oppure scrivi il codice di verifica."))
    which = {"code": _canonical(code)} if code.strip() else {}
    if which and (named := _issued_file(**which)) is None:
        return Authenticity(AuthenticityOutcome.UNKNOWN_CODE)
    if file is None:
        return _about(AuthenticityOutcome.KNOWN_CODE, named)
    if copy := _issued_file(**which, sha256=hashlib.sha256(file).hexdigest()):
        return _about(AuthenticityOutcome.AUTHENTIC, copy)
    enclosed = signed_content(file)
    if enclosed and (copy := _issued_file(**which, sha256=hashlib.sha256(enclosed).hexdigest())):
        return _about(AuthenticityOutcome.ENVELOPED, copy)
    if copy := _issued_file(**which, sha256__in=_earlier_revisions(enclosed or file)):
        return _about(AuthenticityOutcome.EXTENDED, copy)
    return _about(AuthenticityOutcome.DIFFERENT, named) if which else Authenticity(AuthenticityOutcome.UNKNOWN_FILE)


def _issued_file(**which: object) -> Copy | Publication | None:
    return Copy.objects.filter(**which).first() or Publication.objects.filter(**which).first()


def _canonical(code: str) -> str:
    characters = re.sub(r"[\W_]", "", code.upper())
    if len(characters) != 16:
        raise InputError(gettext("Il codice di verifica ha 16 caratteri, in quattro gruppi: è in fondo a ogni pagina."))
    return "-".join(characters[start : start + 4] for start in range(0, 16, 4))


def _earlier_revisions(file: bytes) -> list[str]:
    """A signature, or an edit, is often appended to a PDF: these are the hashes of what it was before each."""
    digest, done, hashes = hashlib.sha256(), 0, []
    for end in itertools.islice(re.finditer(rb"%%EOF\n", file), MAX_REVISIONS):
        digest.update(file[done : end.end()])
        done = end.end()
        hashes.append(digest.hexdigest())
    return hashes


def _about(outcome: AuthenticityOutcome, copy: Copy | Publication | None) -> Authenticity:
    assert copy
    newer = Document.objects.filter(replaces=copy.document).first()
    annotations = still_true(copy.document.annotations.all())
    issued = Issued(
        title=str(copy.document) + ("" if isinstance(copy, Copy) else gettext(", versione per la pubblicazione")),
        issued_at=copy.document.issued_at,
        is_gestore_copy=isinstance(copy, Copy) and copy.gestore_id is not None,
        sha256=copy.sha256,
        replaced_by=str(newer) if newer else None,
        replaced_at=newer.issued_at if newer else None,
        annotations=tuple(map(str, annotations)),
        is_void=any(each.voids for each in annotations),
    )
    return Authenticity(outcome, issued)
