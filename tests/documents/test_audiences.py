"""What an attachment may hold, and how a place is named outside the administration."""

import pytest

from apps.documents.models import Kind
from apps.documents.pdf.acts import Content
from apps.documents.rules.attachment import OMITTED, Code, printed_only
from apps.documents.rules.audiences import Audience, NeutralPlace, masked, neutral_label, offset_m
from apps.documents.services.issuing import issue
from apps.formats.geo.geodesy import Position
from tests.pdfs import read_unprinted, unprinted

PAGE = """<head><title>Titolo</title></head><p>Sito «L&#x27;Alpe»,
   in <b>via Alta</b></p><img alt="Didascalia"><svg><title>Suggerimento</title></svg>"""


@pytest.mark.parametrize(
    "text", ["Camera Rossi", "rossi", "3331234567", "a@example.org", "Titolo", "Didascalia", "Suggerimento"]
)
def test_a_text_that_is_not_on_the_page_is_not_attached(text):
    data = {"requested_by": text, "points": [{"notes": [text], "e_vm": 1.5}]}
    assert printed_only(data, PAGE) == {"requested_by": OMITTED, "points": [{"notes": [OMITTED], "e_vm": 1.5}]}


def test_printed_texts_figures_and_codes_are_attached():
    data = {
        "site": ["L'Alpe", "in via\nAlta", ""],
        "source": "impianto-12",
        "place": "whole",
        "day": "2025-03-10",
        "factor": "0.6400",
        "sha256": "ab" * 32,
        "made": Code("Del programma"),
        "factors": {"impianto-12": 0.5},
    }
    assert printed_only(data, PAGE) == data


def test_free_text_is_not_attached_as_a_reference_or_as_the_name_of_an_entry():
    assert printed_only({"point": "Camera Rossi", "Camera Rossi": 1}, PAGE) == {"point": OMITTED}


def test_labels_go_on_after_the_alphabet():
    assert [neutral_label(n) for n in (0, 25, 26, 701, 702)] == [f"Punto {x}" for x in ("A", "Z", "AA", "ZZ", "AAA")]


def test_a_place_is_described_by_kind_floor_distance_and_bearing():
    """At 45° N, 0.001° is 111.1 m north and 78.8 m east: 136.2 m, at 35°."""
    place = NeutralPlace("Punto A", "abitazione", 8.6, offset_m(Position(45, 9), 45.001, 9.001))
    assert place.description() == "abitazione, piano a circa 9 m dal suolo, a circa 140 m dal sito, verso nord-est"
    assert place.description(Audience.PUBLICATION) == "abitazione"
    assert (
        NeutralPlace("Punto B", "parco", 0, (-30, 2))
        .description()
        .endswith("suolo, a circa 30 m dal sito, verso ovest")
    )
    assert NeutralPlace("Punto C", "parco", None, offset_m(Position(45, 9), None, None)).description() == "parco"


def test_names_are_masked_once_as_whole_words():
    names = {"Casa": "Punto B", "Casa Rossi": "Punto A", "Punto A": "Punto C", "": "x"}
    assert masked("casa rossi, Casa, Casale e Punto A", names) == "Punto A, Punto B, Casale e Punto C"


@pytest.mark.parametrize("kind", Kind)
def test_every_kind_of_act_goes_through_the_rule_and_is_published_with_no_attachment(world, make_act, kind):
    content = Content({"text": "Stampato"}, {"said": "Stampato", "unsaid": "Camera Rossi"})
    act = make_act(kind=kind, content=content, gestore_copies={world.gestore: content}, publication=content)
    with unprinted():
        document = issue(world.responsabile, act)
    for copy in document.copies.all():
        assert read_unprinted(copy.read())[1] == {"said": "Stampato", "unsaid": OMITTED}
    text, data = read_unprinted(document.publication.read())
    assert data is None and "(nome omesso)" in text
