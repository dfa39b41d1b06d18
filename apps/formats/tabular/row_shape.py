"""Rows whose cells would each read well, and mean something else: shifted by a stray separator, or totals."""

import re
from collections.abc import Mapping, Sequence

from apps.formats.errors import Problem
from apps.formats.tabular.cells import RawRow
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.delimited import ALIGNED
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.text import fold, quoted

_WHOLE = re.compile(r"[+-]?\d+")
_DECIMALS = re.compile(r"\d+(?:[eE][+-]?\d+)?(?: ?[^\d\s.]\S*)?")
_TOTAL = re.compile(
    r"(?:campo |valore )?(?:(?:sub ?)?total[ei]?|tot|somma|sum|complessivo)"
    r"(?: (?:generale|complessivo|quadratica|rms|campo|sorgenti|(?:punto )?p?\d+|punto \w+))*"
)
_TOTAL_HINT = re.compile("tot|somma|sum|compless", re.I)
_REMARKS = ("note", "nota", "notes", "commento", "commenti", "osservazioni", "annotazioni")
_DECIMAL_COMMA_FIX = (
    "Se la virgola separa sia le colonne sia i decimali, usare il punto e virgola tra le colonne o il punto nei numeri."
)


def is_total(label: str) -> bool:
    """Whether a row's label calls it the total of the others."""
    return bool(_TOTAL_HINT.search(label) and _TOTAL.fullmatch(fold(label)))


class RowShape:
    """The checks on a whole row, for one table and one choice of columns."""

    def __init__(self, raw: RawTable, columns: Sequence[DeclaredColumn], mapping: Mapping[str, int]) -> None:
        self.raw = raw
        self.numeric = [mapping[column.name] for column in columns if column.is_numeric]
        self.needed = [mapping[column.name] for column in columns if column.needs_value]
        self.labels = [mapping[column.name] for column in columns if column.kind == "text"]
        # Beside a spreadsheet's table, or under a blank heading, is a margin note; elsewhere it is a shifted cell.
        self.width = len(raw.header) if raw.separator or not raw.header_row else None
        if raw.separator == ",":
            self.width = max((index + 1 for index, heading in enumerate(raw.header) if heading), default=0)
        complete = (len(row.cells) for row in raw.rows if len(row.cells) > max(self.needed, default=0))
        self.shortest = min(len(raw.header), min(complete, default=0))
        self.remarks = [index for index, heading in enumerate(raw.header) if fold(heading) in _REMARKS]

    def problem(self, row: RawRow) -> Problem | None:
        separator = self.raw.separator
        if self.width is not None and any(cell != "" for cell in row.cells[self.width :]):
            extra = next(cell for cell in row.cells[self.width :] if cell != "")
            fix = (
                _DECIMAL_COMMA_FIX if separator == "," else "Controllare i separatori, o dare un titolo a ogni colonna."
            )
            return Problem(
                f"ci sono più valori delle {self.width} colonne previste: avanza {quoted(extra)}. {fix}", row.number
            )
        if separator == ALIGNED and len(row.cells) < len(self.raw.header):
            return Problem(
                "manca un valore, e gli spazi non dicono quale: separare con il punto e virgola.", row.number
            )
        if separator == "," and (index := self._split_number(row)) is not None:
            number = quoted(f"{row.cells[index]},{row.cells[index + 1]}")
            cause = f"{number} può essere un numero solo o due valori. {_DECIMAL_COMMA_FIX}"
            return Problem(cause, row.number, self.raw.label(index))
        for index in self.labels:
            label = row.cell(index)
            if self.numeric and isinstance(label, str) and is_total(label):
                cause = f"{quoted(label)} indica una riga di totale, che conterebbe due volte i valori: eliminarla."
                return Problem(cause, row.number, self.raw.label(index))
        return None

    def _split_number(self, row: RawRow) -> int | None:
        """Where a decimal comma may have split a number in two, pushing the rest into columns left empty."""
        cells = [str(cell) for cell in row.cells]
        spilt = any(str(row.cell(index)).isdigit() for index in self.remarks)
        if (len(cells) <= self.shortest and not spilt) or any("." in str(row.cell(index)) for index in self.numeric):
            return None
        for index in sorted(self.numeric, reverse=True):
            if index + 1 < len(cells) and _WHOLE.fullmatch(cells[index]) and _DECIMALS.fullmatch(cells[index + 1]):
                joined = cells[: index + 1] + cells[index + 2 :]
                if all(needed < len(joined) and joined[needed] for needed in self.needed):
                    return index
        return None
