"""Asking for evaluations, and reading one."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.display.bulk import by_concern
from apps.campaigns.filters import CampaignFilters
from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.selectors.staleness import is_stale
from apps.campaigns.services.evaluations import request_evaluation, request_evaluations
from apps.campaigns.views.common import campaign_of, crumbs
from apps.common.lists import filtered
from apps.common.rows import visible

CHARTS_SHOWN = 3
MOST_CARRIERS_DETAILED = 400


@allow(*ARPA, post_only=True)
def evaluate_one(request: UserRequest, pk: int) -> HttpResponse:
    job = request_evaluation(request.user, campaign_of(request, pk))
    job.refresh_from_db()
    return redirect(job.result_url or job.get_absolute_url())


@allow(*ARPA, post_only=True)
def evaluate_many(request: UserRequest) -> HttpResponse:
    """Start evaluating the campaigns that the list shows for the same query string."""
    campaigns = filtered(request, Campaign.objects.visible_to(request.user).with_staleness(), CampaignFilters)
    return redirect(request_evaluations(request.user, campaigns))


@allow(*STAFF)
def evaluation_detail(request: UserRequest, pk: int) -> HttpResponse:
    evaluation = visible(request, Evaluation, pk, "campaign__site", "created_by")
    inputs, plan = evaluation.inputs, evaluation.plan
    results = sorted(plan.before.points, key=lambda point: -point.index) if plan else []
    charted = [point for point in results if point.needs_reduction][:CHARTS_SHOWN] or results[:1]
    points = list(zip(inputs.points, evaluation.findings.points, strict=True))
    detailed = _detailed(evaluation, request.GET.get("punto"))
    context = {
        "title": str(evaluation),
        "crumbs": crumbs(evaluation.campaign),
        "evaluation": evaluation,
        "campaign": evaluation.campaign,
        "inputs": inputs,
        "findings": evaluation.findings,
        "plan": plan,
        "points": points,
        "detailed": [(point, finding) for point, finding in points if point.key in detailed],
        "detailed_keys": detailed,
        "asked": request.GET.get("punto"),
        "charted": charted,
        "charted_keys": {point.key for point in charted},
        "gestori": {source.key: source.gestore_name for source in inputs.sources},
        "sources": [(source, None) for source in inputs.sources],
        "stale": is_stale(evaluation),
        "superseded": evaluation.campaign.evaluation_id != evaluation.pk,
    }
    return render(request, "campaigns/evaluation.html", context)


def _detailed(evaluation: Evaluation, asked: str | None) -> set[str]:
    """The points whose working is on the page: the one asked for and, while they fit, those that matter most."""
    room, keys = MOST_CARRIERS_DETAILED, set()
    for point in by_concern(evaluation.findings.points):
        room -= len(point.carriers)
        if room >= 0 or not point.carriers or point.key == asked:
            keys.add(point.key)
    return keys
