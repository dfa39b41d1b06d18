"""Riduzione a conformità (linee guida, §6 and §8): from a survey to a plan, by any method, checked before it leaves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.exposure import Assessment, assess, calls_for_cut, checked_factors
from apps.compliance.law.options import TRIGGERS, RuleOptions
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.rounding import printed_factor, printed_field, printed_power_w, printed_reduction_db
from apps.compliance.law.verdicts import TOLERANCE, above, below
from apps.compliance.memory import without_garbage_collection
from apps.compliance.methods.stepwise import Exceedance, Solution, allegato_c, exceedances, iterative
from apps.compliance.notes import Note
from apps.compliance.plan import (
    TARGET,
    AllowedField,
    Cause,
    CheckRef,
    Method,
    Obstacle,
    OtherTrigger,
    Outcome,
    Plan,
    ReductionStep,
    SourceCut,
)
from apps.compliance.survey import Survey

NOTABLE_GAP_DB = 0.01


@without_garbage_collection()
def plan_reduction(survey: Survey, method: Method = Method.ALLEGATO_C) -> Plan:
    """Find one power factor for each source, such that every point complies.

    Where one point cannot be brought to its target, no source gets a factor: the obstacles say why, and the steps
    keep the working of the other points.
    """
    method = Method(method)
    if method is Method.PROPOSAL:
        raise InputError("La proposta dei gestori non si calcola: occorre indicare i fattori da verificare.")
    before = assess(survey)
    checks = exceedances(before)
    other_trigger = None
    if method is Method.ALLEGATO_C:
        solution, obstacles = _imposed(checks, survey.options)
        other_trigger = _other_trigger(checks, survey, None if obstacles else solution)
    else:
        solution, obstacles = _agreed(checks, method)

    if obstacles:
        outcome, after = Outcome.UNREACHABLE, None
        cuts = tuple(SourceCut(source.key, source.name) for source in survey.sources)
    else:
        outcome, after = (Outcome.REDUCED, assess(survey, solution.factors)) if checks else (Outcome.NOT_NEEDED, before)
        if after.needs_reduction or (method is not Method.ALLEGATO_C and shortfalls(before, after)):
            raise ArithmeticError(f"The {method} plan does not pass the engine's own verification")
        cuts = _cuts(before, solution)
    steps, gap_db = tuple(solution.steps), solution.optimality_gap_db
    plan = Plan(method, outcome, before, after, cuts, steps, obstacles, (), other_trigger, gap_db)
    return replace(plan, notes=_notes(plan))


def verify_proposal(survey: Survey, factors: Mapping[str, float]) -> Plan:
    """Hold the operators' own power factors, by source key, to the 0.8 margin. Absent is 1; 0 is switched off."""
    factors = checked_factors(survey, factors)
    before, after = assess(survey), assess(survey, factors)
    obstacles = shortfalls(before, after)
    outcome = Outcome.INSUFFICIENT if obstacles else Outcome.REDUCED if before.needs_reduction else Outcome.NOT_NEEDED
    plan = Plan(Method.PROPOSAL, outcome, before, after, _cuts(before, Solution(factors)), (), obstacles, ())
    return replace(plan, notes=_notes(plan))


def shortfalls(before: Assessment, after: Assessment) -> tuple[Obstacle, ...]:
    """Where an agreed change fails: an exceeded check left above 0.8, or any other now exceeded.

    A check that was set aside must not rise: the mean that contradicts it says nothing of a stronger field.

    `after` may come from the forecast of a changed configuration, and may have more points.
    """
    exceeded = [check.check for check in exceedances(before)]
    results = {
        CheckRef.of(point, check): check
        for point in after.points
        for check in point.checks
        if check.orders_cut or check.is_set_aside
    }
    found = {_identity(CheckRef.of(point, check)): check.index for point in before.points for check in point.checks}
    covered = {_identity(ref) for ref in results}
    for ref in exceeded:
        if _identity(ref) not in covered:
            raise InputError(f"{ref}: la proposta non riporta questa verifica, che risulta superata.")
    to_reduce = set(map(_identity, exceeded))
    obstacles = []
    for ref, check in results.items():
        if _identity(ref) in to_reduce and above(check.index, TARGET):
            message = engine_notes.ABOVE_MARGIN(check=ref.named, index=check.index)
            obstacles.append(Obstacle(ref, Cause.ABOVE_MARGIN, check.index, message))
        elif check.needs_reduction or (check.is_set_aside and above(check.index, found.get(_identity(ref), 1))):
            message = engine_notes.NEW_EXCEEDANCE(check=ref.named, index=check.index)
            obstacles.append(Obstacle(ref, Cause.NEW_EXCEEDANCE, check.index, message))
    return tuple(obstacles)


