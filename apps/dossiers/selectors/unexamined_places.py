"""The declared places that every forecast takes until ARPA has examined them."""

from django.db.models import Exists, OuterRef, Q

from apps.accounts.models import Gestore
from apps.dossiers.models import DeclaredPlace
from apps.dossiers.selectors.site_match import as_receptors
from apps.forecasts.snapshots.question import DeclaredReceptor
from apps.formats.geo.coordinates import Bounds

PENDING = DeclaredPlace.Review.PENDING
SAME_PLACE = ("filed_in__dossier", "latitude", "longitude", "floors", "place")


def unexamined_places(box: Bounds, shown_to: Gestore | None) -> list[tuple[int, DeclaredReceptor]]:
    """Those in `box`, of any version of any dossier: a home is still there when a dossier drops it or is withdrawn.

    An accepted place is a receptor of the catasto instead. Examining a place settles it for all versions of its
    dossier that came before.
    """
    same = {name: OuterRef(name) for name in SAME_PLACE}
    examined = DeclaredPlace.objects.filter(pk__gt=OuterRef("pk"), **same).exclude(review=PENDING)
    rows = DeclaredPlace.objects.filter(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))
    rows = rows.filter(~Exists(examined), review=PENDING)
    if shown_to:
        rows = rows.filter(Q(filed_in__dossier__gestore=shown_to) | Q(filed_in__dossier__activated_on__isnull=False))
    return list(zip((row.pk for row in rows), as_receptors(rows), strict=True))
