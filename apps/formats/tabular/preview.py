"""What a user is shown of a table, to match its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.raw_table import RawTable

PREVIEW_ROWS = 10


def first_rows(raw: RawTable) -> tuple[tuple[str, ...], ...]:
    """The first rows of a table as text, each as wide as its header."""
    width = range(len(raw.header))
    return tuple(tuple(cell_text(row.cell(index)) for index in width) for row in raw.rows[:PREVIEW_ROWS])


@dataclass(frozen=True)
class TablePreview:
    """A table's headings and first rows, and the columns that would be read.

    `references` name the file's columns as choices do, and `columns` gives one for each declared column that is found.
    `header` is empty where the file has none.
    """

    header: tuple[str, ...]
    references: tuple[str, ...]
    sample: tuple[tuple[str, ...], ...]
    columns: dict[str, str]

    @classmethod
    def of(cls, raw: RawTable, found: Mapping[str, Sequence[int]]) -> "TablePreview":
        references = tuple(map(raw.reference, range(len(raw.header))))
        columns = {name: references[positions[0]] for name, positions in found.items() if len(positions) == 1}
        return cls(raw.header if raw.header_row else (), references, first_rows(raw), columns)
