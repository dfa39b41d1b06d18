"""Polar plots of a pattern's cuts, and its table by degree (linee guida, Allegato 1)."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from apps.common import svg
from apps.compliance.patterns import Cut, Pattern, PatternKind, rounded

FLOOR_DB = 40  # the centre of the plot
BEAMS_DRAWN = 24
RINGS_DB = (0, 10, 20, 30)
WIDTH, HEIGHT, RADIUS = 340, 330, 125.0
CENTRE_X, CENTRE_Y = 170.0, 172.0

Direction = Callable[[float], tuple[float, float]]


class Degree(NamedTuple):
    """One row of a pattern's table: the loss and the relative field of both cuts at one angle."""

    angle_deg: int
    horizontal_db: float
    horizontal_field: float
    vertical_db: float
    vertical_field: float


def by_degree(pattern: Pattern) -> list[Degree]:
    """The loss and the relative field E/E0 of both cuts at each whole degree."""
    degrees = np.arange(360)
    cuts = zip(pattern.horizontal.loss_db(degrees).tolist(), pattern.vertical.loss_db(degrees).tolist(), strict=True)
    return [Degree(angle, h, 10 ** (-h / 20), v, 10 ** (-v / 20)) for angle, (h, v) in enumerate(cuts)]


def horizontal_plot(pattern: Pattern) -> SafeString:
    """The polar plot of the horizontal cut, seen from above: boresight at the top, angles clockwise."""
    peak = pattern.peak_azimuth_deg
    shape = _("uguale in ogni direzione") if peak is None else _("massimo a %s°") % rounded(peak, 1)
    labels = {angle: f"{angle}°" for angle in range(0, 360, 30)} | {0: _("0° puntamento")}
    return _polar(
        _("Orizzontale, dall'alto"),
        shape,
        pattern.horizontal,
        _from_above,
        labels,
        *_beams(pattern, "horizontal", _from_above),
    )


def vertical_plot(pattern: Pattern) -> SafeString:
    """The polar plot of the vertical cut, seen from the side: the front horizon at the right, the ground below."""
    tilt = pattern.peak_tilt_deg
    if not tilt:
        shape = _("uguale in ogni direzione") if tilt is None else _("massimo all'orizzonte")
    else:
        side = _("massimo %s° sotto l'orizzonte") if tilt > 0 else _("massimo %s° sopra l'orizzonte")
        shape = side % rounded(abs(tilt), 1)
    labels = {angle: f"{angle}°" for angle in range(0, 360, 30)} | {90: _("90° suolo"), 270: _("270° cielo")}
    ends = (
        svg.text(word, CENTRE_X + side * (RADIUS + 21), CENTRE_Y + 17, anchor="middle", size=11, fill=svg.MUTED)
        for word, side in ((_("avanti"), 1), (_("dietro"), -1))
    )
    return _polar(
        _("Verticale, di lato"),
        shape,
        pattern.vertical,
        _from_the_side,
        labels,
        *ends,
        *_beams(pattern, "vertical", _from_the_side),
    )


def pattern_caption(pattern: Pattern) -> str:
    """What the plots of a pattern show, if it is not simply a file."""
    if pattern.kind in (PatternKind.FILE, PatternKind.COMPUTED):
        return ""
    text = f"{pattern.kind.label}."
    if pattern.steering:
        ends = (*pattern.steering.azimuth_deg, *pattern.steering.tilt_deg)
        text += _(" Si sposta da {}° a {}° in azimut, e da {}° a {}° in tilt.").format(*map(rounded, ends))
    if pattern.is_set:
        text += _(
            " Diagrammi: %(count)d; in grigio, fino a %(most)d direzioni dentro il loro inviluppo. Il calcolo usa "
            "in ogni direzione il più forte; la tabella e il file MSI danno questo contorno, che non è mai più debole."
        ) % {"count": len(pattern.beams), "most": BEAMS_DRAWN}
    return text


