"""Recording logins, downloads and searches. No row holds what was typed, or the name of a user's file."""

import logging
from pathlib import PurePath
from typing import Any

from django.db import DatabaseError, transaction
from django.http import HttpRequest, HttpResponseBase
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.accounts.login import attempted_username, client_address
from apps.accounts.models import User
from apps.privacy.models import Access

logger = logging.getLogger(__name__)


def record(request: HttpRequest | None, user: User, kind: Access.Kind, what: str = "", path: str = "") -> None:
    """Record an access. If the database takes no writes, as with a full disk, the log has it and work goes on."""
    address = client_address(request)[:64] if request else ""
    try:
        with transaction.atomic():
            Access.objects.create(kind=kind, user_id=user.pk, address=address, what=what[:200], path=path[:200])
    except DatabaseError:
        logger.exception("The %s of user %s at %s could not be recorded", kind.value, user.pk, path)


def logged_in(request: HttpRequest | None, user: User, **signal: Any) -> None:
    record(request, user, Access.Kind.LOGIN)


def login_failed(credentials: dict[str, Any], request: HttpRequest | None = None, **signal: Any) -> None:
    """Only for a name that is a user's: any other may be a mistyped password."""
    name = attempted_username(request, credentials) if request else ""
    if name and (user := User.objects.filter(username__iexact=name).first()):
        record(request, user, Access.Kind.FAILED_LOGIN)


def second_step_failed(request: HttpRequest, user: User, **signal: Any) -> None:
    record(request, user, Access.Kind.FAILED_LOGIN, _("Password giusta, codice sbagliato"))


def downloaded(request: HttpRequest, user: User, response: HttpResponseBase) -> None:
    """Record the file that `response` sends: a stored one by its record, any other by its format."""
    if (file := getattr(response, "stored_file", None)) is None:
        extension = PurePath(response["Content-Disposition"].rstrip('"')).suffix[1:8]
        what = getattr(response, "described_as", "") or _("File %s") % extension.upper()
    elif document := getattr(file, "document", None):
        what = f"{document} ({file._meta.verbose_name} n. {file.pk})"
    else:
        what = f"{capfirst(file._meta.verbose_name)} n. {file.pk}"
    record(request, user, Access.Kind.DOWNLOAD, what, request.path)
