"""What the whole API refuses instead of guessing."""

import json

import pytest
from django.core.management import call_command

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


@pytest.mark.slow
def test_the_schema_is_valid_and_describes_everything(db, tmp_path):
    """On each database, since the limits of an integer field are the database's."""
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")


def test_the_schema_is_served_as_yaml_or_json(client):
    as_yaml, as_json = client.get("/api/schema/"), client.get("/api/schema/", headers={"Accept": "application/json"})
    assert as_yaml["Content-Type"] == "application/vnd.oai.openapi; charset=utf-8"
    assert as_yaml.text.startswith("openapi: 3.") and "\n  /api/v1/sites/:\n" in as_yaml.text
    assert "/api/v1/sites/" in as_json.json()["paths"]


def test_the_root_lists_what_the_role_may_read(world, api, client):
    anonymous = client.get("/api/v1/").json()
    assert anonymous == {
        "schema": "http://testserver/api/schema/",
        "docs": "http://testserver/api/",
        "resources": {},
    }
    gestore = api(world.gestore_user)
    resources = gestore.get("/api/v1/").json()["resources"]
    assert {"sites", "dossier-drafts"} <= set(resources) and not {"campaigns", "prechecks"} & set(resources)
    assert {gestore.get(url).status_code for url in resources.values()} == {200}


def test_a_flag_that_a_multipart_body_leaves_out_keeps_its_default(world, api):
    body = {"kind": "meter", "name": "Misuratore", "serial": "1"}
    client = api(world.tecnico)
    assert client.post("/api/v1/instruments/", body, format="multipart").json()["in_service"] is True
    unused = body | {"serial": "2", "in_service": "false"}
    assert client.post("/api/v1/instruments/", unused, format="multipart").json()["in_service"] is False


def test_refusals_that_drf_leaves_in_english_are_in_italian(world, api, settings):
    client = api(world.administrator)
    body = {
        "name": [],
        "city": "\ud800",
        "public_map": "forse",
        "local_objective_vm": 10**400,
        "lte_reference_signals": [[1]],
    }
    answer = client.patch("/api/v1/agency/", json.dumps(body), content_type="application/json")
    assert {error["field"]: error["detail"] for error in answer.json()["errors"]} == {
        "name": "Serve un testo.",
        "city": "Il testo contiene un carattere non valido: U+D800.",
        "public_map": "Serve true oppure false.",
        "local_objective_vm": "Il numero è troppo grande.",
        "lte_reference_signals.0": "Il minimo di elementi è 2.",
    }
    settings.API_REQUESTS_PER_MINUTE = 0
    assert client.get("/api/v1/").json()["detail"] == "Troppe richieste di seguito. Riprova entro un minuto."
