"""Every URL, for every role, both ways: those listed get in, all others are refused, and outsiders see no secret."""

import importlib
import pkgutil

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from tests.access import tables
from tests.access.routes import EVERYBODY, INSIDERS, LOGGED_IN
from tests.pdfs import content_of, unprinted
from tests.world import SECRET

ROUTES = [
    route
    for module in pkgutil.iter_modules(tables.__path__)
    for route in importlib.import_module(f"{tables.__name__}.{module.name}").ROUTES
]


def url_names(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from url_names(pattern.url_patterns, f"{prefix}{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield f"{prefix}{pattern.name}"


def url_of(route, world):
    if route.holding:
        route.holding(world)
    subject = route.subject(world) if route.subject else ()
    return reverse(route.name, args=subject if isinstance(subject, tuple) else [subject.pk])


def test_the_tables_list_every_url():
    assert set(url_names(get_resolver().url_patterns)) == {route.name for route in ROUTES}


@pytest.fixture
def readable_pdfs():
    """A PDF is its HTML and its attachment: quick to make, and a secret in it is not hidden by compression."""
    with unprinted():
        yield


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.name)
def test_who_may_use(route, world, login, readable_pdfs, settings):
    settings.SESSION_ENGINE = "django.contrib.sessions.backends.signed_cookies"  # A login then costs no query.
    url = url_of(route, world)
    methods = ("get", "post", "put", "patch", "delete") if route.name.startswith("api:") else ("get", "post")
    wrong = []
    for actor in sorted(EVERYBODY):
        client = login(getattr(world, actor)) if actor in LOGGED_IN else Client()
        for method in methods:
            with transaction.atomic():
                response = getattr(client, method)(url, query_params=route.query)
                body = content_of(response)
                transaction.set_rollback(True)
            status = response.status_code
            refused = status in (401, 403, 404, 405) or (status == 302 and "/accedi/?next=" in response["Location"])
            if actor not in route.allowed(method):
                if not refused:
                    wrong.append(f"{actor} got {status} to {method}")
            elif refused or status >= (400 if method == "get" else 500):
                wrong.append(f"{actor} was refused {method} with {status}")
            if actor not in INSIDERS and SECRET.encode() in body:
                wrong.append(f"{actor} was shown a secret by {method}")
    assert wrong == []
