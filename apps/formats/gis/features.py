"""What the readers of vector formats share: the layer that they return, and the way to call GDAL."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from apps.formats.errors import FormatError
from apps.formats.isolation import is_out_of_memory

DAMAGED = "il file è danneggiato o incompleto: esportarlo di nuovo dal programma GIS."
MAX_VALUES = 50_000_000


@dataclass(frozen=True)
class Layer:
    """The features of one layer as its file has them: their geometries and their columns.

    `geometries` are shapely's, or None where absent or unreadable; `crs` is an EPSG code or WKT, if declared.
    """

    crs: int | str | None
    geometries: list[Any]
    columns: dict[str, list[Any]]
    notes: tuple[str, ...] = ()


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """The attributes of some features by column, with None where a feature lacks one."""
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) * len(rows) > MAX_VALUES:
        raise FormatError("il livello ha troppi attributi: esportare solo le colonne che servono.")
    return {name: [row.get(name) for row in rows] for name in names}


@contextmanager
def gdal_faults() -> Iterator[None]:
    """Turn what GDAL raises into a `FormatError`, and silence its warnings."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except FormatError:
        raise
    except Exception as fault:  # pyogrio lets GDAL's own error classes through, which share no base with its own
        if is_out_of_memory(fault):
            raise
        raise FormatError(DAMAGED) from fault
