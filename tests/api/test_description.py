"""What the schema promises to generators and to Italy's interoperability rules (ModI), and the answers behind it."""

import re
from datetime import date

import pytest
from django.db import OperationalError, connection

from apps.accounts.models import ApiToken
from apps.accounts.tokens import create_token
from tests.api.schema import published_schema
from tests.documents.builders import published
from tests.pdfs import content_of, unprinted

ENGLISH = re.compile(r"\b(the|and|of|its|is|with|that|which)\b", re.IGNORECASE)


def nodes(value):
    if isinstance(value, dict):
        yield value
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from nodes(part)


@pytest.mark.slow
def test_the_schema_keeps_to_the_rules():
    schema = published_schema()
    everything = list(nodes(schema))
    numbers = {(each["type"], each.get("format")) for each in everything if each.get("type") in ("integer", "number")}
    assert numbers == {("integer", "int64"), ("number", "double")}
    assert re.fullmatch(r"\d+\.\d+\.\d+", schema["info"]["version"]) and schema["info"]["contact"]["url"]
    assert list(schema["paths"]["/status"]["get"]["responses"]["200"]["content"]) == ["application/problem+json"]

    assert [each for each in everything if "true" in each.get("enum", ())] == []
    filters = {each["name"]: each["schema"] for each in schema["paths"]["/api/v1/risanamenti/"]["get"]["parameters"]}
    assert filters["open"] == {"type": "boolean"} and filters["changed_since"]["format"] == "date-time"

    texts = {each["description"] for each in everything if isinstance(each.get("description"), str)}
    assert [text for text in texts if ENGLISH.search(re.sub(r"`.*?`", "", text))] == []
    patches = [each for name, each in schema["components"]["schemas"].items() if name.startswith("Patched")]
    assert patches and [field for each in patches for field in each["properties"].values() if "default" in field] == []

    refusals = schema["paths"]["/api/v1/campaigns/"]["post"]["responses"]
    assert "scaduto" in refusals["401"]["description"] and "solo leggere" in refusals["403"]["description"]
    assert "Retry-After" in refusals["503"]["headers"]


@pytest.mark.parametrize("accept", ["application/pdf", "application/octet-stream", "application/json", "*/*"])
def test_a_download_is_given_whatever_is_asked_for(world, api, accept):
    with unprinted():
        document = published(world)
    client = api(world.tecnico)
    answer = client.get(f"/api/v1/documents/{document.pk}/pdf/", headers={"Accept": accept})
    assert (answer["Content-Type"], content_of(answer)[:5]) == ("application/pdf", b"%PDF-")
    missing = client.get("/api/v1/documents/999999/pdf/", headers={"Accept": accept})
    assert (missing.status_code, missing["Content-Type"]) == (404, "application/problem+json")


def test_a_body_is_still_read_in_the_forms_that_the_schema_leaves_out(world, api):
    client = api(world.tecnico)
    form = client.post("/api/v1/gestori/", "name=Gamma", content_type="application/x-www-form-urlencoded")
    multipart = client.post("/api/v1/gestori/", {"name": "Delta"}, format="multipart")
    assert (form.json()["name"], multipart.json()["name"]) == ("Gamma", "Delta")


def test_a_tokens_limits_give_the_described_answers(world, client):
    token, secret = create_token(world.tecnico, "lettura", read_only=True)
    headers = {"Authorization": f"Bearer {secret}"}
    assert client.post("/api/v1/gestori/", {"name": "Gamma"}, headers=headers).status_code == 403
    ApiToken.objects.filter(pk=token.pk).update(expires_on=date(2020, 1, 1))
    assert client.get("/api/v1/gestori/", headers=headers).status_code == 401


def test_the_status_follows_the_database(db, client):
    def down(*arguments):
        raise OperationalError("connection refused")

    answer = client.get("/status")
    assert (answer["Content-Type"], answer.json()["status"]) == ("application/problem+json", 200)
    with connection.execute_wrapper(down):
        answer = client.get("/status")
    assert (answer.status_code, answer.json()["status"], answer["Retry-After"]) == (503, 503, "30")
