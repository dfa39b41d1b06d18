"""What the API makes of an `Accept` header."""

from typing import Any

from rest_framework import exceptions, negotiation
from rest_framework.request import Request


class Negotiation(negotiation.DefaultContentNegotiation):
    """Refuses no `Accept` header: each address has one kind of answer, and a download's is not a renderer's."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except exceptions.NotAcceptable:
            return renderers[0], renderers[0].media_type