def _identity(ref: CheckRef) -> tuple[str, str, Quantity | None]:
    return ref.point, ref.kind, ref.quantity


def _imposed(checks: Sequence[Exceedance], options: RuleOptions) -> tuple[Solution, tuple[Obstacle, ...]]:
    """A check with no α is an obstacle unless the cuts that the other checks ask for happen to cure it."""
    solution = allegato_c(checks, options)
    unsolved = {step.check: step for step in solution.steps if step.index_after is None}
    return solution, tuple(
        _no_alpha(unsolved[check.check])
        for check in checks
        if check.check in unsolved and calls_for_cut(check.reduced(solution.factors).index, options)
    )


def _agreed(checks: Sequence[Exceedance], method: Method) -> tuple[Solution, tuple[Obstacle, ...]]:
    blocked = [check for check in checks if not below(check.unattributed, TARGET)]
    if blocked or not checks:
        return Solution(), tuple(_unattributed(check.check, check.unattributed) for check in blocked)
    if method is Method.ITERATIVE:
        return iterative(checks), ()
    from apps.compliance.methods.optimal import optimal  # SciPy is slow to import.

    return optimal(checks), ()


def _no_alpha(step: ReductionStep) -> Obstacle:
    if not below(step.unattributed, TARGET):
        return _unattributed(step.check, step.unattributed)
    fixed = (step.negligible_sum or 0.0) + step.unattributed
    kind = engine_notes.NO_ALPHA_WITH_UNATTRIBUTED if step.unattributed else engine_notes.NO_ALPHA
    return Obstacle(step.check, Cause.NO_ALPHA, fixed, kind(check=step.check.named, index=fixed))


def _unattributed(check: CheckRef, index: float) -> Obstacle:
    message = engine_notes.UNATTRIBUTED_TOO_HIGH(check=check.named, index=index)
    return Obstacle(check, Cause.UNATTRIBUTED, index, message)


def _other_trigger(checks: Sequence[Exceedance], survey: Survey, chosen: Solution | None) -> OtherTrigger:
    (trigger,) = (trigger for trigger in TRIGGERS if trigger != survey.options.trigger)
    other, obstacles = _imposed(checks, replace(survey.options, trigger=trigger))
    if obstacles:
        return OtherTrigger(trigger, chosen is not None, None)
    factors = checked_factors(survey, other.factors)
    same = chosen is not None and all(
        math.isclose(factor, chosen.factors.get(key, 1.0), rel_tol=TOLERANCE) for key, factor in factors.items()
    )
    return OtherTrigger(trigger, not same, factors)


def _cuts(before: Assessment, solution: Solution) -> tuple[SourceCut, ...]:
    fields: dict[str, list[AllowedField]] = {source.key: [] for source in before.sources}
    for point in before.points:
        for field in point.fields:
            scale = math.sqrt(solution.factors.get(field.source, 1.0))
            e_after_vm = field.e_vm * scale
            allowed_h_am = None if field.h_am is None else printed_field(field.h_am * scale, Quantity.H)
            allowed = AllowedField(point.key, field.e_vm, e_after_vm, printed_field(e_after_vm), allowed_h_am)
            fields[field.source].append(allowed)
    cuts = []
    for source in before.sources:
        factor = solution.factors.get(source.key, 1.0)
        allowed_w = source.power_w and min(source.power_w * factor, source.authorised_power_w or math.inf)
        cuts.append(
            SourceCut(
                source=source.key,
                name=source.name,
                factor=factor,
                printed_factor=printed_factor(factor),
                reduction_db=printed_reduction_db(factor) if factor else None,
                allowed_power_w=None if allowed_w is None else printed_power_w(allowed_w),
                bound_by=solution.bound_by.get(source.key),
                fields=tuple(fields[source.key]),
            )
        )
    return tuple(cuts)


def _notes(plan: Plan) -> tuple[Note, ...]:
    notes = [
        engine_notes.ABOVE_AUTHORISED_POWER(
            source=source.name, power_w=source.power_w, authorised_w=source.authorised_power_w
        )
        for source in plan.before.sources
        if source.power_w and source.authorised_power_w and source.above_authorised_power
    ]
    if plan.other_trigger and plan.other_trigger.differs:
        notes.append(
            engine_notes.OTHER_TRIGGER_DIFFERS(trigger=plan.before.options.trigger, other=plan.other_trigger.trigger)
        )
    if plan.outcome is Outcome.REDUCED:
        notes += [
            engine_notes.CURED_BY_OTHER_CHECKS(check=step.check.named)
            for step in plan.steps
            if step.index_after is None
        ]
    if plan.optimality_gap_db and plan.optimality_gap_db > NOTABLE_GAP_DB:
        notes.append(engine_notes.NOT_PROVEN_OPTIMAL(gap_db=plan.optimality_gap_db))
    return tuple(notes)
