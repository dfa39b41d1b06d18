"""What a file leaves open about a table, as questions, and the user's answers to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from apps.formats.errors import FormatError, Problem
from apps.formats.values.dates import DateOrder, parse_date
from apps.formats.values.text import fold, quoted

MAX_OPTIONS = 200
_MAX_CHARS = 300


class Topic(StrEnum):
    """What a question is about, which says what answers it."""

    COLUMN = "column"  # which heading holds a column: `columns`
    UNIT = "unit"  # `units`
    UNUSED = "unused"  # a column that could change the result: `columns`, `ignored` or `only`
    WORD = "word"  # a status, or a mark such as 9999: `valid` or `invalid`
    DATE_ORDER = "date_order"
    DAY = "day"  # the date of a file that has only times


@dataclass(frozen=True)
class TableQuestion(Problem):
    """A problem that a choice of the user's settles. `options` are the values, or the headings, to choose among."""

    topic: Topic = Topic.COLUMN
    options: tuple[str, ...] = ()


def questions_in(error: Exception) -> list[TableQuestion]:
    """The problems of a refusal that choices can settle."""
    problems = error.problems if isinstance(error, FormatError) else []
    return [problem for problem in problems if isinstance(problem, TableQuestion)]


@dataclass(frozen=True)
class TableChoices:
    """The user's answers about a table. A column of the file is named by its heading, or as "n. 3".

    - `columns`: for a declared column, the file's column that holds it, or None for none.
    - `units`: for a declared column, the unit of values whose heading states none.
    - `ignored`: the file's columns that do not matter.
    - `only`: for a column of the file, the value whose rows are read, such as one station.
    - `valid`, `invalid`: the status words and the marks that mean a good value, and those that mean none.
    - `date_order`: a `DateOrder`. `day`: the first date of a file that has only times.
    """

    columns: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    only: Mapping[str, str] = field(default_factory=dict)
    valid: Sequence[str] = ()
    invalid: Sequence[str] = ()
    date_order: str = ""
    day: str = ""

    def __bool__(self) -> bool:
        return bool(self.to_json())

    def to_json(self) -> dict[str, Any]:
        """The choices that were made, as they are stored and as the API takes them."""
        made = {each.name: value for each in fields(self) if (value := getattr(self, each.name))}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in made.items()}

    @classmethod
    def from_json(cls, data: object) -> "TableChoices":
        """Undo `to_json`, refusing anything else."""
        blank = cls()
        names = [each.name for each in fields(cls)]
        if not isinstance(data, dict) or not data.keys() <= set(names):
            raise FormatError(f"le scelte sono un oggetto con queste voci: {', '.join(names)}.")
        for name, value in data.items():
            if not _has_shape(value, getattr(blank, name), nulls=name == "columns"):
                raise FormatError(f"la scelta «{name}» non ha la forma prevista.")
        if data.get("date_order", "") not in ("", *DateOrder):
            raise FormatError(f"l'ordine delle date è {' oppure '.join(map(quoted, DateOrder))}.")
        made: dict[str, Any] = {name: tuple(value) if type(value) is list else value for name, value in data.items()}
        if made.get("day"):
            made["day"] = parse_date(made["day"]).isoformat()
        if both := set(made.get("valid", ())) & set(made.get("invalid", ())):
            raise FormatError(f"{quoted(min(both))} è indicato sia come valido sia come non valido.")
        return cls(**made)

    def says_valid(self, word: str) -> bool | None:
        """Whether the user said that a status word or a mark means a good value. None if they said nothing."""
        for words, answer in ((self.invalid, False), (self.valid, True)):
            if any(same_text(word, said) for said in words):
                return answer
        return None


NO_CHOICES = TableChoices()


def same_text(one: str, other: str) -> bool:
    """Whether two values differ at most in case and spacing."""
    return one.casefold().split() == other.casefold().split()


def header_key(header: Sequence[str]) -> list[str]:
    """What two files must share for the choices about one to hold for the other: every heading, in order."""
    key = [" ".join(heading.split()) for heading in header]
    while key and not fold(key[-1]):
        key.pop()
    return key


def _has_shape(value: object, blank: object, *, nulls: bool) -> bool:
    texts: list[object]
    if isinstance(blank, dict) and isinstance(value, dict):
        texts = [*value, *(each for each in value.values() if each is not None or not nulls)]
    elif isinstance(blank, tuple) and isinstance(value, list):
        texts = value
    else:
        texts = [value if isinstance(blank, str) else None]
    is_text = (isinstance(text, str) and len(text) <= _MAX_CHARS and "\x00" not in text for text in texts)
    return len(texts) <= 4 * MAX_OPTIONS and all(is_text)
