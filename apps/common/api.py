"""The API's conventions: routes, paging, search, and serializers that leave every change to a service."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema_field
from rest_framework import filters, pagination, routers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param

from apps.common import changes
from apps.common.models import SearchQuerySet
from apps.common.paging import Paginator
from apps.common.validators import plausible_year
from apps.formats.errors import FormatError
from apps.formats.values.numbers import parse_number

MAX_INTEGER = 2**63 - 1


class Router(routers.SimpleRouter):
    """The API's router. In an address a key is a whole number of at most 18 digits."""

    def get_lookup_regex(self, viewset: Any, lookup_prefix: str = "") -> str:
        return rf"(?P<{lookup_prefix}pk>[0-9]{{1,18}})"


class Pagination(pagination.PageNumberPagination):
    """The API's paging: 50 rows a page, or up to 500 with `?page_size=`."""

    django_paginator_class = Paginator
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500
    page_query_description = "Il numero della pagina, da 1."
    page_size_query_description = "Quante righe per pagina: 50, o fino a 500."

    changes: dict[str, Any] | None = None
    """What `ChangedSinceFilter` adds to the answer, if the request asked for changes."""

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        if self.changes is not None:
            response.data |= self.changes
            if response.data["next"]:  # By id, since a row deleted meanwhile would shift a numbered page.
                address = remove_query_param(response.data["next"], self.page_query_param)
                response.data["next"] = replace_query_param(address, "after_id", data[-1]["id"])
        return response


class SearchFilter(filters.SearchFilter):
    """The API's `?search=`, which uses the model's own search."""

    search_description = "Le parole da cercare."

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        text = request.query_params.get(self.search_param, "")
        return queryset.search(text) if isinstance(queryset, SearchQuerySet) else queryset


class StrictFilterBackend(DjangoFilterBackend):
    """The API's filtering, which refuses unknown parameters.

    A misspelt filter must not select, export or evaluate every row.
    """

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        if not view.detail:
            known = {"page", "page_size", "search", "format", *self._filter_names(view, queryset)}
            if view.action != "list":
                known.add("type")  # an export's file type
            elif changes.is_followed(queryset.model):
                known.update(ChangesQuerySerializer().fields)
            if unknown := sorted(set(request.query_params) - known):
                message = _("Parametro sconosciuto. Sono previsti: %(known)s.") % {"known": ", ".join(sorted(known))}
                raise serializers.ValidationError({name: [message] for name in unknown})
        return super().filter_queryset(request, queryset, view)

    def _filter_names(self, view: Any, queryset: QuerySet[Any]) -> list[str]:
        filterset = self.get_filterset_class(view, queryset)
        return list(filterset.base_filters) if filterset else []


class ChangesQuerySerializer(serializers.Serializer[Any]):
    changed_since = serializers.DateTimeField()
    after_id = serializers.IntegerField(required=False, min_value=0, max_value=MAX_INTEGER)


class ChangedSinceFilter(filters.BaseFilterBackend):
    """The API's `?changed_since=`. It comes last, since its `ids` are of the rows that the other filters leave."""

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> QuerySet[Any]:
        query = ChangesQuerySerializer(data=request.query_params.dict())
        if view.action != "list" or request.query_params.keys().isdisjoint(query.fields):
            return queryset
        query.is_valid(raise_exception=True)
        view.paginator.changes, queryset = {}, queryset.order_by("pk")
        if "after_id" in query.validated_data:
            queryset = queryset.filter(pk__gt=query.validated_data["after_id"])
        elif request.query_params.get("page", "1") == "1":
            next_since = changes.settled_until()  # Before any row is read.
            view.paginator.changes = {"next_since": next_since, "ids": list(queryset.values_list("pk", flat=True))}
        return changes.changed_since(queryset, query.validated_data["changed_since"], request.user)


