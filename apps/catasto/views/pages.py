"""What the catasto's pages share."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.accounts.models import User
from apps.accounts.roles import STAFF
from apps.catasto.tables import EXPORT_FORMATS, Table
from apps.common.forms import Form, form_page, posted
from apps.common.lists import FilterSet, filtered, list_page


def visible(request: UserRequest, model: Any, pk: int) -> Any:
    return get_object_or_404(model.objects.visible_to(request.user), pk=pk)


def chosen(request: UserRequest, model: Any, name: str) -> Any:
    """The row that the query string proposes for a new record, or None."""
    pk = request.GET.get(name, "")
    sound = pk.isascii() and pk.isdecimal() and len(pk) < 19
    return model.objects.visible_to(request.user).filter(pk=pk).first() if sound else None


def located_list(
    request: UserRequest, rows: Any, table: Table, filters: type[FilterSet], *, actions: list[Any], **context: Any
) -> HttpResponseBase:
    """A list page that also exports to a GIS. Only the agency's staff gets the `actions`."""
    if (extension := request.GET.get("esporta")) in EXPORT_FORMATS:
        found = filtered(request, rows, filters)
        sort = request.GET.get("ordina", "")
        if sort.removeprefix("-") in {column.sort for column in table.columns if column.sort}:
            found = found.order_by(sort, "pk")
        return table.export(found, str(extension))
    context["actions"] = actions if request.user.role in STAFF else []
    return list_page(request, rows, table.columns, filters=filters, template="catasto/list.html", **context)


def delete_page(
    request: UserRequest, row: Any, delete: Callable[[User, Any], None], *, then: str, intro: str
) -> HttpResponse:
    def submit() -> str:
        delete(request.user, row)
        return then

    back = row.get_absolute_url()
    return form_page(
        request,
        Form(**posted(request)),
        submit,
        title=_("Eliminare «%(row)s»?") % {"row": row},
        intro=intro,
        button=_("Elimina"),
        danger=True,
        success=_("«%(row)s»: eliminazione eseguita.") % {"row": row},
        crumbs=[(row, back)],
        cancel=back,
    )
