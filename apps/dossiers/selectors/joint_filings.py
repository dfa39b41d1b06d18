"""Joint filings (art. 44 c. 3). Each operator keeps a dossier of its own, so none sees another's radio data."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import F

from apps.dossiers.models import Dossier, Version

State = Dossier.State
TOGETHER = timedelta(days=5)
"""How far apart the parts of one filing may be filed: else a late partner would pass those who came between."""


def partners_of(dossiers: Collection[int]) -> dict[int, set[int]]:
    """The ids of the dossiers filed jointly with each of these. One that is filed alone is left out.

    They are those of other gestori with the same code, at the same site and time, that were not withdrawn.
    """
    rows = Version.objects.filter(number=1).exclude(joint_code="").exclude(dossier__state=State.WITHDRAWN)
    parts = rows.filter(joint_code__in=rows.filter(dossier__in=dossiers).values("joint_code")).values(
        "dossier",
        "joint_code",
        site=F("dossier__impianto__site"),
        gestore=F("dossier__gestore"),
        day=F("dossier__submitted_on"),
    )
    found: dict[int, set[int]] = {}
    for own in (each for each in parts if each["dossier"] in dossiers):
        for other in parts:
            is_same = (own["joint_code"], own["site"]) == (other["joint_code"], other["site"])
            if is_same and own["gestore"] != other["gestore"] and abs(own["day"] - other["day"]) <= TOGETHER:
                found.setdefault(own["dossier"], set()).add(other["dossier"])
    return found


def partners(dossier: Dossier) -> list[Dossier]:
    """The dossiers filed jointly with this one. A gestore may be told their gestori, and no more."""
    ids = partners_of([dossier.pk]).get(dossier.pk, ())
    return list(Dossier.objects.filter(pk__in=ids).select_related("gestore", "configuration").order_by("pk"))
