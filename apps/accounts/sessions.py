"""Opening a session. A user who owes a second factor waits outside one, so no page or API call has to check."""

import time
from dataclasses import asdict, dataclass
from typing import Any

from django.contrib import auth
from django.dispatch import Signal
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.accounts.login import PasswordBackend
from apps.accounts.models import User
from apps.accounts.services import second_factors

WAIT_SECONDS = 600
_KEY = "waiting_login"

second_step_failed = Signal()
"""Sent with the `request` and the `user` whose password was right, and whose code was not."""


@dataclass(frozen=True)
class WaitingLogin:
    """A login whose first step has succeeded."""

    user_id: int
    auth_hash: str
    backend: str
    next_url: str
    since: float


def begin(request: HttpRequest, user: Any, next_url: str, *, has_second_factor: bool = False) -> HttpResponse:
    """Log in an authenticated user, or send them on to the second step. `has_second_factor` is a provider's word."""
    if has_second_factor or not (second_factors.has_factor(user) or second_factors.is_required(user)):
        auth.login(request, user)
        return redirect(next_url)
    auth.logout(request)
    waiting = WaitingLogin(user.pk, user.get_session_auth_hash(), user.backend, next_url, time.time())
    request.session[_KEY] = asdict(waiting)
    return redirect("accounts:second-step")


def waiting_user(request: HttpRequest) -> User | None:
    """The user who owes the second step, unless too long has passed or the account has changed since the first."""
    if _KEY not in request.session:
        return None
    waiting = WaitingLogin(**request.session[_KEY])
    user: User | None = PasswordBackend().get_user(waiting.user_id)
    in_time = time.time() - waiting.since < WAIT_SECONDS
    return user if user and in_time and user.get_session_auth_hash() == waiting.auth_hash else None


def finish(request: HttpRequest, user: User) -> str:
    """Log in the user who has passed the second step, and return where they were going."""
    waiting = WaitingLogin(**request.session.pop(_KEY))
    auth.login(request, user, waiting.backend)
    return waiting.next_url
