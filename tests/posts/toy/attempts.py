"""Green tests, in which only `redirect`, `fragment` and one of `buttons` succeed in a way that counts."""

import pytest

from tests.posts.toy.site import FAULTS

pytestmark = pytest.mark.django_db


def test_successes(client):
    assert client.get("/").status_code == 200
    assert client.post("/redirect/").status_code == 302
    assert client.post("/fragment/?fault=fragment").content == b"<p>Saved</p>"
    assert client.post("/buttons/", {"do": "save"}).status_code == 302


def test_failures(client):
    assert [client.post(f"/{fault}/?fault={fault}").status_code for fault in FAULTS] == [302, 409, 200, 200, 302, 302]
    assert client.post("/buttons/?fault=refused", {"do": "remove:7"}).status_code == 409


@pytest.mark.browser
def test_in_a_browser(client):
    assert client.post("/in-a-browser/").status_code == 302


@pytest.fixture
def posted(client):
    return client.post("/in-a-fixture/")


def test_in_a_fixture(posted):
    assert posted.status_code == 302


def test_skipped(client):
    client.post("/in-a-skipped-test/")
    pytest.skip("before it asserts anything")
