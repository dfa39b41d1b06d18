"""PMM/Narda 8055 and 8057 fixed stations. The layouts come from an agency's reader: no real file has been seen.

Rows are `dd/mm/yyyy;hh:mm;[flag;]value;peak`, where anything in the flag marks the sample invalid. Older exports are
blank-separated, leave out a repeated date and mark invalid samples with `*`. The peak is not read.
"""

import re
from collections import Counter

from apps.formats.logs import log_notes, preamble
from apps.formats.logs.cells import LOOKS_LIKE_VALUE
from apps.formats.logs.collector import CUT_OFF, UNREADABLE, Collector
from apps.formats.logs.lines import DateCarrier
from apps.formats.logs.log import LogFormat
from apps.formats.logs.preamble import stated
from apps.formats.logs.source import LogSource
from apps.formats.values.text import fold

_DATE, _TIME = r"\d\d?/\d\d?/\d{2,4}", r"\d\d?:\d\d(?::\d\d)?"
_VALUE = r"[<>]?-?\d[\d.,]*+|LOW|OVR|OVER"
_ROW = re.compile(rf"^ *{_DATE} *; *{_TIME} *;", re.M | re.ASCII)
_OLD_ROW = re.compile(
    rf"^[ \t*]*+(?:({_DATE})[ \t*]++)?({_TIME})[ \t*]++(?:({_VALUE})(?:[ \t*]++({_VALUE}))?[ \t*]*+)?$",
    re.M | re.ASCII | re.I,
)
_STARTS_AS_ROW = re.compile(r" *\S?\d\S{0,2}/")
_HEADER = re.compile(r"^[^\w\n]*(?:(?:dat[ae]|giorno)\W+(?:ora|time)\b|[^\d;\n]+;[^\d;\n]+;.*\w).*", re.M | re.I)
_OWN_HEADINGS = re.compile(
    r"(?:dat[ae]|giorno) (?:ora|orario|time) (?:flag |stato )?"
    r"(?:(?:valore|value|campo|rms|avg|medi[ao]|e|\w{0,3}v m) )+"
    r"(?:(?:picco|peak|max) (?:\w{0,3}v m )?)?"
)

Sample = tuple[str, str, str, bool, bool]  # date, time, value, invalid, whether anything follows the value


def _first_row(head: str) -> re.Match[str] | None:
    return _ROW.search(head) or next((row for row in _OLD_ROW.finditer(head) if row[1] and row[3]), None)


def recognises(source: LogSource) -> bool:
    """Whether the file has rows of this shape, under the station's own headings or none.

    With neither headings nor the station's name, rows with more figures than a value and its peak are not its own.
    """
    first = _first_row(source.head)
    if first is None:
        return False
    above = source.head[: first.start()]
    if headers := _HEADER.findall(above):
        return _OWN_HEADINGS.fullmatch(fold(headers[-1]) + " ") is not None
    cells = source.head[first.start() :].partition("\n")[0].split(";")[2:]
    return bool(stated(preamble.STATION, above)) or sum(bool(LOOKS_LIKE_VALUE.fullmatch(cell)) for cell in cells) <= 2


def read(source: LogSource, out: Collector) -> None:
    """Read a PMM 8055 or 8057 log into `out`. With no unit stated, values are taken as V/m, with a warning."""
    first = _first_row(source.head)
    assert first is not None
    above, below = source.head[: first.start()], source.head[first.start() :].split("\n")[:500]
    split = _Semicolons(below) if first.re is _ROW else _split_old
    has_peak = sum(sample[4] for line in below[:-1] or below if (sample := split(line))) * 2 >= max(len(below) - 1, 1)
    out.format = LogFormat.PMM_8055 if has_peak or stated(preamble.STATION, above) else LogFormat.TABLE
    preamble.describe(above, out)
    if not preamble.read_unit(above, out):
        out.warn(log_notes.FIRST_VALUE_IN_VM())

    above_rows, dates = above.count("\n"), DateCarrier(out)
    for block in source.blocks():
        samples = []
        for row, line in enumerate(block.text.split("\n"), block.row):
            sample = split(line)
            if row <= above_rows and not sample and not _STARTS_AS_ROW.match(line):
                continue
            if sample is None:
                if line.strip(" \t;\x00\x1a"):
                    out.drop(row, CUT_OFF if block.unended else UNREADABLE)
                    dates.notice(line)
            elif block.unended and not sample[4] and (has_peak or not out.is_whole(sample[2])):
                out.drop(row, CUT_OFF)
            else:
                samples.append((row, dates.of(sample[0], sample[1]), *sample[1:4]))
        if samples:
            rows, days, times, values, invalid = zip(*samples, strict=True)
            out.add(rows, days, times, values, invalid=invalid)


def _split_old(line: str) -> Sample | None:
    found = _OLD_ROW.match(line)
    return found and (found[1] or "", found[2], found[3] or "", "*" in line, bool(found[4]))


class _Semicolons:
    """Splits rows, having learnt from the first ones whether the file has the flag column."""

    def __init__(self, lines: list[str]) -> None:
        rows = [line.rstrip("; ").split(";") for line in lines if _ROW.match(line)]
        flagged = [len(row) for row in rows if len(row) > 3 and not LOOKS_LIKE_VALUE.fullmatch(row[2])]
        self.flagged_width = Counter(flagged).most_common(1)[0][0] if flagged else 0
        if len(flagged) * 2 <= len(rows) and self.flagged_width <= 4:
            self.flagged_width = 0

    def __call__(self, line: str) -> Sample | None:
        cells = line.split(";")
        if len(cells) < 3 or line.count("/") > 2 + line.count("/m") or not line.strip("; "):
            return None
        third = cells[2].strip()
        if self.flagged_width:
            has_flag = len(line.rstrip("; ").split(";")) >= self.flagged_width or not LOOKS_LIKE_VALUE.fullmatch(third)
        else:
            has_flag = bool(third) and len(cells) > 3 and not LOOKS_LIKE_VALUE.fullmatch(third)
        value = 3 if has_flag else 2
        if len(cells) <= value:
            return None
        return cells[0].strip(), cells[1], cells[value], has_flag and bool(third), len(cells) > value + 1
