"""The orders that stand on a campaign's sources, and how its measurements compare with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from apps.accounts.models import User
from apps.campaigns.models import Evaluation, Point
from apps.campaigns.rules.point_labels import PointLabels
from apps.campaigns.snapshots.inputs import PointInputs, SourceInputs
from apps.compliance import survey as engine
from apps.compliance.plan import Plan
from apps.formats.geo.coordinates import distance_m
from apps.formats.values.text import fold
from apps.risanamenti.models import Adoption, Edition, Obligation, Round
from apps.risanamenti.models.obligations import ObligationQuerySet
from apps.risanamenti.rules.confidentiality import sources_of
from apps.risanamenti.rules.holding import plan_within
from apps.risanamenti.snapshots.allowances import Allowance, OrderedField

# Points of two campaigns are one place if they are this near; namesakes are, unless they are farther than that.
SAME_SPOT_M, NAMESAKE_M, SAME_FLOOR_M = 3.0, 30.0, 1.5


@dataclass(frozen=True)
class Remeasurement:
    """A re-check's evaluation, set against the orders that stood."""

    evaluation: Evaluation
    allowances: tuple[Allowance, ...]

    @property
    def breaches(self) -> list[OrderedField]:
        return [field for each in self.allowances for field in each.fields if field.is_breach]


def allowances_of(evaluation: Evaluation, obligations: Iterable[Obligation]) -> tuple[Allowance, ...]:
    """What the `obligations` allow each source of the evaluation that any of them binds."""
    editions: dict[int, Edition] = {}
    by_source = defaultdict(list)
    for obligation in obligations:
        obligation.edition = editions.setdefault(obligation.edition_id, obligation.edition)
        by_source[obligation.impianto_id or fold(obligation.name)].append(obligation)
    places = {pk: _same_places(edition.evaluation, evaluation) for pk, edition in editions.items()}
    survey = evaluation.survey if editions else None
    surveyed = {point.key: point for point in survey.points} if survey else {}
    allowances = []
    for source in evaluation.inputs.sources:
        own = by_source.get(source.impianto_id or fold(source.name), [])
        own = own or by_source.get(fold(source.name), [])  # Ordered before it entered the catasto.
        found = (
            field for each in own for field in _fields(each, source, evaluation, places[each.edition_id], surveyed)
        )
        lowest = {field.point: field for field in sorted(found, key=lambda field: -field.ordered_e_vm)}
        fields = tuple(lowest[point.key] for point in evaluation.inputs.points if point.key in lowest)
        if own:
            watts = [each.allowed_power_w for each in own if each.allowed_power_w is not None]
            allowances.append(Allowance(source.key, source.name, min(watts, default=None), fields))
    return tuple(allowances)


def binding(evaluation: Evaluation) -> ObligationQuerySet:
    """The standing obligations of the evaluation's sources, from any case. One whose limit was lifted binds no more."""
    inputs = evaluation.inputs
    concerned = Q(impianto__in=[source.impianto_id for source in inputs.sources if source.impianto_id])
    concerned |= Q(impianto=None, edition__round__case__site=inputs.site.id)
    standing = Obligation.objects.standing().filter(concerned, power_limit__lifted_on=None)
    return standing.prefetch_related("edition__adoptions", "edition__evaluation")


def orders_at(site_id: int) -> list[Adoption]:
    """The adopted orders that stand at a site, from any case."""
    standing = Obligation.objects.standing().filter(edition__round__case__site=site_id)
    adoptions = Adoption.objects.filter(edition__in=standing.values("edition"), corrected_by=None, revocation=None)
    return list(adoptions.select_related("edition").defer("edition__plan_json", "edition__basis_json"))


def allowances_for(round: Round, evaluation: Evaluation) -> tuple[Allowance, ...]:
    """The allowances that the round's plan must keep to: those of every order but its own, which new acts replace."""
    if round.edition and not round.is_current and evaluation.pk == round.edition.evaluation_id:
        return round.edition.basis.allowances
    return allowances_of(evaluation, binding(evaluation).exclude(edition__round=round.pk))


def default_plan(evaluation: Evaluation, allowances: Sequence[Allowance], *, on_raw_readings: bool = False) -> Plan:
    """Allegato C on an evaluation that has a plan, within the `allowances`."""
    assert evaluation.plan is not None
    survey = evaluation.survey if allowances else None
    return plan_within(survey, allowances, on_raw_readings=on_raw_readings) if survey else evaluation.plan


