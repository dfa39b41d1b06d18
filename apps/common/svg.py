"""Charts as inline SVG, the same in pages and PDFs. Text is always escaped, and styling is by attribute alone."""

import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe

from apps.formats.values.text import xml_text

INK = "#17324d"
MUTED = "#5c6f82"
GRID = "#d9dee3"
BLUE = "#0066cc"
GREEN = "#00734a"
AMBER = "#995c00"
RED = "#b32d43"
SERIES = (BLUE, "#e08a00", "#008758", "#8a4fbf", "#0b9cb0", "#cc5490", "#6b7f1a", "#8c5a3c")
FONT = "'Titillium Web', 'DejaVu Sans', sans-serif"


def tag(name: str, *children: Any, **attributes: Any) -> SafeString:
    """An element. `stroke_width=1` gives stroke-width="1"; children that are not elements are text."""
    pairs = (
        (key.rstrip("_").replace("_", "-"), f"{value:.2f}" if isinstance(value, float) else str(value))
        for key, value in attributes.items()
        if value is not None
    )
    content = "".join(conditional_escape(child) for child in children)
    written = "".join(f' {html.escape(key)}="{_attribute(value)}"' for key, value in pairs)
    return mark_safe(f"<{name}{written}>{content}</{name}>")


def _attribute(value: str) -> str:
    return value if isinstance(value, SafeString) else html.escape(value)


def text(content: Any, x: float, y: float, *, anchor: str = "start", size: float = 12, **attributes: Any) -> SafeString:
    """A text element at (x, y), in the charts' font and, by default, their ink."""
    attributes.setdefault("fill", INK)
    return tag("text", content, x=x, y=y, text_anchor=anchor, font_size=size, font_family=FONT, **attributes)


def points(pairs: Iterable[tuple[float, float]]) -> str:
    """Coordinates as the `points` attribute of a polyline or a polygon."""
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)


def figure(label: Any, width: float, height: float, *children: Any, **attributes: Any) -> SafeString:
    """The root element. `label` says what the picture shows to those who cannot see it."""
    attributes.setdefault("class_", "chart")
    box = f"0 0 {width:g} {height:g}"
    title = tag("title", label)
    whole = tag("svg", title, *children, xmlns="http://www.w3.org/2000/svg", viewBox=box, role="img", **attributes)
    return mark_safe(xml_text(whole))


@dataclass(frozen=True)
class Scale:
    """Maps values from `low`…`high` to picture coordinates `start`…`end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / ((self.high - self.low) or 1) * (self.end - self.start)

    def ticks(self, about: int = 6) -> list[float]:
        """Round values within the range, 1, 2 or 5 times a power of ten apart."""
        rough = ((self.high - self.low) or 1) / about
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        steps = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return [float(f"{index * step:.10g}") for index in steps]
