"""The JSON round trip of the engine's frozen dataclasses, driven by their type annotations.

Floats are written unrounded and come back bit for bit. A field added later with a default does not break stored
snapshots; an unknown or mistyped field is refused, since ignoring it could change a recomputed result.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Self, TypeVar, Union, get_args, get_origin, get_type_hints

from apps.compliance.errors import InputError
from apps.compliance.notes import Note

T = TypeVar("T")

NOT_COMPARED = {"compared": False}
"""The `metadata` of a field that only describes a result, so that a change to it is neither a fault nor staleness."""

_PLAIN_TYPES = frozenset({NoneType, str, int, float, bool})


class Snapshot:
    """Base of a frozen dataclass that can be stored as JSON and read back equal."""

    __slots__ = ()

    def to_json(self) -> dict[str, Any]:
        """The snapshot as plain dicts, lists, strings and numbers, ready for `json.dumps` or a JSON column."""
        return to_json(self)

    def to_stored(self) -> dict[str, Any]:
        """The form to store: as `to_json`, but each note is its code and parameters, not its sentence."""
        return to_stored(self)

    @classmethod
    def from_json(cls, data: Any) -> Self:
        """The snapshot that `to_json` wrote as `data`."""
        return from_json(cls, data)


def to_json(value: Any) -> Any:
    """Dataclasses, tuples, dicts with text keys, enums, dates and decimals as plain JSON values."""
    return _write(value, str)


def to_stored(value: Any) -> Any:
    """The same values as `to_json` gives, with each note as its code and parameters."""
    return _write(value, Note.to_stored)


def _write(value: Any, note: Callable[[Note], Any]) -> Any:
    if type(value) in _PLAIN_TYPES:
        return value
    kind: Any = type(value)
    if (names := _field_names(kind)) is not None:
        items = {name: getattr(value, name) for name in names}
        return {name: item if type(item) in _PLAIN_TYPES else _write(item, note) for name, item in items.items()}
    if isinstance(value, Note):
        return note(value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [_write(item, note) for item in value]
    if isinstance(value, Mapping):
        return {key: _write(item, note) for key, item in value.items()}
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    raise TypeError(f"{type(value).__name__} has no JSON form")


def from_json(kind: type[T], data: Any) -> T:
    """The value of type `kind` that `to_stored` or `to_json` wrote as `data`."""
    return _read(kind, data, getattr(kind, "__name__", "dati"))


@functools.cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


@functools.cache
def _field_names(kind: Any) -> tuple[str, ...] | None:
    return tuple(field.name for field in dataclasses.fields(kind)) if dataclasses.is_dataclass(kind) else None


@functools.cache
def _taken_as_stored(kind: Any) -> dict[str, frozenset[type]]:
    """For each field, the types of JSON value that need no conversion. Most of a large snapshot is such values."""
    found = {}
    for name, hint in _field_types(kind).items():
        origin, arguments = _parts(hint)
        found[name] = _PLAIN_TYPES.intersection(arguments if origin in (Union, UnionType) else [hint])
    return found


@functools.cache
def _parts(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    return get_origin(kind), get_args(kind)


def _read(kind: Any, data: Any, path: str) -> Any:
    try:
        return _convert(kind, data, path)
    except InputError:
        raise
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"Dati salvati non leggibili: «{path}» è incompleto o non ha la forma attesa.") from error


def _convert(kind: Any, data: Any, path: str) -> Any:
    if kind is float:
        if isinstance(data, bool) or not math.isfinite(data):
            raise ValueError(path)
        return float(data)
    if kind in (str, int, bool):
        return _expect(data, kind)
    if kind is Note:
        return Note.from_stored(data)
    origin, arguments = _parts(kind)
    if origin in (Union, UnionType):
        (present,) = (argument for argument in arguments if argument is not NoneType)
        return None if data is None else _read(present, data, path)
    if origin is tuple:
        items = _expect(data, list)
        kinds = [arguments[0]] * len(items) if arguments[-1] is Ellipsis else arguments
        return tuple(_read(*pair, f"{path}[{i}]") for i, pair in enumerate(zip(kinds, items, strict=True)))
    if origin in (dict, Mapping):
        return {key: _read(arguments[1], item, f"{path}.{key}") for key, item in _expect(data, dict).items()}
    if kind in (date, datetime):
        return kind.fromisoformat(data)
    if kind is Decimal:
        return Decimal(_expect(data, str))
    if issubclass(kind, Enum):
        return kind(data)
    types = _field_types(kind)
    if unknown := _expect(data, dict).keys() - types.keys():
        raise InputError(f"Dati salvati non leggibili: «{path}» ha il campo sconosciuto «{min(unknown)}».")
    values, plain = dict(data), _taken_as_stored(kind)
    for name, item in data.items():
        if type(item) not in plain[name] or (type(item) is float and not math.isfinite(item)):
            values[name] = _read(types[name], item, f"{path}.{name}")
    return kind(**values)


def _expect(data: Any, kind: type) -> Any:
    if type(data) is not kind:
        raise TypeError(kind)
    return data
