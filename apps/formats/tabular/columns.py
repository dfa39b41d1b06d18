"""The columns that a reader declares, and how the headings of a file are matched to them.

A heading is understood whole or not at all: «Campo max» and «Latitudine (GG.PPSS)» are never trimmed to a known word.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from apps.formats.tabular.headings import Heading, read_heading
from apps.formats.values.text import fold
from apps.formats.values.units import Dimension, find_unit

Kind = Literal["text", "number", "measure", "date", "time", "datetime", "cell"]

_FILLERS = "di del dello della dell dei delle in of the"
_CALENDAR = "g gg d dd m mm aa aaaa yy yyyy h hh s ss giorno mese anno"
_SHORTEST_TELLING_NAME = 3


@dataclass(frozen=True)
class DeclaredColumn:
    """A column that a reader looks for.

    - `aliases`: other headings, in any case and spacing. A heading that begins with one that ends in "*", and goes on
      with unknown words, is asked about.
    - `kind`: "number" gives a float in the base unit of `units`, "measure" a `Measure`, for a column that takes several
      dimensions, and "cell" the cell as it is. A value with no unit is in the base unit of the first dimension.
    - `required`: the column must be there and, unless `allow_empty`, no cell of it may be empty. Empty cells give None.
    - `check`: called with each value; it raises `InputError` to refuse it.
    - `plausible`: whether a value could be meant, asked only to settle a number like 599.250 or a mark like 9999.
    - `qualifiers`: the words, apart by spaces, that may follow a name and leave its meaning as it is. The words of the
      column's own names always may.
    """

    name: str
    aliases: Sequence[str] = ()
    kind: Kind = "text"
    units: Sequence[Dimension] = ()
    required: bool = True
    allow_empty: bool = False
    check: Callable[[Any], object] | None = None
    plausible: Callable[[Any], bool] | None = None
    qualifiers: str = ""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "measure")

    @property
    def needs_value(self) -> bool:
        return self.required and not self.allow_empty

    def unknown_words(self, heading: Heading) -> list[str]:
        """The words of a heading that mean nothing for this column."""
        return [word for word in self._words_of(heading).split() if word not in self._vocabulary]

    def _words_of(self, heading: Heading) -> str:
        """A unit is one more word to a column that takes none."""
        return heading.words if self.units else f"{heading.words} {fold(heading.unit)}".strip()

    def _is_spelt(self, heading: Heading) -> bool:
        return heading.whole.replace(" ", "") in self._exact

    def _is_named(self, heading: Heading) -> bool:
        return self._words_of(heading).replace(" ", "") in self._exact

    def _is_qualified(self, heading: Heading) -> bool:
        if heading.name.replace(" ", "") in self._exact:
            return set(self._words_of(heading).removeprefix(heading.name).split()) <= self._vocabulary
        return heading.name.startswith(self._names) and not self.unknown_words(heading)

    def _is_begun(self, heading: Heading) -> bool:
        return heading.name.replace(" ", "") in self._exact or heading.name.startswith(self._beginnings)

    def _is_mentioned(self, heading: Heading) -> bool:
        telling = (name for name in self._names if len(name) > _SHORTEST_TELLING_NAME)
        return self.kind != "text" and any(f" {name}" in f" {heading.words} " for name in telling)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(fold(name) + " " for name in (self.name, *self.aliases))

    @cached_property
    def _exact(self) -> frozenset[str]:
        return frozenset(name.replace(" ", "") for name in self._names)

    @cached_property
    def _beginnings(self) -> tuple[str, ...]:
        return tuple(fold(alias) + " " for alias in self.aliases if alias.endswith("*"))

    @cached_property
    def _vocabulary(self) -> frozenset[str]:
        calendar = _CALENDAR if self.kind in ("date", "time", "datetime") else ""
        return frozenset(f"{''.join(self._names)} {fold(self.qualifiers)} {_FILLERS} {calendar}".split())


def match_headings(header: Sequence[str], columns: Sequence[DeclaredColumn]) -> dict[str, list[int]]:
    """For each column that is there, the positions of the headings that name it; more than one is a duplicate."""
    headings = list(map(read_heading, header))
    found: dict[str, list[int]] = {}
    taken: set[int] = set()
    for test in (DeclaredColumn._is_spelt, DeclaredColumn._is_named, DeclaredColumn._is_qualified):
        for column in columns:
            # A longer name gives way to an exact one. The same name with a remark in brackets is its twin.
            only_twins = test is DeclaredColumn._is_qualified and column.name in found
            for index, heading in enumerate(headings):
                if not heading.whole or index in taken or not test(column, heading):
                    continue
                if not only_twins or heading.name.replace(" ", "") in column._exact:
                    found.setdefault(column.name, []).append(index)
                    taken.add(index)
    return found


def half_understood(
    header: Sequence[str], columns: Sequence[DeclaredColumn], *, loosely: bool = True
) -> Iterator[tuple[int, DeclaredColumn]]:
    """The positions of the headings that begin as a column's name, each with the first such column.

    With `loosely`, so do those that hold anywhere the name of a column of figures.
    """
    for index, heading in enumerate(map(read_heading, header)):
        alike = [column for column in columns if heading.whole and column._is_begun(heading)]
        if loosely:
            alike += [column for column in columns if column._is_mentioned(heading)]
        unit = find_unit(heading.unit)
        if alike := [column for column in alike if not (unit and column.units) or unit.dimension in column.units]:
            yield index, alike[0]
