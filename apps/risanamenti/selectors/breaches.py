"""The sources that any campaign, in a case or not, found over a standing order."""

from dataclasses import replace

from django.core.cache import cache
from django.db.models import Exists, OuterRef, Q

from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.snapshots.inputs import digest
from apps.risanamenti.models import Obligation
from apps.risanamenti.selectors.standing_orders import allowances_of, binding
from apps.risanamenti.snapshots.allowances import Allowance


def earlier_allowances(evaluation: Evaluation) -> tuple[Allowance, ...]:
    """What the standing orders that preceded an evaluation's measurements allow its sources."""
    return allowances_of(evaluation, (each for each in binding(evaluation) if _precedes(each, evaluation)))


def open_breaches() -> list[tuple[Campaign, Allowance]]:
    """Each source that is over its order, with the campaign that found it, the latest first.

    A breach ends when the source is measured within the order at that point, or a new order answers it.
    """
    standing = Obligation.objects.standing().filter(power_limit__lifted_on=None)
    if not (orders := list(standing.order_by("pk", "edition__adoptions").values_list("pk", "edition__adoptions"))):
        return []
    concerned = Q(impianto__measured_as__campaign=OuterRef("pk"))
    concerned |= Q(impianto=None, edition__round__case__site=OuterRef("site"))
    earlier = standing.filter(concerned, edition__adoptions__day__lte=OuterRef("day"))
    earlier = earlier.filter(~Q(edition__evaluation__campaign=OuterRef("pk")))
    campaigns = Campaign.objects.filter(Exists(earlier), regime_id="").exclude(evaluation=None).select_related("site")
    mark, found = digest(orders), []
    settled: set[tuple[int, float]] = set()
    for campaign in campaigns.order_by("-day", "-pk"):
        assert campaign.evaluation_id
        for allowance in _unanswered(campaign.evaluation_id, mark):
            # The ordered field tells an obligation's points apart, whatever each campaign calls them.
            fields = {
                (each.obligation_id, each.ordered_e_vm): each
                for each in sorted(allowance.fields, key=lambda each: each.is_over)
                if each.outcome not in ("not-measured", "undetermined")
            }
            latest = replace(allowance, fields=tuple(each for key, each in fields.items() if key not in settled))
            settled |= fields.keys()
            if latest.is_breach:
                found.append((campaign, latest))
    return found


def _unanswered(evaluation_id: int, orders_mark: str) -> list[Allowance]:
    """`earlier_allowances` of the sources that no later order binds. It is kept while the same orders stand."""

    def compare() -> list[Allowance]:
        evaluation = Evaluation.objects.get(pk=evaluation_id)
        later = [each for each in binding(evaluation) if _answers(each, evaluation)]
        answered = {each.source for each in allowances_of(evaluation, later)}
        return [each for each in earlier_allowances(evaluation) if each.source not in answered]

    return cache.get_or_set(f"ordered-fields:{evaluation_id}:{orders_mark}", compare, None) or []


def _precedes(obligation: Obligation, evaluation: Evaluation) -> bool:
    adoption = obligation.edition.binding_adoption()
    return adoption is not None and adoption.day <= evaluation.inputs.day and not _answers(obligation, evaluation)


def _answers(obligation: Obligation, evaluation: Evaluation) -> bool:
    """Whether the obligation rests on this evaluation's campaign, or on a later one."""
    basis = obligation.edition.evaluation
    return (basis.inputs.day, basis.campaign_id) >= (evaluation.inputs.day, evaluation.campaign_id)
