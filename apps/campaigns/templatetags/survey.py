"""`{% load survey %}`: the logs, sweeps, photographs and report, as sections of the campaign's pages."""

from typing import Any

from django import template

from apps.campaigns.display.log_display import tracks_of
from apps.campaigns.display.survey_map import features
from apps.campaigns.forms.logs import LogUploadForm
from apps.campaigns.forms.sweeps import PhotosForm
from apps.campaigns.models import Campaign, Evaluation, MeasurementReport, Point
from apps.campaigns.pdf.rapporto import named_flags
from apps.campaigns.snapshots.inputs import CampaignInputs

register = template.Library()


def _logs(inputs: CampaignInputs, point_key: str | None = None) -> list[dict[str, Any]]:
    swept = {sweep.log_id for sweep in inputs.evidence.sweeps}
    return [
        {"log": log, "point": log.point and inputs.point(log.point), "is_sweep": log.id in swept}
        for log in inputs.evidence.recordings
        if point_key in (None, log.point)
    ]


def _joins(inputs: CampaignInputs, point_key: str | None = None) -> list[dict[str, Any]]:
    return [
        {"name": means.name, "point": inputs.point(means.point), "joined": joined}
        for means, joined in inputs.evidence.joins_at(point_key)
    ]


@register.inclusion_tag("campaigns/survey/flags.html")
def survey_flags(inputs: CampaignInputs) -> dict[str, Any]:
    """The flags on a campaign's instruments and logs."""
    return {"flags": named_flags(inputs)}


@register.inclusion_tag("campaigns/survey/campaign.html", takes_context=True)
def survey_of_campaign(context: Any, campaign: Campaign, inputs: CampaignInputs) -> dict[str, Any]:
    """The sections of a campaign's page for its logs, sweeps and map."""
    user = context["user"]
    tracks = tracks_of(inputs)
    located = tracks or any(point.latitude is not None for point in inputs.points)
    sweep_ids = campaign.sweeps.values_list("pk", flat=True)
    return {
        "user": user,
        "campaign": campaign,
        "logs": _logs(inputs),
        "joins": _joins(inputs),
        "jobs": context["imports"],
        "waiting": campaign.pending_tables.all() if user.is_arpa else (),
        "form": LogUploadForm(user=user, campaign=campaign) if user.is_arpa else None,
        "sweeps": [
            (pk, sweep, sweep.point and inputs.point(sweep.point))
            for pk, sweep in zip(sweep_ids, inputs.evidence.sweeps, strict=False)
        ],
        "features": features(inputs, tracks) if located else None,
    }


@register.inclusion_tag("campaigns/survey/point.html", takes_context=True)
def survey_of_point(context: Any, point: Point, inputs: CampaignInputs) -> dict[str, Any]:
    """The sections of a point's page for its logs and photographs."""
    user = context["user"]
    form = PhotosForm(user=user, auto_id="photo_%s") if user.is_arpa else None
    return {
        "user": user,
        "point": point,
        "logs": _logs(inputs, point.key),
        "joins": _joins(inputs, point.key),
        "photos": point.photos.all(),
        "form": form,
    }


@register.inclusion_tag("campaigns/survey/reports.html", takes_context=True)
def survey_reports(context: Any, campaign_id: int, evaluation: Evaluation | None, stale: bool) -> dict[str, Any]:
    """The standing report and, from an up-to-date evaluation, the way to a new one."""
    reports = MeasurementReport.objects.filter(campaign=campaign_id).select_related("document", "campaign")
    report = reports.first()
    return {
        "request": context["request"],
        "campaign_id": campaign_id,
        "report": report,
        "current": evaluation and not stale and not evaluation.inputs.is_comparison,
        "outdated": report and report.evaluation_id != report.campaign.evaluation_id,
    }
