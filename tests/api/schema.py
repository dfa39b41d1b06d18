"""The OpenAPI description that the server publishes. It takes seconds to make, and a process makes it once."""

import json

from django.test import RequestFactory

from dm381site.api_schema import SchemaView


def published_schema():
    request = RequestFactory().get("/api/schema/", headers={"Accept": "application/json"})
    return json.loads(SchemaView.as_view()(request).content)
