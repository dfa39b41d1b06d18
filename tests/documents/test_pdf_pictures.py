"""Figures in a PDF, as a reader draws them."""

import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from apps.common import svg
from apps.documents.pdf.rendering import render_pdf
from tests.pdfs import pdf_text

PAGE = (
    '<html lang="it"><title>Prova</title><link rel="stylesheet" href="css/fonts.css"><style>'
    "@page { size: 200px 100px; margin: 0 } body { margin: 0 } .chart { display: block; width: 200px }</style>%s"
)
needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="pdftoppm is not installed")


def printed(*parts):
    return render_pdf(PAGE % svg.figure('Pianta <"A">', 200, 100, *parts), {})


def ink(*parts):
    """True where the page is dark, one pixel for each unit of the figure."""
    png = subprocess.run(["pdftoppm", "-r", "96", "-png"], input=printed(*parts), capture_output=True, check=True)
    return np.array(Image.open(io.BytesIO(png.stdout)).convert("L")) < 128


@needs_poppler
@pytest.mark.parametrize(
    "drawn", ["M10 10L90.0 10L90 50L10 50ZM20 20L30 20L30 30L20 30Z", "M10,10 h80 v40 h-80 z M20,20 h10 v10 h-10 z"]
)
def test_a_footprint_with_a_courtyard(drawn):
    expected = np.zeros((100, 200), bool)
    expected[10:50, 10:90], expected[20:30, 20:30] = True, False
    assert (ink(svg.tag("path", d=drawn, fill="#000", fill_rule="evenodd")) == expected).all()


@needs_poppler
def test_a_label_stands_on_its_anchor():
    def edges(anchor):
        rows, columns = ink(svg.text("HHH", 100, 60, anchor=anchor, size=30)).nonzero()
        assert rows.max() == pytest.approx(59, abs=1)
        return np.array([columns.min(), columns.max()])

    assert (edges("start")[0], edges("middle").mean(), edges("end")[1]) == pytest.approx((100, 100, 100), abs=4)


def test_labels_stay_text_and_the_figure_keeps_its_description():
    pdf = printed(svg.text("Edificio </svg> & α \U00013000", 5, 50))
    assert re.sub(r"\s", "", pdf_text(pdf)) == "Edificio</svg>&α[U+13000]"
    reader = PdfReader(io.BytesIO(pdf))
    objects = (reader.get_object(number) for number in range(1, reader.trailer["/Size"]))
    assert [each["/Alt"] for each in objects if isinstance(each, dict) and "/Alt" in each] == ['Pianta <"A">']


def test_a_figure_that_fails_halfway_gives_no_document():
    with pytest.raises(ValueError, match="Failed to render"):
        printed(svg.text("Quota", 5, 50, anchor="nowhere"))
