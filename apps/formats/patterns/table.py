"""A plain table of angle against dB or E/E0, as Allegato 1 asks for it: a CSV file or a spreadsheet.

The two cuts stand side by side, under one column of angles or one each, or one below the other with a `piano` column.
"""

from dataclasses import dataclass

import numpy as np

from apps.compliance.patterns import DIPOLE_GAIN_DBI
from apps.formats.errors import FormatError
from apps.formats.patterns.raw import MAX_POINTS, CutScale, Member, RawCut, RawPattern
from apps.formats.tabular.table import DeclaredColumn, Row, Table, bind, read_raw
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import Dimension

_HORIZONTAL = ("orizzontale", "horizontal", "orizz", "h")
_VERTICAL = ("verticale", "vertical", "vert", "v")
_QUANTITIES = (
    "attenuazione",
    "att",
    "campo relativo",
    "campo",
    "e/e0",
    "guadagno",
    "db",
    "valore",
    "attenuation",
    "gain",
)
_SCALES = "db dbi dbd e e0 eo 0 emax p p0 pmax potenza relativo relativa relative field power plane pattern loss"


def _number(name: str, aliases: tuple[str, ...], units: tuple[Dimension, ...] = ()) -> DeclaredColumn:
    beginnings = [f"{alias}*" for alias in (name, *aliases)] if not units else aliases
    qualifiers = "" if units else _SCALES
    return DeclaredColumn(
        name,
        beginnings,
        "number",
        units,
        required=False,
        plausible=lambda value: abs(value) < 1000,
        qualifiers=qualifiers,
    )


def _cut_column(names: tuple[str, ...]) -> DeclaredColumn:
    prefixed = (f"{word} {name}" for word in (*_QUANTITIES, "piano", "diagramma") for name in names)
    return _number(names[0], (*names[1:], *prefixed))


_ANGLE = (Dimension.ANGLE,)
_COLUMNS = (
    _number("angolo", ("angle", "gradi", "grado", "deg"), _ANGLE),
    _number("azimut", ("azimuth", "angolo orizzontale", "angolo h"), _ANGLE),
    _number("elevazione", ("elevation", "angolo di elevazione"), _ANGLE),
    _number("depressione", ("angolo di depressione", "sotto l'orizzonte"), _ANGLE),
    _number("angolo verticale", ("angolo v",), _ANGLE),
    DeclaredColumn("piano", ("taglio", "plane", "cut"), required=False),
    _cut_column(_HORIZONTAL),
    _cut_column(_VERTICAL),
    _number("valore", _QUANTITIES),
)


@dataclass(frozen=True)
class _Plane:
    rows: list[Row]
    angle: str
    value: str


def read(data: bytes) -> list[Member]:
    """The pattern in a table, or nothing if the data is no table with these columns."""
    try:
        raw = read_raw(data, _COLUMNS, max_rows=2 * MAX_POINTS)
    except FormatError:
        if data.startswith((b"PK", b"\xd0\xcf")):  # a spreadsheet, whose own fault is the useful message
            raise
        return []
    if not raw.match(_COLUMNS).keys() & {"angolo", "azimut", "elevazione", "orizzontale", "verticale"}:
        return []
    table = bind(raw, _COLUMNS)
    horizontal, vertical = _planes(table)
    vertical_cut = _cut(table, vertical, sense=-1 if vertical.angle == "elevazione" else 1)
    # Rows from 0 to 359 are the MSI layout; elsewhere only the heading can tell up from down.
    known = vertical.angle in ("elevazione", "depressione") or min(vertical_cut.angles_deg) >= 0
    pattern = RawPattern(_cut(table, horizontal), vertical_cut, vertical_sense_known=known, warnings=tuple(table.notes))
    return [Member.of(pattern)]


def _planes(table: Table) -> tuple[_Plane, _Plane]:
    found = table.headings
    if {"piano", "angolo", "valore"} <= found.keys():
        planes = _Plane([], "angolo", "valore"), _Plane([], "angolo", "valore")
        for row in table.rows:
            name = fold(row["piano"] or "")
            if name not in (*_HORIZONTAL, *_VERTICAL):
                raise FormatError([table.problem(row, "piano", "scrivere «orizzontale» oppure «verticale».")])
            planes[name in _VERTICAL].rows.append(row)
        return planes
    azimuth = next((name for name in ("azimut", "angolo") if name in found), None)
    elevation = next(
        (name for name in ("elevazione", "depressione", "angolo verticale", "angolo") if name in found), None
    )
    if not (azimuth and elevation and {"orizzontale", "verticale"} <= found.keys()):
        raise FormatError(
            "la tabella deve contenere entrambi i diagrammi, nelle colonne «angolo», «orizzontale» e «verticale» "
            "oppure «piano», «angolo» e «valore», con l'unità (dB o E/E0) nell'intestazione.",
            row=table.header_row,
        )
    return _Plane(table.rows, azimuth, "orizzontale"), _Plane(table.rows, elevation, "verticale")


def _cut(table: Table, plane: _Plane, sense: int = 1) -> RawCut:
    points: dict[float, float] = {}
    for row in plane.rows:
        angle, value = row[plane.angle], row[plane.value]
        if value is None:
            continue
        if angle is None or sense * angle in points:
            cause = "manca l'angolo." if angle is None else f"l'angolo {format_number(angle)}° è ripetuto."
            raise FormatError([table.problem(row, plane.angle, cause)])
        points[sense * angle] = value
    heading = table.headings[plane.value]
    if len(points) < 2:
        raise FormatError("mancano i valori di uno dei due diagrammi.", column=heading)
    angles = sorted(points)
    missing = angles[0] + 360 - angles[-1]
    # A table declares no row count, so only its own step shows that its last rows are lost.
    if max(map(abs, angles)) > 90 and missing > 1.01 * np.diff(angles).max():
        raise FormatError(
            f"gli angoli vanno da {format_number(angles[0])}° a {format_number(angles[-1])}° e non chiudono il giro: "
            "la tabella è incompleta. Il solo diagramma verticale può fermarsi al semipiano frontale, da -90° a 90°.",
            column=heading,
        )
    return _scaled(heading, angles, [points[angle] for angle in angles])


def _scaled(heading: str, angles: list[float], values: list[float]) -> RawCut:
    """The heading gives the unit. Decibels may be written as losses or as negative gains, and are the default."""
    words = f" {fold(heading)} "
    if " dbi " in words or " dbd " in words:
        offset = DIPOLE_GAIN_DBI if " dbd " in words else 0.0
        return RawCut(angles, [value + offset for value in values], CutScale.ABSOLUTE_DBI)
    if " db " not in words:
        linear = [value / 100 for value in values] if "%" in heading else values
        if any(word in words for word in (" p p0 ", " p pmax ", " potenza ")):
            return RawCut(angles, linear, CutScale.POWER)
        if "%" in heading or any(word in words for word in (" e e0 ", " e e 0 ", " e eo ", " e emax ", " campo ")):
            return RawCut(angles, linear, CutScale.FIELD)
        if any(bracket in heading for bracket in "(["):
            raise FormatError(f"l'unità in {quoted(heading)} non è prevista: usare dB, dBi, dBd, E/E0 o P/P0.")
    return RawCut(angles, values, CutScale.LOSS_DB if max(values) >= -min(values) else CutScale.RELATIVE_DB)
