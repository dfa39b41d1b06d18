"""Every URL, for every role, both ways: those listed get in, all others are refused, and outsiders see no secret."""

import copy
import functools
import importlib
import itertools
import pkgutil
from http.cookies import SimpleCookie

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from apps.accounts.login import PasswordBackend
from tests.access import tables
from tests.access.routes import ANONYMOUS, EVERYBODY, INSIDERS, LOGGED_IN, OTHER_GESTORE
from tests.access.scenes import scene
from tests.pdfs import content_of, unprinted
from tests.world import SECRET

TABLES = {
    module.name: importlib.import_module(f"{tables.__name__}.{module.name}").ROUTES
    for module in pkgutil.iter_modules(tables.__path__)
}
ROUTES = list(itertools.chain(*TABLES.values()))


def url_names(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from url_names(pattern.url_patterns, f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def _reversed(route, subject):
    return reverse(route.name, args=subject if isinstance(subject, tuple) else [subject.pk])


def url_of(route, world):
    """The route's address, once its rows are built in `world`."""
    route.holding(world)
    return _reversed(route, route.subject(world))


def staged(route, *then):
    """A world with the route's rows, the route's address, and what each further builder gave. See `scene`."""
    world, (_held, subject, *others) = scene(route.holding, route.subject, *then)
    return world, _reversed(route, subject), *others


def test_the_tables_list_every_url():
    assert set(url_names(get_resolver().url_patterns)) == {route.name for route in ROUTES}


@pytest.fixture
def readable_pdfs():
    """A PDF is its HTML and its attachment: quick to make, and a secret in it is not hidden by compression."""
    with unprinted():
        yield


@pytest.fixture
def quick_requests(settings, monkeypatch):
    """Sessions need no query, and a test looks up its address and each of its users only once."""
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"
    find_user = functools.cache(PasswordBackend().get_user)
    monkeypatch.setattr(PasswordBackend, "get_user", lambda backend, pk: copy.copy(find_user(pk)))
    monkeypatch.setitem(vars(get_resolver()), "resolve", functools.cache(get_resolver().resolve))


def everybodys_cookies(world):
    cookies = {}
    for actor in sorted(EVERYBODY):
        client = Client()
        if actor in LOGGED_IN:
            client.force_login(getattr(world, actor), "apps.accounts.login.PasswordBackend")
        cookies[actor] = {name: cookie.value for name, cookie in client.cookies.items()}
    return cookies


def faults_of(route, url, cookies, client):
    """What is wrong with the answers to every method, for each actor of `cookies`."""
    methods = ("get", "post", "put", "patch", "delete") if route.name.startswith("api:") else ("get", "post")
    for actor in cookies:
        for method in methods:
            client.cookies = SimpleCookie(cookies[actor])
            with transaction.atomic():
                response = getattr(client, method)(url, query_params=route.query)
                body = content_of(response)
                transaction.set_rollback(True)
            status = response.status_code
            refused = status in (401, 403, 404, 405) or (status == 302 and "/accedi/?next=" in response["Location"])
            if actor not in route.allowed(method):
                if not refused:
                    yield f"{route.name}: {actor} got {status} to {method}"
            elif refused or status >= (400 if method == "get" else 500):
                yield f"{route.name}: {actor} was refused {method} with {status}"
            if actor not in INSIDERS and SECRET.encode() in body:
                yield f"{route.name}: {actor} was shown a secret by {method}"


@pytest.mark.slow
@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.name)
def test_who_may_use(route, db, client, readable_pdfs, quick_requests):
    _world, url, cookies = staged(route, everybodys_cookies)
    assert list(faults_of(route, url, cookies, client)) == []


@pytest.mark.parametrize("table", TABLES)
def test_what_a_competitor_and_a_visitor_may_use(table, world, client, readable_pdfs, quick_requests):
    """The two columns of the matrix that `make test` has time for, in one world that holds a whole table's rows."""
    urls = [url_of(route, world) for route in TABLES[table]]
    cookies = {actor: each for actor, each in everybodys_cookies(world).items() if actor in OTHER_GESTORE | ANONYMOUS}
    faults = [faults_of(route, url, cookies, client) for route, url in zip(TABLES[table], urls, strict=True)]
    assert list(itertools.chain(*faults)) == []
