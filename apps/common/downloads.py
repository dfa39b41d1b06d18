"""Files sent to the browser. The view has already passed the permission check."""

import io
import tempfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse

from apps.common import store
from apps.common.models import StoredFile
from apps.formats.tabular.spreadsheet import CSV_CONTENT_TYPE, XLSX_CONTENT_TYPE, write_csv, write_xlsx

TABLE_FORMATS = ("csv", "xlsx")
SAFE_INLINE = ("application/pdf", "image/jpeg", "image/png")
NOT_CACHED = "private, no-store"


def file_response(data: bytes | IO[bytes], filename: str, content_type: str, *, inline: bool = False) -> FileResponse:
    """A download. Only PDFs and photographs are ever shown in the browser, whatever `inline` says."""
    shown = inline and content_type in SAFE_INLINE
    file = io.BytesIO(data) if isinstance(data, bytes) else data
    response = FileResponse(file, as_attachment=not shown, filename=filename, content_type=content_type)
    response["Cache-Control"] = NOT_CACHED
    return response


def stored_file_response(file: StoredFile, *, inline: bool = False) -> FileResponse:
    """A download of a stored file, which is first checked against its hash."""
    response = file_response(store.opened(file.sha256), file.filename, file.content_type, inline=inline)
    response.stored_file = file  # type: ignore[attr-defined]  # For the record of downloads.
    return response


def stream_response(chunks: Iterable[bytes], filename: str, content_type: str) -> StreamingHttpResponse:
    """A download of `chunks`, in flat memory.

    It goes to a file first, and is sent with its length: over HTTP/1.0 an answer that broke off would look complete.
    """
    file = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    file.writelines(chunks)
    file.seek(0)
    return file_response(file, filename, content_type)


def table_response(name: str, extension: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> HttpResponseBase:
    """A download of `rows` as `name`.csv or `name`.xlsx, written in flat memory."""
    if extension == "csv":
        return stream_response(write_csv(header, rows), f"{name}.csv", CSV_CONTENT_TYPE)
    workbook = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
    write_xlsx(header, rows, workbook)
    workbook.seek(0)
    return file_response(workbook, f"{name}.xlsx", XLSX_CONTENT_TYPE)
