import os
import shutil

import pytest
from django.core.cache import cache
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.tokens import create_token
from apps.common import guards
from tests.world import World


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session", autouse=True)
def flush_lifts_guards():
    """Emptying the database after a transactional test deletes rows that the triggers protect."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def unguarded_flush(self, statements):
        with guards.lifted():
            flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", unguarded_flush)
        yield


@pytest.fixture(autouse=True)
def empty_cache():
    """Each test's rows start again from the same ids, so what was kept for one would pass for another's."""
    cache.clear()


@pytest.fixture
def world(db):
    return World()


@pytest.fixture
def login():
    """`login(user)` is a browser-like client of that user."""

    def client_of(user):
        client = Client()
        client.force_login(user, "apps.accounts.login.PasswordBackend")
        return client

    return client_of


@pytest.fixture
def api():
    """`api(user)` is an API client with a real token of that user."""

    def client_of(user):
        client = APIClient()
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(user, 'test')[1]}")
        return client

    return client_of


@pytest.fixture
def browser():
    """The system's Chromium. Tests that use it run with `make test-browser`."""
    from playwright.sync_api import sync_playwright

    executable = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    assert executable, "Chromium is not on PATH: install it, or set CHROMIUM"
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop running in this thread.
        chromium = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield chromium
        chromium.close()
        connection.close()
