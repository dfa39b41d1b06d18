"""Notes: the sentences of a result, stored as a code with parameters and put into words when they are read.

Each kind of note is declared once, in its topic's catalogue, as a `NoteKind`. Its wording may change at any time. Its
code, and the names and meaning of its parameters, are stored data and never change.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from enum import Enum
from numbers import Integral, Real
from string import Formatter
from types import MappingProxyType
from typing import Any

from apps.compliance import release_1_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.validation import italian

Show = Callable[[Any], str]
"""Puts one stored parameter into words."""

NAMES_SHOWN = 5

KINDS: dict[str, "NoteKind"] = {}
"""Every declared kind, by its code."""


class Note(str):
    """A sentence that knows its `code` and its `params`, which are plain JSON values, other notes, or lists of them.

    `Note(text)` is a sentence with no code, such as one that a user typed. It is stored and shown as it is.
    """

    code: str = ""
    params: Mapping[str, Any] = MappingProxyType({})
    _recognised_as: str = ""
    _restated: str | None = None

    @property
    def for_reader(self) -> str:
        """The wording for a document, which says how things stand where the note tells a technician what to do."""
        if self.code:
            return KINDS[self.code].words(self.params, for_reader=True)
        return str(self) if self._restated is None else self._restated

    def is_a(self, *kinds: "NoteKind") -> bool:
        """Whether the note is of one of these kinds. This is the only way to pick a note."""
        return any(kind.code == (self.code or self._recognised_as) for kind in kinds)

    def with_params(self, **params: Any) -> "Note":
        """A note of the same kind with some parameters changed."""
        return KINDS[self.code or self._recognised_as](**{**self.params, **params})

    def to_stored(self) -> dict[str, Any] | str:
        """The code and the parameters as JSON, or the sentence if it has no code."""
        if not self.code:
            return str(self)
        return {"code": self.code, "params": {name: _stored(value) for name, value in self.params.items()}}

    @classmethod
    def from_stored(cls, data: Any) -> "Note":
        """The note that `to_stored` wrote, in today's words, or a sentence that release 1 stored."""
        if isinstance(data, Note):
            return data
        if isinstance(data, str):
            note = cls(data)
            note._recognised_as, note.params = release_1_notes.recognised(data)
            note._restated = release_1_notes.restated(data)
            return note
        if not isinstance(data, dict) or data.keys() != {"code", "params"} or not isinstance(data["params"], dict):
            raise InputError("Dati salvati non leggibili: una nota non ha la forma attesa.")
        code, params = str(data["code"]), {name: _decoded(value) for name, value in data["params"].items()}
        if code not in KINDS:
            raise InputError(f"Dati salvati non leggibili: la nota «{code}» è sconosciuta a questa versione.")
        if missing := KINDS[code].parameters - params.keys():
            raise InputError(f"Dati salvati non leggibili: alla nota «{code}» manca il parametro «{min(missing)}».")
        try:
            return KINDS[code](**params)
        except (TypeError, ValueError, LookupError, AttributeError) as error:
            raise InputError(f"Dati salvati non leggibili: la nota «{code}» ha un parametro non valido.") from error

    @classmethod
    def of(cls, error: InputError) -> "Note":
        """An error's message as a note, with its code if the error was raised with a note."""
        message = error.args[0] if error.args else ""
        return message if isinstance(message, Note) else cls(error)


class NoteKind:
    """A kind of note. Calling it with its parameters makes a `Note`.

    `wording` names the parameters in braces. `reader` is a second wording, for a document. Each other keyword says how
    to show the parameter of that name; a parameter without one is shown as it is.
    """

    def __init__(self, code: str, wording: str, *, reader: str | None = None, **show: Show) -> None:
        if code in KINDS:
            raise ValueError(f"The note code {code} is declared twice")
        self.code, self.wording, self.reader, self.show = code, wording, reader, show
        self.parameters = frozenset(name for _, name, _, _ in Formatter().parse(wording + (reader or "")) if name)
        KINDS[code] = self

    def __call__(self, **params: Any) -> Note:
        plain = {name: _plain(value) for name, value in params.items()}
        if missing := self.parameters - plain.keys():
            raise TypeError(f"The note {self.code} needs the parameter {min(missing)}")
        note = Note(self.words(plain))
        note.code, note.params = self.code, plain
        return note

    def words(self, params: Mapping[str, Any], *, for_reader: bool = False) -> str:
        """The sentence for these parameters. For a reader, the notes inside it take their reader's wording too."""
        values = {name: _for_reader(value) for name, value in params.items()} if for_reader else params
        shown = {name: self.show.get(name, str)(value) for name, value in values.items()}
        return (self.reader if for_reader and self.reader else self.wording).format_map(shown)


def figures(digits: int = 6) -> Show:
    """Show a number with at most this many significant digits."""
    return lambda value: italian(value, digits)


def calendar_day(value: str) -> str:
    """Show a date as 31/12/2024."""
    return f"{date.fromisoformat(value):%d/%m/%Y}"


def label(kind: type[Labelled]) -> Show:
    """Show a member of `kind` by its label."""
    return lambda value: kind(value).label


def lower_label(kind: type[Labelled]) -> Show:
    """Show a member of `kind` by its label, in lower case."""
    return lambda value: kind(value).label.lower()


def lower_first(text: str) -> str:
    """Show a sentence as the continuation of another."""
    return text[:1].lower() + text[1:]


def some_names(names: Sequence[str]) -> str:
    """Show the first few names in quotes, and count the rest."""
    shown = ", ".join(f"«{name}»" for name in names[:NAMES_SHOWN])
    return shown if len(names) <= NAMES_SHOWN else f"{shown} e altri ({len(names) - NAMES_SHOWN})"


def all_names(names: Sequence[str]) -> str:
    """Show every name in quotes."""
    return ", ".join(f"«{name}»" for name in names)


def frequencies(values_mhz: Sequence[float]) -> str:
    """Show a list of frequencies in full, without their unit."""
    return "; ".join(italian(mhz, 9) for mhz in values_mhz)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, Note | bool):
        return value
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    raise TypeError(f"{type(value).__name__} cannot be a note's parameter")


def _stored(value: Any) -> Any:
    if isinstance(value, list):
        return [_stored(item) for item in value]
    return value.to_stored() if isinstance(value, Note) else value


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    return Note.from_stored(value) if isinstance(value, dict) else value


def _for_reader(value: Any) -> Any:
    if isinstance(value, list):
        return [_for_reader(item) for item in value]
    return value.for_reader if isinstance(value, Note) else value
