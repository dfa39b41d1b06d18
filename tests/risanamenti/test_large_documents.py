"""What the documents of a campaign too large to print whole still say, and what they leave to the attachment."""

import json

import pytest

from apps.campaigns.display import bulk
from apps.campaigns.services import reports
from apps.campaigns.views import evaluations
from apps.documents.models import Kind
from apps.documents.pdf.rendering import attachment_bytes
from apps.documents.rules import attachment
from apps.documents.services.issuing import draft
from apps.risanamenti.services.issuing import draft_act
from tests.campaigns.builders import add_point
from tests.pdfs import read_unprinted, unprinted
from tests.risanamenti.builders import measured, opened


@pytest.fixture
def round(world, monkeypatch):
    """Against 20 V/m the indexes are 1.25, 1.0625 and 0.05. There is room for one point's working."""
    monkeypatch.setattr(bulk, "MANY_POINTS", 2)
    monkeypatch.setattr(bulk, "MOST_CELLS", 0)
    campaign = measured(world)
    add_point(world, campaign, "Cortile", rows=(("Radio A", 89, 20.0), ("Radio B", 95, 5.0)), notes="Sotto la tettoia")
    add_point(world, campaign, "Strada", rows=(("Radio A", 89, 4.0), ("Radio B", 95, 2.0)))
    return opened(world, campaign)


def drafted(act, **reader):
    with unprinted():
        return read_unprinted(draft(act, **reader))


def test_the_rapporto_prints_every_verdict_and_the_carriers_of_the_worst_point(world, round, monkeypatch):
    monkeypatch.setattr(bulk, "LEAST_CELLS", 60)
    text, data = drafted(reports.draft_act(world.tecnico, round.campaign))
    assert all(said in text for said in ("A · P1", "indice 1,250", "B · Cortile", "C · Strada", "indice 0,050"))
    assert "Sotto la tettoia" in text
    assert "Punto A, «P1»" in text and "Punto B, «Cortile»" not in text
    assert "in 2 punti su 3 la tabella delle singole portanti non è stampata" in text
    assert [each["e_vm"] for each in data["inputs"]["points"][2]["narrowband"]] == [4.0, 2.0]


def test_the_relazione_prints_what_fixes_each_factor(world, round, monkeypatch):
    monkeypatch.setattr(bulk, "LEAST_CELLS", 110)
    act = draft_act(round, Kind.REPORT)
    text, data = drafted(act)
    assert "sono stampati per 1 punto su 2" in text
    assert "Punto «P1»" in text and "Punto «Cortile»" not in text
    assert "1,250, dopo 0,800" in text and "0,050, dopo 0,032" in text  # Both sources get 0.8 / 1.25.
    assert len(data["plan"]["before"]["points"]) == 3

    text, data = drafted(act, gestore=world.gestore)
    assert "0,050, dopo 0,032" in text
    assert not any(secret in text + json.dumps(data) for secret in ("7777", "7.777", "Cortile", "tettoia"))

    monkeypatch.setattr(bulk, "LEAST_CELLS", 0)
    text = drafted(draft_act(round, Kind.REPORT))[0].split("Il passaggio che determina")[1]
    assert "1,25000 0,25000 – 0,64000 0,64000" in text and text.count("0,64000") == 4


def test_an_attachment_written_in_pieces_is_the_same_and_as_guarded(round, monkeypatch):
    attached, page = draft_act(round, Kind.REPORT).content.data, "<p>P1</p>"
    at_once = attachment.printed_only(dict(attached), page)
    monkeypatch.setattr(attachment, "LONG_LIST", 1)
    in_pieces = attachment.printed_only(attached, page)
    assert isinstance(in_pieces["inputs"]["points"][0], attachment.Deferred)
    written = attachment_bytes(in_pieces).decode()
    assert written == json.dumps(at_once, ensure_ascii=False)
    assert '"P1"' in written and "tettoia" not in written


def test_the_evaluation_page_opens_any_point_on_request(world, round, login, monkeypatch):
    monkeypatch.setattr(evaluations, "MOST_CARRIERS_DETAILED", 2)
    client, evaluation = login(world.tecnico), round.latest_evaluation
    key = evaluation.inputs.points[2].key
    page = client.get(evaluation.get_absolute_url()).content.decode()
    assert page.count('<details id="punto-') == 1 and f'href="?punto={key}#punto-{key}"' in page
    page = client.get(evaluation.get_absolute_url(), {"punto": key}).content.decode()
    assert f'<details id="punto-{key}" class="working" open>' in page
