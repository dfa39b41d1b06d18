"""The methods that reduce one check at a time: Allegato C (linee guida, §8) and the iterative one (§6)."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from apps.compliance.exposure import Assessment, calls_for_cut
from apps.compliance.law.options import RuleOptions, SeveralPoints
from apps.compliance.law.verdicts import above, below
from apps.compliance.plan import TARGET, CheckRef, Exemption, ReductionStep, StepLine

NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Exceedance:
    """A check that calls for a cut: each source's C, and the part that no cut can touch."""

    check: CheckRef
    contributions: dict[str, float]
    unattributed: float

    @cached_property
    def index(self) -> float:
        return math.fsum([*self.contributions.values(), self.unattributed])

    def reduced(self, factors: Mapping[str, float]) -> "Exceedance":
        return replace(self, contributions={key: c * factors.get(key, 1.0) for key, c in self.contributions.items()})


@dataclass
class Solution:
    """The factors below 1 that a method found, the check behind each, and its working."""

    factors: dict[str, float] = field(default_factory=dict)
    bound_by: dict[str, CheckRef] = field(default_factory=dict)
    steps: list[ReductionStep] = field(default_factory=list)
    optimality_gap_db: float | None = None


def exceedances(assessment: Assessment) -> list[Exceedance]:
    """The checks to reduce, in the order of the points."""
    return [
        Exceedance(CheckRef.of(point, check), {each.source: each.c for each in check.contributions}, check.unattributed)
        for point in assessment.points
        for check in point.checks
        if check.needs_reduction
    ]


def allegato_c(checks: Sequence[Exceedance], options: RuleOptions) -> Solution:
    """The power factors by the two phases of Allegato C (linee guida, §8).

    The highest check is reduced first; another only if it is still exceeded on the reduced fields.
    """
    groups = [checks] if options.several_points is SeveralPoints.WORST_FIRST else _by_point(checks)
    return _smallest_factors(
        _in_turn(group, lambda check: _two_phases(check, options), lambda index: calls_for_cut(index, options))
        for group in groups
    )


def iterative(checks: Sequence[Exceedance]) -> Solution:
    """Level the largest contributions until every exceeded check is at 0.8 or less. No source is exempt."""
    return _smallest_factors(_in_turn(group, _level, lambda index: above(index, TARGET)) for group in _by_point(checks))


def _two_phases(check: Exceedance, options: RuleOptions) -> ReductionStep:
    """β for each source that exceeds alone; then, if need be, one α for all but the negligible ones."""
    betas = {key: TARGET / c for key, c in check.contributions.items() if above(c, options.trigger)}
    first = replace(check, contributions=check.contributions | dict.fromkeys(betas, TARGET))
    index = first.index
    second_phase = above(index, options.trigger) or calls_for_cut(index, options)
    alpha = negligible_sum = reducible_sum = None
    if second_phase:
        negligible_sum = math.fsum(c for c in first.contributions.values() if below(c, NEGLIGIBLE))
        reducible_sum = math.fsum(c for c in first.contributions.values() if not below(c, NEGLIGIBLE))
        if below(negligible_sum + check.unattributed, TARGET):
            alpha = (TARGET - negligible_sum - check.unattributed) / reducible_sum
    solved = alpha is not None or not second_phase

    def line(key: str, c: float) -> StepLine:
        exemption = None
        if not second_phase and key not in betas:
            exemption = Exemption.FIRST_PHASE_ENOUGH
        elif below(c, NEGLIGIBLE):
            exemption = Exemption.NEGLIGIBLE
        own_alpha = None if exemption else alpha
        factor = betas.get(key, 1.0) * (own_alpha or 1.0)
        working = StepLine(key, c, betas.get(key), first.contributions[key], own_alpha, factor, c * factor, exemption)
        return working if solved else replace(working, factor=None, c_after=None)

    lines = tuple(line(key, c) for key, c in check.contributions.items())
    return ReductionStep(
        check=check.check,
        index=check.index,
        unattributed=check.unattributed,
        lines=lines,
        index_after=_index_after(check, lines) if solved else None,
        index_after_beta=index,
        negligible_sum=negligible_sum,
        reducible_sum=reducible_sum,
        alpha=alpha,
    )


def _level(check: Exceedance) -> ReductionStep:
    """The ceiling t for which the sum of min(C, t) is 0.8. The unattributed field must be below 0.8."""
    ascending = sorted(check.contributions.values())
    room = TARGET - check.unattributed
    for done, c in enumerate(ascending):
        ceiling = room / (len(ascending) - done)
        if c > ceiling:
            break
        room -= c
    lines = tuple(
        StepLine(key, c, None, c, None, ceiling / c, ceiling, None)
        if above(c, ceiling)
        else StepLine(key, c, None, c, None, 1.0, c, Exemption.UNDER_CEILING)
        for key, c in check.contributions.items()
    )
    return ReductionStep(
        check.check, check.index, check.unattributed, lines, _index_after(check, lines), ceiling=ceiling
    )


def _index_after(check: Exceedance, lines: Iterable[StepLine]) -> float:
    return math.fsum([check.unattributed, *(line.c_after or 0.0 for line in lines)])


def _by_point(checks: Sequence[Exceedance]) -> list[Sequence[Exceedance]]:
    groups: dict[str, list[Exceedance]] = {}
    for check in checks:
        groups.setdefault(check.check.point, []).append(check)
    return list(groups.values())


def _in_turn(
    checks: Sequence[Exceedance], reduce: Callable[[Exceedance], ReductionStep], too_high: Callable[[float], bool]
) -> Solution:
    """Reduce the highest check, test the others on the reduced fields, and go on while one is too high.

    A tie between points goes by key, not by the input's order. A source is bound by the last step that cuts it.
    """
    solution = Solution()
    pending = sorted(checks, key=lambda check: check.check.point)
    while pending:
        highest = max(pending, key=lambda check: check.index)
        step = reduce(highest)
        solution.steps.append(step)
        cuts = {line.source: line.factor for line in step.lines if line.factor is not None and line.factor < 1}
        for key, factor in cuts.items():
            solution.factors[key] = solution.factors.get(key, 1.0) * factor
            solution.bound_by[key] = step.check
        others = (check.reduced(cuts) for check in pending if check is not highest)
        pending = [check for check in others if too_high(check.index)]
    return solution


def _smallest_factors(solutions: Iterable[Solution]) -> Solution:
    merged = Solution()
    for solution in solutions:
        merged.steps += solution.steps
        for key, factor in solution.factors.items():
            if factor < merged.factors.get(key, 1.0):
                merged.factors[key], merged.bound_by[key] = factor, solution.bound_by[key]
    return merged
