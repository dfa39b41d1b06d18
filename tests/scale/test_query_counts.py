"""Every paged list, in the pages and in the API, makes a set number of queries however many rows it shows."""

from operator import attrgetter

import pytest
from django.core.paginator import Paginator
from django.db import connection
from django.db.models import QuerySet
from django.test.utils import CaptureQueriesContext

from apps.campaigns.services.campaigns import set_published
from tests.access.test_access import ROUTES, staged
from tests.campaigns.builders import campaign
from tests.catasto.builders import register_import
from tests.dossiers.builders import typed_draft
from tests.scale.lists import duplicate, paged_urls

LISTS = sorted(paged_urls())
MORE_ROWS = 5
READERS = ("responsabile", "administrator", "gestore_user", "comune_user")

# For the first of READERS who may open the list. Two of them are the session and its user.
QUERIES = {
    "accounts:audit-list": 6,
    "accounts:body-list": 5,
    "accounts:comune-list": 5,
    "accounts:gestore-list": 5,
    "accounts:user-list": 7,
    "api:access-list": 4,
    "api:erasure-list": 4,
    "api:file-review-list": 4,
    "api:auditevent-list": 4,
    "api:boundary-set-list": 4,
    "api:body-list": 5,
    "api:broadband-reading-list": 4,
    "api:building-list": 4,
    "api:building-record-list": 4,
    "api:building-set-list": 4,
    "api:calibration-list": 4,
    "api:campaign-list": 7,
    "api:campaign-point-list": 4,
    "api:campaign-source-list": 5,
    "api:comune-list": 4,
    "api:configuration-list": 4,
    "api:document-list": 7,
    "api:dossier-draft-attachment-list": 4,
    "api:dossier-draft-list": 4,
    "api:dossier-draft-place-list": 4,
    "api:dossier-fee-list": 4,
    "api:dossier-list": 4,
    "api:dossier-notice-list": 4,
    "api:evaluation-list": 5,
    "api:forecast-batch-list": 4,
    "api:forecast-batch-ranking": 5,
    "api:forecast-list": 4,
    "api:forecast-places": 4,
    "api:gestore-list": 4,
    "api:held-rule-list": 4,
    "api:impianto-list": 5,
    "api:instrument-list": 5,
    "api:job-list": 4,
    "api:log-list": 4,
    "api:measurement-report-list": 4,
    "api:locked-roof-list": 4,
    "api:message-list": 5,
    "api:narrowband-reading-list": 4,
    "api:parere-list": 4,
    "api:past-import-list": 4,
    "api:past-measurement-list": 4,
    "api:pattern-import-list": 4,
    "api:pattern-list": 4,
    "api:photo-list": 4,
    "api:prescription-list": 4,
    "api:power-limit-list": 4,
    "api:receptor-list": 4,
    "api:register-import-list": 4,
    "api:risanamento-adoption-list": 4,
    "api:risanamento-list": 5,
    "api:risanamento-obligation-list": 6,
    "api:risanamento-proposal-list": 5,
    "api:risanamento-revocation-list": 4,
    "api:risanamento-round-list": 4,
    "api:share-increase-list": 4,
    "api:spectrum-share-list": 4,
    "api:site-list": 4,
    "api:station-alert-list": 4,
    "api:station-list": 4,
    "api:table-matching-list": 4,
    "api:sweep-list": 4,
    "api:terrain-list": 4,
    "api:user-list": 4,
    "campaigns:instrument-list": 5,
    "campaigns:list": 9,
    "campaigns:matching-list": 5,
    "campaigns:past-list": 7,
    "campaigns:station-list": 6,
    "catasto:building-list": 6,
    "catasto:impianto-list": 9,
    "catasto:pattern-list": 6,
    "catasto:receptor-list": 7,
    "catasto:site-list": 7,
    "documents:list": 6,
    "documents:outbox": 5,
    "dossiers:draft-list": 5,
    "dossiers:notices": 5,
    "dossiers:fee-list": 7,
    "dossiers:list": 9,
    "forecasts:batch": 10,
    "forecasts:batch-list": 5,
    "forecasts:held-rule-list": 6,
    "forecasts:increase-list": 5,
    "forecasts:share-list": 6,
    "forecasts:list": 7,
    "forecasts:places": 5,
    "jobs:list": 5,
    "overview:public-map": 6,
    "privacy:access-list": 6,
    "privacy:erasure-list": 5,
    "privacy:file-list": 6,
    "risanamenti:list": 7,
}

# Rows for the lists that the access tables open empty.
ROWS = {
    **{f"api:dossier-draft-{name}": typed_draft for name in ("list", "place-list", "attachment-list")},
    "dossiers:draft-list": typed_draft,
    "accounts:body-list": attrgetter("comune_user"),
    "api:body-list": attrgetter("comune_user"),
    "api:comune-list": attrgetter("comune"),
    "api:gestore-list": attrgetter("gestore"),
    "api:register-import-list": register_import,
    "overview:public-map": lambda world: set_published(world.responsabile, campaign(world), True),
}


def test_every_list_is_pinned():
    assert set(LISTS) == set(QUERIES)


@pytest.fixture
def shown(monkeypatch):
    """The pages of rows that were cut, in order."""
    pages, cut = [], Paginator.page
    monkeypatch.setattr(Paginator, "page", lambda *arguments: pages.append(cut(*arguments)) or pages[-1])
    return pages


@pytest.mark.slow
@pytest.mark.parametrize("name", LISTS)
def test_a_list_makes_the_same_queries_with_few_rows_and_with_many(name, db, login, shown):
    route = next(route for route in ROUTES if route.name == name)
    world, url = staged(route)
    if name in ROWS:
        ROWS[name](world)
    clients = [login(getattr(world, reader)) for reader in READERS if reader in route.get]

    def read(client):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url, query_params=route.query).status_code == 200
        return len(queries), shown[-1]

    read(clients[0])  # Whatever a process loads only once.
    few = [read(client) for client in clients]
    page = few[0][1]
    assert len(page), "the list is empty: add a builder to ROWS"
    if isinstance(rows := page.paginator.object_list, QuerySet):  # Any other is read whole from one stored result.
        first_id = rows.values_list("pk", flat=True)[0]
        for _copy in range(MORE_ROWS):
            duplicate(rows.model(pk=first_id))
        many = [read(client) for client in clients]
        assert len(many[0][1]) == len(page) + MORE_ROWS
        assert [count for count, _page in many] == [count for count, _page in few]
    assert few[0][0] == QUERIES.get(name)
