"""Quicker drawing of the SVG that `apps.common.svg` writes. Import it only where a PDF is rendered.

WeasyPrint parses an inline picture as HTML, lays out its text one letter at a time, and reads a path with several
regular expressions for each point: with a city map that is half of a document's cost. Here pictures become files, and
a whole label or line is drawn at once. This uses WeasyPrint's inner functions, so it is held to one major version.
"""

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from weasyprint import svg
from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.draw.text import draw_emojis, draw_first_line
from weasyprint.matrix import Matrix
from weasyprint.svg.text import Style, TextBox
from weasyprint.text.line_break import split_first_line

_any_path = svg.TAGS["path"]
_POINT = r"-?\d+(?:\.\d+)? -?\d+(?:\.\d+)?"
_STRAIGHT_LINES = re.compile(rf"(?:M{_POINT}(?:L{_POINT})*Z?)+", re.ASCII)
_STEP = re.compile(rf"([ML])({_POINT})|Z")
_ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
_FIGURE = re.compile(r'<svg(?P<attributes> xmlns="[^>]*)><title>(?P<title>[^<]*)</title>.*?</svg>', re.DOTALL)
_CLASS = re.compile(r' class="[^"]*"')


class PagePictures:
    """A page whose figures are `<img>` elements, with the bytes and type behind each of their addresses."""

    def __init__(self, html: str) -> None:
        self.files: dict[str, tuple[bytes, str]] = {}
        self.html = _FIGURE.sub(self._lifted, html)

    def _lifted(self, figure: re.Match[str]) -> str:
        url = f"picture:{len(self.files)}"
        self.files[url] = figure[0].encode(), "image/svg+xml"
        classes = "".join(_CLASS.findall(figure["attributes"]))
        return f'<img src="{url}" alt="{figure["title"]}"{classes}>'

    @contextmanager
    def all_drawn(self) -> Iterator[None]:
        """Raise ValueError at the end of the block if a picture failed to draw in it.

        WeasyPrint only logs a picture that fails halfway, and would give a document with part of it missing.
        """
        failed = []

        def watch(record: logging.LogRecord) -> bool:
            if str(record.msg).startswith("Failed to render SVG"):
                failed.append(record.getMessage())
            return True

        logger = logging.getLogger("weasyprint")
        logger.addFilter(watch)
        try:
            yield
        finally:
            logger.removeFilter(watch)
        if failed:
            raise ValueError(failed[0])


def _path(picture: Any, node: Any, font_size: float) -> None:
    """PDF has the same three operators, written after their points."""
    drawn = node.get("d", "")
    if not _STRAIGHT_LINES.fullmatch(drawn):
        _any_path(picture, node, font_size)
        return
    steps = (f"{point} {letter.lower()}" if letter else "h" for letter, point in _STEP.findall(drawn))
    picture.stream.stream.append("\n".join(steps).encode())


def _text(picture: Any, node: Any, font_size: float) -> None:
    """One line at one position, which is all that `apps.common.svg.text` can ask for."""
    if not (node.text or "").strip():
        return
    style = Style(INITIAL_VALUES)
    style.font_config = picture.font_config
    style["font_family"] = [name.strip(" \"'") for name in node.get("font-family", "sans-serif").split(",")]
    style["font_weight"], style["font_size"] = int(node.get("font-weight", 400)), font_size
    style["font_variant_ligatures"] = "none"
    layout, _length, _resume, width, _height, baseline = split_first_line(
        " ".join(node.text.split()), style, picture.context, math.inf, 0
    )
    x, y = picture.point(node.get("x"), node.get("y"), font_size)
    x -= width * _ANCHORS[node.get("text-anchor", "start")]
    box = TextBox(layout, style)
    box.baseline = baseline
    paints = picture.set_graphical_state(node, font_size)
    picture.stream.begin_text()
    picture.fill_stroke(*paints, text=True)
    layout.reactivate(style)
    emojis = draw_first_line(picture.stream, box, "none", "none", Matrix(d=-1, e=x, f=y))
    picture.stream.end_text()
    draw_emojis(picture.stream, style, x, y, emojis)


svg.TAGS.update(path=_path, text=_text)
