"""The catasto's lists."""

from typing import Any

from django.http import HttpResponseBase

from apps.accounts.access import UserRequest
from apps.accounts.roles import STAFF
from apps.catasto.display.list_columns import EXPORT_FORMATS, ListLayout
from apps.common.lists import FilterSet, filtered, list_page, ordered


def located_list(
    request: UserRequest, rows: Any, table: ListLayout, filters: type[FilterSet], *, actions: list[Any], **context: Any
) -> HttpResponseBase:
    """A list page that also exports to a GIS. Only the agency's staff gets the `actions`."""
    if (extension := request.GET.get("esporta")) in EXPORT_FORMATS:
        return table.export(ordered(request, filtered(request, rows, filters), table.columns), str(extension))
    context["actions"] = actions if request.user.role in STAFF else []
    return list_page(request, rows, table.columns, filters=filters, template="catasto/list.html", **context)
