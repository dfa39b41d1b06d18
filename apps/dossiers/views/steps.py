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
from apps.dossiers.rules.procedures import Effect
from apps.dossiers.selectors import moves
from apps.dossiers.selectors.earlier_acts import cut_text
from apps.dossiers.services import comune_steps, decisions, review, works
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
    pause = _("Il termine del parere resta sospeso finché non arrivano.")
    pause = pause if dossier.request_pauses_term else _("Il termine del parere non si sospende.")
    if dossier.route.effect is Effect.BY_CONSENT and dossier.decision_due and not dossier.earlier_rules:
        pause += " " + _("Quello del Comune decorre comunque, fino al %s.") % format_date(dossier.decision_due)
    return step_page(
        request,
        dossier,
        forms.RequestForm,
        review.request_documents,
        title=_("Chiedi integrazioni"),
        intro=moves.why_no_request(dossier) or f"{intro} {pause}",
        button=_("Invia la richiesta"),
        success=_("Richiesta emessa, e messa nella posta in uscita per il gestore e il Comune."),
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
        intro=moves.why_no_authorisation(dossier) or f"{cut_text(dossier)} {intro}",
        success=_("Autorizzazione registrata."),
    )


@allow(*decisions.DECIDERS)
def refuse(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    is_ban = moves.is_ban(dossier)
    intro = _("Il diniego del Comune va adottato entro il termine, va motivato e chiude %s.") % dossier.route.the
    return step_page(
        request,
        dossier,
        forms.DecisionForm,
        decisions.refuse,
        title=_("Registra il divieto") if is_ban else _("Registra il diniego"),
        intro=moves.why_no_refusal(dossier) or (dossier.route.if_negative if is_ban else intro),
        danger=True,
        success=_("Divieto registrato.") if is_ban else _("Diniego registrato."),
    )


@allow(*decisions.DECIDERS)
def comune_request(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    intro = _(
        "Registra la richiesta che il Comune ha inviato al gestore: una sola, datata entro il %s. Sospende il termine "
        "del Comune, non quello del parere."
    )
    return step_page(
        request,
        dossier,
        forms.ComuneRequestForm,
        comune_steps.record_request,
        title=_("Registra le integrazioni chieste dal Comune"),
        intro=moves.why_no_comune_request(dossier) or intro % format_date(dossier.terms.comune_request_due),
        success=_("Richiesta registrata: il termine del Comune è sospeso."),
    )


@allow(*decisions.DECIDERS)
def comune_answer(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    return step_page(
        request,
        dossier,
        forms.ComuneAnswerForm,
        comune_steps.record_answer,
        title=_("Registra l'arrivo delle integrazioni"),
        intro=moves.why_no_comune_answer(dossier) or _("Da questo giorno il termine del Comune riprende a decorrere."),
        success=_("Arrivo registrato."),
    )


@allow(*decisions.DECIDERS)
def dissent(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    intro = _(
        "Il dissenso motivato di un'amministrazione che tutela l'ambiente, il paesaggio o i beni culturali impedisce "
        "il silenzio assenso: servirà un provvedimento espresso. La registrazione è definitiva."
    )
    return step_page(
        request,
        dossier,
        forms.DissentForm,
        comune_steps.record_dissent,
        title=_("Registra il dissenso"),
        intro=moves.why_no_dissent(dossier) or intro,
        success=_("Dissenso registrato."),
    )


@allow(*decisions.DECIDERS)
def refusal_notice(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_decide(request, pk)
    intro = _("Registra il preavviso che il Comune ha inviato al gestore, che ha dieci giorni per rispondere.")
    effect = _("Intanto il termine è sospeso.") if dossier.warning_pauses_term else _("Il termine non si sospende.")
    return step_page(
        request,
        dossier,
        forms.RefusalNoticeForm,
        comune_steps.record_warning,
        title=_("Registra il preavviso di diniego"),
        intro=moves.why_no_warning(dossier) or f"{intro} {effect}",
        success=_("Preavviso registrato."),
    )


@allow(Role.GESTORE, *decisions.DECIDERS)
def reply(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    comune_steps.require_replier(request.user, dossier)
    return step_page(
        request,
        dossier,
        forms.ReplyForm,
        comune_steps.record_reply,
        title=_("Osservazioni sul preavviso di diniego"),
        intro=moves.why_no_reply(dossier) or _("Le leggono il Comune e l'agenzia. Si presentano una volta sola."),
        button=_("Registra le osservazioni"),
        success=_("Osservazioni registrate."),
    )


def _to_check(request: UserRequest, pk: int) -> Dossier:
    dossier = dossier_of(request, pk)
    works.require_checker(request.user, dossier)
    return dossier


@allow(*decisions.DECIDERS)
def built(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_check(request, pk)
    intro = _("L'impianto è stato costruito in tempo, ma non trasmette ancora. Resta sommato nelle previsioni.")
    return step_page(
        request,
        dossier,
        forms.BuiltForm,
        works.record_built,
        title=_("Registra le opere realizzate"),
        intro=moves.why_no_works_check(dossier) or intro,
        success=_("Opere registrate."),
    )


@allow(*decisions.DECIDERS)
def lapse(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _to_check(request, pk)
    intro = _(
        "Le opere non sono state realizzate entro dodici mesi. La configurazione esce dalle previsioni, e il suo "
        "spazio può andare ad altri. La registrazione è definitiva."
    )
    return step_page(
        request,
        dossier,
        forms.LapseForm,
        works.record_lapse,
        title=_("Registra la decadenza"),
        intro=moves.why_no_works_check(dossier) or intro,
        danger=True,
        success=_("Decadenza registrata: il catasto è aggiornato."),
    )


def _as_filer(request: UserRequest, pk: int) -> Dossier:
    dossier = dossier_of(request, pk)
    decisions.require_filer(request.user, dossier)
    return dossier


@allow(*decisions.FILERS)
def activate(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _as_filer(request, pk)
    intro = _(
        "Indica il giorno da cui l'impianto trasmette nella configurazione assentita, prescrizioni comprese. "
        "L'attivazione va comunicata entro 15 giorni."
    )
    return step_page(
        request,
        dossier,
        forms.ActivationForm,
        decisions.notify_activation,
        title=_("Registra l'attivazione") if request.user.is_arpa else _("Comunica l'attivazione"),
        intro=moves.why_no_activation(dossier) or f"{cut_text(dossier)} {intro}",
        success=_("Attivazione comunicata: il catasto è aggiornato."),
    )


@allow(*decisions.FILERS)
def withdraw(request: UserRequest, pk: int) -> HttpResponse:
    dossier = _as_filer(request, pk)
    return step_page(
        request,
        dossier,
        forms.WithdrawalForm,
        decisions.withdraw,
        title=_("Registra il ritiro") if request.user.is_arpa else _("Ritira %s") % dossier.route.the,
        intro=_("Il ritiro è definitivo, e fa cadere anche un'autorizzazione già data. Se ne può presentare un'altra."),
        danger=True,
        success=_("%s ritirata.") % dossier.route.noun,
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
