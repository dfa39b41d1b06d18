"""A table of measurements made before the agency used this product: a row for each total field, day and position."""

import re
from dataclasses import dataclass, replace
from datetime import date

from apps.compliance.errors import InputError
from apps.compliance.forecast.places import BODY_HEIGHT_M, FLOOR_HEIGHT_M
from apps.compliance.law.regimes import Place
from apps.compliance.validation import number
from apps.formats.errors import FormatError, Problem
from apps.formats.geo.coordinate_text import COORDINATE_WORDS
from apps.formats.geo.coordinates import get_system
from apps.formats.gis.crs import MissingCrsError
from apps.formats.readers.places import TYPE_WORDS
from apps.formats.readers.register_angles import angle_columns
from apps.formats.readers.register_positions import Filed, read_position
from apps.formats.tabular.cells import Cell, RawRow
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, Topic
from apps.formats.tabular.matching import (
    MINUTES_AND_SECONDS,
    SECOND_FIELD,
    STATUS,
    Concern,
    chosen_columns,
    selected_rows,
)
from apps.formats.tabular.preview import TablePreview
from apps.formats.tabular.raw_table import RawTable, is_figure
from apps.formats.tabular.table import DeclaredColumn, Row, bind, read_raw
from apps.formats.values.status import IMPLAUSIBLE_VM
from apps.formats.values.text import fold, listed
from apps.formats.values.units import ABOVE_GROUND, Dimension

MAX_ROWS = 100_000
MAX_HEIGHT_M = 500.0
MAX_PROBE_M = 2.0
"""A height up to this may be the probe's above a floor, and so says nothing of which floor."""

_PLACES = {
    **{fold(text): place for place, word in TYPE_WORDS.items() for text in (word, place.label)},
    **dict.fromkeys(
        ("luogo di lavoro", "ufficio", "scuola", "asilo", "ospedale", "abitazione privata"), Place.DWELLING
    ),
}
_FLOORS = {"t": 0, "pt": 0, "p t": 0, "terra": 0, "terreno": 0, "rialzato": 0, "primo": 1, "secondo": 2, "terzo": 3}
_DAILY = re.compile(r"(?:media (?:su |sulle )?)?(?:24 ?(?:h|ore)|1440 ?min(?:uti)?|(?:1 )?giorno|giornaliera)")
_BOUNDS = {"<": "<", "≤": "<", ">": ">", "≥": ">"}


@dataclass(frozen=True)
class PastRow:
    """One measurement. `bound` is "<" below the probe's floor and ">" beyond its range: `e_vm` is then that bound.

    `floor_height_m` is that of the floor on which the probe stood. It and `place` are None where the row does not say.
    """

    number: int
    day: date
    filed: Filed
    e_vm: float
    bound: str
    place: Place | None
    floor_height_m: float | None
    name: str
    address: str
    duration: str
    is_daily_mean: bool
    site_name: str
    notes: str


@dataclass(frozen=True)
class PastTable:
    """The rows that were read, the problems of those left out, and notes for the user."""

    rows: tuple[PastRow, ...]
    rejected: tuple[Problem, ...]
    notes: tuple[str, ...]


def _text(name: str, chars: int, *aliases: str) -> DeclaredColumn:
    def check(text: Cell) -> None:
        if len(str(text)) > chars:
            raise InputError(f"il testo supera i {chars} caratteri: accorciarlo.")

    return DeclaredColumn(name, aliases, required=False, check=check)


def _coordinate(name: str, *aliases: str) -> DeclaredColumn:
    return replace(_text(name, 40, *aliases), kind="cell", required=True, qualifiers=COORDINATE_WORDS)


NORTH, EAST = "latitudine o nord", "longitudine o est"
COLUMNS = (
    DeclaredColumn("data", ("giorno", "data misura", "data della misura", "data rilievo", "date", "day"), "date"),
    _coordinate(NORTH, "latitudine", "lat", "latitude", "nord", "y", "coordinata nord", "coordinata y", "coord y"),
    _coordinate(
        EAST, "longitudine", "lon", "long", "longitude", "est", "x", "coordinata est", "coordinata x", "coord x"
    ),
    DeclaredColumn(
        "campo",
        ("e", "campo e", "campo elettrico", "valore", "valore di campo", "field"),
        "number",
        (Dimension.E,),
        check=lambda value: number(value, "Campo", 0, IMPLAUSIBLE_VM, "V/m"),
        plausible=lambda value: value < 999,
        qualifiers="misurato rms efficace totale medio banda larga a in",
    ),
    _text("sistema di riferimento", 100, "epsg", "srid", "crs", "datum", "sistema di coordinate"),
    _text("punto", 200, "nome", "luogo", "punto di misura", "nome punto", "denominazione", "postazione", "descrizione"),
    _text("indirizzo", 300, "via", "ubicazione"),
    _text("tipo di luogo", 100, "tipo luogo", "tipologia luogo", "tipologia", "tipo", "destinazione d'uso"),
    DeclaredColumn(
        "altezza dal suolo",
        ("altezza", "altezza sonda", "altezza di misura", "h"),
        "number",
        (Dimension.LENGTH,),
        required=False,
        check=lambda value: number(value, "Altezza", 0, MAX_HEIGHT_M, "m"),
        qualifiers=ABOVE_GROUND,
    ),
    _text("piano", 40, "floor"),
    _text("durata", 40, "mediazione", "tempo di mediazione", "tempo di media", "durata misura", "durata della misura"),
    _text("sito", 200, "nome sito", "site"),
    _text("note", 1500, "nota", "osservazioni", "annotazioni", "notes"),
)
_CONCERNS = (
    replace(STATUS, unless="conformita|limite|esito"),
    SECOND_FIELD,
    MINUTES_AND_SECONDS,
    Concern("che le righe sono singole frequenze, e non il campo totale", "frequenza|frequency|freq|mhz|banda|canale"),
    Concern("un'altra grandezza", "grandezza|parametro|induzione"),
    Concern("il fuso o il datum delle coordinate", "fuso|zona utm|datum|epsg"),
)


