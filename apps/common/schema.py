"""The OpenAPI description of what every operation shares."""

import inspect
from typing import Any

from drf_spectacular.contrib.django_filters import DjangoFilterExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent, build_parameter_type, get_doc
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from apps.common import changes
from apps.common.lists import YesNoFilter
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

JSON, MULTIPART, BYTES = "application/json", "multipart/form-data", "application/octet-stream"
BINARY = {"type": "string", "format": "binary"}
FORMATS = {"integer": "int64", "number": "double"}
CAUSES = {
    401: "il token manca, è scaduto o è stato revocato.",
    403: "il ruolo non lo permette.",
    429: "riprova dopo i secondi indicati in `Retry-After`.",
    503: "il database non risponde.",
}
CAUSES_IN_WRITING = CAUSES | {403: "il ruolo non lo permette, oppure il token può solo leggere."}
CHANGES_PARAMETERS = [
    OpenApiParameter(
        "changed_since",
        OpenApiTypes.DATETIME,
        description="Solo ciò che è cambiato da questo istante. La volta successiva manda il `next_since` ricevuto.",
    ),
    OpenApiParameter("after_id", int, description="Con `changed_since`, per proseguire: l'ultimo id ricevuto."),
]
CHANGES_FIELDS = {
    "next_since": {
        "type": "string",
        "format": "date-time",
        "description": "Con `changed_since`, nella prima pagina: il valore da mandare la prossima volta.",
    },
    "ids": {
        "type": "array",
        "items": {"type": "integer"},
        "description": "Con `changed_since`, nella prima pagina: tutte le righe dell'elenco, cambiate o no.",
    },
}
RETRY_AFTER = {"Retry-After": {"description": "Tra quanti secondi riprovare.", "schema": {"type": "integer"}}}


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
    """Describes an operation so that a generated client can call it, and adds what all operations share."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        for response in operation["responses"].values():
            _offer_as_bytes(response)
        if body := operation.get("requestBody"):
            self._choose_media_types(body)
        if self._lists_changes():
            self._component(operation["responses"]["200"]["content"][JSON])[1]["properties"] |= CHANGES_FIELDS
        if self.method == "POST":
            operation.setdefault("parameters", []).append(KEY_PARAMETER)
        operation["responses"] |= {
            str(status): self._problem(status)
            for status in self._refusals()
            if str(status) not in operation["responses"]
        }
        return operation

    def get_override_parameters(self) -> list[Any]:
        return list(CHANGES_PARAMETERS) if self._lists_changes() else []

    def _lists_changes(self) -> bool:
        view: Any = self.view
        return getattr(view, "action", "") == "list" and changes.is_followed(view.queryset.model)

    def _component(self, media: dict[str, Any]) -> tuple[str, Any]:
        """The name, if it has one, and the schema of a body."""
        name = media["schema"].get("$ref", "").rpartition("/")[2]
        return name, self.registry[name, ResolvedComponent.SCHEMA].schema if name else media["schema"]

    def _refusals(self) -> list[int]:
        if not self.view.throttle_classes:  # It asks nothing of its caller.
            return [503]
        of_writes = {"GET": (), "POST": (409, 410, 413, 415, 422)}.get(self.method, (409, 413, 415))
        return sorted([400, 401, 403, 404, 429, 503, *of_writes])

    def _problem(self, status: int) -> dict[str, Any]:
        cause = (CAUSES if self.method == "GET" else CAUSES_IN_WRITING).get(status)
        return {
            "description": f"{TITLES[status]}: {cause}" if cause else str(TITLES[status]),
            "content": {PROBLEM_JSON: {"schema": self.resolve_serializer(ProblemSerializer(), "response").ref}},
            **({"headers": RETRY_AFTER} if status == 503 else {}),
        }

    def _choose_media_types(self, body: dict[str, Any]) -> None:
        """Offer JSON, or multipart for a file, though the server reads more.

        A generated client tells the media type from the body's class, so no two may share a schema.
        """
        media = next(iter(body["content"].values()))
        name, schema = self._component(media)
        fields = schema.get("properties", {})
        files = {key for key, field in fields.items() if field.get("items", field).get("format") == "binary"}
        if not files:
            body["content"] = {JSON: media}
        elif files & set(schema.get("required", ())) or JSON not in body["content"]:
            body["content"] = {MULTIPART: media}
        else:
            plain = ResolvedComponent(
                name=name.removesuffix("Request") + "WithoutFileRequest",
                type=ResolvedComponent.SCHEMA,
                schema=schema | {"properties": {key: field for key, field in fields.items() if key not in files}},
                object=name,
            )
            self.registry.register_on_missing(plain)
            body["content"] = {JSON: {"schema": plain.ref}, MULTIPART: media}
        if len(body["content"]) > 1:  # openapi-python-client 0.29 writes a broken module for a required choice.
            body.pop("required", None)
        elif self.method == "PATCH":
            body["required"] = True

    def get_description(self) -> str:  # type: ignore[override]
        handler = getattr(self.view, getattr(self.view, "action", self.method.lower()), None)
        return get_doc(handler) or _own_doc(self.view)

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        if not _own_doc(serializer):
            schema.pop("description", None)
        if direction == "request" and serializer.partial:  # A client would send the defaults over what is stored.
            for field in schema.get("properties", {}).values():
                field.pop("default", None)
        return schema


def _own_doc(instance: object) -> str:
    """The docstring of its very class. Those of the bases are for whoever reads the code."""
    return inspect.cleandoc(type(instance).__doc__ or "")


def _offer_as_bytes(response: dict[str, Any]) -> None:
    """A generated client reads the first media type that it knows, and it knows no PDF or spreadsheet."""
    if any(media.get("schema") == BINARY for media in response.get("content", {}).values()):
        response["content"] = {BYTES: {"schema": dict(BINARY)}, **response["content"]}


class FilterParameters(DjangoFilterExtension):
    """Describes a `YesNoFilter` as a boolean, whichever column it reads."""

    priority = 1

    def resolve_filter_field(
        self, auto_schema: Any, model: Any, filterset_class: Any, field_name: str, filter_field: Any
    ) -> Any:
        if not isinstance(filter_field, YesNoFilter):
            return super().resolve_filter_field(auto_schema, model, filterset_class, field_name, filter_field)
        label = str(filter_field._label or "")
        return [build_parameter_type(field_name, {"type": "boolean"}, "query", description=label)]


def tidy_fields(result: Any, **kwargs: Any) -> Any:
    """A hook on the finished schema, which gives each number a format and makes each choice fit for a generator."""
    if isinstance(result, dict):
        result.pop("x-spec-enum-id", None)
        if isinstance(kind := result.get("type"), str) and kind in FORMATS:
            result.setdefault("format", FORMATS[kind])
        if isinstance(result.get("enum"), list):
            _tidy_choice(result)
    for part in result.values() if isinstance(result, dict) else result if isinstance(result, list) else ():
        tidy_fields(part)
    return result


def _tidy_choice(field: dict[str, Any]) -> None:
    if title := field.pop("title", None):  # The generated class would take its name from this wording.
        field["description"] = f"{title}\n\n{field.get('description', '')}".strip()
    if field.get("type") == "number":  # Its operations would be dropped. The description still lists the values.
        values = [each for each in field.pop("enum") if each is not None]
        field |= {"minimum": min(values), "maximum": max(values)}
