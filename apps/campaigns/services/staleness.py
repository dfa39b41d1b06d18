"""What an evaluation freezes of other apps' rows. A change to any of it makes the evaluation stale."""

from django.db.models import Q

from apps.accounts import audit
from apps.accounts.models import Comune, Gestore, User
from apps.campaigns.models import Campaign
from apps.catasto.models import Impianto, Site
from apps.common.models import Record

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


def watch() -> None:
    """Have each audited change to a row that evaluations freeze call `mark_stale`."""
    audit.WATCHERS.update(dict.fromkeys(FROZEN, mark_stale))
