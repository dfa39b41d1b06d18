"""Which strings an erasure replaces in a frozen result, and which it must leave."""

import pytest

from apps.privacy.rules.neutral import replacement, says_nothing
from apps.privacy.rules.redaction import ErasedText, loosely_redacted, redacted

NEW = "Punto anonimo n. 7"


def point(name, **options):
    return ErasedText(name, NEW, ("name",), {"key": "7", "campaign_id": "3"}, **options)


def test_a_name_that_is_also_a_code_is_replaced_only_as_a_name():
    frozen = {"points": [{"key": "7", "name": "E", "broadband": [{"quantity": "E", "value": 2.5}]}]}
    expected = {"points": [{"key": "7", "name": NEW, "broadband": [{"quantity": "E", "value": 2.5}]}]}
    assert redacted({"json": frozen}, [point("E")]) == {"json": expected}


def test_a_site_a_source_and_another_home_keep_the_same_name():
    others = [{"id": 7, "name": "Cucina"}, {"key": "source-7", "name": "Cucina"}, {"campaign_id": 4, "name": "Cucina"}]
    own = {"campaign_id": 3, "imported_id": 0, "name": "Cucina"}
    columns = {"json": [own, *others], "place": "Cucina, piano terra"}
    assert redacted(columns, [point("Cucina")]) == {"json": [own | {"name": NEW}, *others], "place": columns["place"]}


def test_notes_and_sentences_follow():
    def row(name):
        note = {"code": "at", "params": {"points": [name, "P2"], "source": "Camera Rossi"}}
        return {"json": [{"key": "7", "name": name}, note, f"Nel punto «{name}» manca H."], "place": f"{name}, tetto"}

    assert redacted(row("Camera Rossi"), [point("Camera Rossi", is_unique=False)]) == row(NEW)


def test_a_sentence_alone_changes_only_if_the_text_is_nobody_elses():
    row = {"text": "Superamento in «Cucina»."}
    assert redacted(row, [point("Cucina", is_unique=False)]) == row
    assert redacted(row, [point("Cucina")]) == {"text": f"Superamento in «{NEW}»."}


def test_joined_logs_and_photographs():
    log = ErasedText("rossi.csv", "r-1.csv", ("name",), {"point": ".*"})
    frozen = {
        "logs": [{"point": "7", "name": "rossi.csv e i 2 file seguenti"}],
        "photos": [{"sha256": c} for c in "ab"],
    }
    expected = {"logs": [{"point": "7", "name": "r-1.csv e i 2 file seguenti"}], "photos": [{"sha256": "b"}]}
    assert redacted({"json": frozen}, [log], {"a"}) == {"json": expected}


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Valutazione di Camera Rossi", f"Valutazione di {NEW}"),
        ("Valutazione di Camera Ro…", f"Valutazione di {NEW}"),
        ("Valutazione di Camera Rossini", "Valutazione di Camera Rossini"),
    ],
)
def test_a_label_about_the_record(label, expected):
    assert loosely_redacted(label, [point("Camera Rossi")]) == expected


def test_what_needs_no_erasing():
    assert all(says_nothing("name", name) for name in ("P1", "Punto 12", "3", "A", "p.2b", NEW, f"{NEW}/2."))
    assert not any(says_nothing("name", name) for name in ("Li", "Po", "Punto Rossi", "Camera 1"))
    assert replacement("campaigns.log", "filename", 4, "casa.Rossi Mario") == "registrazione-anonima-4"
