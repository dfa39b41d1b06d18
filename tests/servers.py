"""Real processes on the test database: the web server, and a Celery worker where REDIS_URL is set."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
from django.conf import settings
from django.db import connection

ROOT = Path(__file__).resolve().parents[1]
# Each pytest process has its own Redis database, counting down from 15, so that workers do not take another's messages.
_REDIS_DATABASE = 15 - int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
REDIS_URL = (
    os.environ.get("REDIS_URL") and urlsplit(os.environ["REDIS_URL"])._replace(path=f"/{_REDIS_DATABASE}").geturl()
)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=90, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.1)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**extra):
    """The variables that point another process at this test's database and files."""
    db = connection.settings_dict
    if connection.vendor == "sqlite":
        url = f"sqlite:///{db['NAME']}"
    else:
        url = f"postgres://{db['USER']}:{quote(db['PASSWORD'] or '')}@{db['HOST']}:{db['PORT'] or 5432}/{db['NAME']}"
    own = {
        "DJANGO_SETTINGS_MODULE": "tests.server_settings",
        "DATABASE_URL": url,
        "DM381_DATA_DIR": str(settings.DATA_DIR),
    }
    return {**os.environ, **own, "REDIS_URL": REDIS_URL or "", **extra}


@contextmanager
def process(*arguments, **extra):
    child = subprocess.Popen([sys.executable, *arguments], cwd=ROOT, env=environment(**extra))
    try:
        yield child
    finally:
        child.terminate()
        try:
            child.wait(20)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def celery_worker(**extra):
    quiet = ("--without-mingle", "--without-gossip")
    extra = {"CELERY_SKIP_CHECKS": "1", **extra}  # The server runs Django's checks, which take seconds.
    return process("-m", "celery", "-q", "-A", "dm381site.celery", "worker", "--concurrency=2", *quiet, **extra)


@pytest.fixture
def server(transactional_db):
    """The address of `dm381 serve`. Its jobs run in a Celery worker if there is a Redis, else in its own threads."""
    port = free_port()
    with process("manage.py", "serve", f"--port={port}") as child, celery_worker() if REDIS_URL else nullcontext():
        wait_until(lambda: child.poll() is not None or listening(port), what="the server")
        assert child.poll() is None, "the server did not start"
        yield f"http://127.0.0.1:{port}"


class Visitor:
    """One user in a browser window of their own. A script error or a refused resource fails the test."""

    def __init__(self, browser, base_url, user, problems, **options):
        from tests.world import PASSWORD

        self.page = browser.new_context(base_url=base_url, locale="it-IT", **options).new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: problems.append(str(error)))
        self.page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        self.page.on("response", lambda answer: answer.status >= 500 and problems.append(answer.url))
        self.page.on("dialog", lambda dialog: dialog.accept())
        self.page.goto("/")
        if user is not None:
            self.page.get_by_label("Nome utente").fill(user.username)
            self.page.get_by_label("Password").fill(PASSWORD)
            self.page.get_by_role("button", name="Accedi", exact=True).click()
            self.page.wait_for_url("/")


@pytest.fixture
def visit(server, browser):
    """`visit(user)` is a Playwright page on the running server, logged in through the login form."""
    problems = []
    yield lambda user, **options: Visitor(browser, server, user, problems, **options).page
    assert problems == []
