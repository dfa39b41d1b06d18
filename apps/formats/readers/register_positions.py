"""Which columns of a register hold the position, and in which reference system each row is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.geo.coordinate_text import parse_degrees, parse_metres
from apps.formats.geo.coordinates import SYSTEMS, Position, get_system, parse_position
from apps.formats.gis.crs import MissingCrsError
from apps.formats.readers.register_angles import NORTHINGS_M, mangled_latitude, why_mangled
from apps.formats.tabular.cells import Cell, cell_text
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.text import fold, quoted

ASSUMED_EPSG = 4326

_ANGLES, _METRES = ("latitude", "longitude"), ("north", "east")
_WHOLE_DEGREES = re.compile(r"\d+°?")
_OLD_DATUM = re.compile(r"\b(ed ?(19)?50|roma ?(19)?40|monte mario|gauss|boaga)\b")
_NAMED = {fold(system.label).replace(" ", ""): epsg for epsg, system in SYSTEMS.items()} | {
    "wgs84": 4326,
    "rdn2008": 6706,
    "etrf2000": 6706,
    "etrs89": 4258,
    "ed50": 4230,
    "gaussboagaovest": 3003,
    "gaussboagaest": 3004,
}


@dataclass(frozen=True)
class Filed:
    """A position as the register has it, and in RDN2008. `numbers` do not depend on the spelling or on the datum."""

    north: str
    east: str
    epsg: int
    position: Position
    numbers: str
    coarse: bool


def coordinate_fields(mapping: Mapping[str, int], epsg: int | None) -> tuple[str, str] | None:
    """The fields to read as (north, east). Of two pairs, north and east go with a projected or a per-row system."""
    as_filed = "epsg" in mapping or (epsg is not None and get_system(epsg).projected)
    pairs = (_METRES, _ANGLES) if as_filed else (_ANGLES, _METRES)
    return next((pair for pair in pairs if all(name in mapping for name in pair)), None)


def why_epsg_is_needed(raw: RawTable, mapping: Mapping[str, int]) -> str:
    """Why the user must state the file's reference system, in Italian.

    It is empty where the file states its system, or has degrees and no sign of a datum other than WGS84's.
    """
    pair = coordinate_fields(mapping, None)
    if pair is None or "epsg" in mapping or epsg_in_headings(raw, mapping):
        return ""
    north, east = (mapping[name] for name in pair)
    around = [raw.header[north], raw.header[east], *(cell_text(cell) for row in raw.captions for cell in row.cells)]
    if named := next((text for text in around if _OLD_DATUM.search(fold(text))), None):
        return f"il file cita un sistema di riferimento diverso da WGS84 ({quoted(named)})"
    cells = [(row.cell(north), row.cell(east)) for row in raw.rows[:200]]
    in_metres = sum(_reads_as(*both, metres=True) for both in cells)
    if in_metres > sum(_reads_as(*both, metres=False) for both in cells):
        cause = "le coordinate sono in metri, e il file non dice in quale sistema (Gauss-Boaga Ovest è 3003, Est 3004)"
        if pair == _ANGLES and (latitude := mangled_latitude(cells[0][0])):
            cause += f"; oppure sono gradi come {latitude}, a cui un foglio di calcolo ha tolto il punto decimale"
        return cause
    return ""


def epsg_in_headings(raw: RawTable, mapping: Mapping[str, int]) -> int | None:
    """The system whose code both coordinates' headings give, as «LAT_Y_4326» does."""
    pair = coordinate_fields(mapping, None) or ()
    codes = [{int(code) for code in re.findall(r"(?<!\d)\d{4,5}(?!\d)", raw.header[mapping[name]])} for name in pair]
    shared = set(SYSTEMS).intersection(*codes)
    return shared.pop() if len(shared) == 1 else None


def default_epsg(raw: RawTable, mapping: Mapping[str, int], epsg: int | None) -> int | None:
    """The system of rows that state none: the user's, or WGS84 where it may be assumed. None if each must say."""
    if epsg is not None:
        return get_system(epsg).epsg
    if cause := why_epsg_is_needed(raw, mapping):
        raise MissingCrsError(cause)
    return epsg_in_headings(raw, mapping) or (None if "epsg" in mapping else ASSUMED_EPSG)


def read_position(north: Cell | None, east: Cell | None, stated: str | None, default: int | None) -> Filed:
    """Read a row's position, in the system that the row states or else in `default`."""
    epsg = _stated_epsg(stated) if stated else default
    if north is None and east is None:
        raise FormatError("mancano le coordinate.")
    if epsg is None:
        raise FormatError("manca il sistema di riferimento: scriverne il codice EPSG.")
    y, x = _typed(north), _typed(east)
    try:
        position = parse_position(y, x, epsg)
    except InputError:
        if cause := why_mangled(north, east):
            raise FormatError(cause) from None
        raise
    if not SYSTEMS[epsg].projected and all(_WHOLE_DEGREES.fullmatch(cell_text(cell)) for cell in (y, x)):
        raise FormatError("le coordinate sono in gradi interi, e sbagliano di decine di chilometri: mancano i primi.")
    if SYSTEMS[epsg].projected:
        numbers, coarse = f"{parse_metres(y, 'north'):.0f} {parse_metres(x, 'east'):.0f}", False
    else:
        angles = parse_degrees(y, "north"), parse_degrees(x, "east")
        numbers, coarse = f"{angles[0]:.5f} {angles[1]:.5f}", all(round(angle, 3) == angle for angle in angles)
    return Filed(cell_text(y), cell_text(x), epsg, position, numbers, coarse)


def _typed(cell: Cell | None) -> str | float:
    return cell if isinstance(cell, float) else cell_text("" if cell is None else cell)


def _reads_as(north: Cell, east: Cell, *, metres: bool) -> bool:
    try:
        if metres:
            larger_m = max(parse_metres(_typed(north), "north"), parse_metres(_typed(east), "east"))
            return 1e6 < larger_m <= NORTHINGS_M[1]
        return parse_degrees(_typed(north), "north") < 90
    except InputError:
        return False


def _stated_epsg(text: str) -> int:
    words = fold(text).replace(" ", "")
    if code := re.search(r"(?:^|epsg)([0-9]{4,5})$", words):
        return get_system(int(code[1])).epsg
    if words in _NAMED:
        return _NAMED[words]
    raise FormatError(f"il sistema di riferimento {quoted(text)} non è riconosciuto: scriverne il codice EPSG.")
