"""Editing the order's prose."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.common.forms import form_page, posted
from apps.risanamenti.forms import WordingForm
from apps.risanamenti.models import Wording
from apps.risanamenti.rules.order_wording import PLACEHOLDERS
from apps.risanamenti.services.wording import EDITORS, save_wording


@allow(*EDITORS)
def wording(request: UserRequest) -> HttpResponse:
    form = WordingForm(**posted(request), wording=Wording.current())

    def submit() -> str:
        texts = dict(form.cleaned_data)
        version = texts.pop("version")
        save_wording(request.user, texts, version)
        return request.path

    return form_page(
        request,
        form,
        submit,
        success=_("Testi salvati. Valgono per le bozze e per i prossimi atti; quelli già emessi non cambiano."),
        template="risanamenti/wording.html",
        title=_("Testi dell'ordinanza"),
        placeholders=[(f"{{{name}}}", meaning) for name, meaning in PLACEHOLDERS.items()],
    )
