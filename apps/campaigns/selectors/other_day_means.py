"""The 24-hour means that another campaign measured at the same place on the same day, and that contradict a point."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from django.db.models import Q

from apps.campaigns.models import Campaign, Log, Point
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.rules.logs import threshold_vm
from apps.campaigns.rules.same_place import is_elsewhere
from apps.campaigns.selectors.evidence import log_means
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.evidence import Flag
from apps.campaigns.snapshots.inputs import CampaignInputs, PointInputs
from apps.compliance.law.regimes import Averaging
from apps.compliance.law.verdicts import Verdict, above
from apps.formats.readers.narrowband import loose_key

# A measurement this near another, at about the same height, is of the same place.
SAME_PLACE_M, SAME_HEIGHT_M = 10.0, 1.5


class OtherDayMeans:
    """The logs at the points of some campaigns' sites."""

    def __init__(self, campaigns: Collection[Campaign]) -> None:
        since = min((each.day for each in campaigns), default=date.max)
        recent = Point.objects.filter(
            Q(logs__last_day__gte=since) | Q(campaign__day__gte=since),
            campaign__site__in={e.site_id for e in campaigns},
        )
        self.logs: dict[int, dict[Point, list[Log]]] = defaultdict(lambda: defaultdict(list))
        for log in Log.objects.filter(point__in=recent).select_related("point__campaign"):
            assert log.point is not None
            self.logs[log.point.campaign.site_id][log.point].append(log)

    def flags(self, inputs: CampaignInputs, repeated: dict[str, int | None]) -> Iterator[Flag]:
        """A flag for each mean on the other side of the threshold. `repeated` is each point's `repeats`, by key."""
        for other, logs in self.logs[inputs.site.id].items():
            spans_day = any(log.summary.first_day <= inputs.day <= log.last_day for log in logs)
            if other.campaign_id == inputs.campaign_id or not (spans_day or other.campaign.day == inputs.day):
                continue
            for point in inputs.points:
                if other.pk == repeated[point.key] or _is_same_place(point, other):
                    means = [each.max_24h_vm for each in log_means(logs) if each.max_24h_vm is not None]
                    if means and _contradicts(inputs, point, max(means)):
                        note = campaign_notes.DAY_MEAN_ELSEWHERE(campaign=other.campaign_id, mean_vm=max(means))
                        yield Flag(note, point.key)


def _is_same_place(point: PointInputs, other: Point) -> bool:
    elsewhere = is_elsewhere(point, other)
    by_place = loose_key(point.name) == loose_key(other.name) if elsewhere is None else not elsewhere
    return by_place or point.key == str(other.repeats_id)


def _contradicts(inputs: CampaignInputs, point: PointInputs, mean_vm: float) -> bool:
    checks = inputs.regime.checks(point.place, inputs.options)
    daily_vm = [threshold_vm(each) for each in checks if each.orders_cut and each.averaging is Averaging.DAY]
    if not daily_vm:
        return False
    return above(mean_vm, min(daily_vm)) != (judge_point(inputs, point).verdict is Verdict.EXCEEDED)
