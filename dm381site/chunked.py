"""Request bodies that come in chunks, with no length. Django reads such a body as empty, and gunicorn passes it on."""

import tempfile
from collections.abc import Iterable
from typing import IO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

BLOCK_BYTES = 2**20


def with_lengths(application: WSGIApplication) -> WSGIApplication:
    """`application`, given each chunked body whole and with its length. One that breaks off never reaches it."""

    def measured(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("CONTENT_LENGTH") or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
            return application(environ, start_response)
        with tempfile.SpooledTemporaryFile(BLOCK_BYTES) as body:
            try:
                length = _copy(environ["wsgi.input"], body)
            except OSError:
                start_response("400 Bad Request", [("Content-Type", "text/plain; charset=utf-8")])
                return ["La richiesta non è arrivata intera: nulla è stato fatto.\n".encode()]
            return application(environ | {"wsgi.input": body, "CONTENT_LENGTH": str(length)}, start_response)

    return measured


def _copy(source: IO[bytes], target: IO[bytes]) -> int:
    """Stops just past the largest request, which the application then refuses by its length."""
    length = 0
    while length <= settings.MAX_REQUEST_BYTES and (block := source.read(BLOCK_BYTES)):
        length += target.write(block)
    target.seek(0)
    return length
