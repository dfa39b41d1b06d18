"""Comparing stored snapshots with today's, after decoding, so that new fields and new words change nothing.

`figures` serves `dm381 verify`, and `says_the_same` tells whether a result's inputs still hold.
"""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterator, Mapping
from enum import Enum
from types import NoneType
from typing import Any, get_args, get_type_hints

from apps.compliance.notes import Note
from apps.compliance.snapshot import NOT_COMPARED, to_json

Fields = frozenset[tuple[type, str]]
"""Some fields of snapshots, each as its class and its name."""

IDENTIFIERS = frozenset({"id", "key", "name", "point", "source"})
"""The text fields that say whose a figure is. All other text in a result is wording."""

_ALWAYS_DIGESTED = {
    "RuleOptions": "dpcm_2003_from dl179_2012_from l214_2023_from trigger cut_at_limit quality_orders_cut "
    "several_points local_objective_vm lte_reference_signals",
    "RadioSpec": "antennas",
    "AntennaSpec": "label model size_m height_m azimuth_deg mechanical_tilt_deg east_m north_m carriers",
    "CarrierSpec": "frequency_mhz bandwidth_mhz technology power_w erp_w gain_dbi electrical_tilt_deg "
    "electrical_tilt_max_deg alpha24 f_tdc f_pr pattern_id",
}
"""The fields behind the digests that the first release stored. Never add to it."""


def added_since(stored: Any, data: Any) -> Fields:
    """The fields of `stored` that did not exist yet when `data`, which it was decoded from, was written."""
    seen = set(_written(stored, data))
    return frozenset(field for field, written in seen if not written and (field, True) not in seen)


def _written(value: Any, data: Any) -> Iterator[tuple[tuple[type, str], bool]]:
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield (type(value), field.name), field.name in data
            if field.name in data:
                yield from _written(getattr(value, field.name), data[field.name])
    elif isinstance(value, tuple) and isinstance(data, list):
        for pair in zip(value, data, strict=False):
            yield from _written(*pair)
    elif isinstance(value, Mapping) and isinstance(data, Mapping):
        for key in value.keys() & data.keys():
            yield from _written(value[key], data[key])


def figures(value: Any, without: Fields = frozenset()) -> Any:
    """A result as JSON, with its numbers, verdicts, dates and identifiers, and none of its wording."""
    if dataclasses.is_dataclass(value):
        kind: type = type(value)
        names = (name for name in _figure_fields(kind) if (kind, name) not in without)
        return {name: figures(getattr(value, name), without) for name in names}
    if isinstance(value, tuple | list):
        return [figures(item, without) for item in value]
    if isinstance(value, Mapping):
        return {key: figures(item, without) for key, item in value.items()}
    return to_json(value)


@functools.cache
def _compared_fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.metadata != NOT_COMPARED)


@functools.cache
def _figure_fields(kind: type) -> tuple[str, ...]:
    hints = get_type_hints(kind)
    return tuple(name for name in _compared_fields(kind) if name in IDENTIFIERS or not _is_text(hints[name]))


def _is_text(hint: Any) -> bool:
    if parts := [part for part in get_args(hint) if part not in (NoneType, Ellipsis)]:
        return all(map(_is_text, parts))
    return isinstance(hint, type) and issubclass(hint, str) and not issubclass(hint, Enum)


def says_the_same(stored: Any, fresh: Any, without: Fields = frozenset()) -> bool:
    """Whether frozen inputs are those gathered today. What users typed counts; the wording of a note does not.

    Notes stored as bare sentences cannot be compared, and are passed over.
    """
    if stored == fresh or _is_bare_sentence(stored):
        return True
    if isinstance(stored, Note) and isinstance(fresh, Note):
        return stored.code == fresh.code and says_the_same(stored.params, fresh.params)
    if dataclasses.is_dataclass(stored) and type(stored) is type(fresh):
        kind: type = type(stored)
        names = (name for name in _compared_fields(kind) if (kind, name) not in without)
        return all(says_the_same(getattr(stored, name), getattr(fresh, name), without) for name in names)
    if isinstance(stored, tuple | list) and isinstance(fresh, tuple | list):
        pairs = zip(stored, fresh, strict=True)
        return len(stored) == len(fresh) and all(says_the_same(old, new, without) for old, new in pairs)
    if isinstance(stored, Mapping) and isinstance(fresh, Mapping):
        return stored.keys() == fresh.keys() and all(says_the_same(stored[key], fresh[key], without) for key in stored)
    return False


def _is_bare_sentence(value: Any) -> bool:
    return isinstance(value, Note) and not value.code


def lasting_digest(snapshot: Any, *, compact: bool = False) -> str:
    """The SHA-256 of a snapshot. A field added later leaves it unchanged, as long as that field has its default.

    `compact` writes the JSON with no spaces, as forecasts do.
    """
    text = json.dumps(_digested(snapshot), sort_keys=True, separators=(",", ":") if compact else None)
    return hashlib.sha256(text.encode()).hexdigest()


def _digested(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        always = _ALWAYS_DIGESTED.get(type(value).__name__, "").split()
        values = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {
            field.name: _digested(item) for field, item in values if field.name in always or item != _default(field)
        }
    return [_digested(item) for item in value] if isinstance(value, tuple | list) else to_json(value)


def _default(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
