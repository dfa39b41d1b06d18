"""A technician's decision between a point's measured 24-hour mean and its spot readings."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.campaigns.models import Point
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.selectors.inputs import gather, load
from apps.campaigns.services import steps
from apps.campaigns.snapshots.inputs import Prevailing
from apps.common.errors import ConflictError

MAX_REASON_CHARS = 1000


@transaction.atomic
def record_ruling(actor: User, point: Point, prevails: Prevailing | str, reason: str, evidence: str = "") -> Point:
    """Record which measurement decides the point's 24-hour check, in the place of any earlier ruling.

    `evidence` is the mark of the conflict that the technician was looking at, if they give it.
    """
    campaign = steps.begin(actor, point.campaign)
    inputs = gather(load(campaign.pk))
    conflict = judge_point(inputs, inputs.point(point.key)).conflict
    if conflict is None:
        raise ConflictError(_("In questo punto la media sulle 24 ore e la banda stretta non sono in contrasto."))
    if evidence and evidence != conflict.evidence:
        raise ConflictError(_("Nel frattempo le misure del punto sono cambiate: riapri la pagina e ricontrolla."))
    if not reason.strip():
        raise ValidationError({"reason": _("Scrivi perché questa misura prevale: il motivo è stampato nel rapporto.")})
    point = audit.locked(point)
    point.ruling_prevails, point.ruling_reason = Prevailing(prevails).value, reason.strip()
    point.ruling_by, point.ruling_day, point.ruling_evidence = actor.name, timezone.localdate(), conflict.evidence
    return steps.save(actor, campaign, point, "campaign")
