"""The one list page: searchable, filtered, sorted, paged and exportable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import django_filters
from django.db import models
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.functional import Promise
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_filters import fields as filter_fields

from apps.common import fields
from apps.common.downloads import TABLE_FORMATS, table_response
from apps.common.forms import lookup_response
from apps.common.models import SearchQuerySet
from apps.common.paging import Paginator
from apps.compliance.errors import InputError

PAGE_ROWS = 50


@dataclass(frozen=True)
class Badge:
    """A state in words and colour. `tone` is ok, warning, bad, info or neutral."""

    text: Any
    tone: str = "neutral"

    def __str__(self) -> str:
        return str(self.text)


@dataclass(frozen=True)
class Column:
    """One column of a list page and of its exports.

    `value` is a dotted attribute path or a function of the row. `link` is True for the row's own page.

    `printed` words a figure that has a rounding of its own on the page; exports keep the number.
    """

    label: Any
    value: str | Callable[[Any], Any]
    link: bool | Callable[[Any], str] = False
    sort: str = ""
    numeric: bool = False
    decimals: int | None = None
    export_only: bool = False
    printed: Callable[[float], str] | None = None

    def of(self, row: Any) -> Any:
        if callable(self.value):
            return self.value(row)
        for name in self.value.split("."):
            row = None if row is None else getattr(row, name)
            row = row() if callable(row) else row
        return row

    def shown(self, row: Any) -> Any:
        value = self.of(row)
        return self.printed(value) if self.printed and value is not None else value

    def url(self, row: Any) -> str:
        return self.link(row) if callable(self.link) else row.get_absolute_url() if self.link else ""

    def exported(self, row: Any) -> Any:
        value = self.of(row)
        return str(value) if isinstance(value, Badge | Promise | models.Model) else value


class _VisibleRowsField(fields.LookupField):
    def __init__(self, *args: Any, null_label: Any = None, null_value: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)


class RowFilter(django_filters.ModelChoiceFilter):
    """Filter by a related row. It offers, and accepts, only rows that the user may see."""

    field_class = _VisibleRowsField

    def get_queryset(self, request: Any) -> Any:
        queryset = super().get_queryset(request)
        return queryset.visible_to(request.user) if request and request.user.is_authenticated else queryset.none()


class DateFilter(django_filters.DateFilter):
    field_class = fields.DateField


class YesNoFilter(django_filters.TypedChoiceFilter):
    """A filter that takes `true` or `false`.

    Anything else is refused, where Django's own field would read it as "either".
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        choices = [("", gettext_lazy("Qualsiasi")), ("true", gettext_lazy("Sì")), ("false", gettext_lazy("No"))]
        super().__init__(*args, choices=choices, coerce=lambda text: text == "true", **kwargs)


class FilterSet(django_filters.FilterSet):
    """A model's filters, shared by its list page, its exports, its batches and its API."""

    FILTER_DEFAULTS = {
        **django_filters.FilterSet.FILTER_DEFAULTS,
        **{
            kind: {**django_filters.FilterSet.FILTER_DEFAULTS[kind], "filter_class": RowFilter}
            for kind in (models.ForeignKey, models.OneToOneField)
        },
        models.DateField: {"filter_class": DateFilter},
        models.BooleanField: {"filter_class": YesNoFilter},
    }

    @property
    def form(self) -> Any:
        if not hasattr(self, "_form"):
            for each in self.filters.values():  # The API's schema leaves fields on the class that have no label.
                vars(each).pop("_field", None)
        form = super().form
        form.label_suffix = ""
        for field in form.fields.values():
            if isinstance(field, filter_fields.ChoiceField | fields.LookupField):
                field.empty_label = _("Qualsiasi")
        return form


def filtered(request: HttpRequest, queryset: SearchQuerySet[Any], filters: type[FilterSet] | None) -> Any:
    """The rows that the list shows for this query string. A wrong filter is refused, never ignored."""
    if filters:
        chosen = filters(request.GET, queryset, request=request)
        if not chosen.is_valid():
            causes = (f"{chosen.form[name].label}: {' '.join(errors)}" for name, errors in chosen.errors.items())
            raise InputError(" ".join(causes))
        queryset = chosen.qs
    return queryset.search(request.GET.get("q", ""))


def ordered(request: HttpRequest, rows: Any, columns: Sequence[Column]) -> Any:
    """The rows in the order that the query string asks for, if it is that of a column."""
    sort = request.GET.get("ordina", "")
    known = sort.removeprefix("-") in {column.sort for column in columns if column.sort}
    return rows.order_by(sort, "pk") if known else rows


def list_page(
    request: HttpRequest,
    queryset: SearchQuerySet[Any],
    columns: Sequence[Column],
    *,
    title: str,
    empty: str,
    filters: type[FilterSet] | None = None,
    template: str = "list_page.html",
    **context: Any,
) -> HttpResponseBase:
    """A page that lists `queryset` with search, filters, sorting and paging, or its export as CSV or XLSX.

    `empty` says what to do next. The template also takes `intro`, `crumbs` and `actions`: (label, URL) pairs.
    """
    form = filters(request.GET, queryset, request=request).form if filters else None
    if form is not None and (found := lookup_response(request, form)):
        return found
    rows = filtered(request, queryset, filters) if form is None or form.is_valid() else queryset.none()
    rows, sort = ordered(request, rows, columns), request.GET.get("ordina", "")

    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        cells = ([column.exported(row) for column in columns] for row in rows.iterator(chunk_size=2000))
        return table_response(slugify(title), str(extension), [str(column.label) for column in columns], cells)

    shown = [replace(column, label=str(column.label)) for column in columns if not column.export_only]
    page = Paginator(rows, PAGE_ROWS).get_page(request.GET.get("pagina"))
    context |= {
        "title": title,
        "empty": empty,
        "filter_form": form,
        "filtering": form is not None and form.has_changed(),
        "searchable": bool(queryset.search_fields),
        "columns": [(column, f"-{column.sort}" if sort == column.sort else column.sort) for column in shown],
        "sort": sort,
        "page": page,
        "rows": [[(column, column.shown(row), column.url(row)) for column in shown] for row in page],
    }
    return render(request, template, context)
