"""Evaluating campaigns: asked for by a user, computed by a job, stored once."""

from django.db import models, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.rules.findings import judge
from apps.campaigns.selectors.inputs import Rows, gather, load
from apps.campaigns.snapshots.inputs import CampaignInputs, digest
from apps.compliance import ENGINE_VERSION
from apps.compliance.comparison import lasting_digest
from apps.compliance.errors import InputError
from apps.jobs.models import Job
from apps.jobs.services import enqueue, enqueue_batch

EVALUATE = "campaigns.evaluate"


def request_evaluation(actor: User, campaign: Campaign) -> Job:
    """Start the job that evaluates a campaign. One with no readings is refused at once."""
    require(actor, *ARPA)
    _require_readings(gather(load(campaign.pk)))
    return enqueue(actor, EVALUATE, campaign, _("Valutazione di %(campaign)s") % {"campaign": campaign})


def request_evaluations(actor: User, campaigns: models.QuerySet[Campaign]) -> Job:
    """Start one batch that evaluates the campaigns.

    A campaign that cannot be evaluated is listed among the job's failures and stops no other.
    """
    require(actor, *ARPA)
    ids = list(campaigns.order_by("pk").values_list("pk", flat=True))
    return enqueue_batch(actor, EVALUATE, ids, _("Valutazione di %(count)s campagne") % {"count": len(ids)})


def evaluate(actor: User, campaign: Campaign) -> Evaluation:
    """Evaluate at once, outside a job."""
    require(actor, *ARPA)
    evaluation = compute(actor, campaign.pk)
    with transaction.atomic():
        evaluation = store(evaluation)
    campaign.refresh_from_db(fields=["revision", "evaluation", "published", "version"])
    return evaluation


def compute(actor: User | None, campaign_id: int, rows: Rows | None = None) -> Evaluation:
    """An unsaved evaluation of the campaign as it is now, or as it was when a batch read its `rows`."""
    if rows is None or campaign_id not in rows.campaigns:
        rows = Rows([load(campaign_id)])
    campaign, inputs = rows.campaigns[campaign_id], rows.inputs(campaign_id)
    _require_readings(inputs)
    findings = judge(inputs)
    return Evaluation(
        campaign=campaign,
        created_by=actor,
        revision=campaign.revision,
        inputs_digest=digest(inputs.to_json()),
        options_digest=lasting_digest(inputs.options),
        engine_version=ENGINE_VERSION,
        regime_id=inputs.regime.id,
        verdict=findings.verdict.value,
        index=findings.index,
        max_e_vm=findings.max_e_vm,
        needs_reduction=findings.needs_reduction,
        inputs_json=inputs.to_stored(),
        findings_json=findings.to_stored(),
    )


def store(evaluation: Evaluation) -> Evaluation:
    """Save an evaluation as its campaign's latest.

    Call it inside a transaction. If the latest is the very same, or of a later revision, that one is returned.

    New figures withdraw a published campaign from the public map, until someone publishes them in turn.
    """
    campaigns = Campaign.objects.filter(pk=evaluation.campaign_id)
    latest_id, published = campaigns.select_for_update().values_list("evaluation", "published").get()
    if latest_id:
        latest = Evaluation.objects.defer("findings_json").get(pk=latest_id)
        same = latest.revision == evaluation.revision and latest.rests_on(evaluation.inputs)
        if same or latest.revision > evaluation.revision:
            return latest
    evaluation.save()
    audit.record(evaluation.created_by, evaluation.campaign, _("Valutazione"), evaluation=evaluation.pk)
    campaigns.update(evaluation=evaluation)
    if published:
        campaigns.update(published=False, version=models.F("version") + 1)
        audit.record(evaluation.created_by, evaluation.campaign, _("Ritiro della pubblicazione"))
    return evaluation


def _require_readings(inputs: CampaignInputs) -> None:
    if not inputs.evidence.logs and not any(point.broadband or point.narrowband for point in inputs.points):
        message = _("«%(campaign)s» non ha ancora misure da valutare: inseriscine almeno una.")
        raise InputError(message % {"campaign": inputs.title})
    if inputs.day > timezone.localdate():
        message = _("«%(campaign)s» ha una data futura: indica il giorno in cui le misure sono state fatte.")
        raise InputError(message % {"campaign": inputs.title})
