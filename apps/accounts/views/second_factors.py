"""The second step of a login, and the page on which users look after their second factor."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache

from apps.accounts import sessions
from apps.accounts.access import UserRequest, allow, public
from apps.accounts.models import SecondFactor, User
from apps.accounts.roles import EVERYONE, Role
from apps.accounts.services import second_factors
from apps.common.forms import Form, form_page, posted
from apps.common.rows import visible
from apps.compliance.errors import InputError

FEW_CODES = 3
TITLE = gettext_lazy("Verifica in due passaggi")


class SecondFactorForm(Form):
    code = forms.CharField(
        label=gettext_lazy("Codice"), max_length=40, widget=forms.TextInput({"autocomplete": "one-time-code"})
    )


def _set_up_page(request: HttpRequest, user: User, done: Callable[[], str]) -> HttpResponse:
    """Offer a new key. Once a code proves it, `done` renews the session and says where to go on."""
    import segno

    form = SecondFactorForm(**posted(request))
    key = request.session.setdefault("offered_key", second_factors.new_key())

    def submit() -> HttpResponse:
        codes = second_factors.set_up(user, key, form.cleaned_data["code"])
        del request.session["offered_key"]
        return _codes_page(request, codes, done())

    return form_page(
        request,
        form,
        submit,
        template="accounts/second_factor_new.html",
        title=TITLE,
        button=_("Attiva"),
        qr_code=segno.make(second_factors.app_link(user, key)).svg_data_uri(scale=4, light="white"),
        key=" ".join(key[start : start + 4] for start in range(0, len(key), 4)),
        required=second_factors.is_required(user),
    )


def _codes_page(request: HttpRequest, codes: list[str], then: str) -> HttpResponse:
    return render(request, "accounts/recovery_codes.html", {"title": TITLE, "codes": codes, "then": then})


@public
@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    """Ask for the code after the password. A user whose role requires a factor, and who has none, sets it up here."""
    if (user := sessions.waiting_user(request)) is None:
        if request.method == "POST":
            messages.warning(request, _("L'accesso è scaduto prima del codice: ricomincia."))
        return redirect("accounts:login")
    if not second_factors.has_factor(user):
        return _set_up_page(request, user, lambda: sessions.finish(request, user))
    form = SecondFactorForm(**posted(request))
    form.fields["code"].widget.attrs["autofocus"] = True

    def submit() -> str:
        try:
            second_factors.check_code(user, form.cleaned_data["code"])
        except InputError:
            sessions.second_step_failed.send(User, request=request, user=user)
            raise
        if (left := len(user.second_factor.recovery_digests)) < FEW_CODES:
            text = _("Codici di recupero rimasti: %s. Creane di nuovi in «Verifica in due passaggi».")
            messages.warning(request, text % left)
        return sessions.finish(request, user)

    intro = _("Scrivi il codice dell'app di autenticazione. Se non hai il telefono, usa un codice di recupero.")
    return form_page(request, form, submit, title=TITLE, intro=intro, button=_("Accedi"))


@allow(*EVERYONE)
@never_cache
def own_factor(request: UserRequest) -> HttpResponse:
    """Set up the user's second factor or, with a code, renew the recovery codes or turn it off."""
    user, home = request.user, reverse("overview:home")

    def keep_session() -> str:
        update_session_auth_hash(request, user)
        return home

    if (factor := SecondFactor.objects.filter(user=user).first()) is None:
        return _set_up_page(request, user, keep_session)
    form = SecondFactorForm(**posted(request))

    def submit() -> HttpResponse | str:
        if request.POST.get("do") != "turn-off":
            return _codes_page(request, second_factors.renew_recovery_codes(user, form.cleaned_data["code"]), home)
        second_factors.turn_off(user, form.cleaned_data["code"])
        messages.success(request, _("La verifica in due passaggi è tolta."))
        return home

    context = {"title": TITLE, "factor": factor, "required": second_factors.is_required(user)}
    return form_page(request, form, submit, template="accounts/second_factor.html", **context)  # type: ignore[arg-type]


@allow(Role.ADMINISTRATOR, post_only=True)
def factor_reset(request: UserRequest, pk: int) -> HttpResponse:
    second_factors.reset(request.user, visible(request, User, pk))
    messages.success(request, _("Il secondo fattore è tolto, e le sessioni dell'utente sono chiuse."))
    return redirect("accounts:user-edit", pk)
