"""Logging in through an identity provider. It proves who a user is; an administrator still creates them."""

import logging
from typing import Any
from urllib.parse import quote_plus

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from mozilla_django_oidc import auth, views

from apps.accounts import sessions
from apps.accounts.access import public
from apps.accounts.login import PasswordBackend, may_log_in
from apps.accounts.models import User

logger = logging.getLogger(__name__)

CLOCK_SKEW_SECONDS = 60
FISCAL_CODE_PREFIX = "TINIT-"
"""What SPID and CIE put before a codice fiscale."""


class OidcBackend(PasswordBackend, auth.OIDCAuthenticationBackend):
    """Logs in the one user whom the identity provider vouches for, by e-mail address or by a claim such as a code."""

    def authenticate(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if "nonce" not in kwargs:  # A password login.
            return None
        try:
            return auth.OIDCAuthenticationBackend.authenticate(self, request, **kwargs)
        except (OSError, jwt.PyJWTError, SuspiciousOperation) as error:
            logger.warning("OIDC login failed: %s", error)
            return None

    def get_token(self, payload: dict[str, Any]) -> Any:
        """Exchange the code. The client's name and secret are form-encoded first, as RFC 6749 §2.3.1 asks.

        Some providers do not decode them, so a refusal is followed by one try with the plain ones.
        """
        encoded = payload | {name: quote_plus(payload[name]) for name in ("client_id", "client_secret")}
        if encoded != payload:
            form = {name: value for name, value in payload.items() if name != "client_secret"}
            credentials = (encoded["client_id"], encoded["client_secret"])
            answer = requests.post(settings.OIDC_OP_TOKEN_ENDPOINT, form, auth=credentials, **_connection())
            if answer.status_code not in (400, 401):
                self.raise_token_response_error(answer)
                return answer.json()
        return super().get_token(payload)

    def retrieve_matching_jwk(self, token: str) -> jwt.PyJWK:
        """The provider's key that signed `token`. Where there is one key, neither it nor the token need be named."""
        answer = requests.get(settings.OIDC_OP_JWKS_ENDPOINT, **_connection())
        answer.raise_for_status()
        published = jwt.PyJWKSet.from_dict(answer.json()).keys
        keys = [key for key in published if key.key_type == "RSA" and key.public_key_use in ("sig", None)]
        key_id = jwt.get_unverified_header(token).get("kid")
        fitting = [key for key in keys if key.key_id == key_id] or [key for key in keys if not (key_id and key.key_id)]
        if not fitting:
            raise SuspiciousOperation("The provider does not publish the token's key")
        return fitting[0]

    def verify_token(self, token: str, **kwargs: Any) -> dict[str, Any]:
        """The claims of a token, once it is proved to be from the provider, for this application and this login."""
        claims: dict[str, Any] = jwt.decode(
            token,
            self.retrieve_matching_jwk(token).key,
            algorithms=[settings.OIDC_RP_SIGN_ALGO],
            audience=settings.OIDC_RP_CLIENT_ID,
            issuer=settings.OIDC_ISSUER,
            leeway=CLOCK_SKEW_SECONDS,
            options={"require": ["sub", "exp"] if "nonce" in kwargs else ["sub"]},  # Signed user info has no expiry.
        )
        if "nonce" in kwargs and claims.get("nonce") != kwargs["nonce"]:
            raise SuspiciousOperation("The token is from another login")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User:
        """The one user with the identity that the provider gives. No user is ever created."""
        sources = [payload]
        if settings.OIDC_OP_USER_ENDPOINT:
            sources.insert(0, self.get_userinfo(access_token, id_token, payload))
        if any(claims.get("sub") != payload.get("sub") for claims in sources):
            raise SuspiciousOperation("The user info is about another subject than the token")
        name = settings.OIDC_ID_CLAIM or "email"
        identity = next((claims[name] for claims in sources if claims.get(name)), None)
        if not isinstance(identity, str):
            raise SuspiciousOperation(f"The provider gave no {name}")
        if settings.OIDC_ID_CLAIM:
            matching = _with_identity(identity)
        elif all(claims.get("email_verified", True) in (True, "true", "True") for claims in sources):
            matching = User.objects.filter(email__iexact=identity)
        else:
            raise SuspiciousOperation("The provider has not verified the e-mail address")
        users: list[User] = [user for user in matching if may_log_in(user)]
        if len(users) != 1:
            raise SuspiciousOperation(f"{len(users)} users have the {name} that the provider gave")
        return users[0]


def _connection() -> dict[str, Any]:
    return {"timeout": settings.OIDC_TIMEOUT, "verify": settings.OIDC_VERIFY_SSL}


def _with_identity(identity: str) -> Any:
    """A codice fiscale matches with or without its prefix, in any letter case. Any other value matches exactly."""
    known = User.objects.exclude(external_id="")
    if identity.startswith(FISCAL_CODE_PREFIX):
        code = identity.removeprefix(FISCAL_CODE_PREFIX)
        return known.filter(external_id__iexact=code) | known.filter(external_id__iexact=identity)
    return known.filter(external_id=identity)


class _Callback(views.OIDCAuthenticationCallbackView):
    def login_success(self) -> HttpResponse:
        return sessions.begin(self.request, self.user, self.success_url, has_second_factor=settings.OIDC_HAS_MFA)

    def login_failure(self) -> HttpResponse:
        messages.error(
            self.request,
            _("Il sistema di accesso non ha confermato la tua identità, oppure non hai un'utenza in dm381."),
        )
        return redirect("accounts:login")


def _if_configured(view: Any, request: HttpRequest) -> HttpResponseBase:
    if not settings.OIDC_ISSUER:
        raise Http404
    response: HttpResponseBase = view.as_view()(request)
    return response


@public
def start(request: HttpRequest) -> HttpResponseBase:
    """Send the browser to the identity provider, if one is configured."""
    return _if_configured(views.OIDCAuthenticationRequestView, request)


@public
def callback(request: HttpRequest) -> HttpResponseBase:
    """Finish the login when the identity provider sends the browser back."""
    return _if_configured(_Callback, request)
