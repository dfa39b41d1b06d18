"""EDX (.pat): `'name', gain in dBi, 1 (E/E0) or 2 (dB)`, the horizontal rows, 999, then vertical slices.

A slice is the front half of a vertical cut at one azimuth, with elevation positive up.
"""

import re
from collections.abc import Sequence

import numpy as np

from apps.formats.errors import FormatError
from apps.formats.patterns.lines import TextLine, check_last_value, number
from apps.formats.patterns.raw import MAX_POINTS, CutScale, Member, RawCut, RawPattern, check_count

_HEADER = re.compile(r"['‘’](.{0,200})['‘’][ ,;]+([^ ,;]+(?:,\d+)??)[ ,;]+(\d)")
_END_OF_HORIZONTAL = re.compile(r"999(?:\.0*)?")
_SCALES = {"1": CutScale.FIELD, "2": CutScale.RELATIVE_DB}


def recognises(lines: Sequence[TextLine]) -> bool:
    """Whether the first line is the header of an EDX file."""
    return _HEADER.fullmatch(lines[0].text) is not None


def read(lines: Sequence[TextLine]) -> list[Member]:
    """The one pattern of an EDX file. Of several vertical slices, the highest field at each angle is used."""
    name, gain, kind = _HEADER.findall(lines[0].text)[0]
    if kind not in _SCALES:
        raise FormatError("il tipo dei valori deve essere 1 (campo relativo) o 2 (dB).", row=lines[0].row)
    end = next((index for index, line in enumerate(lines) if _END_OF_HORIZONTAL.fullmatch(line.text)), len(lines))
    if end >= len(lines) - 1:
        raise FormatError(
            "dopo il diagramma orizzontale mancano la riga 999 o i dati verticali: il file è troncato. Scaricarlo di "
            "nuovo dal costruttore."
        )
    points = [line.pair() for line in lines[1:end]]
    slices = _slices(lines[end + 1], lines[end + 2 :])
    note = (
        f"Il file contiene {len(slices)} sezioni verticali: per ogni elevazione si usa, in tutte le direzioni, quella "
        "con il campo più alto."
    )
    raw = RawPattern(
        RawCut([angle for angle, _ in points], [value for _, value in points], _SCALES[kind]),
        _envelope(slices, _SCALES[kind]) if slices else None,
        name=name.strip(),
        gain_dbi=number(gain, lines[0].row),
        warnings=(note,) if len(slices) > 1 else (),
    )
    return [Member.of(raw)]


def _slices(counts: TextLine, lines: Sequence[TextLine]) -> list[list[tuple[float, float]]]:
    slice_count, row_count = counts.pair("il numero delle sezioni verticali e quello dei loro valori")
    groups: list[list[TextLine]] = []
    for line in lines:
        if len(line.fields) == 1 or not groups:
            number(line.text, line.row)  # the slice's azimuth
            groups.append([line])
        else:
            groups[-1].append(line)
    for title, *rows in groups:
        check_count("la sezione verticale", row_count, len(rows), title.row)
    if len(groups) != slice_count or (groups and not row_count):
        raise FormatError(
            f"sono dichiarate {slice_count:g} sezioni verticali ma quelle complete non sono altrettante: il file è "
            "troncato o è stato modificato.",
            row=counts.row,
        )
    check_last_value(groups[-1][1:] if groups else [])
    return [sorted(line.pair() for line in rows) for _, *rows in groups]


def _envelope(slices: list[list[tuple[float, float]]], scale: CutScale) -> RawCut:
    elevations = np.unique([elevation for points in slices for elevation, _ in points])
    if len(elevations) > MAX_POINTS:
        raise FormatError(f"le sezioni verticali superano il limite di {MAX_POINTS} angoli.")
    highest = np.full(len(elevations), -np.inf)
    for points in slices:
        angles, values = np.array(points).T
        highest = np.maximum(highest, np.interp(elevations, angles, values))
    return RawCut((-elevations).tolist(), highest.tolist(), scale)
