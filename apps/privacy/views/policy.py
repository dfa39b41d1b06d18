"""The retention periods, and the two texts that anybody may read."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow, public
from apps.accounts.roles import EVERYONE, Role
from apps.common.forms import form_page, posted
from apps.privacy.forms import PrivacyPolicyForm
from apps.privacy.models import PrivacyPolicy
from apps.privacy.services.housekeeping import save_policy


def crumbs() -> list[tuple[Any, str]]:
    return [(_("Dati personali"), reverse("privacy:home"))]


@allow(Role.ADMINISTRATOR)
def policy_edit(request: UserRequest) -> HttpResponse:
    form = PrivacyPolicyForm(**posted(request), instance=PrivacyPolicy.current())

    def submit() -> str:
        save_policy(request.user, form.instance)
        return "privacy:home"

    return form_page(
        request,
        form,
        submit,
        title=_("Conservazione e informative"),
        intro=_(
            "Un periodo vuoto vuol dire senza scadenza. Le schede scadute non si cancellano da sole: vengono proposte "
            "a un amministratore, che conferma."
        ),
        success=_("Impostazioni salvate."),
        crumbs=crumbs(),
        cancel=reverse("privacy:home"),
    )


def _text_page(request: HttpRequest, title: str, text: str) -> HttpResponse:
    may_edit = getattr(request.user, "role", "") == Role.ADMINISTRATOR
    return render(request, "privacy/text.html", {"title": title, "text": text, "may_edit": may_edit})


@public
@allow(*EVERYONE)
def notice(request: HttpRequest) -> HttpResponse:
    return _text_page(request, _("Informativa sul trattamento dei dati personali"), PrivacyPolicy.current().notice)


@public
@allow(*EVERYONE)
def accessibility(request: HttpRequest) -> HttpResponse:
    return _text_page(request, _("Dichiarazione di accessibilità"), PrivacyPolicy.current().accessibility_statement)
