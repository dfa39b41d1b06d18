import gc
import os
import shutil

import pytest
from django.core.cache import cache
from django.db import connection
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.tokens import create_token
from apps.common import guards
from tests.databases import (  # noqa: F401  They replace pytest-django's fixtures of the same names.
    django_db_createdb,
    django_db_keepdb,
    django_db_modify_db_settings,
    django_db_setup,
)
from tests.world import World

CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")  # The first takes half the time.
LONG = {"browser", "faults", "fuzz", "slow"}


def pytest_collection_modifyitems(items):
    """Marks tests by their fixtures. Files with long tests go first, so that no process is left alone with one."""
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.database)
        if item.path.parent.name == "stories":
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.story)
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
    long_files = {item.path for item in items if any(mark.name in LONG for mark in item.iter_markers())}
    items.sort(key=lambda item: item.path not in long_files)


def pytest_collection_finish():
    """What is imported by now lives to the end: the garbage collector need not go over it again and again."""
    gc.freeze()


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

    executable = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, CHROMIUMS)), None)
    assert executable, "Chromium is not on PATH: install it, or set CHROMIUM"
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop running in this thread.
        chromium = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield chromium
        chromium.close()
        connection.close()
