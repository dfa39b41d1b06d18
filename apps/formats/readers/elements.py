"""The table of a radiating system's elements, as it is pasted from a spreadsheet."""

from collections.abc import Iterable

from apps.compliance.errors import InputError
from apps.compliance.pattern_designs import MAX_ELEMENTS, Element
from apps.formats.errors import FormatError
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.table import read_table
from apps.formats.values.numbers import format_number
from apps.formats.values.units import Dimension

MAX_ELEMENTS_BYTES = 100_000
# Each field of an `Element`: its heading, its other names and its dimension.
ELEMENT_COLUMNS = {
    "east_m": ("Est (m)", ("est", "x"), Dimension.LENGTH),
    "north_m": ("Nord (m)", ("nord", "y"), Dimension.LENGTH),
    "up_m": ("Quota (m)", ("quota", "z"), Dimension.LENGTH),
    "azimuth_deg": ("Azimut (°)", ("azimut", "azimuth"), Dimension.ANGLE),
    "share": ("Potenza relativa", ("potenza relativa", "quota di potenza", "potenza"), Dimension.RATIO),
    "phase_deg": ("Fase (°)", ("fase",), Dimension.ANGLE),
    "tilt_deg": ("Tilt (°)", ("tilt", "tilt meccanico"), Dimension.ANGLE),
}
_COLUMNS = tuple(
    DeclaredColumn(name, aliases, "number", (dimension,), required=name != "tilt_deg")
    for name, (_heading, aliases, dimension) in ELEMENT_COLUMNS.items()
)


def read_elements(data: bytes | str) -> tuple[Element, ...]:
    """The elements of a table with these columns. With no headings they are taken in order; the tilt may be missing."""
    table = read_table(
        data, _COLUMNS, headerless=tuple(ELEMENT_COLUMNS), max_bytes=MAX_ELEMENTS_BYTES, max_rows=4 * MAX_ELEMENTS
    )
    elements = []
    for row in table.rows:
        try:
            elements.append(Element(**{name: row[name] or 0.0 for name in ELEMENT_COLUMNS}))
        except InputError as error:
            raise FormatError(f"riga {row.number}: {error}") from None
    return tuple(elements)


def elements_text(elements: Iterable[Element]) -> str:
    """The table that `read_elements` reads back. A fourth decimal keeps 1,250 from being taken for a thousand."""
    rows = [[heading for heading, _aliases, _dimension in ELEMENT_COLUMNS.values()]]
    for element in elements:
        cells = (format_number(getattr(element, name)) for name in ELEMENT_COLUMNS)
        rows.append([cell + "0" if len(cell.partition(",")[2]) == 3 else cell for cell in cells])
    return "\n".join("; ".join(row) for row in rows)
