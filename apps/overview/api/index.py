"""The API's own address: where its description is, and which lists the caller may read."""

from typing import Any

from django.urls import get_resolver, reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView


class IndexSerializer(serializers.Serializer[Any]):
    schema = serializers.URLField(help_text="Lo schema OpenAPI.")
    docs = serializers.URLField(help_text="Lo stesso, da sfogliare.")
    resources = serializers.DictField(
        child=serializers.URLField(), help_text="Ciò che il ruolo può leggere. Vuoto senza autenticazione."
    )


def _readable(role: str | None) -> dict[str, str]:
    """The addresses one step below the root that answer this role's GET, by name."""
    root, found = reverse("api:index"), {}
    routes: Any = get_resolver().namespace_dict["api"][1].reverse_dict
    for view in (key for key in routes if callable(key)):
        path = routes[view][0][0][0]
        reads = "get" in view.actions if hasattr(view, "actions") else hasattr(view.cls, "get")
        if path.count("/") == 1 and reads and role in getattr(view.cls, "read_roles", ()):
            found[path.rstrip("/")] = root + path
    return dict(sorted(found.items()))


class IndexView(APIView):
    permission_classes = ()

    @extend_schema(responses=IndexSerializer, operation_id="index", tags=["index"])
    def get(self, request: Request) -> Response:
        """Da dove cominciare."""
        absolute, paths = request.build_absolute_uri, _readable(getattr(request.user, "role", None))
        return Response(
            {
                "schema": absolute(reverse("api-schema")),
                "docs": absolute(reverse("api-docs")),
                "resources": {name: absolute(path) for name, path in paths.items()},
            }
        )
