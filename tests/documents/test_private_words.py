"""A typed text loses each word that tells who lives in a place, and keeps the rest."""

import pytest

from apps.documents.rules.attachment import OMITTED, printed_only
from apps.documents.rules.private_words import PersonalTexts, PrivateWords

RECORDED = [
    ("requested_by", "Ugo Rinominato"),
    ("requested_by", "Anna Villa"),
    ("requested_by", "Gamma"),
    ("name", "Camera Niccolò"),
    ("description", "Via Lunga 5, al terzo piano, molto luminoso"),
    ("request", "Chiede misure per la piccola Ludovica. Tel. 333 123 4567, ugo@example.org. Nota del 03/02/2026."),
    ("notes", "Tommasino dorme qui. Segnale LTE debole."),
]
WORDS = PrivateWords(PersonalTexts.of(RECORDED), ["Radio Gamma", "Via Lunga 80"])


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("il sig. Rinominato", "il sig. #"),
        ("RINOMINATO Ugo ha scritto", "# ha scritto"),
        ("secondo rinominato", "secondo #"),
        ("in via Lunga n. 5, di notte", "in via #, di notte"),
        ("in via lunga, 5", "in via #"),
        ("da Niccolo'", "da #'"),
        ("la sig.ra Villa e Villa Anna", "la sig.ra # e #"),
        ("Ludovica e Tommasino", "# e #"),
        ("al +39 3331234567 o 333-1234567", "al # o #"),
        ("a Ugo@example.org.", "a #."),
        ("il sig. Gamma, contro Radio Gamma", "il sig. #, contro Radio Gamma"),
    ],
)
def test_a_name_is_found_in_part_and_in_any_order(typed, read):
    assert WORDS.masked(typed) == read.replace("#", OMITTED)
    assert WORDS.masked(WORDS.masked(typed)) == WORDS.masked(typed)


@pytest.mark.parametrize(
    "typed",
    [
        "Una lunga esposizione in camera, al terzo piano di una villa molto esposta.",
        "Misure del 03/02/2026 sulla gamma LTE: 5 V/m, 3331 W.",
        "Il sito di via Lunga 80 è in Via Lunga.",
    ],
)
def test_everyday_words_and_public_names_stay(typed):
    assert WORDS.found(typed) == []


def test_an_attachment_has_no_position_or_photograph_beyond_its_pages():
    home, site = {"latitude": 42.859713, "longitude": 12.135917}, {"latitude": 42.8, "longitude": 12.1}
    data = {"site": site, "points": [home], "photos": [{"sha256": "ab" * 32}]}
    assert printed_only(data, "<p>Niente</p>") == {
        "site": site,
        "points": [{"latitude": None, "longitude": None}],
        "photos": [{"sha256": OMITTED}],
    }
    assert printed_only(data, "42,85971° N, 12,13592° E")["points"] == [{"latitude": 42.85971, "longitude": 12.13592}]
    assert printed_only(data, "42,859713° N, 12,135917° E")["points"] == [home]
