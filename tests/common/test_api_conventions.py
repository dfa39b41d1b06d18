"""What the whole API refuses instead of guessing."""

import pytest

from apps.jobs.models import Job
from tests.risanamenti.builders import measured


def test_a_misspelt_filter_neither_lists_nor_evaluates_everything(world, api):
    measured(world)
    client = api(world.tecnico)
    for answer in (
        client.get("/api/v1/campaigns/?verdit=exceeded"),
        client.post("/api/v1/campaigns/evaluate/?verdit=exceeded"),
        client.get("/api/v1/sites/export/?type=csv&verdit=1"),
    ):
        assert answer.status_code == 400
        assert [error["field"] for error in answer.json()["errors"]] == ["verdit"]
    assert not Job.objects.exists()
    assert client.get("/api/v1/campaigns/?to_evaluate=true&page=1&page_size=5&search=").json()["count"] == 1


@pytest.mark.parametrize(("key", "value"), [("frequency_mhz", "17.500"), ("e_vm", True), ("alpha24", True)])
def test_a_boolean_or_an_ambiguous_string_is_not_a_number(world, api, key, value):
    body = {"point": measured(world).points.get().pk, "frequency_mhz": 17.5, "e_vm": "1.5"}
    client = api(world.tecnico)
    answer = client.post("/api/v1/narrowband-readings/", body | {key: value})
    assert [error["field"] for error in answer.json()["errors"]] == [key]
    assert client.post("/api/v1/narrowband-readings/", body).json()["e_vm"] == 1.5


def test_an_unreadable_body_is_explained_in_italian(world, api):
    answer = api(world.tecnico).post("/api/v1/campaigns/", "{", content_type="application/json")
    assert answer.status_code == 400 and answer.json()["detail"].startswith("Il corpo della richiesta non è leggibile")
