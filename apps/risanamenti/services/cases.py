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
from apps.formats.values.dates import format_date
from apps.risanamenti.models import Case, Round
from apps.risanamenti.services import notices, steps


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


@transaction.atomic
def archive_case(actor: User, case: Case, reason: str) -> Case:
    """End a case with no re-check. Orders already adopted, and their limits in the catasto, are not revoked by it."""
    round = steps.begin(actor, case.last_round(), *ARPA)
    last_issued = case.rounds.exclude(edition=None).last()
    if last_issued:
        require(actor, Role.RESPONSABILE)
    reason = steps.written(reason, "reason", _("Indica perché il risanamento viene archiviato."))
    case = round.case
    case.state, case.closed_on = Case.State.ARCHIVED, timezone.localdate()
    audit.save(actor, case, _("Archiviazione"))
    text = _("Archiviato. Motivo: %(reason)s") % {"reason": reason}
    steps.note(actor, last_issued or round, text)
    if last_issued:
        notices.tell_everyone(last_issued, _("risanamento archiviato"), text)
    return case
