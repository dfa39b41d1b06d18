"""The acts that rest on a campaign, and those whose data have changed since.

The setting `ACTS_ON_CAMPAIGNS` lists an `ActKind` for each kind of act, since most belong to apps above this one.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db.models import F, QuerySet
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from apps.campaigns.models import Campaign, Evaluation, MeasurementReport
from apps.compliance.law.rounding import printed_index
from apps.compliance.law.verdicts import Verdict
from apps.formats.values.numbers import format_number


@dataclass(frozen=True)
class ActKind:
    """One kind of act: its standing rows, their field that holds the evaluation, and each one's name and page."""

    standing: Callable[[], QuerySet[Any]]
    evaluation: str
    name: Callable[[Any], str]
    url: Callable[[Any], str]


REPORTS = ActKind(
    lambda: MeasurementReport.objects.filter(document__replaced_by=None).select_related("document"),
    "evaluation",
    str,
    lambda report: report.document.get_absolute_url(),
)


@dataclass(frozen=True)
class ChangeUnderActs:
    """A campaign that changed after `acts` were issued on it. `url` is the first act's page."""

    campaign: Campaign
    acts: list[str]
    url: str
    summary: str


def acts_on(campaign_id: int) -> list[str]:
    """The names of the standing acts that rest on any evaluation of a campaign."""
    return [
        kind.name(row)
        for kind in _kinds()
        for row in kind.standing().filter(**{f"{kind.evaluation}__campaign": campaign_id})
    ]


def changes_under(campaign_ids: Collection[int] | None = None) -> list[ChangeUnderActs]:
    """The campaigns, of these or of all, that changed under a standing act.

    A change stops counting once a new evaluation finds the same fields and verdicts, or the act is replaced or ended.
    """
    found = defaultdict(list)
    for kind in _kinds():
        path = kind.evaluation
        rows = kind.standing().filter(**{f"{path}__revision__lt": F(f"{path}__campaign__revision")})
        if campaign_ids is not None:
            rows = rows.filter(**{f"{path}__campaign__in": campaign_ids})
        for row in rows.annotate(rests_on=F(path), in_campaign=F(f"{path}__campaign")):
            found[row.in_campaign].append((kind, row))
    if not found:
        return []
    issued = Evaluation.objects.for_lists().in_bulk([row.rests_on for rows in found.values() for _kind, row in rows])
    changes = []
    for campaign in Campaign.objects.for_lists().filter(pk__in=found):
        latest = campaign.evaluation if campaign.evaluation.revision == campaign.revision else None  # type: ignore[union-attr]
        if acts := [each for each in found[campaign.pk] if not (latest and _agree(each[1].rests_on, latest.pk))]:
            kind, row = acts[0]
            now = _("Ora è: %s.") % _outcome(latest) if latest else _("La campagna non è ancora stata rivalutata.")
            summary = _("All'emissione l'esito era: %s.") % _outcome(issued[row.rests_on]) + f" {now}"
            changes.append(ChangeUnderActs(campaign, [kind.name(row) for kind, row in acts], kind.url(row), summary))
    return changes


def _kinds() -> Iterator[ActKind]:
    return map(import_string, settings.ACTS_ON_CAMPAIGNS)


def _agree(one_id: int, other_id: int) -> bool:
    """Whether two evaluations have the same figures. They never change, so the answer is kept."""

    def figures(pk: int) -> object:
        evaluation = Evaluation.objects.get(pk=pk)
        points = [(each.key, each.verdict, each.index, each.e_vm) for each in evaluation.findings.points]
        cuts = (
            [(each.source, each.allowed_power_w, each.fields) for each in evaluation.plan.cuts]
            if evaluation.plan
            else []
        )
        return evaluation.inputs.day, evaluation.verdict, evaluation.index, points, cuts

    return bool(
        cache.get_or_set(f"same-figures:{one_id}:{other_id}", lambda: figures(one_id) == figures(other_id), None)
    )


def _outcome(evaluation: Evaluation) -> str:
    verdict = Verdict(evaluation.verdict).label.lower()
    if evaluation.index is None:
        return verdict
    return _("%(verdict)s, indice %(index)s") % {
        "verdict": verdict,
        "index": format_number(printed_index(evaluation.index)),
    }