def remeasurement(round: Round, user: User | None = None) -> Remeasurement | None:
    """The round's re-check against the orders adopted until then, as `user` may see it. None if there is none yet.

    The agency sees the latest evaluation. Others see the one that it concluded on, or issued the next acts on.
    """
    if round.recheck_campaign is None:
        return None
    if user is None or user.is_agency_staff:
        evaluation = round.recheck_campaign.evaluation
    else:
        following = Edition.objects.filter(round__case=round.case_id, round__number=round.number + 1).last()
        evaluation = following.evaluation if following else round.outcome
    if evaluation is None:
        return None
    allowances = allowances_of(evaluation, binding(evaluation).filter(edition__round__lte=round.pk))
    if user and user.gestore_id:
        own = sources_of(evaluation.inputs, user.gestore_id)
        allowances = PointLabels(evaluation.inputs).neutral(tuple(each.seen_by(own) for each in allowances))
    return Remeasurement(evaluation, allowances)


def mark_breaches(user: User, obligations: Iterable[Obligation]) -> None:
    """Set `exceeded_on` on each obligation that a re-check of its case, as `user` knows it, found broken."""
    obligations = list(obligations)
    cases = {each.edition.round.case_id for each in obligations}
    days: dict[int, date] = {}
    for round in Round.objects.filter(case__in=cases).exclude(recheck_campaign=None):
        if found := remeasurement(round, user):
            days |= {field.obligation_id: found.evaluation.inputs.day for field in found.breaches}
    for obligation in obligations:
        obligation.exceeded_on = days.get(obligation.pk)


def _fields(
    obligation: Obligation,
    source: SourceInputs,
    evaluation: Evaluation,
    places: dict[str, str],
    surveyed: dict[str, engine.Point],
) -> Iterator[OrderedField]:
    edition, plan = obligation.edition, evaluation.plan
    adoption, cut = edition.binding_adoption(), edition.plan.cut(obligation.source)
    assert adoption is not None
    measured = {point.key: point.field_of(source.key) for point in plan.before.points} if plan else {}
    later = evaluation.inputs.day >= adoption.day and evaluation.campaign_id != edition.evaluation.campaign_id
    for key, earlier_key in places.items():
        if ordered := cut.field_at(earlier_key):
            field, point = measured.get(key), surveyed.get(key)
            own = [each for each in point.carriers if each.source == source.key] if point else []
            yield OrderedField(
                point=key,
                point_name=evaluation.inputs.point(key).name,
                order=str(adoption),
                obligation_id=obligation.pk,
                ordered_e_vm=ordered.e_after_vm,
                measured_e_vm=field.e_vm if field else None,
                uncertainty_db=point.uncertainty_db if point else None,
                after_order=later,
                is_forecast=cut.factor is None,
                is_lower_bound=any(each.lower_bound for each in own),
            )


def _same_places(earlier: Evaluation, later: Evaluation) -> dict[str, str]:
    """For each point of `later` that `earlier` also measured, its key there."""
    old = {point.key: point for point in earlier.inputs.points}
    same_site = earlier.inputs.site.id == later.inputs.site.id
    repeats = dict(Point.objects.filter(campaign__site=later.inputs.site.id).values_list("pk", "repeats"))
    found = {}
    for point in later.inputs.points:
        ancestor: int | None = int(point.key)
        while ancestor and str(ancestor) not in old:
            ancestor = repeats.get(ancestor)
        namesakes = (
            key
            for key, each in old.items()
            if same_site and fold(each.name) == fold(point.name) and _near(each, point, NAMESAKE_M) is not False
        )
        if key := str(ancestor) if ancestor else next(namesakes, ""):
            found[point.key] = key
    for point in (each for each in later.inputs.points if each.key not in found):
        near = [key for key, each in old.items() if _near(each, point, SAME_SPOT_M)]
        if len(near) == 1 and near[0] not in found.values():
            found[point.key] = near[0]
    return found


def _near(one: PointInputs, other: PointInputs, within_m: float) -> bool | None:
    """Whether two points are within this distance, on one floor. None if either has no position."""
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return None
    same_floor = abs((one.floor_height_m or 0.0) - (other.floor_height_m or 0.0)) <= SAME_FLOOR_M
    return same_floor and distance_m(one.latitude, one.longitude, other.latitude, other.longitude) <= within_m
