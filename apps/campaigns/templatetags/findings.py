"""`{% load findings %}`: an evaluation's verdicts and readings, the same in pages and PDFs."""

from collections import Counter
from typing import Any

from django import template

from apps.campaigns.display.plan_display import UNATTRIBUTED
from apps.campaigns.display.remarks import for_reader
from apps.campaigns.rules.findings import Findings, PointFinding
from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.selectors.broken_orders import broken_orders
from apps.campaigns.snapshots.inputs import CampaignInputs, Scaling
from apps.compliance.law.verdicts import Verdict
from apps.compliance.plan import Outcome

register = template.Library()
register.filter(for_reader)


@register.simple_tag
def findings_summary(findings: Findings) -> str:
    """The verdict in a sentence or two."""
    counts, total = Counter(point.verdict for point in findings.points), len(findings.points)

    def where(verdict: Verdict) -> str:
        if counts[verdict] == total:
            return {1: "nel punto misurato", 2: "in entrambi i punti"}.get(total, f"in tutti i punti ({total})")
        return f"in {counts[verdict]} {'punto' if counts[verdict] == 1 else 'punti'} su {total}"

    said = {
        Verdict.EXCEEDED: "Le soglie di legge sono superate {}.",
        Verdict.UNDETERMINED: "Le misure non bastano per un giudizio {}.",
        Verdict.AT_LIMIT: "L'esposizione è esattamente al limite {}.",
    }
    sentences = [text.format(where(verdict)) for verdict, text in said.items() if counts[verdict]]
    if findings.needs_reduction and findings.plan:
        cut = sum(each.is_cut for each in findings.plan.cuts)
        if findings.plan.outcome is Outcome.UNREACHABLE:
            sentences.append("L'Allegato C non permette di determinare le riduzioni.")
        else:
            sentences.append(
                "Una sorgente deve ridurre la potenza." if cut == 1 else f"{cut} sorgenti devono ridurre la potenza."
            )
    elif counts[Verdict.EXCEEDED]:
        sentences.append("Per calcolare le riduzioni serve un'analisi in banda stretta che spieghi il superamento.")
    return " ".join(sentences) or f"Le soglie di legge sono rispettate {where(Verdict.COMPLIANT)}."


@register.inclusion_tag("campaigns/findings/broken_orders.html")
def findings_broken_orders(evaluation: Any) -> dict[str, Any]:
    """The notice of the sources that are over a standing order, if any is."""
    return {"broken_orders": broken_orders(evaluation)}


@register.inclusion_tag("campaigns/findings/points.html")
def findings_points(evaluation: Any) -> dict[str, Any]:
    """The verdict at each point, with what is missing for one."""
    return {"points": list(zip(evaluation.inputs.points, evaluation.findings.points, strict=True))}


@register.inclusion_tag("campaigns/findings/sources.html")
def findings_sources(sources: Any) -> dict[str, Any]:
    """The table of the sources' operating state. It has every source's watts, so it is not for a gestore's copy."""
    return {"sources": [(source, None) for source in sources]}


@register.inclusion_tag("campaigns/findings/readings.html")
def findings_readings(evaluation: Any, point_key: str, with_carriers: bool = True) -> dict[str, Any]:
    """A point's broadband, its carriers with their extrapolation, and the comparison of the two."""
    shown = point_readings(evaluation.inputs, evaluation.findings.point(point_key))
    return shown if with_carriers else shown | {"carriers": [], "attached": len(shown["carriers"])}


@register.inclusion_tag("campaigns/findings/readings.html")
def point_readings(inputs: CampaignInputs, finding: PointFinding) -> dict[str, Any]:
    """What `findings_readings` shows, for a point that is not frozen yet."""
    point = inputs.point(finding.key)
    names = {source.key: source.name for source in inputs.sources}
    body = finding.broadband.body if finding.broadband else ()
    return {
        "point": point,
        "finding": finding,
        "body": [(each, [read for read in point.broadband if read.quantity is each.quantity]) for each in body],
        "logs": [log for log in inputs.evidence.logs if log.point == point.key],
        "carriers": [
            (names.get(measured.source or "", UNATTRIBUTED), measured, full)
            for measured, full in zip(point.narrowband, finding.carriers, strict=True)
        ],
        "from_pilots": any(each.scaling in FACTORS for each in point.narrowband),
        "extrapolated": any(full.extrapolation or full.carrier.lower_bound for full in finding.carriers)
        or any(each.scaling is Scaling.NONE or each.factors_origin for each in point.narrowband),
    }
