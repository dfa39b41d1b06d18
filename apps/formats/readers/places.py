"""A table of the homes and public places around an impianto (linee guida, Allegato 1)."""

from dataclasses import dataclass

from apps.compliance.errors import InputError
from apps.compliance.law.regimes import Place
from apps.formats.errors import FormatError
from apps.formats.geo.coordinate_text import COORDINATE_WORDS
from apps.formats.geo.coordinates import get_system, parse_position
from apps.formats.limits import MEGABYTE
from apps.formats.tabular.cells import Cell, cell_text
from apps.formats.tabular.matching import MINUTES_AND_SECONDS, STATUS, Concern, varies
from apps.formats.tabular.table import DeclaredColumn, Row, read_table
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import ABOVE_SEA, Dimension

MAX_PLACES = 1000
MAX_PLACES_BYTES = 2 * MEGABYTE

HEADER = (
    *("Nome", "Latitudine o Nord", "Longitudine o Est", "Piani", "Tipo"),
    *("Sensibile", "In costruzione", "Indirizzo", "Quota del suolo (m)"),
)
TYPE_WORDS = {
    Place.DWELLING: "abitazione",
    Place.ACCESSIBLE: "luogo accessibile",
    Place.FREQUENTED: "area frequentata",
}
_SENSITIVE_TYPES = ("scuola", "asilo", "ospedale")
_TYPES = {
    **{fold(text): place for place, word in TYPE_WORDS.items() for text in (word, place.label)},
    **dict.fromkeys(("luogo di lavoro", "ufficio", *_SENSITIVE_TYPES), Place.DWELLING),
}
_YES, _NO = ("si", "s", "x", "1", "vero", "true"), ("no", "n", "0", "falso", "false")


@dataclass(frozen=True)
class ListedPlace:
    """One home or public place of the table, with its position as filed and in RDN2008."""

    name: str
    filed_north: str
    filed_east: str
    filed_epsg: int
    latitude: float
    longitude: float
    floors: int
    place: Place
    sensitive: bool
    under_construction: bool
    address: str
    ground_altitude_m: float | None


def _check_floors(floors: float) -> None:
    if floors != int(floors) or not 1 <= floors <= 100:
        raise InputError("i piani fuori terra sono un numero intero da 1 a 100 (1 per un luogo all'aperto).")


def _check_altitude(altitude_m: float) -> None:
    if not -20 <= altitude_m <= 4810:
        raise InputError("la quota del suolo va da -20 a 4810 m.")


def _check_type(text: str) -> None:
    if fold(text) not in _TYPES:
        words = ", ".join((*TYPE_WORDS.values(), "luogo di lavoro", *_SENSITIVE_TYPES))
        raise InputError(f"{quoted(text)} non è un tipo previsto; scrivere uno tra: {words}.")


def _check_flag(text: str) -> None:
    if fold(text) not in (*_YES, *_NO):
        raise InputError(f"{quoted(text)} non è chiaro: scrivere «sì» oppure «no».")


def _at_most(chars: int, text: object) -> None:
    if len(str(text)) > chars:
        raise InputError(f"il testo supera i {chars} caratteri: accorciarlo.")


def _coordinate(name: str, *aliases: str, axis: str) -> DeclaredColumn:
    words = f"{axis} {COORDINATE_WORDS}"
    return DeclaredColumn(name, aliases, "cell", check=lambda cell: _at_most(40, cell), qualifiers=words)


_CONCERNS = (
    STATUS,
    MINUTES_AND_SECONDS,
    Concern(
        "più sistemi di riferimento", "epsg|srid|crs|datum|fuso|sistema di (?:riferimento|coordinate)", matters=varies
    ),
)
_COLUMNS = (
    DeclaredColumn("nome", ("descrizione", "denominazione"), check=lambda text: _at_most(200, text)),
    _coordinate("latitudine o nord", "latitudine", "lat", "nord", axis="n y"),
    _coordinate("longitudine o est", "longitudine", "lon", "est", axis="e x"),
    DeclaredColumn("piani", ("piani fuori terra", "numero di piani"), "number", check=_check_floors),
    DeclaredColumn("tipo", ("tipo di luogo",), check=_check_type),
    DeclaredColumn("sensibile", ("ricettore sensibile",), required=False, check=_check_flag),
    DeclaredColumn("in costruzione", required=False, check=_check_flag),
    DeclaredColumn(
        "indirizzo", required=False, qualifiers="via e n numero civico", check=lambda text: _at_most(300, text)
    ),
    DeclaredColumn(
        "quota del suolo",
        ("quota",),
        "number",
        (Dimension.LENGTH,),
        required=False,
        check=_check_altitude,
        qualifiers=ABOVE_SEA,
    ),
)


def read_places(data: bytes | str, epsg: int) -> tuple[list[ListedPlace], list[str]]:
    """Every row, with coordinates in the system `epsg`, and the notes to show. One faulty row refuses the table."""
    get_system(epsg)
    table = read_table(
        data, _COLUMNS, strict=False, max_bytes=MAX_PLACES_BYTES, max_rows=MAX_PLACES, concerns=_CONCERNS
    )
    places, problems = [], list(table.problems)
    for row in table.rows:
        try:
            places.append(_place(row, epsg))
        except InputError as error:
            problems.append(table.problem(row, "latitudine o nord", str(error)))
    if problems:
        raise FormatError(sorted(problems, key=lambda problem: problem.row or 0))
    return places, table.notes


def _as_filed(cell: Cell) -> str:
    return format_number(cell) if isinstance(cell, float) else cell_text(cell)


def _place(row: Row, epsg: int) -> ListedPlace:
    north, east = _as_filed(row["latitudine o nord"]), _as_filed(row["longitudine o est"])
    kind = fold(row["tipo"])
    return ListedPlace(
        row["nome"],
        north,
        east,
        epsg,
        *parse_position(north, east, epsg),
        floors=int(row["piani"]),
        place=_TYPES[kind],
        sensitive=kind in _SENSITIVE_TYPES or fold(row["sensibile"] or "") in _YES,
        under_construction=fold(row["in costruzione"] or "") in _YES,
        address=row["indirizzo"] or "",
        ground_altitude_m=row["quota del suolo"],
    )
