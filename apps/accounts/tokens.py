"""API tokens: made, checked and revoked."""

import hashlib
import secrets
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from apps.accounts import audit
from apps.accounts.login import may_log_in
from apps.accounts.models import ApiToken, User

LAST_USE_PRECISION = timedelta(minutes=10)


def _digest(secret: bytes) -> str:
    """A plain hash is enough: the secret is 256 random bits, not a password."""
    return hashlib.sha256(secret).hexdigest()


def create_token(
    user: User, name: str, expires_on: date | None = None, read_only: bool = False
) -> tuple[ApiToken, str]:
    """Create a token for `user`, and return it with its secret, which cannot be read again."""
    secret = f"dm381_{secrets.token_urlsafe(32)}"
    token = ApiToken(user=user, name=name, digest=_digest(secret.encode()), expires_on=expires_on, read_only=read_only)
    if token.has_expired:
        raise ValidationError({"expires_on": _("La data è già passata.")})
    return audit.save(user, token), secret


@transaction.atomic
def revoke_token(actor: User, token: ApiToken) -> None:
    """Revoke a token. One that is already revoked stays as it is."""
    token = audit.locked(token)
    if token.revoked_at is None:
        token.revoked_at = timezone.now()
        audit.save(actor, token, _("Revoca"))


def revoke_tokens(actor: User, user: User) -> None:
    """Revoke all of a user's tokens."""
    for token in user.tokens.filter(revoked_at=None):
        revoke_token(actor, token)


class TokenAuthentication(BaseAuthentication):
    """Finds the API's user from `Authorization: Bearer <token>`. The scheme may also be written `Token`."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = get_authorization_header(request).partition(b" ")
        if scheme.lower() not in (b"bearer", b"token"):
            return None
        valid = ApiToken.objects.filter(digest=_digest(secret.strip()), revoked_at=None)
        token = valid.select_related("user__gestore", "user__body").first()
        if token is None or not may_log_in(token.user):
            raise AuthenticationFailed(_("Il token non è valido o è stato revocato."))
        if token.has_expired:
            raise AuthenticationFailed(_("Il token è scaduto: creane un altro."))
        if token.read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied(_("Questo token può solo leggere."))
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > LAST_USE_PRECISION:
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    """Describes `TokenAuthentication` in the OpenAPI schema."""

    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
