"""The export that each list of located records offers."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from apps.catasto.display.list_columns import EXPORT_FORMATS, ListLayout
from apps.common.schema import FILE

export_schema = extend_schema(
    filters=True, parameters=[OpenApiParameter("type", enum=EXPORT_FORMATS, default="csv")], responses=FILE
)


def file_type(request: Request, allowed: tuple[str, ...]) -> str:
    """The extension asked for with `?type=`, CSV by default. One that is not `allowed` is refused."""
    extension = request.query_params.get("type", "csv")
    if extension not in allowed:
        raise serializers.ValidationError({"type": [f"Formati previsti: {', '.join(allowed)}."]})
    return extension


def exported(request: Request, table: ListLayout, rows: Any) -> HttpResponseBase:
    """A download of the rows in the format that the request asks for."""
    return table.export(rows, file_type(request, EXPORT_FORMATS))
