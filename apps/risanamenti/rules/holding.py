"""Plans for a site where orders already stand.

A source found over its order is first held to it, and only what still exceeds is then reduced, so that those who
complied do not pay for it. Whatever the method, no plan allows a source more field or more watts than its order does.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from apps.compliance.exposure import Assessment, assess
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.law.verdicts import above
from apps.compliance.plan import CheckRef, Method, Outcome, Plan, SourceCut
from apps.compliance.reduction import plan_reduction, verify_proposal
from apps.compliance.survey import Survey
from apps.risanamenti.rules.scaling import scaled_survey
from apps.risanamenti.snapshots.allowances import Allowance


def plan_within(
    survey: Survey,
    allowances: Sequence[Allowance],
    method: Method = Method.ALLEGATO_C,
    *,
    on_raw_readings: bool = False,
) -> Plan:
    """The plan of a computed method, within the standing orders.

    With `on_raw_readings` the method runs on the fields as measured, and a source's order only caps its factor.
    """
    if not allowances:
        return plan_reduction(survey, method)
    before = assess(survey)
    holds = {} if on_raw_readings else holding_factors(before, allowances)
    rest = plan_reduction(scaled_survey(survey, holds), method)
    if rest.after is None or not before.needs_reduction:
        return replace(rest, before=before)

    def whole(factors: Mapping[str, float | None]) -> dict[str, float]:
        combined = {key: (factor or 0.0) * holds.get(key, 1.0) for key, factor in factors.items()}
        return combined | _lowered(before, allowances, combined)

    plan = verify_proposal(survey, whole(rest.factors))
    if plan.obstacles and holds and method is not Method.ALLEGATO_C:  # An agreed method must reach 0.8 everywhere.
        return plan_within(survey, allowances, method, on_raw_readings=True)
    other = rest.other_trigger
    if other and other.factors is not None:
        factors = whole(other.factors)
        other = replace(other, factors=factors, differs=other.differs and factors != plan.factors)
    held_at = {each.source: _held_at(before, each) for each in allowances}
    cuts = tuple(
        replace(cut, bound_by=rest.cut(cut.source).bound_by or (held_at.get(cut.source) if cut.is_cut else None))
        for cut in plan.cuts
    )
    plan = replace(rest, outcome=Outcome.REDUCED, before=before, after=plan.after, cuts=cuts, other_trigger=other)
    return capped(plan, allowances)


def holding_factors(before: Assessment, allowances: Sequence[Allowance]) -> dict[str, float]:
    """The factor that brings back to its order each source that is over it.

    The field decides. Where no point was measured again, a power found above the ordered one does.
    """
    excessive_w = {source.key: source.power_w for source in before.sources if source.above_authorised_power}
    factors = {}
    for allowance in allowances:
        found_w = None if allowance.fields else excessive_w.get(allowance.source)
        if allowance.is_over:
            factors[allowance.source] = min(field.factor for field in allowance.fields)
        elif found_w and allowance.power_w is not None and above(found_w, allowance.power_w):
            factors[allowance.source] = allowance.power_w / found_w
    return factors


def capped(plan: Plan, allowances: Sequence[Allowance]) -> Plan:
    """The plan with no printed watts, and no printed field, above those of a standing order."""
    by_source = {each.source: each for each in allowances}
    cuts = (_capped(cut, by_source[cut.source]) if cut.source in by_source else cut for cut in plan.cuts)
    return replace(plan, cuts=tuple(cuts))


def raised(plan: Plan, allowances: Sequence[Allowance]) -> list[str]:
    """The names of the sources whose factor in the plan leaves them above a standing order."""
    if plan.after is None:
        return []
    factors = {cut.source: cut.factor for cut in plan.cuts if cut.factor is not None}
    return [plan.cut(source).name for source in _lowered(plan.before, allowances, factors)]


def _lowered(before: Assessment, allowances: Sequence[Allowance], factors: Mapping[str, float]) -> dict[str, float]:
    """The highest factor that its order leaves to each source whose entry in `factors` is higher.

    A source within the uncertainty of its order is left alone unless it is cut anyway. Then its new allowed field may
    not be above the old one at a point that is exceeded.
    """
    holds = holding_factors(before, allowances)
    exceeded = {point.key for point in before.points if point.needs_reduction}
    lowered = {}
    for allowance in (each for each in allowances if each.source in factors):
        factor, highest = factors[allowance.source], holds.get(allowance.source, 1.0)
        if factor < 1:
            highest = min([highest, *(field.factor for field in allowance.fields if field.point in exceeded)])
        if above(factor, highest):
            lowered[allowance.source] = highest
    return lowered


def _capped(cut: SourceCut, allowance: Allowance) -> SourceCut:
    ordered = {field.point: field.allowed_e_vm for field in allowance.fields}
    fields = tuple(
        replace(field, allowed_e_vm=min(field.allowed_e_vm, ordered.get(field.point, field.allowed_e_vm)))
        for field in cut.fields
    )
    allowed_w = cut.allowed_power_w
    if allowed_w is not None and allowance.power_w is not None:
        allowed_w = min(allowed_w, printed_power_w(allowance.power_w))
    return replace(cut, fields=fields, allowed_power_w=allowed_w)


def _held_at(before: Assessment, allowance: Allowance) -> CheckRef | None:
    """The check at the point where a source is furthest over its order."""
    worst = min(allowance.fields, key=lambda field: field.factor, default=None)
    if worst is None or worst.factor == 1:
        return None
    point = before.point(worst.point)
    return CheckRef.of(point, point.governing_check)
