"""What an attached file really is. It is kept byte for byte, since it may be signed."""

import io
import logging
from dataclasses import dataclass

from apps.formats.errors import FormatError
from apps.formats.limits import MEGABYTE, check_size
from apps.formats.readers.envelopes import signed_content
from apps.formats.readers.images import open_image

MAX_ATTACHMENT_BYTES = 25 * MEGABYTE
MAX_PAGES_MEASURED = 200
MM_PER_POINT = 25.4 / 72

_UNKNOWN = "il contenuto non è quello di un PDF (anche firmato, .p7m), di un PNG o di un JPEG: convertirlo in PDF."
_IMAGES = {b"\x89PNG\r\n\x1a\n": ("PNG", "image/png", ".png"), b"\xff\xd8\xff": ("JPEG", "image/jpeg", ".jpg")}

logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # It reports each flaw that it works around.


@dataclass(frozen=True)
class AttachedFile:
    """The type of an attachment, as its content shows it. `sheet_side_mm` is the short side of a PDF's largest page."""

    content_type: str
    extension: str
    sheet_side_mm: float | None = None

    def named(self, filename: str) -> str:
        """`filename`, ending as its content says: a desktop chooses the program by the name."""
        endings = (self.extension, ".jpeg") if self.extension == ".jpg" else (self.extension,)
        return filename if filename.lower().endswith(endings) else filename + self.extension


def inspect_attachment(data: bytes) -> AttachedFile:
    """Accept a PDF, a PDF in a CAdES envelope, a PNG or a JPEG. A signature is not verified."""
    check_size(data, MAX_ATTACHMENT_BYTES)
    if data.startswith(b"%PDF-"):
        return AttachedFile("application/pdf", ".pdf", _sheet_side_mm(data))
    for magic, (name, content_type, extension) in _IMAGES.items():
        if data.startswith(magic):
            _check_image(data, name)
            return AttachedFile(content_type, extension)
    signed = signed_content(data)
    if not signed.startswith(b"%PDF-"):
        raise FormatError(_UNKNOWN)
    return AttachedFile("application/pkcs7-mime", ".p7m", _sheet_side_mm(signed))


def _sheet_side_mm(data: bytes) -> float:
    from pypdf import PdfReader

    try:
        reader = PdfReader(io.BytesIO(data))
        locked = reader.is_encrypted and not reader.decrypt("")
        pages = [] if locked else reader.pages[:MAX_PAGES_MEASURED]
        sides = [min(abs(page.mediabox.width), abs(page.mediabox.height)) * page.user_unit for page in pages]
        side_mm = float(max(sides, default=0)) * MM_PER_POINT
    except Exception:  # pypdf raises errors of every class on a damaged file.
        locked, side_mm = False, 0.0
    if locked:
        raise FormatError("il PDF è protetto da password: salvarlo senza password.")
    if not 0 < side_mm < 1e6 or b"%%EOF" not in data.rstrip(b"\0 \r\n")[-2048:]:
        raise FormatError("il PDF è danneggiato o incompleto: salvarlo di nuovo e ripetere il caricamento.")
    return side_mm


def _check_image(data: bytes, name: str) -> None:
    with open_image(data, (name,), "l'immagine è danneggiata o incompleta: salvarla di nuovo.") as image:
        if name == "PNG":
            image.verify()
        else:
            image.draft("L", (1, 1))
            image.load()
