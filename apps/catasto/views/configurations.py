"""Entering and correcting configurations and power limits, and recording their steps."""

from typing import Any

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF, Role
from apps.catasto.forms.records import (
    AuthorisationForm,
    ConfigurationForm,
    DayForm,
    LiftingForm,
    NewConfigurationForm,
    PowerLimitForm,
)
from apps.catasto.models import Configuration, Impianto, PowerLimit, StandingPrescription
from apps.catasto.services import configurations, limits, prescriptions
from apps.catasto.views.impianti import crumbs_to
from apps.common.forms import Form, delete_page, form_page, posted
from apps.common.rows import visible

STEPS: dict[str, tuple[str, type[Form], Any, Any]] = {
    "autorizza": (
        "authorise",
        AuthorisationForm,
        gettext_lazy("Registra l'autorizzazione"),
        gettext_lazy("Da ora le previsioni dei dintorni tengono conto di questa configurazione."),
    ),
    "attiva": (
        "activate",
        DayForm,
        gettext_lazy("Registra l'attivazione"),
        gettext_lazy(
            "La configurazione oggi attiva, se c'è, cessa in quello stesso giorno. Le limitazioni e le prescrizioni "
            "dell'impianto valgono anche per questa."
        ),
    ),
    "dismetti": (
        "decommission",
        DayForm,
        gettext_lazy("Registra la dismissione"),
        gettext_lazy("Indica il primo giorno in cui l'impianto non ha più trasmesso. Resta nella storia del sito."),
    ),
    "annulla": (
        "discard",
        Form,
        gettext_lazy("Segna come non realizzata"),
        gettext_lazy("La configurazione non andrà in onda, e le previsioni non ne terranno più conto."),
    ),
}
LIMIT_STEPS: dict[str, tuple[Any, Any]] = {
    "attua": (limits.apply_power_limit, gettext_lazy("Registra l'attuazione")),
    "revoca": (limits.lift_power_limit, gettext_lazy("Registra la revoca")),
}


def _page(request: UserRequest, impianto: Impianto, form: Form, change: Any, **context: Any) -> HttpResponse:
    def submit() -> Impianto:
        change()
        return impianto

    context |= {"crumbs": crumbs_to(impianto), "cancel": impianto.get_absolute_url()}
    return form_page(request, form, submit, success=_("Catasto aggiornato."), **context)


@allow(*STAFF)
def configuration_new(request: UserRequest, pk: int) -> HttpResponse:
    row = Configuration(impianto=visible(request, Impianto, pk))
    form = NewConfigurationForm(**posted(request), instance=row)

    def add() -> None:
        row.state = form.cleaned_data["state"]
        configurations.add_configuration(request.user, row, copy_of=form.cleaned_data["copy_of"])

    intro = _("Per una modifica che non arriva con un'istanza, o per ricostruire il passato dell'impianto.")
    return _page(request, row.impianto, form, add, title=_("Nuova configurazione"), intro=intro)


@allow(*STAFF)
def configuration_edit(request: UserRequest, pk: int) -> HttpResponse:
    row = visible(request, Configuration, pk)
    return _page(
        request,
        row.impianto,
        ConfigurationForm(**posted(request), instance=row),
        lambda: configurations.save_configuration(request.user, row),
        title=_("Correggi la configurazione"),
        intro=_("Serve a correggere un errore. Se è cambiato l'impianto, registra una nuova configurazione."),
    )


@allow(*STAFF)
def configuration_step(request: UserRequest, pk: int, action: str) -> HttpResponse:
    if action not in STEPS:
        raise Http404
    row = visible(request, Configuration, pk)
    step, form_class, title, intro = STEPS[action]
    form = form_class(**posted(request))

    def record() -> None:
        configurations.record_step(request.user, row, step, **form.cleaned_data)

    return _page(request, row.impianto, form, record, title=title, intro=intro, button=_("Registra"))


@allow(*STAFF)
def configuration_delete(request: UserRequest, pk: int) -> HttpResponse:
    row = visible(request, Configuration, pk)
    intro = _(
        "Elimina solo una configurazione inserita per errore: sparisce dalla storia del sito, con le sue antenne."
    )
    then = row.impianto.get_absolute_url()
    return delete_page(request, row, configurations.delete_configuration, then=then, intro=intro)


@allow(*STAFF)
def limit_new(request: UserRequest, pk: int) -> HttpResponse:
    row = visible(request, Configuration, pk)
    form = PowerLimitForm(**posted(request))
    return _page(
        request,
        row.impianto,
        form,
        lambda: limits.impose_power_limit(request.user, row, **form.cleaned_data),
        title=_("Registra una limitazione di potenza"),
        intro=_("Per un provvedimento nato fuori dall'applicazione: quelle dei risanamenti si registrano da sole."),
    )


@allow(*STAFF)
def limit_step(request: UserRequest, pk: int, action: str) -> HttpResponse:
    if action not in LIMIT_STEPS:
        raise Http404
    limit = visible(request, PowerLimit, pk)
    service, title = LIMIT_STEPS[action]
    form = (LiftingForm if action == "revoca" else DayForm)(**posted(request))
    return _page(
        request,
        limit.configuration.impianto,
        form,
        lambda: service(request.user, limit, **form.cleaned_data),
        title=title,
        intro=_("Limitazione di potenza: %(reference)s") % {"reference": limit.reference},
        button=_("Registra"),
    )


@allow(Role.RESPONSABILE)
def prescription_lift(request: UserRequest, pk: int) -> HttpResponse:
    row = visible(request, StandingPrescription, pk)
    form = LiftingForm(**posted(request))
    return _page(
        request,
        row.configuration.impianto,
        form,
        lambda: prescriptions.lift_prescription(request.user, row, **form.cleaned_data),
        title=_("Registra la revoca"),
        intro=f"{row.reference}: {row.text}",
        button=_("Registra"),
    )
