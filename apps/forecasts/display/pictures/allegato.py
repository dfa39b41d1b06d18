"""The map of the linee guida's Allegato 1: 300 m around the impianto at 1:1500. One unit is a millimetre of paper."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from apps.common import svg
from apps.compliance.forecast.surfaces import footprints
from apps.compliance.law.regimes import Place
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures import drawing
from apps.forecasts.display.pictures.drawing import OUTLINE, PAPER, SENSITIVE, GroundFrame, Labels, box, dot, line, path
from apps.forecasts.display.pictures.plans import beams
from apps.forecasts.display.wording import position_text
from apps.formats.gis.contours import contour_levels, contour_lines
from apps.formats.values.numbers import format_number

SCALE = 1500
RADIUS_M = 300
# css/forecasts-pdf.css gives the picture this size on an A2 page.
WIDTH_MM, HEIGHT_MM = 404, 490
SIDE_MM = 2 * RADIUS_M * 1000 / SCALE
MARGIN_MM = (WIDTH_MM - SIDE_MM) / 2
BUILDING, SCHOOL, CONTOUR, PUBLIC = "#dfe3e7", "#ead9f7", "#a8702c", "#7cc79f"
NAMES_SHOWN = 12
# 2 mm of paper: finer cells would only make the contour lines ragged.
CONTOUR_STEP_M = 3.0


def allegato_map(sight: Sight) -> SafeString:
    """The SVG map of Allegato 1. It shows no field, and no impianto but the one that the forecast is about."""
    x_m, y_m = np.mean([(each.x, each.y) for each in sight.own_antennas], axis=0).tolist()
    ground = GroundFrame(MARGIN_MM, MARGIN_MM, SIDE_MM, RADIUS_M, x_m, y_m)
    labels, middle = Labels(ground, 3.2), WIDTH_MM / 2
    labels.keep_clear(middle, middle, 14)
    contours, interval = _contours(sight, ground)
    rings = [
        dot(middle, middle, m * ground.per_m, fill="none", stroke=svg.BLUE, stroke_width=0.3) for m in (100, 200, 300)
    ]
    ring_names = [
        svg.text(f"{m} m", middle + 1, middle - m * ground.per_m + 4, size=3.2, fill=svg.BLUE) for m in (100, 200, 300)
    ]
    return svg.figure(
        f"Mappa in scala 1:{SCALE} del territorio entro {RADIUS_M} m dall'impianto",
        WIDTH_MM,
        HEIGHT_MM,
        *contours,
        *_buildings(sight, ground, labels),
        *rings,
        *ring_names,
        *_receptors(sight, ground, labels),
        *beams(sight, ground, 16),
        box(MARGIN_MM, MARGIN_MM, SIDE_MM, SIDE_MM, fill="none", stroke=svg.INK, stroke_width=0.4),
        *drawing.north_arrow(WIDTH_MM - 26, 22, 22),
        svg.text("Nord geografico", WIDTH_MM - 26, 50, anchor="middle", size=4),
        *_key(sight, ground, interval),
        class_="allegato",
    )


def _contours(sight: Sight, ground: GroundFrame) -> tuple[list[SafeString], str]:
    import shapely

    terrain = sight.scene.terrain
    if terrain is None:
        return [], "Curve di livello non disponibili: manca un modello del terreno."
    every = max(1, round(CONTOUR_STEP_M / terrain.step_m))
    east, north, heights_m = (each[::every, ::every] for each in (*terrain.nodes(), terrain.known_heights_m()))
    levels = contour_levels(heights_m, max_levels=30)
    parts = []
    for contour in contour_lines(east, north, heights_m, levels):
        pieces = shapely.get_parts(
            ground.clipped([shapely.LineString(each) for each in contour.lines if len(each) > 1])
        )
        lines = [drawing.simplified(ground(shapely.get_coordinates(each)), 0.08) for each in pieces if each.length > 3]
        parts.append(path(lines, closed=False, decimals=2, stroke=CONTOUR, stroke_width=0.2))
        if lines:
            longest = max(pieces, key=lambda each: each.length)
            for along in (0.12, 0.88):
                x, y = ground.at(*longest.interpolate(along, normalized=True).coords[0])
                parts.append(box(x - 3, y - 1.5, 6, 3, fill=PAPER))
                parts.append(svg.text(format_number(contour.level), x, y + 1, anchor="middle", size=2.8, fill=CONTOUR))
    if len(levels) < 2:
        return parts, "Terreno pianeggiante: il dislivello nell'area è inferiore a 2 m."
    partial = " Il modello del terreno non copre tutta l'area." if terrain.filled else ""
    return parts, f"Curve di livello ogni {format_number(levels[1] - levels[0])} m, quote in m s.l.m.{partial}"


def _buildings(sight: Sight, ground: GroundFrame, labels: Labels) -> Iterator[SafeString]:
    import shapely

    buildings = sight.site.buildings
    if not buildings:
        return
    shapes: Any = ground.clipped(footprints(sight.site).shapes)
    for sensitive, fill, stroke in ((False, BUILDING, OUTLINE), (True, SCHOOL, SENSITIVE)):
        rings = ground.rings(shapes[[each.sensitive is sensitive for each in buildings]])
        yield path(rings, decimals=2, fill=fill, fill_rule="evenodd", stroke=stroke, stroke_width=0.25)
    cited = {row.key for row in sight.view.places[:NAMES_SHOWN]}
    cited |= {each.spot.key or "" for each in sight.view.assessment.proposals}
    inner = zip(buildings, shapely.point_on_surface(shapes), strict=True)
    placed = [(building, *ground.at(point.x, point.y)) for building, point in inner if not point.is_empty]
    for building, x, y in placed:
        labels.keep_clear(x, y, 1.5)
        yield svg.text(f"{building.floor_count}{'' if building.floors else '*'}", x, y + 1.1, anchor="middle", size=3.2)
    for building, x, y in placed:
        if building.sensitive or building.key in cited:
            yield from labels.beside(Truncator(building.name).chars(40), x, y - 2.2)


def _receptor_symbol(x: float, y: float, *, public: bool, sensitive: bool, unfinished: bool) -> SafeString:
    edge = {"stroke": SENSITIVE if sensitive else svg.INK, "stroke_width": 0.45}
    if unfinished:
        return box(x - 1.6, y - 1.6, 3.2, 3.2, fill=PAPER, stroke_dasharray="0.8 0.5", **edge)
    if public:
        return dot(x, y, 1.8, fill=PUBLIC, **edge)
    return box(x - 1.6, y - 1.6, 3.2, 3.2, fill=SCHOOL if sensitive else svg.MUTED, **edge)


def _receptors(sight: Sight, ground: GroundFrame, labels: Labels) -> Iterator[SafeString]:
    placed = (each for each in sight.scene.inputs.receptors if each.key not in sight.unplaced)
    for each in (each for each in placed if ground.holds(each.x, each.y)):
        x, y = ground.at(each.x, each.y)
        public = each.place is not Place.DWELLING
        yield _receptor_symbol(x, y, public=public, sensitive=each.sensitive, unfinished=each.under_construction)
        floors = f"{each.floors} {'piano' if each.floors == 1 else 'piani'}"
        if each.by_height:
            yield from labels.beside(f"{each.name} (a {format_number(each.floor_m or 0.0, 0)} m dal suolo)", x, y)
            continue
        yield from labels.beside(f"{Truncator(each.name).chars(40)} ({floors})", x, y) or [
            svg.text(each.floors, x + 2.4, y + 1.1, size=3.2)
        ]


def _key(sight: Sight, ground: GroundFrame, contours: str) -> list[SafeString]:
    top, left, site = WIDTH_MM + 10, MARGIN_MM + 4, sight.scene.inputs.site
    latitude, longitude = map(float, sight.scene.inputs.frame.to_geographic(ground.x_m, ground.y_m))
    plain = {"public": False, "sensitive": False, "unfinished": False}
    x, rows = 200, [top + 8 * i for i in range(8)]
    entries = [
        (dot(x, rows[0], 2.2, fill=svg.INK), "Punto di installazione; le frecce sono gli azimut delle antenne"),
        (
            box(x - 3, rows[1] - 2, 6, 4, fill=BUILDING, stroke=OUTLINE, stroke_width=0.25),
            "Edificio, con il numero di piani fuori terra (* se stimato dall'altezza)",
        ),
        (box(x - 3, rows[2] - 2, 6, 4, fill=SCHOOL, stroke=SENSITIVE, stroke_width=0.4), "Scuola, asilo, ospedale"),
        (_receptor_symbol(x, rows[3], **plain), "Abitazione o altro luogo di permanenza, censito come ricettore"),
        (_receptor_symbol(x, rows[4], **plain | {"unfinished": True}), "Edificio in costruzione"),
        (_receptor_symbol(x, rows[5], **plain | {"public": True}), "Luogo di pubblico accesso"),
        (line(x - 3, rows[6], x + 3, rows[6], stroke=CONTOUR, stroke_width=0.3), contours),
        (line(x - 3, rows[7], x + 3, rows[7], stroke=svg.BLUE, stroke_width=0.3), "Distanza dall'impianto"),
    ]
    facts = (
        Truncator(", ".join(dict.fromkeys(filter(None, (site.name, site.address, site.comune_name))))).chars(90),
        f"Centro della mappa (RDN2008): {position_text(latitude, longitude)}",
        "La scala vale stampando su foglio A2 al 100 %, senza adattare alla pagina.",
    )
    return [
        svg.text(f"Scala 1:{SCALE}", left - 4, top + 3, size=8, font_weight=700),
        *drawing.scale_bar(left, top + 15, ground.per_m, 200, 4),
        *(svg.text(text, left - 4, top + 30 + 7 * i, size=4) for i, text in enumerate(facts)),
        *(
            part
            for (mark, name), y in zip(entries, rows, strict=True)
            for part in (mark, svg.text(name, x + 7, y + 1.4, size=4))
        ),
    ]
