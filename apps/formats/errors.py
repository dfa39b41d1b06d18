"""Errors that say where in a file the fault is."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.compliance.errors import InputError

MAX_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Problem:
    """One fault in a file, and where it is. `row` counts from 1, as the user's editor or spreadsheet shows it."""

    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        where = [f"riga {self.row}"] if self.row is not None else []
        if self.column:
            where.append(f"colonna «{self.column}»")
        return f"{', '.join(where)}: {self.cause}" if where else self.cause


class FormatError(InputError):
    """A file or a paste that cannot be read, with every fault found. The caller adds the file's name."""

    def __init__(self, cause: str | Sequence[Problem], *, row: int | None = None, column: str | None = None) -> None:
        self.problems = [Problem(cause, row, column)] if isinstance(cause, str) else list(cause)
        lines = [str(problem) for problem in self.problems[:MAX_PROBLEMS_SHOWN]]
        if len(self.problems) > MAX_PROBLEMS_SHOWN:
            lines.append(f"… e altri errori ({len(self.problems) - MAX_PROBLEMS_SHOWN}).")
        super().__init__("\n".join(lines))
