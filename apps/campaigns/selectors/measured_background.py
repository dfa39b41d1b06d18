"""The field already measured near a position, which a forecast takes as its background."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from apps.campaigns.models import BroadbandReading, Log, NarrowbandReading, PastMeasurement, Point
from apps.campaigns.rules.findings import PointFinding, judge_point
from apps.campaigns.selectors.inputs import Rows
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation, PointInputs
from apps.catasto.models import Configuration
from apps.formats.geo.coordinates import bounding_box, distance_m

ON_AIR_RADIUS_M = 1000.0


@dataclass(frozen=True)
class MeasuredBackground:
    """The field measured at one point of a campaign.

    `e_vm` is the higher of its broadband value and its carriers' total at full power.

    `height_m` is above the ground. `on_air` holds the ids of the impianti whose field it already contains.
    `evaluation_id` is the campaign's latest, on which the field does not rest, or 0.
    """

    evaluation_id: int
    campaign_id: int
    point_name: str
    day: date
    latitude: float
    longitude: float
    height_m: float
    distance_m: float
    e_vm: float
    on_air: frozenset[int]


@dataclass(frozen=True)
class JudgedPoint:
    """A point that has readings, judged as they are recorded now. It has a `background` if they give a field."""

    campaign: CampaignInputs
    point: PointInputs
    finding: PointFinding
    distance_m: float
    background: MeasuredBackground | None
    is_gone: bool

    @property
    def is_whole(self) -> bool:
        """Whether `background` accounts for its readings: narrowband does not stand for unusable broadband."""
        broadband = self.finding.broadband
        return bool(self.background) and not (self.point.broadband and broadband and broadband.e_vm is None)


def judged_points(latitude: float, longitude: float, radius_m: float) -> Iterator[JudgedPoint]:
    """The points with readings within `radius_m`, by campaign.

    No evaluation is read, so one that is missing or stale hides nothing. A day in the future gives no field. A point
    with broadband contains every impianto that the catasto had on air around it, unless the campaign found it off; a
    point with narrowband alone contains only those that were measured.
    """
    box = bounding_box(latitude, longitude, radius_m)
    read = (Exists(model.objects.filter(point=OuterRef("pk"))) for model in (BroadbandReading, NarrowbandReading, Log))
    boxed = Point.objects.filter(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))
    points = boxed.filter(Q(*read, _connector=Q.OR)).values_list("pk", "campaign", "latitude", "longitude")
    distances = {
        (campaign_id, pk): distance_m(latitude, longitude, north, east)
        for pk, campaign_id, north, east in points
        if north is not None and east is not None
    }
    near = {key: metres for key, metres in distances.items() if metres <= radius_m}
    if not near:
        return
    rows, today = Rows.of({campaign_id for campaign_id, _pk in near}), timezone.localdate()
    days = {each.day for each in rows.campaigns.values()}
    around = {day: on_air_around(latitude, longitude, radius_m + ON_AIR_RADIUS_M, day) for day in days}
    for campaign_id, campaign in sorted(rows.campaigns.items()):
        inputs = rows.inputs(campaign_id)
        for point, row in zip(inputs.points, rows.points[campaign_id], strict=True):
            metres = near.get((campaign_id, row["pk"]))
            if metres is None or point.latitude is None or point.longitude is None:
                continue
            finding, background = judge_point(inputs, point), None
            if finding.e_vm is not None and inputs.day <= today:
                broadband_vm = finding.broadband.e_vm if finding.broadband else None
                background = MeasuredBackground(
                    evaluation_id=campaign.evaluation_id or 0,
                    campaign_id=campaign_id,
                    point_name=point.name,
                    day=inputs.day,
                    latitude=point.latitude,
                    longitude=point.longitude,
                    height_m=(point.floor_height_m or 0.0) + 1.5,
                    distance_m=metres,
                    e_vm=max(finding.e_vm, broadband_vm or 0.0),
                    on_air=_contained(inputs, point, None if broadband_vm is None else around[inputs.day]),
                )
            yield JudgedPoint(inputs, point, finding, metres, background, bool(row["gone_reason"]))


def _contained(inputs: CampaignInputs, point: PointInputs, around: set[int] | None) -> frozenset[int]:
    impianti = {source.key: source.impianto_id for source in inputs.sources if source.impianto_id}
    off = {source.impianto_id for source in inputs.sources if source.operation is Operation.OFF}
    measured = {impianti[each.source] for each in point.narrowband if each.source in impianti}
    return frozenset((measured if around is None else around | set(impianti.values())) - off)


def measured_background(
    latitude: float, longitude: float, radius_m: float, *, until: date | None = None
) -> list[MeasuredBackground]:
    """The fields measured within `radius_m`, up to `until`: the latest first, and of one day the nearest."""
    fields = (each.background for each in judged_points(latitude, longitude, radius_m))
    found = (each for each in fields if each and each.day <= (until or date.max))
    return sorted(found, key=lambda each: (-each.day.toordinal(), each.distance_m))


def past_background(latitude: float, longitude: float, radius_m: float, until: date) -> list[PastMeasurement]:
    """The imported measurements that count within `radius_m`, up to `until`, the latest first."""
    near = PastMeasurement.objects.counting().filter(day__lte=until).nearest(latitude, longitude, radius_m)
    return sorted((row for row, _m in near), key=lambda row: (-row.day.toordinal(), row.pk))


def on_air_around(latitude: float, longitude: float, radius_m: float, day: date) -> set[int]:
    """The ids of the impianti that the catasto has on air that day, in the box that holds the circle."""
    box = bounding_box(latitude, longitude, radius_m)
    configurations = Configuration.objects.on_air(day).filter(
        impianto__site__latitude__range=(box.south, box.north), impianto__site__longitude__range=(box.west, box.east)
    )
    return set(configurations.values_list("impianto", flat=True))
