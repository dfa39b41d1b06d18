"""This app's acts that rest on a campaign, for the setting `ACTS_ON_CAMPAIGNS`."""

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from apps.campaigns.selectors.resting_acts import ActKind
from apps.risanamenti.models import Case, Edition, Obligation, Round


def _standing_editions() -> QuerySet[Edition]:
    """Those whose order binds, and those that still wait for their adoption."""
    binding = Q(pk__in=Obligation.objects.standing().values("edition"))
    waiting = Q(round__edition=F("pk"), adoptions=None, withdrawal=None)
    editions = Edition.objects.filter(binding | waiting).distinct().select_related("round", "report", "order")
    return editions.defer("plan_json", "basis_json").prefetch_related("adoptions")


def _edition_name(edition: Edition) -> str:
    acts = _("%(report)s e schema %(order)s") % {"report": edition.report, "order": edition.order.reference}
    adoption = edition.binding_adoption()
    return f"{adoption} ({acts})" if adoption else acts


ORDERS = ActKind(_standing_editions, "evaluation", _edition_name, lambda edition: edition.round.get_absolute_url())
CLOSURES = ActKind(
    lambda: Round.objects.filter(case__state=Case.State.CLOSED, number=F("case__round_number")),
    "outcome",
    lambda round: _("Chiusura del risanamento n. %s") % round.case_id,
    Round.get_absolute_url,
)
