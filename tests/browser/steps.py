"""What users do in the browser, in the words of the pages."""

import re
from pathlib import Path

from tests.pdfs import pdf_text


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name).first.click()


def press(page, name):
    page.get_by_role("main").get_by_role("button", name=name, exact=True).click()


def says(page, text):
    page.get_by_role("main").get_by_text(text).first.wait_for()


def file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return Path(started.value.path()).read_bytes()


def download_pdf(page, kind):
    return pdf_text(download(page, re.compile(f"Scarica il PDF.*{kind}")))


def paste_and_evaluate(page, table):
    """From the page of a campaign with one point, to its evaluation."""
    follow(page, "Incolla o carica la banda stretta")
    page.get_by_label("Righe copiate dal foglio di calcolo").fill(table)
    press(page, "Importa")
    follow(page, "Torna alla campagna")
    press(page, "Valuta")
    page.wait_for_url("**/valutazioni/*/")
