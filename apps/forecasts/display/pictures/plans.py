"""A site from above: buildings coloured by their worst floor, and the field at one height."""

import math
from typing import Any

from django.utils.safestring import SafeString
from django.utils.text import Truncator

from apps.common import svg
from apps.compliance.forecast.surfaces import footprints
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures import drawing
from apps.forecasts.display.pictures.drawing import (
    OUTLINE,
    PAPER,
    SENSITIVE,
    GroundFrame,
    Labels,
    box,
    colour_of,
    dot,
    line,
    path,
)
from apps.forecasts.display.wording import field_text
from apps.formats.values.numbers import format_number

SIDE, KEY_HEIGHT = 700, 78
PLACES_NAMED = 4
BEAM_LENGTH = 34


def buildings_plan(sight: Sight, *, bare: bool = False) -> SafeString:
    """The SVG plan of the buildings, coloured by their worst floor.

    `bare` leaves out the names and the key, for a thumbnail.
    """
    ground, rows = _ground(sight), sight.view.by_key
    shapes = footprints(sight.site).shapes
    colours = [colour_of(rows[each.key].worst_floor.index) for each in sight.site.buildings]
    parts = [_paper(ground)]
    for colour in drawing.COLOURS:
        rings = ground.rings(shapes[[each == colour for each in colours]]) if colours else []
        parts.append(path(rings, fill=colour, fill_rule="evenodd", stroke=OUTLINE, stroke_width=0.5))
    parts += _overlay(sight, ground, shapes, named=not bare)
    if bare:
        return svg.figure("Edifici colorati secondo il piano più esposto", SIDE, SIDE, *parts)
    title = "Campo al piano più esposto, rispetto al valore di legge"
    parts += [*drawing.colour_key(title, drawing.CLASSES, 2, SIDE + 18, SIDE), *_symbols(sight)]
    label = "Pianta degli edifici, colorati secondo il campo previsto al piano più esposto"
    return svg.figure(label, SIDE, SIDE + KEY_HEIGHT, *parts)


def field_plan(sight: Sight, height_m: float) -> SafeString:
    """The SVG plan of the field at one height above the ground."""
    ground, height = _ground(sight), format_number(height_m)
    shapes = footprints(sight.site).shapes
    raster = sight.field_at(height_m, ground.half_m / 200)
    reaching = [each.roof_height_m >= height_m for each in sight.site.buildings]
    high, low = (shapes[reaching], shapes[[not each for each in reaching]]) if reaching else (shapes, shapes)
    blanks = [drawing.simplified(ground(ring), 0.3) for polygon in raster.blanks() for ring in polygon]
    title = f"V/m a {height} m dal suolo, {sight.check.averaging.label}, ogni {format_number(raster.step_m, 1)} m"
    title += "; velato dove manca il terreno" * bool(blanks)
    return svg.figure(
        f"Pianta del campo elettrico previsto a {height} m dal suolo",
        SIDE,
        SIDE + KEY_HEIGHT,
        _paper(ground),
        *drawing.bands(raster, sight.levels_vm, ground),
        path(
            blanks, fill=drawing.BLANK, fill_opacity=0.25, fill_rule="evenodd", stroke=OUTLINE, stroke_dasharray="2 3"
        ),
        path(ground.rings(low), stroke=svg.MUTED, stroke_width=0.4),
        path(ground.rings(high), fill=svg.INK, fill_opacity=0.3, fill_rule="evenodd", stroke=svg.INK, stroke_width=1),
        *_overlay(sight, ground, shapes, named=False),
        *drawing.colour_key(title, drawing.band_names(sight.levels_vm), 2, SIDE + 18, SIDE),
        *_symbols(sight),
    )


def _ground(sight: Sight) -> GroundFrame:
    return GroundFrame(0, 0, SIDE, sight.scene.inputs.radius_m)


def _paper(ground: GroundFrame) -> SafeString:
    return box(0.5, 0.5, ground.side - 1, ground.side - 1, fill="#fafbf8", stroke=svg.GRID)


def beams(sight: Sight, ground: GroundFrame, length: float) -> list[SafeString]:
    """The own antennas, with an arrow along the declared azimuth of each directional one."""
    parts = []
    for antenna in sight.own_antennas:
        x, y = ground.at(antenna.x, antenna.y)
        if any(carrier.pattern.peak_azimuth_deg is not None for carrier in antenna.carriers):
            turn = math.radians(antenna.azimuth_deg)
            head = [(0.8, -0.11), (1.0, 0.0), (0.8, 0.11)]
            tips = [
                (x + length * far * math.sin(turn + off), y - length * far * math.cos(turn + off)) for far, off in head
            ]
            parts += [line(x, y, *tips[1], stroke_width=length / 24), path([tips], decimals=2, fill=svg.INK)]
    masts = dict.fromkeys(ground.at(each.x, each.y) for each in sight.own_antennas)
    return parts + [_mast(x, y, length / 7) for x, y in masts]


