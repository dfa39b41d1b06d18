"""Withdrawing a round's acts, and recording the revocation of its order."""

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF, TERRITORIAL, Role
from apps.common.downloads import stored_file_response
from apps.common.errors import ConflictError
from apps.common.forms import posted
from apps.common.rows import visible
from apps.risanamenti.forms import ReasonForm, RevocationForm
from apps.risanamenti.models import Revocation
from apps.risanamenti.services import withdrawing
from apps.risanamenti.views.common import step_page, visible_round


@allow(Role.RESPONSABILE)
def withdraw_acts(request: UserRequest, pk: int) -> HttpResponse:
    round, form = visible_round(request, pk), ReasonForm(**posted(request))
    _unadopted, adopted = withdrawing.withdrawable(round)
    if adopted:
        title = _("Proponi la revoca dell'ordinanza")
        intro = _(
            "Un atto numerato, con il motivo, propone all'autorità di revocare: %s. Lo ricevono tutti i destinatari "
            "degli atti. Obblighi e limiti restano finché la revoca non è registrata."
        ) % "; ".join(map(str, adopted.standing_adoptions()))
    else:
        title = _("Ritira relazione e schema di ordinanza")
        intro = _(
            "Un atto numerato, con il motivo, ritira i due documenti, e lo schema non si può più adottare. Lo ricevono "
            "tutti i loro destinatari. Se serve solo correggere le cifre, rettifica invece gli atti."
        )

    def submit() -> None:
        withdrawing.withdraw_acts(request.user, round, form.cleaned_data["reason"])

    return step_page(
        request, round, form, submit, title=title, intro=intro, button=_("Emetti l'atto"), danger=True, issues=True
    )


@allow(*ARPA, Role.AUTHORITY)
def revoke(request: UserRequest, pk: int) -> HttpResponse:
    round = visible_round(request, pk)
    if round.standing_order() is None:
        raise ConflictError(_("In questa fase non c'è un'ordinanza in vigore da revocare."))
    if not (adoptions := withdrawing.revocable(request.user, round)):
        raise PermissionDenied(_("Un'ordinanza la revoca solo l'ente che l'ha adottata."))
    form = RevocationForm(**posted(request), adoptions=adoptions)

    def submit() -> None:
        fields = {**form.cleaned_data, "signed_copy": form.cleaned_data["signed_copy"].data}
        withdrawing.revoke_order(request.user, round, **fields)

    intro = _(
        "Registra l'atto che revoca: %s. I suoi obblighi cessano, i suoi limiti escono dal catasto e tutti i "
        "destinatari sono avvisati. La registrazione non si può annullare."
    ) % "; ".join(map(str, adoptions))
    title = _("Registra la revoca dell'ordinanza")
    return step_page(
        request, round, form, submit, title=title, intro=intro, button=_("Registra la revoca"), danger=True
    )


@allow(*STAFF, *TERRITORIAL)
def revocation_copy(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Revocation, pk))
