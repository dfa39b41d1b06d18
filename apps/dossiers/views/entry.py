"""The short ways in: the cover of a PEC, and a small link's notice on one page."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA
from apps.catasto.models import AntennaPattern
from apps.catasto.services.patterns import upload_patterns
from apps.common.forms import form_page, posted
from apps.dossiers import forms
from apps.dossiers.models import Dossier
from apps.dossiers.services import entry
from apps.dossiers.services.drafts import FILERS
from apps.dossiers.views.drafts import LAST, step_url


@allow(*ARPA)
def enter(request: UserRequest) -> HttpResponse:
    form = forms.PecCoverForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: entry.enter_pec(
            request.user, form.instance, form.cleaned_data["changed"], form.cleaned_data["attachments"]
        ),
        success=_("Bozza creata: ora trascrivi i dati. La vede solo il personale dell'agenzia."),
        template="dossiers/draft/enter.html",
        title=_("Registra una pratica arrivata per PEC"),
        button=_("Continua"),
        cancel=reverse("dossiers:list"),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


@allow(*FILERS)
def link(request: UserRequest) -> HttpResponse:
    form = forms.LinkForm(**posted(request))

    def pattern() -> AntennaPattern:
        if not (file := form.cleaned_data["pattern_file"]):
            return form.cleaned_data["pattern"]
        (uploaded,) = upload_patterns(request.user, [file], gestore=form.cleaned_data.get("gestore"))
        if len(uploaded.patterns) != 1:
            several = _("Il file ha più diagrammi, che ora sono nella libreria: scegline uno qui sopra.")
            raise ValidationError({"pattern_file": uploaded.error or several})
        return uploaded.patterns[0]

    def send() -> Dossier | str:
        form.instance.radio = form.spec(pattern()).to_json()
        result = entry.file_link(request.user, form.instance, form.cleaned_data["attachments"])
        if isinstance(result, Dossier):
            messages.success(request, _("Autocertificazione presentata. La ricevuta è qui sotto, tra i documenti."))
            return result
        messages.warning(request, _("Non è ancora stata inviata: leggi che cosa c'è da controllare."))
        return step_url(result, LAST)

    return form_page(
        request,
        form,
        send,
        template="dossiers/draft/link.html",
        title=_("Autocertificazione di un ponte radio"),
        button=_("Registra") if request.user.is_arpa else _("Presenta l'autocertificazione"),
        cancel=reverse("dossiers:list"),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )
