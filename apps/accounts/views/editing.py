"""The edit page of a directory's record, which leads back to its list."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.common.forms import RecordForm, form_page, posted
from apps.common.rows import visible


def edit_link(name: str) -> Callable[[Any], str]:
    """A column's link to the edit page of each row, for the routes named `name`."""
    return lambda row: reverse(f"accounts:{name}-edit", args=[row.pk])


def edit_page(
    request: UserRequest,
    pk: int | None,
    form_class: type[RecordForm],
    save: Callable[[RecordForm], Any],
    *,
    new_title: str,
    **context: Any,
) -> HttpResponse:
    """The page that edits the record `pk`, or creates one if that is None, and then leads back to its list."""
    model: Any = form_class._meta.model
    row = model() if pk is None else visible(request, model, pk)
    title = new_title if pk is None else str(row)
    form = form_class(**posted(request), instance=row)
    back = reverse(f"accounts:{model._meta.model_name}-list")

    def submit() -> Any:
        result = save(form)
        return result if isinstance(result, HttpResponse) else back

    crumbs = [(model._meta.verbose_name_plural.capitalize(), back)]
    context.setdefault("success", _("Dati salvati."))
    return form_page(request, form, submit, title=title, crumbs=crumbs, cancel=back, **context)
