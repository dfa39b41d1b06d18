"""What the pages of instruments, logs and stations share."""

from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.common.errors import ConflictError, message_of
from apps.common.forms import Form, form_page, posted
from apps.compliance.errors import InputError


def visible(request: UserRequest, model: Any, pk: int, *related: str) -> Any:
    rows = model.objects.visible_to(request.user)
    return get_object_or_404(rows.select_related(*related) if related else rows, pk=pk)


def delete_page(
    request: UserRequest, row: Any, delete: Callable[[Any, Any], None], *, back: str, intro: str, **context: Any
) -> HttpResponse:
    """Ask, then call the service `delete` and go `back`."""

    def submit() -> str:
        delete(request.user, row)
        return back

    return form_page(
        request,
        Form(**posted(request)),
        submit,
        success=_("Eliminazione eseguita."),
        title=_("Eliminare «%(name)s»?") % {"name": row},
        intro=intro,
        button=_("Elimina"),
        danger=True,
        **{"cancel": back, **context},
    )


def take_each(request: UserRequest, files: Iterable[UploadedFile], take: Callable[[UploadedFile], object]) -> None:
    """A file that is refused is named, and does not stop the others. If all are, the form says why."""
    refused, taken = [], 0
    for file in files:
        try:
            take(file)
            taken += 1
        except (InputError, ValidationError) as error:
            refused.append(error)
    if not taken:
        raise InputError("\n".join(map(message_of, refused)))
    for each in refused:
        (messages.warning if isinstance(each, ConflictError) else messages.error)(request, message_of(each))
