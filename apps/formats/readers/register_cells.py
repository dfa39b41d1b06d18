"""A register's cells, made ready for the table reader."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

from apps.compliance.errors import InputError
from apps.formats.errors import Problem
from apps.formats.readers.register_columns import COLUMNS, is_placeholder, mend_text
from apps.formats.readers.register_entries import REFERENCE
from apps.formats.readers.register_power import PowerClass, power_class
from apps.formats.tabular.cells import BrokenCell, RawRow, cell_text
from apps.formats.tabular.choices import TableChoices
from apps.formats.tabular.raw_table import RawTable
from apps.formats.tabular.table import column_unit
from apps.formats.values.dates import DateOrder, possible_orders, stated_order
from apps.formats.values.units import Unit

# What a cell may carry that adds nothing to its number, or that stands for none.
_NOISE = {
    "azimuth_deg": re.compile(r"(?i)^omni(?:direzionale)?\.?$|(?<=\d) ?°? ?N(?:ord)?$"),
    "gain_dbi": re.compile(r"(?i)(?<=\d) ?dB$"),
}
_POWERS = ("erp_w", "power_w", "total_power_w", "power_class")
_DATES = ("authorisation_date", "active_from", "active_until")


def tidied(raw: RawTable, mapping: Mapping[str, int]) -> RawTable:
    """The table with "NO DATA" and its like emptied, and spoilt text mended, in the columns that are read."""
    tidiers: dict[int, Callable[[str], str]] = {at: cache(partial(_tidy, name)) for name, at in mapping.items()}
    rows = []
    for row in raw.rows:
        cells = list(row.cells)
        for index, tidy in tidiers.items():
            if isinstance(cell := row.cell(index), str) and cell and not isinstance(cell, BrokenCell):
                cells[index] = tidy(cell)
        rows.append(RawRow(row.number, tuple(cells)))
    return replace(raw, rows=rows)


def _tidy(name: str, text: str) -> str:
    if is_placeholder(text):
        return ""
    return _NOISE[name].sub("", mend_text(text)) if name in _NOISE else mend_text(text)


def take_classes(
    raw: RawTable, mapping: Mapping[str, int], choices: TableChoices
) -> tuple[RawTable, dict[int, PowerClass], list[Problem]]:
    """The table without the power classes that its columns of watts hold, each row's class, and the faulty ones."""
    classes, problems, rows = {}, [], list(raw.rows)
    for column in (column for column in COLUMNS if column.name in _POWERS and column.name in mapping):
        index = mapping[column.name]
        read = cache(partial(_class_in, column.name, column_unit(raw, index, column, choices)))
        for position, row in enumerate(rows):
            try:
                found = read(cell_text(row.cell(index)))
            except InputError as error:
                problems.append(Problem(str(error), row.number, raw.label(index)))
            else:
                if found is None:
                    continue
                classes[row.number] = found
            rows[position] = RawRow(row.number, (*row.cells[:index], "", *row.cells[index + 1 :]))
    return replace(raw, rows=rows), classes, problems


def _class_in(name: str, unit: Unit | None, text: str) -> PowerClass | None:
    """A class of ERP, or one that has only a name, is kept as words: it bounds no power into the antenna."""
    found = power_class(text, unit)
    if found and name == "erp_w":
        return PowerClass(f"ERP {found.text}")
    return found or (PowerClass(text[:100]) if text and name == "power_class" else None)


def date_choices(raw: RawTable, mapping: Mapping[str, int], choices: TableChoices) -> TableChoices:
    """The choices, with the month first if the file's dates prove that order and never the other."""
    columns = [mapping[name] for name in _DATES if name in mapping]
    texts = [text for index in columns for text in {row.cell(index) for row in raw.rows}]
    if "authorisation" in mapping:
        texts += (found[2] for found in map(REFERENCE.fullmatch, raw.values(mapping["authorisation"])) if found)
    proved = {min(orders) for orders in map(possible_orders, texts) if len(orders) == 1}
    proved |= {order for index in columns if (order := stated_order(raw.header[index]))}
    if proved == {DateOrder.MONTH_FIRST} and not choices.date_order:
        return replace(choices, date_order=DateOrder.MONTH_FIRST)
    return choices
