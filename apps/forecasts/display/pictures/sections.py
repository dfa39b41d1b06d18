"""A site from the side: the vertical section along a beam, and an antenna's volumi di rispetto."""

from collections.abc import Sequence

import numpy as np
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from apps.common import svg
from apps.compliance.forecast import RespectVolume, Section
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures import drawing
from apps.forecasts.display.pictures.drawing import COLOURS, PAPER, SENSITIVE, box, dot, line, path
from apps.forecasts.snapshots.inputs import Datum
from apps.formats.geo.geodesy import Floats
from apps.formats.values.numbers import format_number

WIDTH, LEFT, RIGHT = 700, 52, 684
TOP, BOTTOM = 8, 228
SOIL = "#d9cfbf"


def section_title(section: Section) -> str:
    return f"Sezione lungo il fascio di «{section.antenna.label}», azimut {format_number(section.azimuth_deg, 0)}°"


def section_picture(sight: Sight, section: Section) -> SafeString:
    """The SVG of the field in the vertical section along a beam, with the ground and the buildings."""
    raster, antenna = section.raster, section.antenna
    across = svg.Scale(float(raster.x[0]), float(raster.x[-1]), LEFT, RIGHT)
    up = svg.Scale(float(raster.y[0]), float(raster.y[-1]), BOTTOM - 6, TOP)

    def project(points: Floats) -> Floats:
        return np.array([(across(x), up(z)) for x, z in points.tolist()])

    soil = drawing.simplified(project(np.column_stack([raster.x, section.ground_m])), 0.2)
    x, y = across(0.0), up(antenna.z)
    stretch = (up(0.0) - up(1.0)) / (across(1.0) - across(0.0))
    altitude = "Altezza (m)" if sight.scene.inputs.datum is Datum.RELATIVE else "Quota (m s.l.m.)"
    distance = f"Distanza dall'antenna (m); le altezze sono in scala {format_number(stretch, 1)} volte le distanze"
    key_title = f"V/m all'aperto, {sight.check.averaging.label}"
    if sight.scene.terrain and sight.scene.terrain.filled:
        key_title += "; dove manca il terreno, il profilo del suolo è presunto"
    return svg.figure(
        section_title(section),
        WIDTH,
        BOTTOM + 84,
        *drawing.bands(raster, sight.levels_vm, project),
        path([[*soil, (RIGHT, BOTTOM), (LEFT, BOTTOM)]], fill=SOIL, stroke="#8a7a5f"),
        line(x, up(float(np.interp(0.0, raster.x, section.ground_m))), x, y, stroke_width=1.6),
        *_buildings(sight, section, across, up),
        dot(x, y, 3.5, fill=svg.INK, stroke=PAPER),
        *_axes(across, up, distance, altitude),
        *drawing.colour_key(key_title, drawing.band_names(sight.levels_vm), LEFT, BOTTOM + 57, RIGHT - LEFT),
    )


def _buildings(sight: Sight, section: Section, across: svg.Scale, up: svg.Scale) -> list[SafeString]:
    """They are see-through, so that the field on each floor shows. The most exposed one is named."""
    parts, rows = [], sight.view.by_key
    for cut in section.buildings:
        left, right, roof, base = across(cut.start_m), across(cut.end_m), up(cut.roof_m), up(cut.ground_m)
        edge = SENSITIVE if rows[cut.key].sensitive else svg.INK
        slabs = [[(left, y), (right, y)] for y in np.linspace(base, roof, cut.floors + 1)[1:-1]]
        parts.append(
            box(left, roof, right - left, base - roof, fill=PAPER, fill_opacity=0.3, stroke=edge, stroke_width=1.3)
        )
        parts.append(path(slabs, closed=False, stroke=edge, stroke_width=0.5))
    if section.buildings:
        cut = max(section.buildings, key=lambda each: rows[each.key].worst_floor.index)
        name = Truncator(rows[cut.key].name).chars(28)
        half = 3.3 * len(name) + 3
        x, y = min(max(across((cut.start_m + cut.end_m) / 2), LEFT + half), RIGHT - half), up(cut.ground_m)
        parts.append(box(x - half, y - 17, 2 * half, 15, fill=PAPER, fill_opacity=0.88, rx=3))
        parts.append(svg.text(name, x, y - 5.5, anchor="middle"))
    return parts


def _axes(across: svg.Scale, up: svg.Scale, x_title: str, y_title: str) -> list[SafeString]:
    parts = [box(LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP, fill="none", stroke=svg.MUTED)]
    for value in across.ticks(8):
        x = across(value)
        parts += [line(x, BOTTOM, x, BOTTOM + 4), svg.text(format_number(value), x, BOTTOM + 16, anchor="middle")]
    for value in up.ticks(6):
        y = up(value)
        parts += [line(LEFT - 4, y, LEFT, y), svg.text(format_number(value), LEFT - 6, y + 4, anchor="end")]
    turned = f"translate(13 {(TOP + BOTTOM) / 2}) rotate(-90)"
    return [
        *parts,
        svg.text(x_title, (LEFT + RIGHT) / 2, BOTTOM + 33, anchor="middle"),
        svg.tag("g", svg.text(y_title, 0, 0, anchor="middle"), transform=turned),
    ]


def volume_picture(volumes: Sequence[RespectVolume]) -> SafeString:
    """The SVG of one antenna's `volumes`, from above and from the side, at one scale, with its azimuth to the right."""
    first = volumes[0]
    turn = np.radians(first.azimuth_deg)
    to_beam = np.array([[np.sin(turn), -np.cos(turn)], [np.cos(turn), np.sin(turn)]])
    ordered = sorted(zip(volumes, (COLOURS[4], COLOURS[3]), strict=True), key=lambda pair: -pair[0].front_m)
    views = (
        ("Dall'alto", [(np.array(each.plan) - (each.x, each.y)) @ to_beam for each, _colour in ordered]),
        ("Di lato", [np.array(each.side) - (0, each.z) for each, _colour in ordered]),
    )
    points = np.vstack([outline for _title, outlines in views for outline in outlines])
    back_m, front_m, half_m = min(points[:, 0].min(), 0), points[:, 0].max(), np.abs(points[:, 1]).max()
    per_m = min(300 / max(front_m - back_m, 0.01), 75 / max(half_m, 0.01))
    parts = []
    for i, (title, outlines) in enumerate(views):
        x, y = 350 * i + 175 - per_m * (front_m + back_m) / 2, 100
        parts.append(svg.text(title, 350 * i + 6, 14, size=13, font_weight=600))
        for outline, (_volume, colour) in zip(outlines, ordered, strict=True):
            drawn = drawing.simplified(outline * (per_m, -per_m) + (x, y), 0.15)
            parts.append(path([drawn], fill=colour, fill_opacity=0.6, stroke=colour))
        axis = svg.Scale(back_m, front_m, x + per_m * back_m, x + per_m * front_m)
        parts += [dot(x, y, 3, fill=svg.INK, stroke=PAPER), line(axis.start, 184, axis.end, 184)]
        for value in axis.ticks(5):
            tick = axis(value)
            parts += [line(tick, 184, tick, 188), svg.text(f"{format_number(value)} m", tick, 201, anchor="middle")]
    for i, (volume, colour) in enumerate(ordered):
        parts.append(box(6 + 350 * i, 212, 20, 13, fill=colour, fill_opacity=0.75))
        parts.append(
            svg.text(f"{volume.label}: fino a {format_number(volume.front_m, 1)} m", 32 + 350 * i, 223, size=13)
        )
    return svg.figure(f"Volumi di rispetto dell'antenna «{first.name}»", WIDTH, 230, *parts)
