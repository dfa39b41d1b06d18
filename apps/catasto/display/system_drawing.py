"""A radiating system's elements, drawn to scale from above and from the south."""

import math
from collections.abc import Callable, Iterator

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from apps.common import svg
from apps.compliance.pattern_designs import Element, RadiatingSystem
from apps.formats.values.numbers import format_number

WIDTH, HEIGHT, HALF = 340, 290, 100.0
CENTRE_X, CENTRE_Y = 180.0, 145.0
ARROW = 22.0


def element_shares(system: RadiatingSystem) -> list[tuple[Element, float]]:
    """Each element, with its percentage of the power."""
    total = sum(each.share for each in system.elements)
    return [(each, 100 * each.share / total) for each in system.elements]


def system_plan(system: RadiatingSystem) -> SafeString:
    """The elements from above, with north at the top and a stroke along the azimuth of each that has a front."""
    return _view(_("Elementi dall'alto (Nord in alto)"), system, lambda each: (each.east_m, each.north_m), arrows=True)


def system_elevation(system: RadiatingSystem) -> SafeString:
    """The elements as seen from the south."""
    return _view(_("Elementi visti da Sud"), system, lambda each: (each.east_m, each.up_m), arrows=False)


def _view(
    title: str, system: RadiatingSystem, place: Callable[[Element], tuple[float, float]], *, arrows: bool
) -> SafeString:
    reach_m = max(system.wavelength_m / 4, *(abs(metres) for each in system.elements for metres in place(each)))
    across = svg.Scale(-reach_m, reach_m, CENTRE_X - HALF, CENTRE_X + HALF)
    up = svg.Scale(-reach_m, reach_m, CENTRE_Y + HALF, CENTRE_Y - HALF)
    marks = []
    for each in system.elements:
        x, y, turn = across(place(each)[0]), up(place(each)[1]), math.radians(each.azimuth_deg)
        if arrows and (system.panel or system.horizontal):
            tip = {"x2": x + ARROW * math.sin(turn), "y2": y - ARROW * math.cos(turn)}
            marks.append(svg.tag("line", x1=x, y1=y, **tip, stroke=svg.BLUE, stroke_width=2))
        marks.append(svg.tag("circle", cx=x, cy=y, r=4.5, fill=svg.BLUE, stroke="#fff"))
    heading = svg.text(title, CENTRE_X, 14, anchor="middle", size=12.5, font_weight=600)
    return svg.figure(title, WIDTH, HEIGHT, heading, *_grid(across, up), *dict.fromkeys(marks))


def _grid(across: svg.Scale, up: svg.Scale) -> Iterator[SafeString]:
    left, right, top, bottom = across.start - ARROW, across.end + ARROW, up.end - ARROW, up.start + ARROW
    for metres in across.ticks(5):
        x, y, label = across(metres), up(metres), f"{format_number(metres)} m"
        colour = svg.GRID if metres else svg.MUTED
        yield svg.tag("line", x1=x, y1=top, x2=x, y2=bottom, stroke=colour)
        yield svg.tag("line", x1=left, y1=y, x2=right, y2=y, stroke=colour)
        yield svg.text(label, x, bottom + 14, anchor="middle", size=11, fill=svg.MUTED)
        yield svg.text(label, left - 5, y + 4, anchor="end", size=11, fill=svg.MUTED)
