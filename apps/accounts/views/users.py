"""The pages of users, and each user's API tokens."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.filters import UserFilters
from apps.accounts.login import may_log_in
from apps.accounts.models import ApiToken, User
from apps.accounts.roles import EVERYONE, Role
from apps.accounts.services.users import invite, save_user
from apps.accounts.tokens import create_token, revoke_token
from apps.accounts.views.editing import edit_link, edit_page
from apps.common.forms import RecordForm, form_page, posted
from apps.common.lists import Badge, Column, list_page
from apps.common.rows import visible

TOKEN_LIFE = timedelta(days=365)


class UserForm(RecordForm):
    class Meta:
        model = User
        fields = ["username", "name", "email", "role", "gestore", "body", "external_id", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.OIDC_ID_CLAIM:
            del self.fields["external_id"]


class TokenForm(RecordForm):
    class Meta:
        model = ApiToken
        fields = ["name", "expires_on", "read_only"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, initial={"expires_on": timezone.localdate() + TOKEN_LIFE}, **kwargs)


def _state(user: User) -> Badge:
    if not user.is_active:
        return Badge(_("Disattivato"))
    if not may_log_in(user):
        return Badge(_("Dimostrativo: non accede"))
    return (
        Badge(_("Attivo"), "ok") if user.last_login or user.has_usable_password() else Badge(_("Invitato"), "warning")
    )


@allow(Role.ADMINISTRATOR)
def user_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Nome"), "name", link=edit_link("user"), sort="name"),
        Column(_("Nome utente"), "username", sort="username"),
        Column(_("Ruolo"), "get_role_display", sort="role"),
        Column(_("Gestore o ente"), lambda user: user.gestore or user.body),
        Column(_("E-mail"), "email", export_only=True),
        Column(_("Stato"), _state),
        Column(_("Due passaggi"), lambda user: hasattr(user, "second_factor")),
        Column(_("Ultimo accesso"), "last_login", sort="last_login"),
    ]
    users = User.objects.visible_to(request.user).select_related("gestore", "body", "second_factor")
    actions = [(_("Invita un utente"), reverse("accounts:user-new"))]
    return list_page(request, users, columns, title=_("Utenti"), empty="", filters=UserFilters, actions=actions)


def _invitation_page(request: UserRequest, user: User) -> HttpResponse:
    link, sent = invite(request.user, user)
    return render(request, "accounts/invited.html", {"title": user.name, "invited": user, "link": link, "sent": sent})


@allow(Role.ADMINISTRATOR)
def user_edit(request: UserRequest, pk: int | None = None) -> HttpResponse:
    def save(form: RecordForm) -> HttpResponse | None:
        user = save_user(request.user, form.instance)
        return _invitation_page(request, user) if pk is None and user.is_active else None

    success = _("Dati salvati.") if pk else ""  # An invitation has its own page, and the notice would come after it.
    return edit_page(
        request, pk, UserForm, save, new_title=_("Invita un utente"), template="accounts/user.html", success=success
    )


@allow(Role.ADMINISTRATOR, post_only=True)
def user_invite(request: UserRequest, pk: int) -> HttpResponse:
    return _invitation_page(request, visible(request, User, pk))


@allow(*EVERYONE)
def token_list(request: UserRequest) -> HttpResponse:
    """The page of a user's own API tokens. It also creates one, and shows its secret once."""
    form = TokenForm(**posted(request))
    context = {"title": _("Token per l'API"), "tokens": ApiToken.objects.visible_to(request.user)}

    def submit() -> HttpResponse:
        secret = create_token(request.user, **form.cleaned_data)[1]
        page = render(
            request, "accounts/tokens.html", {**context, "secret": secret, "form": TokenForm(user=request.user)}
        )
        page["Cache-Control"] = "no-store"
        return page

    return form_page(request, form, submit, template="accounts/tokens.html", **context)  # type: ignore[arg-type]


@allow(*EVERYONE, post_only=True)
def token_revoke(request: UserRequest, pk: int) -> HttpResponse:
    revoke_token(request.user, visible(request, ApiToken, pk))
    messages.success(request, _("Token revocato."))
    return redirect("accounts:token-list")
