"""The verification page, and the command that checks the archive."""

import io
import json

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client

from apps.accounts.models import Agency
from apps.common import guards, store
from apps.documents.models import Copy, Counter, Document
from apps.documents.pdf.acts import Content
from apps.documents.rules.proof import differences
from apps.documents.selectors import authenticity
from apps.documents.services.issuing import issue
from tests.campaigns.builders import evaluation
from tests.documents.builders import stored_document
from tests.world import SECRET


@pytest.fixture(autouse=True)
def forget_earlier_requests():
    cache.clear()


def ask(file=None, code=""):
    data = {"code": code} | ({"file": SimpleUploadedFile("a.pdf", file)} if file else {})
    return Client().post("/verifica/", data).text


def test_the_page_knows_the_issued_file_and_says_nothing_of_its_content(world):
    document = stored_document(world)
    whole, extract = document.copies.all()
    answers = {
        ask(extract.read()): "Il file è quello emesso",
        ask(code=extract.code.lower().replace("-", " ")): "Il codice è di un documento emesso",
        ask(extract.read().replace(b"100", b"101")): "non è un documento emesso",
        ask(extract.read(), whole.code): "non è quello emesso con questo codice",
        ask(extract.read() + b"aggiunta"): "modificato dopo l",
        ask(code="AAAA-AAAA-AAAA-AAAA"): "non è di alcun documento",
        ask(code="AAAA"): "ha 16 caratteri",
        ask(): "Scegli un file",
    }
    for page, expected in answers.items():
        assert expected in page
        assert not any(private in page for private in (SECRET, "Alfa", "Valprova", world.responsabile.name))
    assert ["verdict-ok" in page for page in answers] == [True] + [False] * 7


def test_a_replaced_document_is_never_shown_as_good(world):
    old = stored_document(world)
    new = stored_document(world, replaces=old)
    copy = old.copies.first()
    for page in (ask(copy.read()), Client().get("/verifica/", {"code": copy.code}).text):
        assert "ma è stato sostituito" in page and new.reference in page and "verdict-warning" in page
    file = SimpleUploadedFile("a.pdf", copy.read())
    answer = Client().post("/api/v1/verification/", {"file": file}).json()
    assert (answer["outcome"], answer["document"]["replaced_by"]) == ("authentic", str(new))


def test_verification_is_rate_limited(db, monkeypatch):
    monkeypatch.setattr(authenticity, "CHECKS_PER_MINUTE", 0)
    assert [Client().post(url, {"code": "A" * 16}).status_code for url in ("/verifica/", "/api/v1/verification/")] == [
        429
    ] * 2


def test_differences():
    assert differences({"a": [0.3, 1], "b": None}, {"b": None, "a": (0.1 + 0.2, 1.0)}) == []
    assert differences({"p": [{"e": 6.5}], "x": 1}, {"p": [{"e": 6.5001}, {}], "y": 1}) == [
        "p[0].e: archiviato 6,5, ricalcolato 6,5001",
        "p: elementi archiviati 1, ricalcolati 2",
        "x: è archiviato, ma manca nel ricalcolo",
        "y: compare solo nel ricalcolo",
    ]
    for pair in [(True, 1), (None, 0), ("1", 1), (1.0, float("nan")), (10**12, 10**12 + 1), ([], {})]:
        assert len(differences(*pair)) == 1
    assert differences([0] * 50, [1] * 50)[20:] == ["e altre 30 differenze"]


@pytest.fixture
def archive(world, make_act, quick_render, own_store):
    Agency(pk=1, logo_sha256=store.put(b"logo")).save()
    evaluation(world)
    copies = {world.gestore: Content({"text": "estratto"})}
    return [issue(world.responsabile, make_act(gestore_copies=copies)) for _ in range(3)]


def faults():
    out = io.StringIO()
    with pytest.raises(CommandError, match="Differenze trovate"):
        call_command("verify", "--json", stdout=out)
    return [(each["check"], each["difference"]) for each in json.loads(out.getvalue())["differences"]]


def test_a_sound_archive_passes(archive):
    out = io.StringIO()
    call_command("verify", stdout=out)
    assert out.getvalue().endswith("Serie di numeri: 1\nDocumenti: 3\nRisultati ricalcolati: 1\nNessuna differenza.\n")


def test_every_damaged_file_is_reported(archive, world):
    store.path(archive[0].copies.last().sha256).write_bytes(b"altro")
    store.path(world.pattern.sha256).unlink()
    store.path(Agency.current().logo_sha256).unlink()
    assert [(check, "alterato" in text, "manca" in text) for check, text in faults()] == [
        ("files", True, False),
        ("files", False, True),
        ("files", False, True),
    ]


def test_a_changed_result_a_swapped_file_and_missing_numbers_are_reported(transactional_db, archive, world):
    stored = evaluation(world)
    Counter.objects.update(last=4)
    with guards.lifted():
        archive[1].copies.all().delete()
        Document.objects.filter(number=2).delete()
        Copy.objects.filter(document=archive[0], gestore=None).update(sha256=store.put(b"falso"), size_bytes=5)
        changed = json.loads(json.dumps(stored.findings_json).replace('"index": ', '"index": 1', 1))
        type(stored).objects.update(findings_json=changed)
    found = dict(reversed(faults()))
    assert found.keys() == {"series", "documents", "results"}
    assert found["series"] == "Mancano i numeri: 2, 4."
    assert "index" in found["results"]


def test_a_result_that_cannot_be_recomputed_is_a_difference(archive, world, monkeypatch):
    monkeypatch.setattr(type(evaluation(world)), "moved_figures", lambda self: {}["regime"])
    assert faults() == [("results", "Il ricalcolo non è riuscito: KeyError: 'regime'")]


def test_reworded_text_does_not_hide_a_changed_figure():
    found = differences({"acts": ["a"] * 30, "index": 0.8}, {"acts": ["b"] * 30, "index": 0.9})
    assert found[0] == "index: archiviato 0,8, ricalcolato 0,9"