def _mast(x: float, y: float, radius: float) -> SafeString:
    return dot(x, y, radius, fill=svg.INK, stroke=PAPER, stroke_width=radius / 3)


def _neighbour(x: float, y: float) -> SafeString:
    return path([[(x, y - 8), (x + 7, y + 5), (x - 7, y + 5)]], fill=svg.BLUE, stroke=PAPER, stroke_width=1.2)


def _target(x: float, y: float) -> list[SafeString]:
    cross = [[(x - 5, y - 5), (x + 5, y + 5)], [(x - 5, y + 5), (x + 5, y - 5)]]
    return [
        path(cross, closed=False, stroke=colour, stroke_width=width) for colour, width in ((PAPER, 5), ("#000", 2.4))
    ]


def _receptor(x: float, y: float, colour: str, *, sensitive: bool = False) -> SafeString:
    return box(x - 4, y - 4, 8, 8, fill=colour, stroke=SENSITIVE if sensitive else OUTLINE, stroke_width=1 + sensitive)


def _overlay(sight: Sight, ground: GroundFrame, shapes: Any, *, named: bool) -> list[SafeString]:
    site, view, worst = sight.site, sight.view, sight.view.assessment.worst
    sensitive = shapes[[each.sensitive for each in site.buildings]] if site.buildings else shapes
    parts = [
        dot(SIDE / 2, SIDE / 2, SIDE / 2 - 1, fill="none", stroke=svg.MUTED, stroke_dasharray="5 5"),
        path(ground.rings(sensitive), stroke=SENSITIVE, stroke_width=2.2),
    ]
    for each in (each for each in site.receptors if ground.holds(each.x, each.y) and each.key not in sight.unplaced):
        colour = colour_of(view.by_key[each.key].worst_floor.index)
        parts.append(_receptor(*ground.at(each.x, each.y), colour, sensitive=each.sensitive))
    parts += [_neighbour(*ground.at(e.x, e.y)) for e in sight.neighbours if e.distance_m and ground.holds(e.x, e.y)]
    parts += beams(sight, ground, BEAM_LENGTH)
    if named:
        labels = Labels(ground, 12.5)
        labels.keep_clear(SIDE / 2, SIDE / 2, 18)
        rows = sorted(
            (row for row in view.places if row.key not in sight.unplaced), key=lambda row: -row.worst_floor.index
        )
        rows = [row for row in rows if ground.holds(row.worst_floor.x, row.worst_floor.y)]
        chosen = dict.fromkeys([*rows[:PLACES_NAMED], *[row for row in rows if row.sensitive][:PLACES_NAMED]])
        for row in chosen:
            labels.keep_clear(*ground.at(row.worst_floor.x, row.worst_floor.y), 10)
        for row in chosen:
            text = f"{Truncator(row.name).chars(28)}: {field_text(row.worst_floor.e_vm)} V/m"
            parts += labels.beside(text, *ground.at(row.worst_floor.x, row.worst_floor.y))
    if ground.holds(worst.x, worst.y) and worst.key not in sight.unplaced:
        parts += _target(*ground.at(worst.x, worst.y))
    length_m = 100 * math.ceil(ground.half_m / 400)
    return [
        *parts,
        *drawing.north_arrow(SIDE - 34, 34, 36),
        *drawing.scale_bar(18, SIDE - 20, ground.per_m, length_m, 13),
    ]


def _symbols(sight: Sight) -> list[SafeString]:
    y = SIDE + 62
    entries = [
        ([_mast(12, y, 5)], "Impianto e fasci"),
        (_target(152, y), "Punto più esposto"),
        ([_receptor(292, y, PAPER)], "Ricettore"),
        ([_receptor(432, y, PAPER, sensitive=True)], "Scuola, ospedale"),
        *([([_neighbour(572, y)], "Altro impianto")] if sight.neighbours else []),
    ]
    return [
        part
        for i, (symbol, name) in enumerate(entries)
        for part in (*symbol, svg.text(name, 27 + 140 * i, y + 4, size=13))
    ]
