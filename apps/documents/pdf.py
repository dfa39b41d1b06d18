"""HTML to tagged PDF/A-3. The renderer can load the application's own assets and the given images, nothing else."""

import io
import json
import mimetypes
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.core.exceptions import SuspiciousFileOperation
from django.core.serializers.json import DjangoJSONEncoder

ASSETS = "https://dm381.invalid/static/"  # A base for relative addresses; it is never contacted.
ATTACHMENT_NAME = "dati.json"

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
    """A resource that cannot be loaded is an error: a document must not be issued with a picture missing."""
    from weasyprint import HTML, Attachment
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse

    class Fetcher(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if resource := load_resource(url, images):
                return URLFetcherResponse(url, resource[0], {"Content-Type": resource[1]})
            raise FatalURLFetchingError(url)

    attachments = []
    if data is not None:
        file = io.BytesIO(json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, allow_nan=False).encode())
        description = "Dati di ingresso e risultati"
        attachments.append(
            Attachment(file_obj=file, name=ATTACHMENT_NAME, description=description, relationship="Data")
        )
    try:
        with _one_at_a_time:
            page = HTML(string=html, base_url=ASSETS, url_fetcher=Fetcher())
            return bytes(
                page.write_pdf(pdf_variant="pdf/a-3a", font_config=FontConfiguration(), attachments=attachments)
            )
    except FatalURLFetchingError as error:  # Not an Exception, so it would pass every handler above.
        raise ValueError(f"A document may not load {error}") from None
