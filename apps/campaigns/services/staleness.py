"""What an evaluation freezes of other apps' rows. A change to any of it makes the evaluation stale."""

from django.db.models import Q

from apps.accounts import audit
from apps.accounts.models import Comune, Gestore, User
from apps.campaigns.models import Campaign, Point
from apps.campaigns.selectors.staleness import is_stale
from apps.catasto.models import BuildingRecord, Impianto, Receptor, Site
from apps.common.models import Record
from apps.compliance.law.regimes import Place

# The fields that `selectors.inputs` reads, and the ways in which a campaign reaches the row.
FROZEN: dict[type[Record], tuple[set[str], list[str]]] = {
    Impianto: ({"name", "gestore", "service"}, ["sources__impianto"]),
    Gestore: ({"name"}, ["sources__gestore", "sources__impianto__gestore"]),
    Site: ({"name", "address", "comune", "latitude", "longitude"}, ["site"]),
    Comune: ({"name", "province_code"}, ["site__comune", "points__comune"]),
    User: ({"name"}, ["technicians"]),
}


def mark_stale(row: Record, changed: set[str]) -> None:
    """Mark stale the evaluations that froze any of the `changed` fields of `row`."""
    fields, paths = FROZEN[row._meta.model]
    if fields & changed:
        reached = (Q(pk__in=Campaign.objects.filter(**{path: row}).values("pk")) for path in paths)
        Campaign.objects.filter(Q(*reached, _connector=Q.OR)).touch()


def follow_place(row: Record, _changed: set[str]) -> None:
    """Mark stale the evaluations of the points to which a building's record or a receptor now gives another kind."""
    there = Q(receptor=row.pk)
    if isinstance(row, BuildingRecord):
        there = Q(latitude__range=(row.south, row.north), longitude__range=(row.west, row.east))
    points = Point.objects.filter(there, place=Place.ACCESSIBLE.value)
    for campaign in Campaign.objects.filter(pk__in=points.values("campaign")).with_staleness().up_to_date():
        if campaign.evaluation and is_stale(campaign.evaluation):
            Campaign.objects.filter(pk=campaign.pk).touch()


def watch() -> None:
    """Have each audited change to a row that evaluations freeze call `mark_stale` or `follow_place`."""
    audit.WATCHERS.update(dict.fromkeys(FROZEN, mark_stale))
    audit.WATCHERS.update(dict.fromkeys((BuildingRecord, Receptor), follow_place))
