"""The rule for what a PDF may have attached: figures, codes, and no free text that its pages do not print.

Whoever has read the pages then knows all that the file says about anybody. Every act goes through `printed_only`.
"""

import functools
import re
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from html import unescape
from typing import Any

OMITTED = "[omesso]"

_UNSEEN = re.compile(r"<(head|style|title|desc)\b.*?</\1>|<!--.*?-->", re.DOTALL)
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


def printed_text(html: str) -> str:
    """What a reader sees of a page, with white space folded. Its metadata and its pictures' descriptions are not."""
    return " ".join(unescape(_TAG.sub(" ", _UNSEEN.sub(" ", html))).split())


def printed_only(data: Mapping[str, Any], html: str) -> dict[str, Any]:
    """`data` with `OMITTED` in place of each free text that `html` does not print.

    A text is free unless it is a figure, a date, a digest, the value of an enumeration, a `Code`, or a lower-case code
    in a field that holds references, such as `key` or `source_id`. An entry whose own name is such a text is dropped.
    """
    text, vocabulary = printed_text(html), frozenset(_enumerated(Enum))

    @functools.cache
    def is_harmless(value: str) -> bool:
        return value in vocabulary or bool(_MACHINE_VALUE.fullmatch(value)) or " ".join(value.split()) in text

    return _kept(data, "", is_harmless)


def _kept(value: Any, field: str, is_harmless: Callable[[str], bool]) -> Any:
    if isinstance(value, str):
        is_code = isinstance(value, Code | Enum) or (_CODE.fullmatch(value) and _CODE_FIELD.fullmatch(field))
        return value if is_code or is_harmless(value) else OMITTED
    if isinstance(value, Mapping):
        return {
            name: _kept(item, str(name), is_harmless)
            for name, item in value.items()
            if _CODE.fullmatch(str(name)) or is_harmless(str(name))
        }
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _kept(item, field, is_harmless) for item in value]
    return value


def _enumerated(base: type[Enum]) -> Iterator[str]:
    """The text values of the product's enumerations."""
    for kind in base.__subclasses__():
        if kind.__module__.startswith("apps."):
            yield from (member.value for member in kind if isinstance(member.value, str))
        yield from _enumerated(kind)
