"""Pattern files as a request brings them, for the library's page and the editor."""

from collections.abc import Iterator, Sequence

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from apps.accounts.models import Gestore, User
from apps.catasto.services.patterns import MAX_FILES, MAX_UPLOAD_BYTES, Uploaded, upload_patterns
from apps.compliance.errors import InputError
from apps.formats.limits import MEGABYTE
from apps.formats.patterns import MAX_PATTERN_BYTES, bundles


def limits_text() -> str:
    """The help text that lists the accepted formats and the limits of an upload."""
    return _(
        "MSI/Planet, TIA-804 (.adf), .pafx, Radio Mobile (.ant), EDX (.pat), una tabella di Atoll o di angoli e "
        "valori, oppure un loro archivio ZIP. Fino a %(files)s file alla volta, di %(each)s MB ciascuno e %(total)s MB "
        "in tutto."
    ) % {"files": MAX_FILES, "each": MAX_PATTERN_BYTES // MEGABYTE, "total": MAX_UPLOAD_BYTES // MEGABYTE}


def library_limits_text() -> str:
    """The help text that gives the limits of a whole library."""
    return _(
        "Uno ZIP fino a %(packed)s MB, con %(files)s file e %(unpacked)s MB una volta decompresso; oppure una tabella "
        "di antenne di Atoll fino a %(table)s MB."
    ) % {
        "packed": bundles.MAX_LIBRARY_BYTES // MEGABYTE,
        "files": bundles.MAX_LIBRARY_FILES,
        "unpacked": bundles.MAX_LIBRARY_UNPACKED_BYTES // MEGABYTE,
        "table": bundles.MAX_PART_BYTES // MEGABYTE,
    }


def set_limits_text() -> str:
    """The help text that gives the limits of a set of beams or of a model."""
    return _("Scegli tutti i file insieme (fino a %(files)s), oppure il loro archivio ZIP (fino a %(each)s MB).") % {
        "files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        "each": MAX_PATTERN_BYTES // MEGABYTE,
    }


def set_files(files: Sequence[UploadedFile]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file of a set."""
    if sum(file.size or 0 for file in files) > MAX_UPLOAD_BYTES:
        raise InputError(_("Si caricano al massimo %s MB alla volta.") % (MAX_UPLOAD_BYTES // MEGABYTE))
    return ((file.name or "file", file.read(MAX_PATTERN_BYTES + 1)) for file in files)


def receive(
    actor: User, files: Sequence[UploadedFile], *, gestore: Gestore | None = None, shared: bool = False
) -> list[Uploaded]:
    """Add the uploaded files to the library, and return an outcome for each.

    A byte past the limit is read, so that the reader refuses an oversize file.
    """
    if len(files) > MAX_FILES or sum(min(file.size or 0, MAX_PATTERN_BYTES) for file in files) > MAX_UPLOAD_BYTES:
        message = _(
            "Si caricano al massimo %(files)s file e %(total)s MB alla volta: nessuno di questi è stato caricato."
        )
        raise InputError(message % {"files": MAX_FILES, "total": MAX_UPLOAD_BYTES // MEGABYTE})
    contents = ((file.name or "file", file.read(MAX_PATTERN_BYTES + 1)) for file in files)
    return upload_patterns(actor, contents, gestore=gestore, shared=shared)
