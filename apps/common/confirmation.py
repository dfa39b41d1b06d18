"""Warnings that stop a change until the user repeats it with a confirmation.

A service calls `require`. A form then shows the warning with a box to tick, and the API answers 409 until the request
has the header `Confirm: true`. Outside a request there is nobody to ask, and the change goes ahead.
"""

from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass, field

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.common.errors import ConflictError

FIELD, HEADER = "confirmed", "Confirm"


class UnconfirmedError(ConflictError):
    """A change that is refused only until the user confirms it."""


@dataclass
class _Dialogue:
    request: HttpRequest
    settled: set[Hashable] = field(default_factory=set)
    asked: bool = False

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
    """Refuse the change with `warning`, unless the request confirms it."""
    if (dialogue := _dialogue.get()) is None:
        return
    answer = dialogue.request.headers.get(HEADER) if dialogue.is_api else dialogue.request.POST.get(FIELD)
    if answer != "true":
        dialogue.asked = True
        how = _("Per procedere ripeti la richiesta con l'intestazione «Confirm: true».") if dialogue.is_api else ""
        raise UnconfirmedError(f"{warning} {_('Nulla è stato ancora salvato.')} {how}".strip())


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
