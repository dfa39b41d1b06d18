"""Logging in, and choosing a password."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as auth_forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts import sessions
from apps.accounts.access import UserRequest, allow, public
from apps.accounts.login import has_tried_many_names, locked_out, may_log_in, over_limit
from apps.accounts.models import User
from apps.accounts.roles import EVERYONE
from apps.accounts.services.users import send_password_link, set_password
from apps.common.forms import Form, form_page, posted

RESETS_PER_HOUR = 3
PASSWORD_RULES = gettext_lazy("Almeno 12 caratteri, non solo cifre, diversa dal tuo nome e non di uso comune.")


class LoginView(auth_views.LoginView):
    template_name = "accounts/login.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return locked_out(request) if has_tried_many_names(request) else super().post(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        return sessions.begin(self.request, form.get_user(), self.get_success_url())

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "label_suffix": ""}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        oidc = settings.OIDC_ISSUER and (settings.OIDC_BUTTON or _("Entra con le credenziali dell'agenzia"))
        return super().get_context_data(oidc=oidc, no_users=not User.objects.exists(), **kwargs)


def _with_short_help(form: Any) -> Any:
    form.fields["new_password1"].help_text = PASSWORD_RULES
    form.fields["new_password2"].help_text = ""
    return form


@allow(*EVERYONE)
def password_change(request: UserRequest) -> HttpResponse:
    form = _with_short_help(auth_forms.PasswordChangeForm(request.user, posted(request).get("data")))
    if request.user.tokens.filter(revoked_at=None).exists():
        form.fields["keep_tokens"] = forms.BooleanField(
            label=_("Lascia validi i miei token per l'API"),
            required=False,
            help_text=_("Solo se nessun altro conosceva la vecchia password."),
        )

    def submit() -> str:
        keep_tokens = form.cleaned_data.get("keep_tokens", False)
        user = set_password(request.user, form.cleaned_data["new_password1"], keep_tokens=keep_tokens)
        update_session_auth_hash(request, user)
        return "overview:home"

    return form_page(request, form, submit, title=_("Cambia la password"), success=_("Password cambiata."))


class ForgottenForm(Form):
    email = forms.EmailField(label=gettext_lazy("E-mail"))


@public
def password_forgotten(request: HttpRequest) -> HttpResponse:
    """The page that e-mails a password link. It answers alike whether or not the address is a user's."""
    form = ForgottenForm(**posted(request))

    def submit() -> str:
        for user in User.objects.filter(email__iexact=form.cleaned_data["email"]):
            if may_log_in(user) and not over_limit(f"reset:{user.pk}", RESETS_PER_HOUR, 3600):
                send_password_link(user)
        return "accounts:login"

    done = _("Se l'indirizzo è di un utente, riceverà un collegamento. Se non arriva, chiedilo all'amministratore.")
    return form_page(
        request, form, submit, title=_("Password dimenticata"), button=_("Invia il collegamento"), success=done
    )


class PasswordSetView(auth_views.PasswordResetConfirmView):
    """The page that a password link opens, where the user chooses a password."""

    template_name = "accounts/password_set.html"

    def get_form(self, form_class: Any = None) -> Any:
        return _with_short_help(super().get_form(form_class))

    def form_valid(self, form: Any) -> HttpResponse:
        set_password(form.user, form.cleaned_data["new_password1"])
        del self.request.session[auth_views.INTERNAL_RESET_SESSION_TOKEN]
        messages.success(
            self.request, _("Password salvata. Ora puoi accedere come «%(user)s».") % {"user": form.user.username}
        )
        return redirect("accounts:login")
