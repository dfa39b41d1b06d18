"""Notification, extension, completion, and the re-check."""

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Campaign
from apps.common.forms import posted
from apps.common.rows import visible
from apps.risanamenti.display.ordered_fields import comparison_context
from apps.risanamenti.forms import (
    CompletionForm,
    ConclusionForm,
    ExtensionForm,
    ObligationNotificationForm,
    RecheckForm,
)
from apps.risanamenti.models import Obligation
from apps.risanamenti.selectors.standing_orders import remeasurement
from apps.risanamenti.services import obligations, rechecks
from apps.risanamenti.views.common import step_page, visible_round


def _require_authority(request: UserRequest, obligation: Obligation | None) -> None:
    if request.user.role == Role.AUTHORITY and not (obligation and obligations.may_manage(request.user, obligation)):
        raise PermissionDenied(_("Notifiche, proroghe e attuazioni le registra l'ente che ha adottato l'ordinanza."))


def _obligation(request: UserRequest, pk: int) -> Obligation:
    obligation = visible(request, Obligation, pk)
    _require_authority(request, obligation)
    return obligation


@allow(*ARPA, Role.AUTHORITY)
def notify(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    _require_authority(request, Obligation.objects.standing().filter(edition__round=round).first())
    form = ObligationNotificationForm(**posted(request), round=round)
    return step_page(
        request,
        round,
        form,
        lambda: obligations.record_notification(request.user, **form.cleaned_data),
        title=_("Registra la notifica"),
        intro=_("Il termine di ciascun gestore decorre dal giorno dopo quello in cui ha ricevuto l'ordinanza."),
        button=_("Registra la notifica"),
    )


@allow(*ARPA, Role.AUTHORITY)
def extend(request: UserRequest, pk: int) -> HttpResponse:
    obligation, form = _obligation(request, pk), ExtensionForm(**posted(request))
    return step_page(
        request,
        obligation.edition.round,
        form,
        lambda: obligations.extend_term(request.user, obligation, **form.cleaned_data),
        title=_("Proroga il termine: %(name)s") % {"name": obligation.name},
        button=_("Registra la proroga"),
    )


@allow(*ARPA, Role.AUTHORITY, Role.GESTORE)
def complete(request: UserRequest, pk: int) -> HttpResponse:
    obligation = _obligation(request, pk)
    form = CompletionForm(**posted(request), obligation=obligation)
    return step_page(
        request,
        obligation.edition.round,
        form,
        lambda: obligations.declare_completion(request.user, obligation, **form.cleaned_data),
        title=_("Attuazione: %(name)s") % {"name": obligation.name},
        intro=_("L'ordinanza chiede di %(duty)s. La dichiarazione non si può modificare.")
        % {"duty": obligation.duty()},
        button=_("Dichiara l'attuazione"),
        success=_("Attuazione registrata."),
    )


@allow(*ARPA)
def recheck(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    form = RecheckForm(**posted(request), round=round)

    def submit() -> Campaign:
        if campaign := form.cleaned_data.get("campaign"):
            return rechecks.use_as_recheck(request.user, round, campaign)
        return rechecks.start_recheck(request.user, round, form.cleaned_data["day"])

    intro = _("Una nuova campagna nasce con gli stessi punti, e con ogni sorgente alla potenza che ora può usare.")
    if pending := Obligation.objects.pending().filter(edition=round.edition_id).count():
        intro += " " + _("Attenzione: obblighi di cui non è ancora dichiarata l'attuazione: %s.") % pending
    return step_page(
        request, round, form, submit, title=_("Campagna di verifica"), intro=intro, button=_("Avvia la verifica")
    )


@allow(*ARPA)
def conclude(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    judgement, found = rechecks.judge(round), remeasurement(round)
    form = ConclusionForm(
        **posted(request), initial={"evaluation_id": judgement.evaluation and judgement.evaluation.pk}
    )
    if not (judgement.passed and judgement.cautions):
        del form.fields["reason"]
    return step_page(
        request,
        round,
        form,
        lambda: rechecks.conclude_recheck(request.user, round, **form.cleaned_data),
        template="risanamenti/conclude.html",
        title=_("Esito della verifica"),
        judgement=judgement,
        current=round,
        **comparison_context(found.allowances if found else ()),
    )