def _number_faults(field: Any, value: Any) -> list[str]:
    """What DRF would read as a float in silence: `true` as 1, and "17.500" as 17.5."""
    if isinstance(field, serializers.ListField | serializers.DictField) and isinstance(value, list | dict):
        values = value.values() if isinstance(value, dict) else value
        return [fault for each in values for fault in _number_faults(field.child, each)]
    if isinstance(field, serializers.FloatField) and isinstance(value, bool):
        return [str(field.error_messages["invalid"])]
    if isinstance(field, serializers.FloatField) and isinstance(value, str) and value:
        try:
            parse_number(value)
        except FormatError as error:
            return [str(error)]
    return []


def _require_storable(value: Any) -> None:
    """Refuse what DRF's fields let through, but the database or the calendar cannot take."""
    if isinstance(value, date):
        plausible_year(value)
    elif isinstance(value, int) and abs(value) > MAX_INTEGER:
        raise ValidationError(_("Il numero è troppo grande."))
    elif isinstance(value, list):
        for each in value:
            _require_storable(each)
    elif isinstance(value, dict):
        if any(isinstance(key, str) and not key.isprintable() for key in value):
            raise ValidationError(_("Un nome contiene caratteri di controllo."))
        _require_storable(list(value.values()))


class InputSerializer(serializers.Serializer[Any]):
    """The base of everything that the API reads. Use it directly only for a query string."""

    def to_internal_value(self, data: Any) -> Any:
        for field in self.fields.values():
            if isinstance(field, serializers.BooleanField):
                # DRF reads a flag that a multipart body leaves out as an unticked box, whatever its default.
                field.default_empty_html = serializers.empty
            if not field.read_only and _require_storable not in field.validators:
                field.validators = [*field.validators, _require_storable]
        return super().to_internal_value(data)


class StrictSerializer(InputSerializer):
    """Refuses unknown keys: a misspelt `alpha24` must not be dropped in silence."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(set(data) - set(self.fields))):
            raise serializers.ValidationError({key: [_("Campo sconosciuto.")] for key in unknown})
        # A form or a query string has only text, and its decimal mark is the point.
        if isinstance(data, Mapping) and not isinstance(data, QueryDict):
            faults = {key: _number_faults(self.fields[key], value) for key, value in data.items()}
            if any(faults.values()):
                raise serializers.ValidationError({key: found for key, found in faults.items() if found})
        return super().to_internal_value(data)


class VisibleRelatedField(serializers.PrimaryKeyRelatedField[Any]):
    """A reference to a row that the user may see; any other id does not exist."""

    def get_queryset(self) -> Any:
        queryset = super().get_queryset()
        return queryset.visible_to(self.context["request"].user)  # type: ignore[union-attr]

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not (str(data).isascii() and str(data).isdecimal()):
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class TwinWarningSerializer(serializers.Serializer[Any]):
    twin = serializers.IntegerField(help_text="L'id di ciò che era già registrato.")
    detail = serializers.CharField()


@extend_schema_field(TwinWarningSerializer(many=True))
class TwinWarningsField(serializers.ReadOnlyField):
    """The stored rows that the one just sent may repeat, from the view's `twin_warnings`."""

    def __init__(self) -> None:
        super().__init__(source="*", help_text="I possibili doppioni. Compilato solo in risposta a POST e PATCH.")

    def to_representation(self, value: Any) -> list[dict[str, Any]]:
        warnings = getattr(self.context.get("view"), "twin_warnings", ())
        return [{"twin": twin.pk, "detail": detail} for twin, detail in warnings]


class RecordSerializer(StrictSerializer, serializers.ModelSerializer[Any]):
    """A model's fields. List `version` among them where the record can be changed: PATCH must send it back."""

    serializer_related_field = VisibleRelatedField

    version = serializers.IntegerField(
        min_value=1, required=False, help_text="La versione letta. Va rimandata in ogni modifica."
    )

    def get_field_names(self, declared_fields: Mapping[str, Any], info: Any) -> list[str]:
        listed = getattr(self.Meta, "fields", ())
        declared = {name: field for name, field in declared_fields.items() if name != "version" or name in listed}
        return super().get_field_names(declared, info)
