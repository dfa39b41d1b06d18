"""What a gestore may see of a plan: its own sources in full; of the others, names, measured fields and factors.

Pages, API, PDFs and their attachments all start from `plan_seen_by`, so none of them has anything to hide.
"""

from dataclasses import dataclass, replace

from apps.campaigns.rules.findings import Findings
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, Ruling
from apps.compliance.exposure import Assessment, PointResult
from apps.compliance.notes import Note
from apps.compliance.plan import Plan, SourceCut
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import Source

ON_DAY_MEANS = (
    campaign_notes.RULED,
    campaign_notes.DAY_MEAN_DISPUTES,
    campaign_notes.DAY_MEAN_ABOVE_CUTS,
    campaign_notes.ONLY_DAY_MEAN_EXCEEDS,
    campaign_notes.ONLY_NARROWBAND_EXCEEDS,
)


def sources_of(inputs: CampaignInputs, gestore_id: int) -> frozenset[str]:
    """The keys of a gestore's own sources in a campaign."""
    return frozenset(source.key for source in inputs.sources if source.gestore_id == gestore_id)


def plan_seen_by(plan: Plan, own: frozenset[str] | None) -> Plan:
    """The plan with only what one reader may see.

    `own` holds the reader's source keys; None is a reader who sees everything.

    Gone are the others' watts, carriers and contributions (which give away α24), the forecast of their changed
    configurations, and the plan's notes, which may quote watts.
    """
    if own is None:
        return plan
    forecast = {cut.source for cut in plan.cuts if plan.after and cut.factor is None} - own
    return replace(
        plan,
        before=_assessment(plan.before, own, set()),
        after=plan.after and _assessment(plan.after, own, forecast),
        cuts=tuple(cut if cut.source in own else _cut(cut) for cut in plan.cuts),
        steps=tuple(
            replace(step, lines=tuple(line for line in step.lines if line.source in own)) for step in plan.steps
        ),
        notes=(),
    )


def _cut(cut: SourceCut) -> SourceCut:
    fields = () if cut.factor is None else cut.fields
    return SourceCut(cut.source, cut.name, cut.factor, cut.printed_factor, cut.reduction_db, None, cut.bound_by, fields)


def _assessment(assessment: Assessment, own: frozenset[str], forecast: set[str]) -> Assessment:
    return replace(
        assessment,
        sources=tuple(each if each.key in own else Source(each.key, each.name) for each in assessment.sources),
        points=tuple(_point(point, own, forecast) for point in assessment.points),
    )


def _point(point: PointResult, own: frozenset[str], forecast: set[str]) -> PointResult:
    checks = tuple(
        replace(
            check,
            contributions=tuple(each for each in check.contributions if each.source in own),
            terms=tuple(term for term in check.terms if term.source in own),
        )
        for check in point.checks
    )
    return replace(point, checks=checks, fields=tuple(each for each in point.fields if each.source not in forecast))


@dataclass(frozen=True)
class DayMean(Snapshot):
    """A point's highest measured 24-hour mean, with how it was weighed against the narrowband. Every party may know it.

    `ruling` is the technician's decision, if one holds.
    """

    point: str
    name: str
    mean_vm: float
    ruling: Ruling | None
    notes: tuple[Note, ...]


def day_means(inputs: CampaignInputs, findings: Findings) -> tuple[DayMean, ...]:
    """The measured 24-hour mean of each point that has one."""
    found = []
    for point in findings.points:
        logs = (log for log in inputs.evidence.logs if log.point == point.key)
        if means := [log.max_24h_vm for log in logs if log.max_24h_vm is not None]:
            notes = tuple(note for note in (*point.gaps, *point.notes) if note.is_a(*ON_DAY_MEANS))
            ruling = point.conflict.ruling if point.conflict else None
            found.append(DayMean(point.key, point.name, max(means), ruling, notes))
    return tuple(found)
