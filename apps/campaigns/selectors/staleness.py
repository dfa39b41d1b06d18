"""Whether an evaluation still describes its campaign."""

from apps.campaigns.models import Campaign, Evaluation
from apps.campaigns.selectors.inputs import gather, load
from apps.campaigns.snapshots.inputs import CampaignInputs


def is_stale(evaluation: Evaluation) -> bool:
    """Whether the engine, or anything that fed it, has changed since. It reads the whole campaign again."""
    campaign = load(evaluation.campaign_id)
    return not describes(evaluation, campaign, gather(campaign))


def describes(evaluation: Evaluation, campaign: Campaign, inputs: CampaignInputs) -> bool:
    """Whether today's engine made `evaluation` from `inputs`, which were just gathered from `campaign`."""
    return evaluation.revision == campaign.revision and evaluation.rests_on(inputs)
