"""Opening a case, and archiving one that has no more reason to be."""

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.campaigns.models import Evaluation
from apps.common.errors import ConflictError
from apps.documents.services.issuing import atomic_issuing
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Adoption, Case, Round
from apps.risanamenti.selectors.standing_orders import orders_at
from apps.risanamenti.services import notices, obligations, steps, withdrawing


def case_of(evaluation: Evaluation) -> Case | None:
    """The case that this evaluation's campaign already belongs to, as a round or as a re-check."""
    campaign = evaluation.campaign_id
    checking = Q(recheck_campaign=campaign, case__closed_on=None) | Q(outcome=evaluation)
    rounds = Round.objects.filter(Q(campaign=campaign) | checking)
    return Case.objects.filter(pk__in=rounds.values("case")).exclude(state=Case.State.ARCHIVED).first()


def why_not_open(evaluation: Evaluation) -> str:
    """Why no case can be opened on this evaluation; empty if one can."""
    if not evaluation.needs_reduction:
        return _(
            "Questa valutazione non richiede una riduzione. Un risanamento si apre solo su un superamento accertato "
            "in banda stretta, che distingue le sorgenti."
        )
    if problem := steps.unusable(evaluation):
        return problem
    if other := Case.objects.open().filter(site=evaluation.campaign.site_id).first():
        return _(
            "Per questo sito è già aperto il risanamento n. %(number)s: usa lì la campagna come verifica, oppure "
            "archivialo prima di aprirne un altro."
        ) % {"number": other.pk}
    return ""


@transaction.atomic
def open_case(actor: User, evaluation: Evaluation) -> Case:
    """Open a case on an evaluation that needs a reduction.

    Asking again gives the same case. One whose Allegato C has no solution is opened too, since an agreement may find
    one.
    """
    require(actor, *ARPA)
    site = audit.locked(evaluation.campaign.site)
    if case := case_of(evaluation):
        return case
    if problem := why_not_open(evaluation):
        raise ConflictError(problem)
    case = audit.save(actor, Case(site=site), _("Apertura"))
    round = audit.save(actor, Round(case=case, number=1, campaign_id=evaluation.campaign_id))
    steps.note(actor, round, _("Aperto sulle misure del %(day)s.") % {"day": format_date(evaluation.inputs.day)})
    return case


def orders_of(case: Case) -> list[Adoption]:
    """The case's adopted orders that still stand."""
    rounds = set(case.rounds.values_list("pk", flat=True))
    return [each for each in orders_at(case.site_id) if each.edition.round_id in rounds]


@atomic_issuing
def archive_case(actor: User, case: Case, reason: str) -> Case:
    """End a case with no re-check.

    A schema that nobody has adopted is withdrawn, by a numbered act. Adopted orders and their limits stand, and all
    parties are told so: only a revocation lifts them.
    """
    round = steps.begin(actor, case.last_round(), *ARPA)
    last_issued = case.rounds.exclude(edition=None).last()
    if last_issued:
        require(actor, Role.RESPONSABILE)
    reason = steps.written(reason, "reason", _("Indica perché il risanamento viene archiviato."))
    if unadopted := withdrawing.withdrawable(round)[0]:
        withdrawing.issue_withdrawal(actor, round, reason, unadopted)
    case = round.case
    case.state, case.closed_on = Case.State.ARCHIVED, timezone.localdate()
    audit.save(actor, case, _("Archiviazione"))
    text = _("Archiviato. Motivo: %(reason)s") % {"reason": reason}
    if orders := orders_of(case):
        text += "\n" + _("Restano in vigore, con i loro limiti di potenza: %s.") % "; ".join(map(str, orders))
    steps.note(actor, last_issued or round, text)
    obligations.settle_undeclared(actor, case)
    if last_issued:
        notices.tell_everyone(last_issued, _("risanamento archiviato"), text)
    return case
