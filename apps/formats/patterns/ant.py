"""Radio Mobile (.ant): one relative gain in dB a line, for each degree, and nothing else.

360 lines run clockwise from boresight. Version 2 adds the front vertical half, from the zenith down; version 3 goes on
from there round the whole circle.
"""

from collections.abc import Sequence

from apps.formats.errors import FormatError
from apps.formats.patterns.lines import TextLine, check_last_value, number
from apps.formats.patterns.raw import CutScale, Member, RawCut, RawPattern

_LINE_COUNTS = (360, 540, 541, 720)
_SNIFF_LINES = 50


def recognises(lines: Sequence[TextLine]) -> bool:
    """Whether the first lines are nearly all single numbers, as in a Radio Mobile file."""
    head = lines[:_SNIFF_LINES]
    bare = [line for line in head if line.is_numeric and not set(line.text) & set(" ;") and line.text.count(",") < 2]
    return len(bare) > 0.9 * len(head)


def read(lines: Sequence[TextLine]) -> list[Member]:
    """The one pattern of a Radio Mobile file."""
    values = [number(line.text, line.row) for line in lines]
    if len(values) not in _LINE_COUNTS:
        raise FormatError(
            f"il file contiene {len(values)} valori, mentre un diagramma Radio Mobile ne ha 720 (541 o 360 nelle "
            "versioni precedenti): è troncato o è stato modificato."
        )
    check_last_value(lines)
    horizontal, vertical = values[:360], values[360:]
    raw = RawPattern(
        RawCut(range(360), horizontal, CutScale.RELATIVE_DB),
        RawCut(range(-90, len(vertical) - 90), vertical, CutScale.RELATIVE_DB) if vertical else None,
    )
    return [Member.of(raw)]
