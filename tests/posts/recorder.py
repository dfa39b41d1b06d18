"""Watches Django's test client: which posts the pages offer, and which posts succeed."""

import re
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from unittest.mock import patch

from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage.base import BaseStorage
from django.db import connection
from django.forms import BaseForm
from django.shortcuts import resolve_url
from django.test.client import ClientHandler

from tests.posts.offered import buttons_pressed, is_page, posts_offered_by

STORE_NOTHING = {
    "accounts:logout",
    "accounts:password-forgotten",
    "action=preview",
    "campaigns:point-advice",
    "documents:verify",
    "do=add-antenna",
    "do=add-carrier:*",
    "do=copy-antenna:*",
    "do=export",
    "do=fill-model:*",
    "do=remove-antenna:*",
    "do=remove-carrier:*",
    "do=upload",
}
"""The routes and buttons whose work is not to store. Every other post has succeeded only if it wrote a row."""

WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE)\b(?!.*"django_session")', re.DOTALL)


@dataclass
class Seen:
    """Pairs of a route and a button, in which "" stands for any button."""

    offered: set = field(default_factory=set)
    succeeded: set = field(default_factory=set)


@contextmanager
def recording():
    """Gives a `Seen`, and fills it from the requests that test clients make meanwhile."""
    seen, get_response = Seen(), ClientHandler.get_response

    def watched(handler, request):
        if request.method == "POST":
            with _effects() as effects:
                response = get_response(handler, request)
            seen.succeeded.update(_successes(request, response, effects))
        else:
            response = get_response(handler, request)
        if response.status_code == 200:
            seen.offered.update(posts_offered_by(_html_of(response), request.path))
        return response

    with patch.object(ClientHandler, "get_response", watched):
        yield seen


@dataclass
class _Effects:
    wrote: bool = False
    complained: bool = False


@contextmanager
def _effects():
    effects, add_error, add_message = _Effects(), BaseForm.add_error, BaseStorage.add

    def on_query(execute, sql, *arguments):
        effects.wrote |= bool(WRITE.match(str(sql)))
        return execute(sql, *arguments)

    def on_form_error(form, *arguments, **keywords):
        effects.complained = True
        return add_error(form, *arguments, **keywords)

    def on_message(storage, level, *arguments, **keywords):
        effects.complained |= level >= messages.ERROR
        return add_message(storage, level, *arguments, **keywords)

    with ExitStack() as stack:
        stack.enter_context(connection.execute_wrapper(on_query))
        stack.enter_context(patch.object(BaseForm, "add_error", on_form_error))
        stack.enter_context(patch.object(BaseStorage, "add", on_message))
        yield effects


def _html_of(response):
    is_html = not response.streaming and response.get("Content-Type", "").startswith("text/html")
    return response.content.decode() if is_html else ""


def _successes(request, response, effects):
    match = request.resolver_match
    if match is None or not is_page(match.func) or response.status_code >= 400:
        return []
    sent_to_log_in = response.get("Location", "").startswith(f"{resolve_url(settings.LOGIN_URL)}?next=")
    if sent_to_log_in or effects.complained or " data-errors" in _html_of(response):
        return []
    buttons = list(buttons_pressed(request.POST))
    if effects.wrote or match.view_name in STORE_NOTHING:
        return [(match.view_name, button) for button in ["", *buttons]]
    # Such a button vouches for itself, but not for its page, which is there to store something.
    return [(match.view_name, button) for button in buttons if button in STORE_NOTHING]
