"""Reading a PDF back, and standing in for one."""

import html
import io
import json
import re
from unittest import mock

from pypdf import PdfReader, PdfWriter

from apps.documents.pdf.rendering import attachment_bytes


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def pdf_text(data):
    """All of its text, with white space folded."""
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages).split())


def pdf_data(data):
    """Its attached inputs and results."""
    return json.loads(PdfReader(io.BytesIO(data)).attachments["dati.json"][0])


def blank_pdf(title):
    """One empty page, different for each title."""
    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.add_metadata({"/Title": title})
    writer.write(file)
    return file.getvalue()


def stand_in(page, images, data=None):
    """For `render_pdf`: the HTML, and the data as a last line."""
    return f"%PDF-{page}\n".encode() + attachment_bytes(data)


def unprinted():
    """Within it documents are not laid out, which takes seconds."""
    return mock.patch("apps.documents.services.issuing.render_pdf", stand_in)


def read_unprinted(content):
    """The text, with white space folded, and the data of a document that was made `unprinted`."""
    page, _, data = content.decode().removeprefix("%PDF-").rpartition("\n")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split()), json.loads(data)


def figures_of(data):
    """A JSON value without its texts, which an attachment holds only where its document prints them."""
    if isinstance(data, dict):
        return {name: figures_of(value) for name, value in data.items()}
    if isinstance(data, list):
        return [figures_of(value) for value in data]
    return "" if isinstance(data, str) else data
