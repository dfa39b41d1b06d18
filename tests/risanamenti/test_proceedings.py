"""The notice that proceedings have begun, the urgent order, and the closing act."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.documents.models import Document, Kind, Message
from apps.risanamenti.services import rechecks, withdrawing
from tests.pdfs import unprinted
from tests.risanamenti.builders import adopted, comply, copy_of, fresh, issue, opened, remeasured
from tests.submitting import submit


@pytest.fixture(autouse=True)
def as_text():
    with unprinted():
        yield


def test_an_ordinary_order_comes_with_the_notice_which_shares_its_fate(world):
    round = issue(world, opened(world))
    first, order = round.edition.proceedings, copy_of(round.edition.order)[0]
    text = copy_of(first)[0]
    assert "artt. 7 e 8 della legge 241/1990" in text and "Gestore Alfa" in text and "640" not in text
    assert [each.address for each in Message.objects.of(first)] == [world.comune.pec]
    assert "art. 7 della legge 241/1990, con nota n. ___" in order and "urgen" not in order
    round = issue(world, round, correction="Errore.")
    second = round.edition.proceedings
    withdrawing.withdraw_acts(world.responsabile, round, "Misure da rifare.")
    assert second.replaces == first and second.annotations.get().fate == "withdrawn"


def test_a_notice_already_given_is_cited_and_not_drafted_again(world):
    edition = issue(world, opened(world), proceedings="nota n. 45 del 3/2/2026").edition
    assert edition.proceedings is None and "con nota n. 45 del 3/2/2026" in copy_of(edition.order)[0]


def test_an_urgent_order_says_why_no_notice_precedes_it(world, login):
    round, client = opened(world), login(world.responsabile)
    with pytest.raises(ValidationError, match="indica il termine"):
        issue(world, round, urgency="Una scuola.")
    page = reverse("risanamenti:issue", args=[round.pk])
    assert "data-confirm" in client.get(page).text
    submit(client, f"{page}?variante=urgente", {"urgency": "Il punto è una scuola.", "term_days": "5"})
    edition = fresh(round).edition
    order = copy_of(edition.order)[0]
    assert "Ordinanza contingibile e urgente" in order and "per questi motivi: Il punto è una scuola;" in order
    assert "si omette la comunicazione di avvio" in order and "entro 5 giorni" in order and not edition.proceedings
    assert "Il punto è una scuola." in client.get(page).text


def test_closing_issues_an_act_with_the_new_index_and_the_limits_that_stay(world):
    """(10² + 5²) / 20² = 0.3125."""
    round = adopted(world)
    comply(world, round, "Radio A", "Radio B")
    again = remeasured(world, round, (("Radio A", 89, 10.0), ("Radio B", 95, 5.0)))
    rechecks.conclude_recheck(world.responsabile, fresh(round), again.pk)
    closing = Document.objects.get(kind=Kind.CLOSING)
    whole, own = copy_of(closing)[0], copy_of(closing, world.gestore)[0]
    assert all("al massimo 0,313" in text and "640,0 W" in text and "Ordinanza n. 12" in text for text in (whole, own))
    assert "4977,2 W" in whole and "4977" not in own
    assert {world.comune.pec, world.gestore.pec} <= {each.address for each in Message.objects.of(closing)}