def _beams(pattern: Pattern, plane: str, direction: Direction) -> Iterator[SafeString]:
    """The members of a set, one for each direction; or a steered beam at rest and at both ends of its range."""
    level = plane == "horizontal"
    cuts = [(getattr(beam, plane), shortfall_db * level) for beam, shortfall_db in pattern.parts if pattern.is_set]
    if pattern.steering and not pattern.is_set:
        rest, (across, down) = pattern.beams[0], (pattern.steering.azimuth_deg, pattern.steering.tilt_deg)
        ends = sorted({0.0, *(across if level else down)})
        cuts = [(rest.horizontal.rotated(by) if level else rest.vertical.lowered(by, by), 0.0) for by in ends]
    strongest = {cut.peaks_deg[:1]: (cut, db) for cut, db in sorted(cuts, key=lambda pair: -pair[1])}
    distinct = [strongest[peak] for peak in sorted(strongest)]
    for cut, shortfall_db in distinct[:: math.ceil(len(distinct) / BEAMS_DRAWN) or 1]:
        losses = (cut.loss_db(np.arange(360)) + shortfall_db).tolist()
        outline = svg.points(_at(direction, angle, _radius(loss)) for angle, loss in enumerate(losses))
        yield svg.tag("polygon", points=outline, fill="none", stroke=svg.MUTED, stroke_width=0.5)


def _from_above(angle_deg: float) -> tuple[float, float]:
    return math.sin(math.radians(angle_deg)), -math.cos(math.radians(angle_deg))


def _from_the_side(angle_deg: float) -> tuple[float, float]:
    return math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))


def _at(direction: Direction, angle_deg: float, radius: float) -> tuple[float, float]:
    x, y = direction(angle_deg)
    return CENTRE_X + radius * x, CENTRE_Y + radius * y


def _radius(loss_db: float) -> float:
    return RADIUS * max(0.0, 1 - loss_db / FLOOR_DB)


def _polar(
    title: str, shape: str, cut: Cut, direction: Direction, labels: dict[int, str], *more: SafeString
) -> SafeString:
    angles = np.union1d(np.arange(360.0), cut.angles_deg)
    rows = zip(angles.tolist(), cut.loss_db(angles).tolist(), strict=True)
    outline = svg.points(_at(direction, angle, _radius(loss)) for angle, loss in rows)
    lobe = {"fill": svg.BLUE, "fill_opacity": "0.15", "stroke": svg.BLUE, "stroke_width": 1.6}
    return svg.figure(
        f"{title}: {shape}",
        WIDTH,
        HEIGHT,
        svg.text(f"{title}: {shape}", CENTRE_X, 14, anchor="middle", size=12.5, font_weight=600),
        *_grid(direction, labels),
        svg.tag("polygon", points=outline, stroke_linejoin="round", **lobe),
        *_ring_labels(),
        *more,
    )


def _grid(direction: Direction, labels: dict[int, str]) -> Iterator[SafeString]:
    for loss_db in RINGS_DB:
        colour = svg.GRID if loss_db else svg.MUTED
        yield svg.tag("circle", cx=CENTRE_X, cy=CENTRE_Y, r=_radius(loss_db), fill="none", stroke=colour)
    for angle, label in labels.items():
        x, y = _at(direction, angle, RADIUS)
        yield svg.tag("line", x1=CENTRE_X, y1=CENTRE_Y, x2=x, y2=y, stroke=svg.GRID)
        x, y = _at(direction, angle, RADIUS + 12 + 8 * abs(direction(angle)[0]))
        yield svg.text(label, x, y + 4, anchor="middle", size=11, fill=svg.MUTED)


def _ring_labels() -> Iterator[SafeString]:
    for loss_db in RINGS_DB:
        x, y = _at(_from_above, 225, _radius(loss_db))
        yield svg.text(f"−{loss_db}" if loss_db else "0 dB", x + 2, y - 2, size=10)
