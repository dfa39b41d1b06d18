"""What the agency shows to everybody. Each value is picked by name: nothing that users typed about a place gets out."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count, F, Sum
from django.http import Http404

from apps.accounts.models import Agency, Comune, Gestore
from apps.campaigns.models import Campaign
from apps.catasto.models import Configuration, Impianto, Service, Site
from apps.compliance.law.regimes import Place
from apps.compliance.law.verdicts import Verdict

CELL_DEG = 0.005
"""A measurement is shown at the middle of its cell of this grid, about 550 m by 400 m: it may be in someone's home."""

NAMED_SERVICES = (Service.MOBILE, Service.RADIO, Service.TV)
"""Those whose gestori are companies on air under their own name. Any other may be a private person."""


@dataclass(frozen=True)
class PublicSite:
    """A site as the public sees it, with a line of text for each impianto on air."""

    latitude: float
    longitude: float
    comune: str
    impianti: list[str]


@dataclass(frozen=True)
class PublicMeasurement:
    """A measured point as the public sees it, placed at the middle of its cell of the grid."""

    latitude: float
    longitude: float
    comune: str
    day: date
    place: Place
    e_vm: float | None
    verdict: Verdict


def require_public_map() -> None:
    """Answer 404 unless the agency has turned the public map on."""
    if not Agency.current().public_map:
        raise Http404


def public_state() -> object:
    """A value that is quick to read, and differs after any change to what the map shows.

    An evaluation itself never changes, so its id is enough.
    """
    marks = (Count("pk"), Sum("pk"), Sum("version"))
    tables = [model.objects.aggregate(*marks) for model in (Comune, Gestore, Site, Impianto, Configuration)]
    return tables, list(published_campaigns().values_list("evaluation_id", flat=True))


def public_sites() -> list[PublicSite]:
    """The sites with an impianto on air.

    A radio amateur's is left out, since it is at their home, and so is one that may be such.
    """
    active = Impianto.objects.filter(configurations__state=Configuration.State.ACTIVE)
    active = active.exclude(service__in=(Service.AMATEUR, "")).order_by("site_id", "service", "pk")
    columns = ("site__latitude", "site__longitude", "site__comune__name", "service", "gestore__name")
    labels = {value: str(label) for value, label in Service.choices}
    sites: dict[tuple[float, float, str], list[str]] = defaultdict(list)
    for latitude, longitude, comune, service, gestore in active.values_list(*columns):
        text = f"{labels[service]}: {gestore}" if service in NAMED_SERVICES else labels[service]
        sites[round(latitude, 5), round(longitude, 5), comune].append(text)
    return [PublicSite(*place, impianti) for place, impianti in sites.items()]


def published_campaigns() -> Any:
    """The published campaigns, latest first, with only the parts of their evaluation that `measurements_of` reads.

    One that has changed since its evaluation is left out, since its verdict may no longer be true.
    """
    parts = ("inputs_json__day", "inputs_json__site", "inputs_json__points", "findings_json__points")
    published = Campaign.objects.filter(published=True, evaluation__revision=F("revision")).order_by("-day", "-pk")
    return published.values_list(*(f"evaluation__{part}" for part in parts))


def measurements_of(campaigns: Any) -> list[PublicMeasurement]:
    """The measured points of these `published_campaigns`. One with no coordinates is placed in its site's cell."""
    measurements = []
    for day, site, points, findings in campaigns:
        for point, finding in zip(points, findings, strict=True):
            if finding["index"] is None and finding["e_vm"] is None:
                continue
            where = site if point["latitude"] is None else point
            measurements.append(
                PublicMeasurement(
                    latitude=_cell_middle(where["latitude"]),
                    longitude=_cell_middle(where["longitude"]),
                    comune=point["comune_name"],
                    day=date.fromisoformat(day),
                    place=Place(point["place"]),
                    e_vm=None if finding["e_vm"] is None else round(finding["e_vm"], 2),
                    verdict=Verdict(finding["verdict"]),
                )
            )
    return measurements


def _cell_middle(degrees: float) -> float:
    return round((math.floor(degrees / CELL_DEG) + 0.5) * CELL_DEG, 4)
