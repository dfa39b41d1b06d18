"""Which reference system a GIS file is in: the one it declares or the one the user states, never a guess."""

import re

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.geo.datums import ReferenceSystem, reference_system

MAX_WKT_CHARS = 20_000

# PROJ opens the files named by these nodes of a WKT, or parameters of a PROJ string in it. @null is Web Mercator's.
_FILE_PARAMETER = re.compile(r'(?i)PROJ4_GRIDS|PARAMETERFILE|GEOIDMODEL|(?:init|file|grids?|model)\s*=(?!@null[\s"])')

OUTSIDE_ITALY = (
    "con il sistema di riferimento «{name}» i dati cadono fuori dall'Italia: controllare il sistema, il fuso e "
    "l'ordine delle coordinate (prima Est o longitudine, poi Nord o latitudine)."
)


class MissingCrsError(FormatError):
    """The file states no usable reference system: ask the user for its EPSG code, and read again."""

    def __init__(self, cause: str = "il file non dichiara il sistema di riferimento") -> None:
        super().__init__(f"{cause}: indicarne il codice EPSG (ad esempio 25832 per ETRS89 / UTM fuso 32).")


def names_a_file(wkt: str) -> bool:
    """Whether merely parsing this definition could open a file. It must then reach neither PROJ nor GDAL."""
    return _FILE_PARAMETER.search(wkt) is not None


def declared_system(declared: int | str | None) -> ReferenceSystem:
    """The system of a file's EPSG code or WKT."""
    if not declared:
        raise MissingCrsError
    if isinstance(declared, str) and names_a_file(declared):
        raise MissingCrsError("il sistema di riferimento del file rimanda a un altro file")
    try:
        return reference_system(declared.strip()[:MAX_WKT_CHARS] if isinstance(declared, str) else declared)
    except InputError:
        raise MissingCrsError("il sistema di riferimento del file è illeggibile o non è in uso in Italia") from None


def is_same_system(one: ReferenceSystem, other: ReferenceSystem) -> bool:
    """Whether two definitions are of one system, however they are spelt."""
    return one.crs.equals(other.crs, ignore_axis_order=True) or one.name == other.name


def choose_system(declared: int | str | None, epsg: int | None) -> tuple[ReferenceSystem, list[str]]:
    """The system to read a file in, and notes for the user. A stated `epsg` prevails over the file's."""
    if epsg is None:
        return declared_system(declared), []
    try:
        chosen = reference_system(epsg)
    except InputError as error:
        raise FormatError(str(error)) from None
    try:
        own = declared_system(declared)
    except MissingCrsError:
        return chosen, []
    if is_same_system(own, chosen):
        return chosen, []
    return chosen, [f"Il file dichiara «{own.name}», ma è stato letto in «{chosen.name}», come richiesto."]
