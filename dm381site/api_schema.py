"""The API's OpenAPI description, as it is served."""

import functools
from typing import Any

from django.http import HttpResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request


@functools.cache
def _rendered(format: str) -> bytes:
    renderer = OpenApiJsonRenderer() if format == "json" else OpenApiYamlRenderer()
    return renderer.render(SchemaGenerator().get_schema(public=True), renderer_context={})


class SchemaView(SpectacularAPIView):
    """The schema in YAML or JSON. Anybody may ask and it takes seconds to make, so a process makes it only once."""

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer = request.accepted_renderer
        charset = f"; charset={renderer.charset}" if renderer.charset else ""
        return HttpResponse(
            _rendered(renderer.format),
            content_type=renderer.media_type + charset,
            headers={"Content-Disposition": f'inline; filename="dm381.{renderer.format}"'},
        )
