"""A logged-in user's connection to the benchmark's own gunicorn."""

import http.client
import json
import secrets
import time
from dataclasses import dataclass

from django.conf import settings
from django.test import Client

from apps.accounts.models import User
from benchmarks.region.database import HOST


def headers_of(user: User) -> dict[str, str]:
    """What a browser with an open session sends, as the TLS proxy passes it on."""
    client = Client()
    client.force_login(user, "apps.accounts.login.PasswordBackend")
    session, csrf = client.cookies[settings.SESSION_COOKIE_NAME].value, secrets.token_hex(16)
    return {
        "Host": HOST,
        "Origin": f"https://{HOST}",
        "Cookie": f"{settings.SESSION_COOKIE_NAME}={session}; {settings.CSRF_COOKIE_NAME}={csrf}",
        "X-CSRFToken": csrf,
        "X-Forwarded-Proto": "https",
        "Accept-Encoding": "gzip",
    }


@dataclass(frozen=True)
class Answer:
    """`problem` is empty for a 200 that was read to its end."""

    seconds: float
    problem: str = ""
    first_byte_s: float = 0.0
    size_bytes: int = 0


def fetch(port: int, headers: dict[str, str], url: str, timeout_s: float = 60, change: dict | None = None) -> Answer:
    """On a new connection, as a proxy does by default. With a `change` it is a PATCH."""
    connection = http.client.HTTPConnection(HOST, port, timeout=timeout_s)
    start = time.perf_counter()
    try:
        if change:
            connection.request("PATCH", url, json.dumps(change), headers | {"Content-Type": "application/json"})
        else:
            connection.request("GET", url, headers=headers)
        response = connection.getresponse()
        size_bytes = len(response.read(1))
        first_byte_s = time.perf_counter() - start
        while chunk := response.read(2**16):
            size_bytes += len(chunk)
    except (OSError, http.client.HTTPException) as error:
        return Answer(time.perf_counter() - start, f"{error!r} from {url}")
    finally:
        connection.close()
    problem = "" if response.status == 200 else f"{response.status} from {url}"
    return Answer(time.perf_counter() - start, problem, first_byte_s, size_bytes)
