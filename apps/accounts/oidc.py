"""Logging in through the agency's identity provider. It proves who a user is; an administrator still creates them."""

import logging
from typing import Any

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from mozilla_django_oidc import auth, views

from apps.accounts.access import public
from apps.accounts.login import PasswordBackend, may_log_in
from apps.accounts.models import User
from apps.accounts.roles import STAFF

logger = logging.getLogger(__name__)


class OidcBackend(PasswordBackend, auth.OIDCAuthenticationBackend):
    """Logs in the member of staff whose e-mail address the identity provider vouches for."""

    def authenticate(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        if "nonce" not in kwargs:  # A password login.
            return None
        try:
            return auth.OIDCAuthenticationBackend.authenticate(self, request, **kwargs)
        except (requests.RequestException, jwt.PyJWTError, SuspiciousOperation) as error:
            logger.warning("OIDC login failed: %s", error)
            return None

    def retrieve_matching_jwk(self, token: str) -> jwt.PyJWK:
        """The provider's key that signed `token`.

        A provider with one key need not name it in its tokens, which the library does not allow for.
        """
        client = jwt.PyJWKClient(settings.OIDC_OP_JWKS_ENDPOINT, timeout=settings.OIDC_TIMEOUT)
        key_id = jwt.get_unverified_header(token).get("kid")
        return client.get_signing_key(key_id) if key_id else client.get_signing_keys()[0]

    def verify_token(self, token: str, **kwargs: Any) -> dict[str, Any]:
        """The claims of a token, once it is proved to be from the provider and for this application.

        The library checks signature, expiry and nonce; audience and issuer are checked here.
        """
        claims: dict[str, Any] = super().verify_token(token, **kwargs)
        audience = claims.get("aud", [])
        for_us = settings.OIDC_RP_CLIENT_ID in ([audience] if isinstance(audience, str) else audience)
        if not for_us or claims.get("iss") != settings.OIDC_ISSUER:
            raise SuspiciousOperation("The token is from another issuer, or for another client")
        return claims

    def get_or_create_user(self, access_token: str, id_token: str, payload: dict[str, Any]) -> User:
        """The one member of staff with the e-mail address that the provider gives. No user is ever created."""
        claims = self.get_userinfo(access_token, id_token, payload)
        if claims.get("sub") != payload.get("sub") or not claims.get("email") or claims.get("email_verified") is False:
            raise SuspiciousOperation("The provider gave no verified e-mail address for the token's subject")
        users = [
            user for user in User.objects.filter(email__iexact=claims["email"], role__in=STAFF) if may_log_in(user)
        ]
        if len(users) != 1:
            raise SuspiciousOperation(f"{len(users)} members of staff have the address {claims['email']}")
        return users[0]


class _Callback(views.OIDCAuthenticationCallbackView):
    def login_failure(self) -> HttpResponse:
        messages.error(
            self.request,
            _("Il sistema dell'agenzia non ha confermato la tua identità, oppure non hai un'utenza in dm381."),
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
