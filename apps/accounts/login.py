"""Logging in by password, and the limits on how often anybody may try or call."""

import logging
import re
import time
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any

from axes.handlers.database import AxesDatabaseHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.throttling import BaseThrottle

from apps.accounts.models import User
from apps.common.error_pages import error_response

logger = logging.getLogger(__name__)

MAX_FAILED_NAMES = 20
"""Well above what an office that shares one address mistypes in a quarter of an hour."""


def may_log_in(user: Any) -> bool:
    """Whether a user may log in: any active one, but no demo account in production, as its password is published."""
    return bool(user.is_active and not (user.is_demo and settings.PRODUCTION))


class PasswordBackend(ModelBackend):
    """Logs users in by password, and recognises their sessions only while they `may_log_in`."""

    def user_can_authenticate(self, user: Any) -> bool:
        return may_log_in(user)

    def get_user(self, user_id: int) -> Any:
        user = User.objects.select_related("gestore", "body").filter(pk=user_id).first()
        return user if user and may_log_in(user) else None


def client_address(request: HttpRequest) -> str:
    """The client's IP address.

    In production it is the one that the proxy appended: what comes before that is the client's own word.
    """
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.PRODUCTION else ""
    address = _ip_address(forwarded.rsplit(",", 1)[-1].strip()) or _ip_address(request.META.get("REMOTE_ADDR", ""))
    return str(address or "")


def _ip_address(text: str) -> IPv4Address | IPv6Address | None:
    """The address in `text`, to which some proxies add a port: `192.0.2.7:5000`, `[2001:db8::7]:5000`."""
    with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", text)
    try:
        address = ip_address((with_port[1] or with_port[2] if with_port else text).partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def counted_address(request: HttpRequest) -> str | None:
    """The address under which failed logins are counted. One IPv6 client has a whole /64 to choose from."""
    address = client_address(request)
    return str(ip_network(f"{address}/64", strict=False).network_address) if ":" in address else address or None


def has_tried_many_names(request: HttpRequest) -> bool:
    """Whether logins from this address have lately failed for so many user names that it must wait."""
    recent = AccessAttempt.objects.filter(
        ip_address=counted_address(request), attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    return bool(recent.values("username").distinct().count() >= MAX_FAILED_NAMES)


class LockoutHandler(AxesDatabaseHandler):
    """Keeps count of failed logins. They are stored in lower case, so unlocking ignores letter case too."""

    def reset_attempts(self, *, username: str | None = None, **others: Any) -> int:
        return int(super().reset_attempts(username=username and username.lower(), **others))


def attempted_username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """The user name under which a login attempt is counted, in lower case.

    Letter case does not tell users apart, so it must not buy more attempts.
    """
    return str((credentials or request.POST).get("username", "")).strip().lower()[:150]


def tries_no_password(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """Whether a login attempt comes through the identity provider, and so is not counted.

    The identity provider counts its own failures. Here they have no user name, so a whole office would share one.
    """
    return "nonce" in (credentials or {})


def locked_out(request: HttpRequest, *args: Any) -> HttpResponse:
    """The answer to someone who has failed to log in too many times."""
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    detail = _("Troppi tentativi falliti. Riprova tra %(minutes)s minuti, oppure usa «Password dimenticata».")
    return error_response(request, 429, detail % {"minutes": minutes})


def over_limit(key: str, limit: int, seconds: int) -> bool:
    """Count one more use of `key` in the current period of `seconds`, and tell whether that is over `limit`.

    With Redis down nobody is counted, and work goes on.
    """
    from redis import RedisError

    counter = f"rate:{key}:{int(time.time() // seconds)}"
    try:
        cache.add(counter, 0, 2 * seconds)
        return cache.incr(counter) > limit
    except (RedisError, ValueError):
        logger.warning("The rate limit could not be counted")
        return False


class ApiThrottle(BaseThrottle):
    """Limits the API requests that a user, or else an address, may make in a minute."""

    def allow_request(self, request: Any, view: Any) -> bool:
        return not over_limit(f"api:{request.user.pk or client_address(request)}", settings.API_REQUESTS_PER_MINUTE, 60)

    def wait(self) -> float:
        return 61 - time.time() % 60
