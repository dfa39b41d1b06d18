"""The page on which ARPA answers a dossier's contradictions."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA
from apps.common.forms import form_page, posted
from apps.dossiers.forms import OverrulingForm
from apps.dossiers.models import ParereDraft
from apps.dossiers.services.overrulings import doubts_of, overrule
from apps.dossiers.views.dossiers import crumbs, dossier_of


@allow(*ARPA)
def contradictions(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    form = OverrulingForm(**posted(request))

    def submit() -> ParereDraft:
        overrule(request.user, dossier, **form.cleaned_data)
        return dossier.parere_draft

    return form_page(
        request,
        form,
        submit,
        template="dossiers/overruling.html",
        title=_("Motiva le incongruenze"),
        success=_("Motivazione registrata: il parere la riporta."),
        dossier=dossier,
        doubts=doubts_of(dossier),
        answering=True,
        crumbs=crumbs(dossier),
    )
