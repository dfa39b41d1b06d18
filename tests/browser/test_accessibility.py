"""axe-core on every kind of page. The role × URL tables list them all, with the rows that each needs."""

import re
from collections import defaultdict
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.staticfiles import finders
from django.db import transaction
from django.test import Client

from tests.access.routes import ANONYMOUS
from tests.access.test_access import ROUTES, staged

WCAG_21_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
WHO_SEES_MOST = ("anonymous", "responsabile", "administrator", "gestore_user", "comune_user", "asl_user")

PAGES = defaultdict(list)
for each in ROUTES:
    if each.get and not each.name.startswith("api"):
        PAGES[each.name.split(":")[0]].append(each)


def views_of(route, login):
    """The page as each role gets it, the one that sees most first, then as it refuses an empty form."""
    views = {}
    with transaction.atomic():
        world, url = staged(route)
        actors = [name for name in WHO_SEES_MOST if name in route.get] or [min(route.get)]
        for actor, method in [*((actor, "get") for actor in actors), (actors[0], "post")]:
            client = Client() if actor in ANONYMOUS else login(getattr(world, actor))
            response = getattr(client, method)(url, query_params=route.query)
            if not response.streaming and b"<html" in response.content[:500]:
                views[f"{route.name}/{actor}/{method}"] = response.text
            elif not views:  # A download or a fragment.
                break
        transaction.set_rollback(True)
    return views


def markup_of(html):
    """Each kind of element on a page: its tag, its classes and the names of its attributes."""
    return {re.sub(r'(?<!class)="[^"]*"', "", tag) for tag in re.findall(r"<\w[^>]*>", html)}


@pytest.mark.browser
@pytest.mark.parametrize("app", PAGES)
def test_no_page_violates_wcag(app, db, login, request):
    pages, seen = {}, set()
    for route in PAGES[app]:
        for position, (name, html) in enumerate(views_of(route, login).items()):
            if position == 0 or markup_of(html) - seen:  # A further view only if it brings something new.
                pages[name] = html
                seen |= markup_of(html)
    assert pages

    def answer(route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        elif path[1:] in pages:
            route.fulfill(body=pages[path[1:]], content_type="text/html; charset=utf-8")
        else:
            route.abort()

    page = request.getfixturevalue("browser").new_page()
    page.route("**/*", answer)
    faults = []
    for name in pages:
        page.goto(f"http://localhost/{name}")
        page.evaluate("document.querySelectorAll('main details').forEach((details) => { details.open = true; })")
        for violation in Axe().run(page, options=WCAG_21_AA).response["violations"]:
            faults.append(f"{name}: {violation['id']} at {violation['nodes'][0]['html'][:120]}")
    assert not faults, "\n".join(faults)
