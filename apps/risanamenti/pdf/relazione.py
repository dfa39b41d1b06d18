"""What the technical report says of a plan. It needs no database, so that `reduce --pdf` can use it."""

from heapq import nlargest
from operator import attrgetter
from typing import Any

from apps.campaigns.display import bulk
from apps.campaigns.display.plan_display import has_cuts
from apps.common.templatetags.ui import num, readable
from apps.compliance import engine_notes
from apps.compliance.exposure import Assessment
from apps.compliance.law.verdicts import above
from apps.compliance.notes import Note
from apps.compliance.plan import Method, Plan
from apps.risanamenti.pdf.order_text import other_reading
from apps.risanamenti.rules.agreements import is_changed

TEMPLATE = "risanamenti/pdf/report.html"
MOST_CHARTS = 20
EXPLAINED_WITH_THE_CUTS = (engine_notes.OTHER_TRIGGER_DIFFERS, engine_notes.UNATTRIBUTED_FIELD)


def plan_context(plan: Plan) -> dict[str, Any]:
    """A plan's template context, for the report and the case's page. Give it a plan that the reader may see whole."""
    before = plan.before
    exceeded = [point for point in before.points if point.needs_reduction]
    return {
        **working_context(plan),
        "plan": plan,
        "exceeded": exceeded,
        "charted": exceeded
        if len(exceeded) <= MOST_CHARTS
        else nlargest(MOST_CHARTS, exceeded, key=attrgetter("index")),
        "worst": max(before.points, key=lambda point: point.index),
        "set_aside": any(check.is_set_aside for point in before.points for check in point.checks),
        "reduced": has_cuts(plan),
        "changed": [cut.name for cut in plan.cuts if is_changed(plan, cut)],
        "is_imposed": plan.method is Method.ALLEGATO_C,
        "cites_guideline": any(act.short.startswith("Linee guida") for act in before.acts),
        "thresholds": thresholds(before),
        "other_reading": other_reading(plan),
        "power_remarks": power_remarks(plan),
        "unattributed": [point for point in before.points if point.unattributed_e_vm],
    }


def working_context(plan: Plan, own: frozenset[str] | None = None) -> dict[str, Any]:
    """The points whose computation the report prints, and how many more are only in its attachment. See `bulk`."""
    points = [point for point in plan.before.points if point.needs_reduction] or list(plan.before.points)
    keys = bulk.worked_points(plan, (point.key for point in points), own)
    worked = [point for point in points if point.key in keys]
    binding = [each for each in bulk.binding_lines(plan) if each.step.check.point not in keys]
    return {"worked": worked, "unworked": len(points) - len(worked), "binding": binding}


def power_remarks(plan: Plan) -> list[str]:
    """Remarks on the sources above their authorised power, and on the uncut ones below it.

    An uncut source could undo the plan by rising to its authorised power.
    """
    remarks = []
    for source, cut in zip(plan.before.sources, plan.cuts, strict=True):
        if source.power_w and source.authorised_power_w:
            powers = f"«{source.name}» risulta avere una potenza massima di {readable(source.power_w)} W"
            authorised = f"potenza autorizzata di {readable(source.authorised_power_w)} W"
            if source.above_authorised_power:
                remarks.append(f"{powers}, oltre la {authorised}. La riduzione a conformità non sana l'eccedenza.")
            elif cut.factor == 1 and above(source.authorised_power_w, source.power_w):
                remarks.append(f"{powers}, meno della {authorised}: l'esito vale finché non la aumenta.")
    return remarks


def other_notes(plan: Plan) -> list[str]:
    """The engine's notes, but for those on a source's power, which `power_remarks` calls out."""
    return [*plan.before.notes, *(note for note in plan.notes if not note.is_a(engine_notes.ABOVE_AUTHORISED_POWER))]


def thresholds(assessment: Assessment) -> list[tuple[str, str, Any]]:
    """The rows (check, band in MHz, its values) of every check made at some point."""
    checks = {
        check.kind: check
        for point in assessment.points
        for check in assessment.regime.checks(point.place, assessment.options)
    }
    rows = []
    for check in checks.values():
        for position, band in enumerate(check.bands):
            start = f"oltre {num(check.bands[position - 1].up_to_mhz)}, fino" if position else "da 0,1"
            title = "" if position else f"{check.label} ({check.averaging.label})"
            rows.append((title, f"{start} a {num(band.up_to_mhz)}", band))
    return rows


def warnings_context(plan: Plan, notes: list[str], point_notes: list[tuple[str, str]]) -> dict[str, Any]:
    """The report's «Avvertenze», without what its section on the cuts explains at length."""
    said = EXPLAINED_WITH_THE_CUTS if any(point.needs_reduction for point in plan.before.points) else ()
    return {
        "notes": [note for note in notes if not Note.from_stored(note).is_a(*said)],
        "point_notes": grouped([(name, note) for name, note in point_notes if not Note.from_stored(note).is_a(*said)]),
    }


def notes_by_point(plan: Plan) -> list[tuple[str, str]]:
    """The notes of the plan's points, as (point's name, note) pairs."""
    return [(point.name, note) for point in plan.before.points for note in point.notes]


def grouped(point_notes: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The (point, note) pairs as (points, note), so that a note which several points share is printed once."""
    points: dict[str, list[str]] = {}
    for name, note in point_notes:
        points.setdefault(note, []).append(f"«{name}»")
    return [(", ".join(names), note) for note, names in points.items()]
