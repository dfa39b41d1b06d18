"""Which roles may open which address. A view that does not say is open to nobody."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.cache import patch_cache_control
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS, BasePermission

from apps.accounts.models import User
from apps.common.error_pages import error_response

View = TypeVar("View", bound=Callable[..., Any])


class UserRequest(HttpRequest):
    """The request that a view behind `allow` receives."""

    user: User
    htmx: Any


def allow(*roles: str, post_only: bool = False) -> Callable[[View], View]:
    """Open a page to these roles. Which rows they then see is the models' `visible_to`."""

    def mark(view: View) -> View:
        view.roles = roles  # type: ignore[attr-defined]
        view.methods = ("POST",) if post_only else ("GET", "HEAD", "POST")  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    """Open a page to everybody, logged in or not."""
    view.public = True  # type: ignore[attr-defined]
    return view


def may_open(user: Any, view: Callable[..., Any]) -> bool:
    """Whether a view is public, or open to the role of this logged-in user."""
    return getattr(view, "public", False) or (user.is_authenticated and user.role in getattr(view, "roles", ()))


def require(actor: User, *roles: str) -> None:
    """Refuse an actor who is inactive or has none of these roles. It is the first line of a service."""
    if not actor.is_active or actor.role not in roles:
        raise PermissionDenied(_("Il tuo ruolo non consente questa operazione."))


class RoleMiddleware(MiddlewareMixin):
    """Keeps each page to the roles and methods that its view allows, and marks every response as private."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        if hasattr(view, "cls"):  # An API view: RolePermission decides, once the token is read.
            return None
        if may_open(request.user, view):
            if hasattr(view, "methods") and request.method not in view.methods:
                response = error_response(request, 405, _("Questo indirizzo non si può aprire in questo modo."))
                response["Allow"] = ", ".join(view.methods)
                return response
            return None
        if request.user.is_authenticated:
            raise PermissionDenied
        if request.headers.get("HX-Request"):
            return error_response(request, 401, _("La sessione è scaduta: accedi di nuovo."))
        return redirect_to_login(request.get_full_path())

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        patch_cache_control(response, private=True)
        return response


class RolePermission(BasePermission):
    """Keeps an API view to the roles that it allows.

    An API view names `read_roles` and `write_roles`; an `@action` may override either.
    """

    def has_permission(self, request: Any, view: Any) -> bool:
        roles: Sequence[str] = getattr(view, "read_roles" if request.method in SAFE_METHODS else "write_roles", ())
        return bool(request.user.is_authenticated and request.user.role in roles)
