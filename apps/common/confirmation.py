"""Warnings that stop a change until the user repeats it with a confirmation.

A service calls `require`. A form then shows the warning with a box to tick. Programs written before the warning existed
must keep working, so the API makes the change and returns the warning, unless the request has `Confirm: false`: then
it answers 409. Outside a request there is nobody to ask, and the change goes ahead.
"""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from apps.common.errors import ConflictError

FIELD, HEADER = "confirmed", "Confirm"
NOTICE_FIELD, NOTICE_HEADER = "notice", "Dm381-Notice"


class UnconfirmedError(ConflictError):
    """A change that is refused only until the user confirms it."""


@dataclass
class _Dialogue:
    request: HttpRequest
    settled: set[Hashable] = field(default_factory=set)
    asked: bool = False
    notices: list[str] = field(default_factory=list)

    @property
    def is_api(self) -> bool:
        return self.request.path.startswith("/api/")


_dialogue: ContextVar[_Dialogue | None] = ContextVar("dialogue", default=None)


def is_due(subject: Hashable) -> bool:
    """Whether this request must still be checked for warnings about `subject`. One that passed is checked once."""
    if (dialogue := _dialogue.get()) is None:
        return False
    due = dialogue.asked or subject not in dialogue.settled
    dialogue.settled.add(subject)
    return due


def require(warning: str) -> None:
    """Refuse the change with `warning`, unless the request lets it go ahead."""
    if (dialogue := _dialogue.get()) is None:
        return
    request = dialogue.request
    if (request.headers.get(HEADER, "true") if dialogue.is_api else request.POST.get(FIELD)) != "true":
        dialogue.asked = True
        how = _("Per procedere ripeti la richiesta con l'intestazione «Confirm: true».") if dialogue.is_api else ""
        raise UnconfirmedError(f"{warning} {_('Nulla è stato ancora salvato.')} {how}".strip())
    dialogue.notices.append(warning)


def add_notice(response: Any) -> None:
    """Put the warnings of a change that went ahead in the API's answer: in a header, and in its JSON object."""
    dialogue = _dialogue.get()
    if dialogue and dialogue.notices and response.status_code < 400:
        notice = " ".join(dialogue.notices)
        response[NOTICE_HEADER] = quote(Truncator(notice).chars(500), safe=" ,.:;/'")
        if isinstance(getattr(response, "data", None), dict):
            response.data[NOTICE_FIELD] = notice


def was_asked() -> bool:
    """Whether this request was stopped for a confirmation."""
    dialogue = _dialogue.get()
    return dialogue is not None and dialogue.asked


class ConfirmationMiddleware:
    """Lets services ask the user of the current request, and asks on a page of its own where there is no form."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        token = _dialogue.set(_Dialogue(request))
        try:
            return self.get_response(request)
        finally:
            _dialogue.reset(token)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, UnconfirmedError):
            return None
        typed = [(name, value) for name, values in request.POST.lists() for value in values]
        context = {"title": _("Confermi la modifica?"), "warning": str(exception), "typed": typed}
        return render(request, "confirm.html", context, status=409)
