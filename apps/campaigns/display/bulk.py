"""How much of a large campaign a document prints.

Every point has its result in the pages. The tables that have a row for each carrier at each point are printed for the
points that matter most, while they fit, and are in the attachment for all. Costs are in table cells: one takes about
2 ms and 40 kB to lay out.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from apps.campaigns.rules.findings import PointFinding
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.law.verdicts import Verdict
from apps.compliance.plan import Plan, ReductionStep, SourceCut, StepLine

MOST_CELLS, LEAST_CELLS = 5500, 1400
MANY_POINTS = 60
"""With more points than this, each has one row of one table, in place of a row in several."""
CELLS_OF_A_POINT, CELLS_OF_A_ROW = 45, 8
CELLS_OF_A_READING, CELLS_OF_AN_EXTRAPOLATION, CELLS_OF_A_WORKING = 3, 8, 28


def has_many_points(count: int) -> bool:
    return count > MANY_POINTS


def fitting(cells: Mapping[str, int], point_count: int) -> frozenset[str]:
    """The points that are printed in full. `cells` has the cost of each, with those that matter most first."""
    each_point = CELLS_OF_A_ROW if has_many_points(point_count) else CELLS_OF_A_POINT
    room, chosen = max(MOST_CELLS - each_point * point_count, LEAST_CELLS), set()
    for key, cost in cells.items():
        if cost <= room:
            room -= cost
            chosen.add(key)
    return frozenset(chosen)


def by_concern(points: Iterable[PointFinding]) -> list[PointFinding]:
    """The exceeded points, then the undetermined, then the others; each from the highest index down."""
    rank = {Verdict.EXCEEDED: 0, Verdict.UNDETERMINED: 1}
    return sorted(points, key=lambda point: (rank.get(point.verdict, 2), -(point.index or 0.0)))


def reading_cells(point: PointFinding) -> int:
    """What the table of a point's carriers costs."""
    return sum(CELLS_OF_A_READING + CELLS_OF_AN_EXTRAPOLATION * bool(each.extrapolation) for each in point.carriers)


def worked_points(plan: Plan, keys: Iterable[str], own: frozenset[str] | None = None) -> frozenset[str]:
    """Those of `keys` whose whole computation is printed: first the ones that fix a factor, then the worst.

    `own` holds the sources of a gestore, whose plan has only their carriers.
    """
    binding = {cut.bound_by.point for cut in plan.cuts if cut.bound_by and (own is None or cut.source in own)}
    wanted = set(keys)
    points = [point for point in plan.before.points if point.key in wanted]
    points.sort(key=lambda point: (point.key not in binding, -point.index))
    cells = {each.key: CELLS_OF_A_POINT + CELLS_OF_A_WORKING * len(each.governing_check.terms) for each in points}
    return fitting(cells, len(plan.before.points))


@dataclass(frozen=True)
class BindingLine:
    """A cut source's line in the step that fixes its factor."""

    cut: SourceCut
    step: ReductionStep
    line: StepLine


def binding_lines(plan: Plan) -> list[BindingLine]:
    """A line for each cut source whose working the plan holds."""
    steps = {step.check: step for step in plan.steps}
    return [
        BindingLine(cut, step, line)
        for cut in plan.cuts
        if cut.bound_by and (step := steps.get(cut.bound_by))
        for line in step.lines
        if line.source == cut.source
    ]


def extrapolation_origins(inputs: CampaignInputs, points: Iterable[PointFinding]) -> list[str]:
    """Each formula and each origin of a factor at these points, once. Unprinted, they could not be attached."""
    readings, said = {point.key: point.narrowband for point in inputs.points}, []
    for point in points:
        for measured, full in zip(readings[point.key], point.carriers, strict=True):
            if how := full.extrapolation:
                said.append(f"{how.system.label}: {how.formula}")
                said += [f"{factor.symbol}: {factor.label}; fonte: {factor.origin}" for factor in how.factors]
            if measured.factors_origin:
                said.append(f"Fonte: {measured.factors_origin}")
            if measured.remembered_from:
                said.append(f"Fattori del sistema ripresi dalla {measured.remembered_from}")
    return list(dict.fromkeys(said))
