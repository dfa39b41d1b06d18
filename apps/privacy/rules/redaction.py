"""Replacing erased texts in the rows that repeat them. Only strings change: no figure, key or code is touched.

A text such as "Cucina" may be another home's too, and a point may be called "E", like a quantity. So a JSON value is
replaced only under the keys where that field is copied, and in an object that is the erased record's. A sentence is
changed only where the text cannot be another's.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

IDENTITIES = ("imported_id", "key", "id", "point", "source", "campaign_id")
"""The keys that say whose a JSON object is. The first that it has decides."""

NAMING_PARAMETERS = frozenset(
    ["name", "names", "point", "points", "place", "places", "building", "buildings", "log", "area", "reason", "by"]
)
MIN_LOOSE_CHARS, MIN_CUT_CHARS = 4, 8


@dataclass(frozen=True)
class ErasedText:
    """A text that a personal field holds or once held, and what replaces it.

    `marks` gives, for each of `IDENTITIES`, the pattern that the record's own objects match; with None, all are its
    own. `rows` limits it to rows with these values, where they have the column. It `is_unique` if no other record of
    its kind has the same text.
    """

    old: str
    new: str
    keys: Collection[str]
    marks: Mapping[str, str] | None = None
    rows: Mapping[str, Collection[int]] = field(default_factory=dict)
    is_unique: bool = True

    def owns(self, value: Mapping[str, Any], *, otherwise: bool) -> bool:
        name = next((each for each in IDENTITIES if each in value and (value[each] or each != "imported_id")), None)
        if name is None or self.marks is None:
            return otherwise
        return name in self.marks and re.fullmatch(self.marks[name], str(value[name])) is not None

    def reaches(self, row: Any) -> bool:
        return all(getattr(row, column) in allowed for column, allowed in self.rows.items() if hasattr(row, column))


def searchable(text: str) -> str:
    """The longest part of a text that any database finds, in a column or in JSON: ASCII letters and digits."""
    return max(re.findall(r"[A-Za-z0-9]+", text), key=len, default="")


def redacted(columns: Mapping[str, Any], texts: Sequence[ErasedText], files: Collection[str] = ()) -> dict[str, Any]:
    """One row's columns without `texts`, and without the list entries whose `sha256` is among `files`."""
    by_old: dict[str, list[ErasedText]] = {}
    for text in texts:
        by_old.setdefault(text.old, []).append(text)
    own: dict[str, ErasedText] = {}
    others: set[str] = set()

    def in_place(value: Any, key: str, within: tuple[Mapping[str, Any], ...]) -> Any:
        if isinstance(value, dict):
            if value.keys() == {"code", "params"}:
                return value
            return {name: in_place(item, name, (*within, value)) for name, item in value.items()}
        if isinstance(value, list):
            return [in_place(item, key, within) for item in value if not _names_file(item, files)]
        if not isinstance(value, str):
            return value
        whole, tail = (value, "") if value in by_old else _without_count(value)
        candidates = [each for each in by_old.get(whole, ()) if key in each.keys]
        for text in candidates:
            if _is_own(text, within):
                own[text.old] = text
                return text.new + tail
        others.update(each.old for each in candidates)
        return value

    placed = {name: item if isinstance(item, str) else in_place(item, "", ()) for name, item in columns.items()}
    certain = {text.old: text for text in texts if text.is_unique} | own
    new = {old: text.new for old, text in certain.items() if old not in others}
    return {name: _in_sentences(item, new, naming=isinstance(item, str)) for name, item in placed.items()}


def _names_file(item: Any, files: Collection[str]) -> bool:
    return isinstance(item, dict) and isinstance(item.get("sha256"), str) and item["sha256"] in files


def _without_count(name: str) -> tuple[str, str]:
    """Joined logs go by the name of the first, and a count of the others."""
    match = re.fullmatch(r"(.+)( e (?:il file seguente|i \d+ file seguenti))", name)
    return (match[1], match[2]) if match else (name, "")


def _is_own(text: ErasedText, within: Sequence[Mapping[str, Any]]) -> bool:
    owned = True
    for each in within:
        owned = text.owns(each, otherwise=owned)
    return owned


def _in_sentences(value: Any, new: Mapping[str, str], *, naming: bool = False) -> Any:
    """Replace the texts in quotes anywhere. A value that is `naming` may also be one, or start with one."""
    if isinstance(value, list):
        return [_in_sentences(item, new, naming=naming) for item in value]
    if isinstance(value, dict):
        if value.keys() == {"code", "params"}:
            params = value["params"].items()
            return value | {"params": {k: _in_sentences(v, new, naming=k in NAMING_PARAMETERS) for k, v in params}}
        return {name: _in_sentences(item, new) for name, item in value.items()}
    if not isinstance(value, str):
        return value
    if naming:
        whole, tail = _without_count(value)
        for old in sorted(new, key=len, reverse=True):
            if whole == old or whole.startswith(f"{old}, "):
                return new[old] + whole.removeprefix(old) + tail
    if "«" in value:
        for old, neutral in new.items():
            value = value.replace(f"«{old}»", f"«{neutral}»").replace(f"«{old}, ", f"«{neutral}, ")
    return value


def loosely_redacted(value: Any, texts: Sequence[ErasedText], key: str = "") -> Any:
    """A value that is known to be about the erased records, with each text replaced wherever it stands as words."""
    if isinstance(value, dict):
        return {name: loosely_redacted(item, texts, name) for name, item in value.items()}
    if isinstance(value, list):
        return [loosely_redacted(item, texts, key) for item in value]
    if not isinstance(value, str):
        return value
    if whole := next((each for each in texts if each.old == value and (not key or key in each.keys)), None):
        return whole.new
    found = {each.old: each.new for each in reversed(texts) if len(each.old) >= MIN_LOOSE_CHARS and each.old in value}
    if found:
        words = "|".join(map(re.escape, sorted(found, key=len, reverse=True)))
        value = re.sub(rf"(?<!\w)(?:{words})(?!\w)", lambda match: found[match[0]], value)
    if value.endswith("…"):  # A label that was cut short.
        for text in texts:
            start = value.find(text.old[:MIN_CUT_CHARS])
            if start >= 0 and len(text.old) >= MIN_CUT_CHARS and text.old.startswith(value[start:-1]):
                return value[:start] + text.new
    return value
