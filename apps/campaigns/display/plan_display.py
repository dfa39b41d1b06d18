"""A `Plan` as the rows that pages and PDFs print. The tags of `{% load plan %}` render them."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from apps.common.lists import Badge
from apps.compliance.exposure import CheckResult, PointResult, Term
from apps.compliance.law.verdicts import Verdict
from apps.compliance.plan import AllowedField, Plan, ReductionStep, SourceCut, StepLine
from apps.compliance.survey import SpotStanding

UNATTRIBUTED = "Campo non attribuito"
TONES = {
    Verdict.COMPLIANT: "ok",
    Verdict.AT_LIMIT: "warning",
    Verdict.UNDETERMINED: "warning",
    Verdict.EXCEEDED: "bad",
}


def verdict_badge(verdict: str) -> Badge:
    return Badge(Verdict(verdict).label, TONES[Verdict(verdict)])


def check_badge(check: CheckResult) -> Badge:
    """A check's verdict, or the word that a measured 24-hour mean takes its place."""
    if check.spot_standing is SpotStanding.OVERRULED:
        return Badge("Prevale la media misurata", "info")
    return verdict_badge(check.verdict)


@dataclass(frozen=True)
class CutRow:
    """One source's cut, shown at the point that decides its factor or, if none does, where its field is highest."""

    cut: SourceCut
    gestore: str
    point_name: str
    e_vm: float | None
    allowed: AllowedField | None
    power_w: float | None
    allowed_power_w: Decimal | None
    point_key: str = ""


@dataclass(frozen=True)
class CheckWorking:
    """One check at a point, before and after the cuts. `terms` pairs each carrier with its source's name."""

    check: CheckResult
    after: CheckResult | None
    terms: list[tuple[str, Term]]

    @property
    def has_alpha24(self) -> bool:
        """Whether a declared α24 lowers any of its terms."""
        return any(term.alpha24 not in (None, 1) for term in self.check.terms)


@dataclass(frozen=True)
class StepWorking:
    """One step of the reduction, with each line beside its source's name."""

    step: ReductionStep
    lines: list[tuple[str, StepLine]]


@dataclass(frozen=True)
class PointWorking:
    """One point's whole computation.

    `after` is None where no source is cut. `fields` pairs each source's name with its field before and after.
    """

    before: PointResult
    after: PointResult | None
    checks: list[CheckWorking]
    steps: list[StepWorking]
    fields: list[tuple[str, AllowedField]]


def source_names(plan: Plan) -> dict[str | None, str]:
    """Each source's name by its key. The key None stands for the unattributed field."""
    return {None: UNATTRIBUTED, **{source.key: source.name for source in plan.before.sources}}


def has_cuts(plan: Plan) -> bool:
    """Whether the plan changes any source's power, and has a result after the cuts."""
    return plan.after is not None and any(cut.factor != 1 for cut in plan.cuts)


def cut_rows(plan: Plan, *, gestori: Mapping[str, str] | None = None) -> list[CutRow]:
    """A row for each source's cut, the deepest first."""
    sources = {source.key: source for source in plan.before.sources}
    fields: dict[str, dict[str, float]] = {key: {} for key in sources}
    for point in plan.before.points:
        for field in point.fields:
            fields[field.source][point.key] = field.e_vm
    point_names = {point.key: point.name for point in plan.before.points}
    rows = []
    for cut in plan.cuts:
        found = fields[cut.source]
        key = cut.bound_by.point if cut.bound_by else max(found, key=found.__getitem__, default="")
        rows.append(
            CutRow(
                cut=cut,
                gestore=(gestori or {}).get(cut.source, ""),
                point_name=point_names.get(key, ""),
                e_vm=found.get(key),
                allowed=cut.field_at(key),
                power_w=sources[cut.source].power_w,
                allowed_power_w=cut.allowed_power_w,
                point_key=key,
            )
        )
    return sorted(rows, key=lambda row: (1.0 if row.cut.factor is None else row.cut.factor, -(row.e_vm or 0.0)))


def check_after(plan: Plan, point_key: str, check: CheckResult) -> CheckResult | None:
    """The same check once the cuts are made; None where there are none."""
    if plan.after is None or not has_cuts(plan):
        return None
    checks = (each for point in plan.after.points if point.key == point_key for each in point.checks)
    return next((each for each in checks if (each.kind, each.quantity) == (check.kind, check.quantity)), None)


def working(plan: Plan, point_key: str) -> PointWorking:
    """One point's checks, reduction steps and allowed fields, with the sources named."""
    names, before = source_names(plan), plan.before.point(point_key)
    after = plan.after.point(point_key) if plan.after and has_cuts(plan) else None
    return PointWorking(
        before=before,
        after=after,
        checks=[
            CheckWorking(check, check_after(plan, point_key, check), [(names[t.source], t) for t in check.terms])
            for check in before.checks
        ],
        steps=[
            StepWorking(step, [(names[line.source], line) for line in step.lines]) for step in plan.steps_at(point_key)
        ],
        fields=[(cut.name, field) for cut in plan.cuts if after and (field := cut.field_at(point_key))],
    )
