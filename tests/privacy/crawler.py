"""Everything that one user can get with a GET: every route on every row, and every link on what comes back."""

import re
from collections import deque
from html import unescape
from unittest import mock
from urllib.parse import urlencode, urljoin, urlsplit

from django.db.models import QuerySet
from django.urls import NoReverseMatch, reverse

from tests.access.test_access import ROUTES
from tests.pdfs import content_of

LINK = re.compile(r'(?:href|src|hx-get|data-[a-z-]*url)="([/?][^"#]*)')
SAME_AGAIN = re.compile(r"[?&](ordina|next)=|^/static/|^/api/(schema/)?$")


def _models_asked(client, url):
    """The models in which a view looks for its row, learnt by asking for one that does not exist."""
    asked, fetch = [], QuerySet._fetch_all
    with mock.patch.object(QuerySet, "_fetch_all", lambda rows: asked.append(rows.model) or fetch(rows)):
        client.get(url)
    return {model for model in asked if model._meta.app_label not in ("accounts", "sessions")}


def _addresses(client, actor):
    for route in (each for each in ROUTES if actor in each.get):
        query = f"?{urlencode(route.query, doseq=True)}" if route.query else ""
        try:
            yield reverse(route.name) + query
        except NoReverseMatch:
            try:
                models = _models_asked(client, reverse(route.name, args=[0]) + query)
            except NoReverseMatch:  # It takes more than an id: links lead to it.
                continue
            pks = {pk for model in models for pk in model._base_manager.values_list("pk", flat=True)}
            yield from (reverse(route.name, args=[pk]) + query for pk in sorted(pks))


def crawl(client, actor):
    """Yields each address with its answer: the headers, then the body."""
    waiting = deque(_addresses(client, actor))
    seen = set(waiting)
    while waiting:
        url = waiting.popleft()
        if SAME_AGAIN.search(url):
            continue
        response = client.get(url)
        body = content_of(response)
        assert response.status_code < 500, url
        yield url, str(response.headers).encode()
        yield url, body
        if response.get("Content-Type", "").startswith("text/html") and response.status_code == 200:
            links = {urljoin(urlsplit(url).path, unescape(link)) for link in LINK.findall(body.decode())} - seen
            seen |= links
            waiting += sorted(links)
