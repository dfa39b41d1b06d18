"""Stands for the role × URL matrix."""


def test_sweep(client, db):
    assert client.post("/in-the-sweep/").status_code == 302
