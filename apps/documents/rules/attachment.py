"""The rule for what a PDF may have attached: figures, codes, and no free text that its pages do not print.

Whoever has read the pages then knows all that the file says about anybody. Every act goes through `printed_only`.
"""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from html import unescape
from typing import Any

from apps.compliance.snapshot import to_json
from apps.formats.values.numbers import format_number

OMITTED = "[omesso]"
LONG_LIST = 30
PRINTED_DECIMALS = (6, 5)
"""The precisions at which pages print a latitude and a longitude."""

_UNSEEN = re.compile(r"<(head|style|title|desc)\b.*?</\1>|<!--.*?-->", re.DOTALL)
_FIGURES = frozenset({float, int, bool, type(None)})
_TAG = re.compile(r"<[^>]*>")
_MACHINE_VALUE = re.compile(
    r"-?\d{1,9}\.\d+"  # A printed figure.
    r"|\d{4}-\d\d-\d\d(?:[T ][\d:.+Z-]+)?"  # A date or a time.
    r"|[A-Za-z0-9+/=_-]{64,}"  # A digest, or packed numbers.
)
_CODE = re.compile(r"[a-z0-9_.:/+-]+")
_CODE_FIELD = re.compile(r"(?:.*_)?(?:id|key|source|point|version|regime|kind|type|emitter|antenna|unit)s?|bound_by")


class Code(str):
    """A text that the program made and that no person typed, so that it may be attached without being printed."""


class Attached(Mapping[str, Any]):
    """An attachment's entries, with its snapshots left as they are until the file is written.

    It reads as their JSON, which for a large campaign would take several times their memory.
    """

    def __init__(self, **entries: Any) -> None:
        self.entries = entries

    def __getitem__(self, name: str) -> Any:
        return to_json(self.entries[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __eq__(self, other: object) -> bool:
        return self.entries == other.entries if isinstance(other, Attached) else super().__eq__(other)


class Deferred(functools.partial[Any]):
    """An item of a long list in `printed_only`'s result. Whoever writes the file calls it for its JSON."""


def printed_text(html: str) -> str:
    """What a reader sees of a page, with white space folded. Its metadata and its pictures' descriptions are not."""
    return " ".join(unescape(_TAG.sub(" ", _UNSEEN.sub(" ", html))).split())


def printed_only(data: Mapping[str, Any], html: str) -> dict[str, Any]:
    """`data` with `OMITTED` in place of each free text that `html` does not print.

    A text is free unless it is a figure, a date, a digest, the value of an enumeration, a `Code`, or a lower-case code
    in a field that holds references, such as `key` or `source_id`. An entry whose own name is such a text is dropped.
    Nor does it keep a photograph's digest, or the coordinates of anything but the site beyond those that are printed.
    """
    text, vocabulary = printed_text(html), frozenset(_enumerated(Enum))

    @functools.cache
    def is_harmless(value: str) -> bool:
        return value in vocabulary or bool(_MACHINE_VALUE.fullmatch(value)) or " ".join(value.split()) in text

    if isinstance(data, Attached):
        return {name: _kept_of_snapshot(value, name, is_harmless) for name, value in data.entries.items()}
    return _kept(data, "", is_harmless)


def _kept_of_snapshot(value: Any, field: str, is_harmless: Callable[[str], bool]) -> Any:
    """As `_kept` of the value's JSON, but a long list of snapshots is converted only as it is written."""
    if is_dataclass(value):
        names = (each.name for each in fields(value))
        entries = {name: _kept_of_snapshot(getattr(value, name), name, is_harmless) for name in names}
        return _untraceable(entries, field, is_harmless)
    if isinstance(value, tuple | list) and value and is_dataclass(value[0]):
        if len(value) > LONG_LIST:
            return [Deferred(lambda item: _kept(to_json(item), field, is_harmless), item) for item in value]
        return [_kept_of_snapshot(item, field, is_harmless) for item in value]
    return _kept(to_json(value), field, is_harmless)


def _kept(value: Any, field: str, is_harmless: Callable[[str], bool]) -> Any:
    if isinstance(value, str):
        is_code = isinstance(value, (Code, Enum)) or (_holds_codes(field) and _CODE.fullmatch(value))
        return value if is_code or is_harmless(value) else OMITTED
    if isinstance(value, Mapping):
        entries = {
            name: item if type(item) in _FIGURES else _kept(item, str(name), is_harmless)
            for name, item in value.items()
            if _is_code(name) or is_harmless(str(name))
        }
        return _untraceable(entries, field, is_harmless)
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _kept(item, field, is_harmless) for item in value]
    return value


def _untraceable(entries: dict[str, Any], field: str, is_harmless: Callable[[str], bool]) -> dict[str, Any]:
    """An object's entries, without the figures that lead to a home."""
    if field == "photos" and "sha256" in entries:
        entries["sha256"] = OMITTED
    if field not in ("", "site") and entries.get("latitude") is not None and entries.get("longitude") is not None:
        position = {name: float(entries[name]) for name in ("latitude", "longitude")}
        printed = (n for n in PRINTED_DECIMALS if all(is_harmless(format_number(at, n)) for at in position.values()))
        decimals = next(printed, None)
        entries |= {name: decimals and round(at, decimals) for name, at in position.items()}
        if decimals is None:
            entries |= {name: OMITTED for name in ("filed_north", "filed_east") if name in entries}
    return entries


@functools.lru_cache(1024)
def _is_code(name: object) -> bool:
    return bool(_CODE.fullmatch(str(name)))


@functools.lru_cache(1024)
def _holds_codes(field: str) -> bool:
    return bool(_CODE_FIELD.fullmatch(field))


def _enumerated(base: type[Enum]) -> Iterator[str]:
    """The text values of the product's enumerations."""
    for kind in base.__subclasses__():
        if kind.__module__.startswith("apps."):
            yield from (member.value for member in kind if isinstance(member.value, str))
        yield from _enumerated(kind)
