"""Allegato C beside the methods that the operators may agree on, as one reader may see them."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.accounts.models import User
from apps.campaigns.models import Evaluation
from apps.campaigns.rules.point_labels import PointLabels
from apps.common.errors import ConflictError
from apps.compliance.plan import Method, Plan, SourceCut
from apps.risanamenti.rules.agreements import total_db
from apps.risanamenti.rules.confidentiality import plan_seen_by, sources_of
from apps.risanamenti.rules.holding import plan_within
from apps.risanamenti.selectors.standing_orders import default_plan
from apps.risanamenti.snapshots.allowances import Allowance


@dataclass(frozen=True)
class ComparisonRow:
    """One source, with its cut under each plan."""

    name: str
    gestore: str
    power_w: float | None
    cuts: list[tuple[Method, SourceCut]]


def seen_by(user: User, evaluation: Evaluation, plan: Plan) -> Plan:
    """The plan as `user` may see it: whole, unless the user is a gestore's."""
    if not user.gestore_id:
        return plan
    return PointLabels(evaluation.inputs).neutral(plan_seen_by(plan, sources_of(evaluation.inputs, user.gestore_id)))


def computed_plans(user: User, evaluation: Evaluation, allowances: Sequence[Allowance] = ()) -> list[Plan]:
    """The plans to compare, as `user` may see them: Allegato C, the iterative and the optimal, within `allowances`."""
    survey = evaluation.survey
    if survey is None or evaluation.plan is None:
        raise ConflictError("La valutazione non ha misure in banda stretta: non c'è un piano di riduzione.")
    agreed = (plan_within(survey, allowances, method) for method in (Method.ITERATIVE, Method.OPTIMAL))
    plans = [default_plan(evaluation, allowances), *agreed]
    return [seen_by(user, evaluation, plan) for plan in plans]


def side_by_side(evaluation: Evaluation, plans: Sequence[Plan]) -> dict[str, object]:
    """The context of risanamenti/comparison.html. The plans are of the same survey."""
    gestori = {source.key: source.gestore_name for source in evaluation.inputs.sources}
    rows = [
        ComparisonRow(
            source.name, gestori[source.key], source.power_w, [(plan.method, plan.cuts[position]) for plan in plans]
        )
        for position, source in enumerate(plans[0].before.sources)
    ]
    rows.sort(key=lambda row: min((cut.factor for _, cut in row.cuts if cut.factor is not None), default=1.0))
    return {"plans": [(plan, total_db(plan)) for plan in plans], "rows": rows}
