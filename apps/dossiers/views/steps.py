"""The pages on which each party takes its step."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, Role
from apps.catasto.forms.records import DayForm
from apps.catasto.models import Impianto
from apps.common.forms import Form, form_page, posted
from apps.common.rows import visible
from apps.dossiers import forms
from apps.dossiers.display.dossiers import contradicted_text
from apps.dossiers.models import Dossier
from apps.dossiers.selectors.earlier_acts import cut_text
from apps.dossiers.services import decisions, review
from apps.dossiers.views.dossiers import crumbs, dossier_of
from apps.formats.values.dates import format_date


def step_page(
    request: UserRequest, dossier: Dossier, form_class: type[Form], service: Callable[..., Any], **context: Any
) -> HttpResponse:
    """The form page of one step of a dossier. The form's fields are the service's arguments."""
    form, back = form_class(**posted(request)), context.pop("done", dossier.get_absolute_url())

    def take() -> str:
        service(request.user, dossier, **form.cleaned_data)
        return str(back)

    context = {"button": context["title"], "template": "dossiers/step.html", **context}
    context["contradicted"] = contradicted_text(dossier)
    return form_page(request, form, take, cancel=dossier.get_absolute_url(), crumbs=crumbs(dossier), **context)


@allow(*ARPA, post_only=True)
def take_charge(request: UserRequest, pk: int) -> HttpResponse:
    dossier = review.take_charge(request.user, dossier_of(request, pk))
    messages.success(request, _("L'istanza è in carico a te."))
    return redirect(dossier)


@allow(*ARPA)
def request_documents(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    intro = _("Si possono chiedere una volta sola, entro il %s.") % format_date(dossier.terms.request_due)
    pause = _("I termini restano sospesi finché non arrivano.") if dossier.request_pauses_term else ""
    return step_page(
        request,
        dossier,
        forms.RequestForm,
        review.request_documents,
        title=_("Chiedi integrazioni"),
        intro=review.why_no_request(dossier) or f"{intro} {pause}",
        button=_("Invia la richiesta"),
        success=_("Richiesta registrata: il gestore è avvisato."),
    )


@allow(Role.ASL)
def opinion(request: UserRequest, pk: int) -> HttpResponse:
    return step_page(
        request,
        dossier_of(request, pk),
        forms.OpinionForm,
        review.add_opinion,
        title=_("Valutazione della ASL"),
        intro=_("La leggono l'agenzia, il Comune e il gestore; se arriva prima del parere, il parere la riporta."),
        button=_("Registra la valutazione"),
        success=_("Valutazione registrata."),
    )


def _to_decide(request: UserRequest, pk: int) -> Dossier:
    dossier = dossier_of(request, pk)
    decisions.require_decider(request.user, dossier)
    return dossier


@allow(*decisions.DECIDERS)
def authorise(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    intro = _("Il Comune autorizza la configurazione con le prescrizioni del parere. La registrazione è definitiva.")
    return step_page(
        request,
        dossier,
        forms.DecisionForm,
        decisions.authorise,
        title=_("Registra l'autorizzazione"),
        intro=f"{cut_text(dossier)} {intro}",
        success=_("Autorizzazione registrata."),
    )


@allow(*decisions.DECIDERS)
def refuse(request: UserRequest, pk: int) -> HttpResponse:
    return step_page(
        request,
        _to_decide(request, pk),
        forms.DecisionForm,
        decisions.refuse,
        title=_("Registra il diniego"),
        intro=_("Il diniego del Comune va adottato entro il termine, va motivato e chiude l'istanza."),
        danger=True,
        success=_("Diniego registrato."),
    )


@allow(Role.GESTORE)
def activate(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    intro = _("Indica il giorno da cui l'impianto trasmette nella configurazione autorizzata, prescrizioni comprese.")
    return step_page(
        request,
        dossier,
        DayForm,
        decisions.notify_activation,
        title=_("Comunica l'attivazione"),
        intro=f"{cut_text(dossier)} {intro}",
        success=_("Attivazione comunicata: il catasto è aggiornato."),
    )


@allow(Role.GESTORE)
def withdraw(request: UserRequest, pk: int) -> HttpResponse:
    return step_page(
        request,
        dossier_of(request, pk),
        forms.WithdrawalForm,
        decisions.withdraw,
        title=_("Ritira l'istanza"),
        intro=_("Il ritiro è definitivo, e fa cadere anche un'autorizzazione già data. Potrai presentarne un'altra."),
        danger=True,
        success=_("Istanza ritirata."),
    )


@allow(Role.GESTORE)
def decommission(request: UserRequest, pk: int) -> HttpResponse:
    impianto = visible(request, Impianto, pk)
    form = DayForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: decisions.decommission(request.user, impianto, form.cleaned_data["day"]).impianto,
        title=_("Dismissione di «%s»") % impianto,
        intro=_("Indica il giorno da cui l'impianto non trasmette più. Per riaccenderlo servirà una nuova istanza."),
        button=_("Comunica la dismissione"),
        danger=True,
        success=_("Dismissione comunicata: il catasto è aggiornato."),
        cancel=impianto.get_absolute_url(),
        crumbs=crumbs(),
    )
