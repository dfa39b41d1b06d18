"""What was measured over a limit at a site, and has not been found within it since."""

from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from apps.campaigns.models import Campaign, StationAlert
from apps.campaigns.rules.findings import CLEARING, judge_point
from apps.campaigns.rules.same_place import is_elsewhere
from apps.campaigns.selectors.inputs import Rows
from apps.campaigns.snapshots.inputs import PointInputs
from apps.compliance.law.regimes import CheckKind
from apps.compliance.law.verdicts import Verdict
from apps.formats.values.text import fold


@dataclass(frozen=True)
class OpenExceedance:
    """A field over its threshold: at a campaign's `point` or, with none, at a monitoring station."""

    day: date
    e_vm: float
    campaign_id: int | None = None
    point: PointInputs | None = None


def open_exceedances(site_id: int) -> list[OpenExceedance]:
    """The site's open exceedances, read from its campaigns as they are now, evaluated or not.

    A point's ends when a later campaign clears the same place, or when the place is gone. A station has no position, so
    its alert ends when a campaign of a later day clears all its points.
    """
    rows = Rows(Campaign.objects.select_related("site__comune").filter(site=site_id).order_by("day", "pk"))
    found: list[OpenExceedance] = []
    cleared_on = date.min
    for campaign_id in rows.campaigns:
        inputs, verdicts = replace(rows.inputs(campaign_id), regime_id=None), []
        for point, row in zip(inputs.points, rows.points[campaign_id], strict=True):
            finding = judge_point(inputs, replace(point, place=point.recorded_place or point.place))
            if row["gone_reason"] or finding.verdict in (*CLEARING, Verdict.EXCEEDED):
                found = [e for e in found if e.campaign_id == campaign_id or not _repeats(point, row["repeats"], e)]
            if finding.verdict is Verdict.EXCEEDED and not row["gone_reason"]:
                found.append(OpenExceedance(inputs.day, finding.e_vm or 0.0, campaign_id, point))
            verdicts += [] if finding.is_empty else [finding.verdict]
        if verdicts and all(each in CLEARING for each in verdicts):
            cleared_on = inputs.day
    alerts = StationAlert.objects.filter(station__site=site_id).exclude(kind=CheckKind.LOCAL.value).order_by("end")
    alerted = (OpenExceedance(timezone.localdate(each.end), each.e_vm) for each in alerts)
    return [*found, *(each for each in alerted if each.day >= cleared_on)]


def _repeats(point: PointInputs, repeated_id: int | None, earlier: OpenExceedance) -> bool:
    assert earlier.point
    if str(repeated_id) == earlier.point.key:
        return True
    elsewhere = is_elsewhere(point, earlier.point)
    return fold(point.name) == fold(earlier.point.name) if elsewhere is None else not elsewhere
