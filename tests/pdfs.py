"""Reading a PDF back."""

import io
import json

from pypdf import PdfReader, PdfWriter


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
