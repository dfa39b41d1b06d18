"""An agreed alternative to Allegato C (linee guida, §6), as frozen inputs from which its plan can be recomputed."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from apps.compliance.errors import InputError
from apps.compliance.exposure import Assessment, assess
from apps.compliance.law.rounding import printed_field
from apps.compliance.plan import AllowedField, Method, Outcome, Plan, SourceCut
from apps.compliance.reduction import plan_reduction, shortfalls, verify_proposal
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import Survey
from apps.risanamenti.selectors.changed_configuration import ConfigurationChange, survey_after


@dataclass(frozen=True)
class AgreedTerms(Snapshot):
    """`factors` and `changes` belong to the operators' own proposal; the other methods compute theirs."""

    method: Method
    factors: dict[str, float] = field(default_factory=dict)
    changes: tuple[ConfigurationChange, ...] = ()


def plan_of(survey: Survey, terms: AgreedTerms) -> Plan:
    """A source whose configuration changes has no factor: its cut holds only the fields forecast for it."""
    if terms.method is not Method.PROPOSAL:
        if terms.factors or terms.changes:
            raise InputError("Con questo metodo i fattori sono calcolati: non si indicano né fattori né modifiche.")
        return plan_reduction(survey, terms.method)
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
    return plan.after is not None and cut.factor is None


def addressed(plan: Plan) -> list[SourceCut]:
    """Who must act: those cut, those whose configuration changes, and those found above their authorised power."""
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