def preview_past(data: bytes) -> tuple[TablePreview, int]:
    """The table's headings, first rows and recognised columns, and how many rows it has."""
    raw = read_raw(data, COLUMNS, max_rows=MAX_ROWS)
    return TablePreview.of(raw, chosen_columns(raw, COLUMNS, NO_CHOICES)), len(raw.rows)


def read_past(data: bytes, *, epsg: int | None = None, choices: TableChoices = NO_CHOICES) -> PastTable:
    """Read the table. `epsg` is the system of the rows that state none: it is never assumed.

    Raises `FormatError` for a fault of the whole file, or for a question that `choices` must answer.
    """
    raw = selected_rows(read_raw(data, COLUMNS, max_rows=MAX_ROWS), choices)
    found = chosen_columns(raw, COLUMNS, choices)
    unbounded, bounds = _without_bounds(raw, found.get("campo", []))
    table = bind(unbounded, COLUMNS, found, strict=False, choices=choices, concerns=_CONCERNS)
    if questions := [each for each in table.problems if isinstance(each, TableQuestion) and each.topic is Topic.UNIT]:
        raise FormatError(questions[:1])
    if epsg is None and "sistema di riferimento" not in found:
        raise MissingCrsError
    default = None if epsg is None else get_system(epsg).epsg
    north, east = angle_columns(raw, {name: at[0] for name, at in found.items()}, (NORTH, EAST))
    rows, rejected = [], list(table.problems)
    for row in table.rows:
        try:
            filed = read_position(north.read(row), east.read(row), row["sistema di riferimento"], default)
        except InputError as error:
            rejected.append(table.problem(row, NORTH, str(error)))
        else:
            rows.append(_measurement(row, filed, bounds.get(row.number, "")))
    notes = table.notes
    for column, meaning in (("tipo di luogo", _place), ("piano", _floor)):
        texts = dict.fromkeys(row[column] for row in table.rows if row[column])
        if unknown := [text for text in texts if meaning(text) is None]:
            notes.append(f"In «{column}» non si riconosce {listed(unknown, 8)}: il testo resta solo nelle note.")
    if coarse := sum(row.filed.coarse for row in rows):
        notes.append(f"Righe con al più tre decimali di grado, e quindi incerte di 100 m: {coarse}.")
    return PastTable(tuple(rows), tuple(sorted(rejected, key=lambda each: each.row or 0)), tuple(notes))


def _without_bounds(raw: RawTable, positions: list[int]) -> tuple[RawTable, dict[int, str]]:
    """The table with "<0,3" as "0,3", and the signs taken off, by row."""
    rows, bounds = list(raw.rows), {}
    for index in positions:
        for order, row in enumerate(rows):
            text = str(row.cell(index))
            if text[:1] in _BOUNDS and is_figure(value := text[1:].lstrip("= ")):
                bounds[row.number] = _BOUNDS[text[0]]
                rows[order] = RawRow(row.number, (*row.cells[:index], value, *row.cells[index + 1 :]))
    return replace(raw, rows=rows), bounds


def _place(text: str) -> Place | None:
    return _PLACES.get(fold(text))


def _floor(text: str) -> int | None:
    """The ground floor is 0."""
    words = re.sub(r"(?i)\s*piano\s*", "", text)
    return int(found[1]) if (found := re.fullmatch(r"([0-9]{1,2}) ?[°º]?", words)) else _FLOORS.get(fold(words))


def _measurement(row: Row, filed: Filed, bound: str) -> PastRow:
    kind, storey, duration = (row[name] or "" for name in ("tipo di luogo", "piano", "durata"))
    height_m, floor = row["altezza dal suolo"], _floor(storey)
    floor_height_m = None if floor is None else floor * FLOOR_HEIGHT_M
    if height_m is not None and height_m > MAX_PROBE_M:
        floor_height_m = round(height_m - BODY_HEIGHT_M, 2)
    notes = [row["note"], kind and f"Tipo di luogo: {kind}.", storey and f"Piano: {storey}."]
    return PastRow(
        number=row.number,
        day=row["data"],
        filed=filed,
        e_vm=row["campo"],
        bound=bound,
        place=_place(kind),
        floor_height_m=floor_height_m,
        name=row["punto"] or "",
        address=row["indirizzo"] or "",
        duration=duration,
        is_daily_mean=_DAILY.fullmatch(fold(duration)) is not None,
        site_name=row["sito"] or "",
        notes="\n".join(filter(None, notes)),
    )
