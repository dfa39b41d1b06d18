"""The plan of an agreed alternative to Allegato C (linee guida, §6).

The measurement prevails over a forecast (§7). So for a changed configuration the forecast gives only a ratio, new
antennas to old, and that ratio scales the measured field.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from apps.compliance.errors import InputError
from apps.compliance.exposure import Assessment, assess
from apps.compliance.law.rounding import printed_field
from apps.compliance.law.verdicts import above
from apps.compliance.notes import Note, all_names
from apps.compliance.plan import AllowedField, Method, Outcome, Plan, SourceCut
from apps.compliance.reduction import shortfalls, verify_proposal
from apps.compliance.survey import Survey
from apps.risanamenti.rules.holding import capped, plan_within, raised
from apps.risanamenti.rules.scaling import scaled_point
from apps.risanamenti.snapshots import risanamento_notes
from apps.risanamenti.snapshots.agreements import AgreedTerms, ConfigurationChange
from apps.risanamenti.snapshots.allowances import Allowance


def plan_of(survey: Survey, terms: AgreedTerms) -> Plan:
    """The plan that the agreed terms give on a survey.

    A source whose configuration changes has no factor: its cut holds only the fields forecast for it.
    """
    if terms.method is not Method.PROPOSAL:
        if terms.factors or terms.changes:
            raise InputError("Con questo metodo i fattori sono calcolati: non si indicano né fattori né modifiche.")
        return plan_within(survey, terms.allowances, terms.method)
    plan = _proposed_plan(survey, terms)
    if names := raised_by(plan, terms, terms.allowances):
        raise InputError(above_their_orders(names))
    return capped(plan, terms.allowances)


def raised_by(plan: Plan, terms: AgreedTerms, allowances: Sequence[Allowance]) -> list[str]:
    """The names of the sources to which an agreed plan gives more than `allowances` do, by a factor or by a change."""
    names = raised(plan, allowances)
    for allowance in allowances:
        for change in (each for each in terms.changes if each.source == allowance.source):
            forecast_vm = {field.point: field.e_after_vm for field in plan.cut(change.source).fields}
            pairs: list[tuple[float | None, float | None]] = [
                (forecast_vm.get(field.point), field.ordered_e_vm) for field in allowance.fields
            ]
            pairs.append((change.power_w, allowance.power_w))
            if any(new is not None and old is not None and above(new, old) for new, old in pairs):
                names.append(allowance.name)
    return names


def above_their_orders(names: Sequence[str]) -> str:
    """The refusal of a proposal that would raise these sources' allowances."""
    return (
        f"La proposta consente a {all_names(names)} più di quanto ha già stabilito un'ordinanza in vigore, in campo o "
        "in potenza. Nessun accordo può aumentare quei valori: serve una riduzione maggiore."
    )


def _proposed_plan(survey: Survey, terms: AgreedTerms) -> Plan:
    plan = verify_proposal(survey, terms.factors)
    if not terms.changes:
        return plan
    changed = {change.source for change in terms.changes}
    for cut in plan.cuts:
        if cut.source in changed and cut.is_cut:
            raise InputError(f"Per «{cut.name}» si indica un fattore oppure una nuova configurazione, non entrambi.")
    forecast, notes = survey_after(survey, terms.changes)
    after = assess(forecast, terms.factors)
    obstacles = shortfalls(plan.before, after)
    return replace(
        plan,
        outcome=Outcome.INSUFFICIENT if obstacles else Outcome.REDUCED,
        after=after,
        obstacles=obstacles,
        notes=(*plan.notes, *notes),
        cuts=tuple(_forecast_cut(cut, plan.before, after) if cut.source in changed else cut for cut in plan.cuts),
    )


def is_changed(plan: Plan, cut: SourceCut) -> bool:
    """Whether the source meets the plan with a new configuration instead of a factor."""
    return plan.after is not None and cut.factor is None


def addressed(plan: Plan) -> list[SourceCut]:
    """The cuts of the sources that must act: those reduced, changed, or found above their authorised power."""
    excessive = {source.key for source in plan.before.sources if source.above_authorised_power}
    return [cut for cut in plan.cuts if cut.is_cut or is_changed(plan, cut) or cut.source in excessive]


def total_db(plan: Plan) -> float | None:
    """The sum of the printed decibels. None without a plan, or where a source is switched off or changed."""
    figures = [cut.reduction_db for cut in plan.cuts]
    return None if None in figures else math.fsum(float(each or 0) for each in figures)


def _forecast_cut(cut: SourceCut, before: Assessment, after: Assessment) -> SourceCut:
    fields = []
    for old, new in zip(before.points, after.points, strict=True):
        was, will_be = old.field_of(cut.source), new.field_of(cut.source)
        e_after_vm = will_be.e_vm if will_be else 0.0
        fields.append(AllowedField(old.key, was.e_vm if was else 0.0, e_after_vm, printed_field(e_after_vm), None))
    return SourceCut(cut.source, cut.name, fields=tuple(fields))


def survey_after(survey: Survey, changes: Sequence[ConfigurationChange]) -> tuple[Survey, list[Note]]:
    """The survey with the changes made, and a note for each point where the forecast cannot be trusted.

    That is in the near field and in a null of a pattern: there a change counts if it raises the field, not if it
    lowers it.
    """
    points, notes = {point.key: point for point in survey.points}, []
    names = {source.key: source.name for source in survey.sources}
    for change in changes:
        for key, found in zip(change.points, change.alteration.ratios(), strict=True):
            point, power_ratio = points[key], found.ratio**2 * change.catasto_over_measured
            own = [carrier for carrier in point.carriers if carrier.source == change.source]
            if own and (found.doubtful or point.near_field or any(carrier.near_field for carrier in own)):
                power_ratio = max(power_ratio, 1.0)
                notes.append(risanamento_notes.FORECAST_UNRELIABLE(point=point.name, source=names[change.source]))
            points[key] = scaled_point(point, {change.source: power_ratio})
    return replace(survey, points=tuple(points.values())), notes
