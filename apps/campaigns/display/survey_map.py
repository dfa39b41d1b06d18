"""Maps of a campaign: GeoJSON for its pages, and a drawing with scale and north for its report."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from apps.campaigns.selectors.evidence_flags import FAR_FROM_SITE_M
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.catasto.models import Building
from apps.common import svg
from apps.compliance.measurement.thinning import TrackPoint
from apps.formats.geo.geodesy import LocalFrame, distance_m
from apps.formats.gis.writers import point_feature
from apps.formats.values.numbers import format_number

LEVELS_VM = (1.0, 3.0, 6.0, 15.0)
COLOURS = ("#9fc7d9", "#3d9970", "#e0a800", "#e0641b", "#7a1fa2")
LEGEND = list(
    zip(
        COLOURS,
        [
            f"sotto {format_number(LEVELS_VM[0])} V/m",
            *(f"da {format_number(low)} a {format_number(high)} V/m" for low, high in pairwise(LEVELS_VM)),
            f"da {format_number(LEVELS_VM[-1])} V/m in su",
        ],
        strict=True,
    )
)
WIDTH, HEIGHT, MARGIN = 760, 400, 55
MIN_SPAN_M = 60.0
SITE_SHOWN_WITHIN_M = 600.0
SAME_SPOT_M = 5.0
MAX_BUILDINGS = 1500
MAX_TRACK_DOTS = 3000

Tracks = Mapping[str, Sequence[TrackPoint]]
Spot = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom


def colour_of(e_vm: float) -> str:
    """The colour that the maps give to a field of this strength."""
    return COLOURS[bisect_right(LEVELS_VM, e_vm)]


def _peak(track: Sequence[TrackPoint]) -> TrackPoint:
    return max(track, key=lambda each: each.e_vm)


def _dots(tracks: Tracks) -> list[TrackPoint]:
    """The weakest first, so that the strongest are drawn over them. Thinning keeps the strongest of all."""
    dots = sorted((each for track in tracks.values() for each in track), key=lambda each: -each.e_vm)
    return dots[:: math.ceil(len(dots) / MAX_TRACK_DOTS) or 1][::-1]


def _near(inputs: CampaignInputs, dot: TrackPoint) -> bool:
    return distance_m(inputs.site.latitude, inputs.site.longitude, dot.latitude, dot.longitude) <= FAR_FROM_SITE_M


def features(inputs: CampaignInputs, tracks: Tracks, *, fit_tracks_only: bool = False) -> dict[str, Any]:
    """The GeoJSON for maps/map.html: the tracks coloured by field with their maxima, the site and the points."""
    found = []
    spots = [(each.latitude, each.longitude) for each in inputs.points if each.latitude and each.longitude]

    def add(place: Any, **properties: Any) -> None:
        found.append(point_feature(place.latitude, place.longitude, properties))

    def framed(dot: TrackPoint) -> bool:
        return fit_tracks_only or _near(inputs, dot)

    for dot in _dots(tracks):
        add(dot, colour=colour_of(dot.e_vm), size=5, title=f"{format_number(dot.e_vm, 2)} V/m", fit=framed(dot))
    for name, track in tracks.items():
        peak = _peak(track)
        label = f"max {format_number(peak.e_vm, 2)} V/m"
        named = any(distance_m(peak.latitude, peak.longitude, *spot) < SAME_SPOT_M for spot in spots)
        add(
            peak,
            colour=colour_of(peak.e_vm),
            size=11,
            label="" if named else label,
            title=label,
            lines=[name],
            fit=framed(peak),
        )
    add(inputs.site, colour=svg.INK, label=inputs.site.name, title=inputs.site.name, fit=not fit_tracks_only)
    for point in inputs.points:
        if point.latitude is not None:
            url = reverse("campaigns:point", args=[point.key])
            add(point, label=point.name, title=point.name, url=url, size=7, fit=not fit_tracks_only)
    return {"type": "FeatureCollection", "features": found, **({"legend": LEGEND} if tracks else {})}


class _Sheet:
    """Metres around the site, fitted to the drawing with one scale on both axes and north up."""

    def __init__(self, frame: LocalFrame, spots: Sequence[Spot]) -> None:
        self.frame = frame
        xs, ys = zip(*spots, strict=True)
        self.middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        spans = (max(xs) - min(xs), WIDTH - 4 * MARGIN), (max(ys) - min(ys), HEIGHT - 2 * MARGIN)
        self.pixels_per_m = min(room / max(span, MIN_SPAN_M) for span, room in spans)

    def of_metres(self, x_m: float, y_m: float) -> Spot:
        east, north = (x_m - self.middle[0]) * self.pixels_per_m, (y_m - self.middle[1]) * self.pixels_per_m
        return WIDTH / 2 + east, HEIGHT / 2 - north

    def of(self, place: Any) -> Spot:
        return self.of_metres(*_metres(self.frame, place))


def _metres(frame: LocalFrame, place: Any) -> Spot:
    x_m, y_m = frame.to_local(place.latitude, place.longitude)
    return float(x_m), float(y_m)


def report_map(inputs: CampaignInputs, tracks: Tracks) -> SafeString:
    """The report's SVG map of points, sweeps and the catasto's buildings.

    A site far from all of them is shown by its bearing and distance.
    """
    site, frame = inputs.site, LocalFrame(inputs.site.latitude, inputs.site.longitude)
    tracks = {name: kept for name, track in tracks.items() if (kept := [each for each in track if _near(inputs, each)])}
    points, dots = [point for point in inputs.points if point.latitude is not None], _dots(tracks)
    spots = [_metres(frame, each) for each in (*points, *dots)]
    site_m = min((math.hypot(*spot) for spot in spots), default=0.0)
    extent_m = max((math.dist(spots[0], spot) for spot in spots), default=0.0)
    site_shown = site_m <= max(SITE_SHOWN_WITHIN_M, 2 * extent_m)
    sheet = _Sheet(frame, [*spots, (0.0, 0.0)] if site_shown else spots)

    parts = [svg.tag("rect", width=WIDTH, height=HEIGHT, fill="#f7f8f9"), *_buildings(sheet)]
    for dot in dots:
        parts.append(_disc(sheet.of(dot), 2.8, fill=colour_of(dot.e_vm)))
    parts += [_disc(sheet.of(_peak(track)), 9, fill="none", stroke=svg.INK) for track in tracks.values()]
    marks = [sheet.of(each) for each in ((site, *points) if site_shown else points)]
    taken = [(x - 7, y - 7, x + 7, y + 7) for x, y in marks]
    if site_shown:
        x, y = sheet.of(site)
        parts += [_mast(x, y), _label(site.name, x, y, taken)]
    else:
        parts += _bearing(sheet, site.name)
    parts += [_label(point.name, *sheet.of(point), taken) for point in points]
    parts += [_disc(sheet.of(point), 5, fill=svg.BLUE, stroke="#fff", stroke_width=1.5) for point in points]
    parts.append(svg.tag("rect", y=HEIGHT, width=WIDTH, height=50, fill="#fff"))
    parts.append(svg.tag("rect", x=0.5, y=0.5, width=WIDTH - 1, height=HEIGHT - 1, fill="none", stroke=svg.MUTED))
    parts += [*_scale_bar(sheet), *_north(), *_legend(bool(tracks))]
    return svg.figure("Mappa del sito e dei punti di misura", WIDTH, HEIGHT + (50 if tracks else 28), *parts)


def _buildings(sheet: _Sheet) -> Iterator[SafeString]:
    latitude, longitude = map(float, sheet.frame.to_geographic(*sheet.middle))
    found = list(Building.objects.around(latitude, longitude, WIDTH / 2 / sheet.pixels_per_m)[: MAX_BUILDINGS + 1])
    for building in found if len(found) <= MAX_BUILDINGS else ():
        rings = (ring for polygon in building.polygons(sheet.frame) for ring in polygon)
        path = "".join(f"M{svg.points(sheet.of_metres(*corner[:2]) for corner in ring)}Z" for ring in rings)
        yield svg.tag("path", d=path, fill="#dde1e6", fill_rule="evenodd", stroke="#aab3bc", stroke_width=0.6)


def _disc(spot: Spot, radius: float, **style: object) -> SafeString:
    return svg.tag("circle", cx=spot[0], cy=spot[1], r=radius, **style)


def _mast(x: float, y: float) -> SafeString:
    return svg.tag("polygon", points=svg.points([(x, y - 8), (x + 7, y + 5), (x - 7, y + 5)]), fill=svg.INK)


def _label(name: str, x: float, y: float, taken: list[Box]) -> SafeString:
    """Beside its mark where it covers no other mark or label; failing that lower down, with a line to the mark."""
    name = Truncator(name).chars(32)
    width = 6.2 * len(name) + 6
    beside = [(x + 10, y - 7), (x - 10 - width, y - 7), (x - width / 2, y - 24), (x - width / 2, y + 9)]
    below = [(left, y + drop) for drop in range(9, HEIGHT, 8) for left in (x + 10, x - 10 - width)]

    def free(corner: Spot) -> bool:
        left, top = corner
        inside = 2 < left < WIDTH - 2 - width and 2 < top < HEIGHT - 17
        return inside and not any(a < left + width and left < c and b < top + 15 and top < d for a, b, c, d in taken)

    left, top = next(filter(free, beside + below), beside[0])
    taken.append((left, top, left + width, top + 15))
    parts = [svg.tag("rect", x=left, y=top, width=width, height=15, fill="#f7f8f9", rx=2)]
    if (left, top) not in beside:
        parts.append(svg.tag("line", x1=x, y1=y, x2=left if left > x else left + width, y2=top + 7, stroke=svg.MUTED))
    anchor, at = ("end", left + width - 2) if left + width < x else ("start", left + 2)
    return svg.tag("g", *parts, svg.text(name, at, top + 11, anchor=anchor, size=13, font_weight=600))


def _bearing(sheet: _Sheet, name: str) -> Iterator[SafeString]:
    east, north = -sheet.middle[0], -sheet.middle[1]
    turn = f"translate(30 30) rotate({math.degrees(math.atan2(east, north)):.1f})"
    yield svg.tag("path", d="M0 14V-14M-6 -6L0 -14L6 -6", transform=turn, fill="none", stroke=svg.INK, stroke_width=2)
    yield svg.text(f"{Truncator(name).chars(50)}, a {format_number(math.hypot(east, north) / 1000, 1)} km", 54, 34)


def _scale_bar(sheet: _Sheet) -> Iterator[SafeString]:
    length_m = svg.Scale(0, 200 / sheet.pixels_per_m, 0, 1).ticks(3)[1]
    length, y = length_m * sheet.pixels_per_m, HEIGHT - 14
    yield svg.tag("path", d=f"M16 {y - 6}v6h{length:.2f}v-6", fill="none", stroke=svg.INK, stroke_width=2, id="scala")
    label = f"{format_number(length_m / 1000)} km" if length_m >= 1000 else f"{format_number(length_m)} m"
    yield svg.text(label, 16 + length / 2, y - 7, anchor="middle")


def _north() -> Iterator[SafeString]:
    x = WIDTH - 28
    yield svg.tag("polygon", points=svg.points([(x, 28), (x + 8, 56), (x, 49), (x - 8, 56)]), fill=svg.INK)
    yield svg.text("N", x, 22, anchor="middle", size=15, font_weight=700)


def _legend(with_tracks: bool) -> Iterator[SafeString]:
    y = HEIGHT + 19
    yield from (_mast(10, y - 3), svg.text("Sito", 23, y), _disc((78, y - 4), 5, fill=svg.BLUE))
    yield svg.text("Punto di misura", 89, y)
    if with_tracks:
        yield from (_disc((208, y - 4), 7, fill="none", stroke=svg.INK), svg.text("Massimo della ricognizione", 221, y))
        yield svg.text("Ricognizione:", 2, y + 21)
        for position, (colour, label) in enumerate(LEGEND):
            yield _disc((92 + 125 * position, y + 17), 4, fill=colour)
            yield svg.text(label, 101 + 125 * position, y + 21)
