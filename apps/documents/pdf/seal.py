"""The agency's electronic seal: an invisible PAdES B-B signature over the whole file, with no timestamp."""

import io
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.common.errors import ConflictError
from apps.common.templatetags.ui import cell

FIELD_NAME = "Sigillo"
NOTICE = timedelta(days=30)


def _load() -> tuple[Any, str]:
    """The signer, or why there is none."""
    from pyhanko.sign.signers import SimpleSigner

    try:
        data = Path(settings.SEAL_FILE).read_bytes()
        signer = SimpleSigner.load_pkcs12_data(data, other_certs=[], passphrase=settings.SEAL_PASSWORD.encode() or None)
        certificate = signer.signing_cert
    except (OSError, ValueError, TypeError, AttributeError):  # The last two: a file with no key or no certificate.
        return None, _("il file del certificato non si legge, o la sua password è sbagliata")
    if certificate.not_valid_before <= timezone.now() <= certificate.not_valid_after:
        return signer, ""
    return None, _("il certificato è scaduto, o non è ancora valido")


def configured() -> Any:
    """The signer of DM381_SEAL_FILE, or None without one. One that cannot be used stops the issuing."""
    if not settings.SEAL_FILE:
        return None
    signer, cause = _load()
    if signer is None:
        raise ConflictError(
            _("Il documento non è stato emesso, perché non si può sigillare: %s. Avvisa l'amministratore.") % cause
        )
    return signer


def trouble() -> str:
    """What stops the issuing, or soon will, in words for whoever runs the server. Empty if nothing does."""
    if not settings.SEAL_FILE:
        return ""
    signer, cause = _load()
    if signer is None:
        return _("Nessun documento si può emettere: %s.") % cause
    if (end := signer.signing_cert.not_valid_after) < timezone.now() + NOTICE:
        return _("Il certificato scade il %s: da allora nessun documento si potrà emettere.") % cell(end)
    return ""


def apply(pdf: bytes, signer: Any) -> bytes:
    """`pdf` with the seal of `signer` appended as an invisible PAdES signature."""
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko.sign.signers import PdfSignatureMetadata, sign_pdf

    details = PdfSignatureMetadata(field_name=FIELD_NAME, subfilter=SigSeedSubFilter.PADES, md_algorithm="sha256")
    return bytes(sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), details, signer).getvalue())
