"""Reading a PDF back."""

import io
import json

from pypdf import PdfReader


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def pdf_text(data):
    """All of its text, with white space folded."""
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages).split())


def pdf_data(data):
    """Its attached inputs and results."""
    return json.loads(PdfReader(io.BytesIO(data)).attachments["dati.json"][0])
