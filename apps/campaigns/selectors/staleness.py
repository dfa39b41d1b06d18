"""Whether an evaluation still describes its campaign."""

from apps.campaigns.models import Evaluation
from apps.campaigns.selectors.inputs import fingerprint


def is_stale(evaluation: Evaluation) -> bool:
    """Whether anything that fed it has changed since, down to a name in the catasto. It reads it all again."""
    return fingerprint(evaluation.campaign_id) != (evaluation.revision, evaluation.inputs_digest)
