"""The queue of the notices that matter, and a technician's answer to one."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.dossiers import forms
from apps.dossiers.models import Triage
from apps.dossiers.services.notices import examine_notice


@allow(*STAFF)
def notice_queue(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Numero"), "dossier.reference", link=True, sort="pk"),
        Column(_("Impianto"), "dossier.name", link=True),
        Column(_("Procedimento"), "dossier.get_procedure_display"),
        Column(_("Gestore"), "dossier.gestore"),
        Column(_("Comune"), "dossier.comune"),
        Column(_("Ricevuta il"), "dossier.received_on", sort="dossier__received_on"),
        Column(_("Perché"), lambda row: " ".join(row.reasons) or row.get_state_display()),
    ]
    return list_page(
        request,
        Triage.objects.visible_to(request.user).waiting().select_related("dossier__gestore", "dossier__comune"),
        columns,
        title=_("Comunicazioni da esaminare"),
        intro=_("Ogni comunicazione ha la sua previsione. Qui trovi quelle che non sono chiaramente in regola."),
        empty=_("Nessuna comunicazione richiede un esame."),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


@allow(*ARPA)
def examine(request: UserRequest, pk: int) -> HttpResponse:
    triage = get_object_or_404(Triage.objects.visible_to(request.user).select_related("dossier"), dossier=pk)
    dossier, form = triage.dossier, forms.ExaminationForm(**posted(request), initial={"version": triage.version})
    return form_page(
        request,
        form,
        lambda: examine_notice(request.user, dossier, **form.cleaned_data),
        success=_("Esame registrato: la comunicazione esce dalla coda."),
        template="dossiers/examine.html",
        title=_("Chiudi l'esame di «%s»") % dossier.name,
        triage=triage,
        button=_("Chiudi l'esame"),
        cancel=dossier.get_absolute_url(),
        crumbs=[(_("Istanze"), reverse("dossiers:list")), (dossier, dossier.get_absolute_url())],
    )
