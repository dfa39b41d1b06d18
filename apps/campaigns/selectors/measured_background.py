"""The field already measured near a position, which a forecast takes as its background."""

from dataclasses import dataclass, replace
from datetime import date

from apps.campaigns.models import Campaign, PastMeasurement, Point
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation
from apps.catasto.models import Configuration
from apps.compliance.law.options import DEFAULT_OPTIONS
from apps.formats.geo.coordinates import bounding_box, distance_m

ON_AIR_RADIUS_M = 1000.0


@dataclass(frozen=True)
class MeasuredBackground:
    """The field measured at one point of an evaluation.

    `e_vm` is the higher of its broadband value and its carriers' total at full power.

    `height_m` is above the ground. `on_air` holds the ids of the impianti whose field it already contains.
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


def measured_background(
    latitude: float, longitude: float, radius_m: float, *, until: date | None = None
) -> list[MeasuredBackground]:
    """The evaluated points within `radius_m`, measured up to `until`: the latest first, and of one day the nearest.

    An evaluation is left out if its figures have been corrected since, but not for a new name or owner in the catasto.
    A point with broadband contains every impianto that the catasto had on air around it, unless the campaign found it
    off; a point with narrowband alone contains only those that were measured.
    """
    box = bounding_box(latitude, longitude, radius_m)
    near = Point.objects.filter(latitude__range=(box.south, box.north), longitude__range=(box.west, box.east))
    if not near.exists():
        return []
    campaigns = Campaign.objects.filter(pk__in=near.values("campaign")).with_staleness().exclude(evaluation=None)
    campaigns = campaigns.filter(day__lte=until or date.max).select_related("evaluation")
    found = []
    for campaign in campaigns:
        evaluation = campaign.evaluation
        assert evaluation is not None
        inputs = evaluation.inputs
        if getattr(campaign, "stale", False) and _measured(gather(campaign)) != _measured(inputs):
            continue
        impianti = {source.key: source.impianto_id for source in inputs.sources if source.impianto_id}
        off = {source.impianto_id for source in inputs.sources if source.operation is Operation.OFF}
        around = on_air_around(latitude, longitude, radius_m + ON_AIR_RADIUS_M, inputs.day) | set(impianti.values())
        for point, finding in zip(inputs.points, evaluation.findings.points, strict=True):
            if point.latitude is None or point.longitude is None or finding.e_vm is None:
                continue
            if (distance := distance_m(latitude, longitude, point.latitude, point.longitude)) > radius_m:
                continue
            broadband_vm = finding.broadband.e_vm if finding.broadband else None
            measured = {impianti[each.source] for each in point.narrowband if each.source in impianti}
            found.append(
                MeasuredBackground(
                    evaluation_id=evaluation.pk,
                    campaign_id=campaign.pk,
                    point_name=point.name,
                    day=inputs.day,
                    latitude=point.latitude,
                    longitude=point.longitude,
                    height_m=(point.floor_height_m or 0.0) + 1.5,
                    distance_m=distance,
                    e_vm=max(finding.e_vm, broadband_vm or 0.0),
                    on_air=frozenset((measured if broadband_vm is None else around) - off),
                )
            )
    return sorted(found, key=lambda each: (-each.day.toordinal(), each.distance_m))


def past_background(latitude: float, longitude: float, radius_m: float, until: date) -> list[PastMeasurement]:
    """The imported measurements that count within `radius_m`, up to `until`, the latest first."""
    near = PastMeasurement.objects.counting().filter(day__lte=until).nearest(latitude, longitude, radius_m)
    return sorted((row for row, _m in near), key=lambda row: (-row.day.toordinal(), row.pk))


def _measured(inputs: CampaignInputs) -> tuple[object, ...]:
    """All that a background rests on."""
    points = [replace(point, comune_id=0, comune_name="", ruling=None, recorded_place=None) for point in inputs.points]
    # Full power and normal operation give the same field, and release 1 recorded both as the first.
    sources = [
        (each.key, each.operation is Operation.OFF, each.power_w, each.full_power_w, each.control_channel_kept_because)
        for each in inputs.sources
    ]
    options = replace(inputs.options, normal_operation_share=DEFAULT_OPTIONS.normal_operation_share)
    return inputs.day, inputs.regime_id, options, inputs.evidence, points, sources


def on_air_around(latitude: float, longitude: float, radius_m: float, day: date) -> set[int]:
    """The ids of the impianti that the catasto has on air that day, in the box that holds the circle."""
    box = bounding_box(latitude, longitude, radius_m)
    configurations = Configuration.objects.on_air(day).filter(
        impianto__site__latitude__range=(box.south, box.north), impianto__site__longitude__range=(box.west, box.east)
    )
    return set(configurations.values_list("impianto", flat=True))
