"""The OpenAPI description of what every operation shares."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers

from apps.common.problems import PROBLEM_JSON, TITLES

FILE = {(200, "*/*"): OpenApiTypes.BINARY, (200, "application/geo+json"): OpenApiTypes.OBJECT}
"""The answer of a download whose type depends on the file, or on the request."""

IDEMPOTENCY_KEY = "Idempotency-Key"
KEY_PATTERN = r'^([!#-~]{1,255}|"[!#-~]{1,255}")$'
KEY_PARAMETER = {
    "in": "header",
    "name": IDEMPOTENCY_KEY,
    "schema": {"type": "string", "pattern": KEY_PATTERN},
    "description": (
        "Una chiave nuova per ogni operazione, come un UUID. Per 24 ore la stessa richiesta con la stessa chiave "
        "riceve la prima risposta, con `Idempotent-Replayed: true`, e non cambia nulla. Risponde 409 se la prima è "
        "ancora in corso, 410 se è stata eseguita ma la risposta è andata persa, 422 se la richiesta è un'altra."
    ),
}


class ProblemItemSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()
    field = serializers.CharField(required=False, allow_blank=True)
    row = serializers.IntegerField(required=False, allow_null=True)
    column = serializers.CharField(required=False, allow_null=True)


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # Declared here because `errors` is also a property of every serializer.
        return {**super().get_fields(), "errors": ProblemItemSerializer(many=True, required=False)}


class Schema(AutoSchema):
    """Adds the problem+json answers to each operation, and `Idempotency-Key` to each POST."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is not None:
            content = {PROBLEM_JSON: {"schema": self.resolve_serializer(ProblemSerializer(), "response").ref}}
            statuses = [400, 401, 403, 404, 429, *(() if self.method == "GET" else (409, 413, 415))]
            if self.method == "POST":
                operation.setdefault("parameters", []).append(KEY_PARAMETER)
                statuses += [410, 422]
            for status in statuses:
                operation["responses"].setdefault(str(status), {"description": str(TITLES[status]), "content": content})
        return operation
