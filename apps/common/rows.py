"""The rows that an address names. One that the user may not see does not exist."""

from typing import Any, TypeVar

from django.db import models
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

M = TypeVar("M", bound=models.Model)

MAX_ID_DIGITS = 18
"""Any longer, and the database could not even look it up."""


def is_id(text: str) -> bool:
    """Whether `text` can be a row's id: ASCII digits only, and at most `MAX_ID_DIGITS` of them."""
    return text.isascii() and text.isdecimal() and len(text) <= MAX_ID_DIGITS


def visible(request: HttpRequest, model: type[M], pk: int, *related: str) -> M:
    """The row with this key, with `related` joined to it, or a 404 if the user may not see it."""
    rows = _visible_rows(request, model)
    return get_object_or_404(rows.select_related(*related) if related else rows, pk=pk)


def chosen_id(request: HttpRequest, name: str) -> int | None:
    """The id that the query string gives as `name`, if it is one."""
    text = request.GET.get(name, "")
    return int(text) if is_id(text) else None


def chosen(request: HttpRequest, model: type[M], name: str) -> M | None:
    """The row that the query string proposes as `name`, or None."""
    pk = chosen_id(request, name)
    return None if pk is None else _visible_rows(request, model).filter(pk=pk).first()


def _visible_rows(request: HttpRequest, model: Any) -> Any:
    return model.objects.visible_to(request.user)
