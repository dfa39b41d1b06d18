"""The columns that a reader declares, and how the headings of a file are matched to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from apps.formats.values.text import fold
from apps.formats.values.units import Dimension, split_heading

Kind = Literal["text", "number", "measure", "date", "time", "datetime", "cell"]


@dataclass(frozen=True)
class DeclaredColumn:
    """A column that a reader looks for.

    - `aliases`: other headings, in any case and spacing. One that ends in "*" matches every heading that begins with
      those words, if no heading matches exactly.
    - `kind`: "number" gives a float in the base unit of `units`, "measure" a `Measure`, for a column that takes several
      dimensions, and "cell" the cell as it is. A value with no unit is in the base unit of the first dimension.
    - `required`: the column must be there and, unless `allow_empty`, no cell of it may be empty. Empty cells give None.
    - `check`: called with each value; it raises `InputError` to refuse it.
    - `plausible`: whether a value could be meant, asked only to settle a number like 599.250.
    """

    name: str
    aliases: Sequence[str] = ()
    kind: Kind = "text"
    units: Sequence[Dimension] = ()
    required: bool = True
    allow_empty: bool = False
    check: Callable[[Any], object] | None = None
    plausible: Callable[[Any], bool] | None = None

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "measure")

    @property
    def needs_value(self) -> bool:
        return self.required and not self.allow_empty

    @cached_property
    def _exact(self) -> frozenset[str]:
        return frozenset(fold(name).replace(" ", "") for name in (self.name, *self.aliases))

    @cached_property
    def _beginnings(self) -> tuple[str, ...]:
        return tuple(fold(alias) + " " for alias in self.aliases if alias.endswith("*"))


def match_headings(header: Sequence[str], columns: Sequence[DeclaredColumn]) -> dict[str, list[int]]:
    """For each column that is there, the positions of the headings that name it; more than one is a duplicate."""
    spellings = [(fold(heading[:300]), fold(split_heading(heading)[0])) if heading else ("", "") for heading in header]
    tests: tuple[Callable[[DeclaredColumn, str, str], bool], ...] = (
        lambda column, whole, name: whole.replace(" ", "") in column._exact,
        lambda column, whole, name: name.replace(" ", "") in column._exact,
        lambda column, whole, name: name.startswith(column._beginnings),
    )
    found: dict[str, list[int]] = {}
    taken: set[int] = set()
    for test in tests:
        for column in columns:
            if test is tests[-1] and column.name in found:
                continue
            for index, (whole, name) in enumerate(spellings):
                if whole and index not in taken and test(column, whole, name):
                    found.setdefault(column.name, []).append(index)
                    taken.add(index)
    return found
