"""The tests that `attempts` lacks."""

from tests.posts.toy.site import POSTING


def test_every_post(client, db):
    assert {client.post(f"/{name}/").status_code for name in POSTING} == {302}
    assert {client.post("/buttons/", {"do": button}).status_code for button in ("remove:7", "hidden")} == {302}
