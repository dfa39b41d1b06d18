"""HTML to tagged PDF/A-3. The renderer can load the application's own assets and the given images, nothing else."""

import atexit
import functools
import io
import json
import mimetypes
import threading
import unicodedata
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.core.exceptions import SuspiciousFileOperation
from django.core.serializers.json import DjangoJSONEncoder

from apps.compliance.memory import without_garbage_collection
from apps.documents.rules.attachment import Deferred

ASSETS = "https://dm381.invalid/static/"  # A base for relative addresses; it is never contacted.
ATTACHMENT_NAME = "dati.json"
NEARLY_EMPTY, MOST_PAGES_TIGHTENED = 0.3, 8

_one_at_a_time = threading.Lock()  # Fontconfig and Pango are not safe to share among threads.


def load_resource(url: str, images: Mapping[str, bytes]) -> tuple[bytes, str] | None:
    """The bytes and type behind `url`, or None if a document may not load it."""
    if url.startswith("image:") and (image := images.get(url.removeprefix("image:"))):
        return image, "image/png" if image.startswith(b"\x89PNG") else "image/jpeg"
    if url.startswith(ASSETS):
        try:
            found = finders.find(url.removeprefix(ASSETS))
        except SuspiciousFileOperation:
            return None
        if found and Path(found).is_file():
            return Path(found).read_bytes(), mimetypes.guess_type(found)[0] or "application/octet-stream"
    return None


def render_pdf(html: str, images: Mapping[str, bytes], data: Mapping[str, Any] | None = None) -> bytes:
    """Render HTML as a tagged PDF/A-3, with `data` attached as JSON if given.

    A resource that cannot be loaded is an error: a document must not be issued with a picture missing.

    A character that no font can draw is spelt out as its code point: PDF/A forbids the empty box, which says nothing.
    """
    attachment = None if data is None else attachment_bytes(data)
    html = html.replace("\ufeff", "")  # A pasted byte-order mark, which PDF/A forbids in text.
    html = _spell_out(html, {char for char in set(html) if _is_not_text(char)})
    with _one_at_a_time, without_garbage_collection():
        pdf, missing = _write(html, images, attachment)
        if missing:
            pdf, _missing = _write(_spell_out(html, missing), images, attachment)
    return pdf


def attachment_bytes(data: Mapping[str, Any] | None) -> bytes:
    """The attached file, from what `printed_only` gave."""
    return b"".join(_json_parts(data))


def _json_parts(value: Any) -> Iterator[bytes]:
    """`value` as JSON, a piece at a time, so that only one `Deferred` item is ever in memory."""
    if isinstance(value, Mapping) and all(isinstance(name, str) for name in value):
        yield b"{"
        for position, (name, item) in enumerate(value.items()):
            yield b", " * bool(position) + _json(name) + b": "
            yield from _json_parts(item)
        yield b"}"
    elif isinstance(value, list) and value and isinstance(value[0], Mapping | Deferred):
        for position, item in enumerate(value):
            yield b", " if position else b"["
            yield from _json_parts(item)
        yield b"]"
    else:
        yield _json(value() if isinstance(value, Deferred) else value)


def _json(value: Any) -> bytes:
    return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, allow_nan=False).encode()


def _is_not_text(char: str) -> bool:
    """Controls, private and unassigned characters, and the marks that reverse the reading order of what follows."""
    reorders = unicodedata.bidirectional(char) in ("LRE", "RLE", "LRO", "RLO", "LRI", "RLI", "FSI", "PDF", "PDI")
    return reorders or (unicodedata.category(char) in ("Cc", "Co", "Cn", "Cs") and char not in "\t\n\r")


def _spell_out(html: str, chars: set[str]) -> str:
    return html.translate({ord(char): f"[U+{ord(char):04X}]" for char in chars})


@functools.cache
def _fonts() -> Any:
    """Loaded once. Each render still reads the @font-face rules, which restores the fonts' temporary files."""
    from weasyprint.text.fonts import FontConfiguration

    class Fonts(FontConfiguration):
        def __del__(self) -> None:
            """WeasyPrint's own would run while Python shuts down, fail with a traceback and leave its folder."""

    fonts = Fonts()
    atexit.register(FontConfiguration.__del__, fonts)
    return fonts


def _conform(document: Any, pdf: Any) -> None:
    """WeasyPrint asks for pictures to be smoothed, against ISO 19005-3, §6.2.8, and lists each attachment twice."""
    for each in pdf.objects:
        getattr(each, "extra", {}).pop("Interpolate", None)
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])


def _ends_nearly_empty(document: Any) -> bool:
    """Whether a short document's last page has so little on it that closer lines may save it."""
    if not 1 < len(document.pages) <= MOST_PAGES_TIGHTENED:
        return False
    page = document.pages[-1]._page_box
    return bool(page.children[0].height < NEARLY_EMPTY * page.height)


def _write(html: str, images: Mapping[str, bytes], attachment: bytes | None) -> tuple[bytes, set[str]]:
    """The PDF, and the characters for which there was no glyph."""
    from PIL import ImageFile
    from weasyprint import HTML, Attachment
    from weasyprint.urls import URLFetcher, URLFetcherResponse, URLFetchingError

    from apps.documents.pdf.pictures import PagePictures

    # Importing WeasyPrint turns this on for the whole process, and uploads that are cut short would then pass.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    refused: list[str] = []
    pictures = PagePictures(html)

    class Fetcher(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if resource := pictures.files.get(url) or load_resource(url, images):
                return URLFetcherResponse(url, resource[0], {"Content-Type": resource[1]})
            refused.append(url)  # WeasyPrint only logs the error, and goes on.
            raise URLFetchingError(url)

    decoded: dict[str, Any] = {}
    options: dict[str, Any] = {"pdf_variant": "pdf/a-3a", "cache": decoded, "attachments": []}
    if attachment is not None:
        now = datetime.now(UTC)
        facts = {"name": ATTACHMENT_NAME, "description": "Dati di ingresso e risultati", "relationship": "Data"}
        options["attachments"] = [Attachment(file_obj=io.BytesIO(attachment), created=now, modified=now, **facts)]

    def laid_out(page: str) -> Any:
        return HTML(string=page, base_url=ASSETS, url_fetcher=Fetcher()).render(_fonts(), **options)

    document = laid_out(pictures.html)
    if _ends_nearly_empty(document):
        tighter = laid_out(pictures.html.replace("<body>", '<body class="tight">', 1))
        document = tighter if len(tighter.pages) < len(document.pages) else document
    with pictures.all_drawn():
        pdf = document.write_pdf(finisher=_conform, **options)
    if failed := refused or [url for url, image in decoded.items() if image is None]:
        raise ValueError(f"A document may not, or cannot, load {failed[0][:200]}")
    return pdf, {chr(code) for font in document.fonts.values() for code in font.missing}
