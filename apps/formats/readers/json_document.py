"""A JSON file read strictly, so that each fault is told with its row and its key."""

import difflib
import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.values.text import decode_text, quoted

_BETWEEN_VALUES = re.compile(r"[\s,:]*")


class _Object(dict[str, Any]):
    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]


_DECODER = json.JSONDecoder(object_pairs_hook=_Object, parse_int=float)


@dataclass(frozen=True, slots=True)
class Node:
    """A value, and the keys and positions that lead to it in `document`."""

    value: Any
    document: str
    path: tuple[str | int, ...] = ()

    def fault(self, cause: str) -> FormatError:
        trail = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")
        return FormatError(f"{quoted(trail)}: {cause}" if trail else cause, row=self._row())

    @contextmanager
    def blamed(self, prefix: str = "") -> Iterator[None]:
        """Tell an `InputError` raised inside as a fault of this value."""
        try:
            yield
        except InputError as error:
            raise self.fault(f"{prefix}{error}") from None

    def members(self, required: Collection[str], optional: Collection[str] = ()) -> dict[str, "Node"]:
        """The members of an object with just these keys. One that is null counts as absent."""
        if not isinstance(self.value, _Object):
            raise self.fault("serve un oggetto, tra parentesi graffe.")
        members = {key: Node(value, self.document, (*self.path, key)) for key, value in self.value.items()}
        known = [*required, *optional]
        for key, member in members.items():
            if key not in known:
                close = difflib.get_close_matches(key[:100].strip().lower(), known, 1)
                hint = f"forse si intende «{close[0]}»" if close else f"sono ammesse: {', '.join(known)}"
                raise member.fault(f"chiave sconosciuta; {hint}.")
        if self.value.repeated:
            raise members[self.value.repeated[0]].fault("la chiave è ripetuta; lasciarne una sola.")
        members = {key: member for key, member in members.items() if member.value is not None}
        for key in required:
            if key not in members:
                raise self.fault(f"manca il valore di «{key}».")
        return members

    def items(self, at_most: int, at_least: int = 0) -> list["Node"]:
        if not isinstance(self.value, list):
            raise self.fault("serve un elenco, tra parentesi quadre.")
        if not at_least <= len(self.value) <= at_most:
            wanted = str(at_most) if at_least == at_most else f"da {at_least} a {at_most}"
            raise self.fault(f"gli elementi dell'elenco devono essere {wanted}, non {len(self.value)}.")
        return [Node(value, self.document, (*self.path, position)) for position, value in enumerate(self.value)]

    def number(self) -> float:
        if not isinstance(self.value, float) or not math.isfinite(self.value):
            raise self.fault("serve un numero finito, senza virgolette e con il punto decimale.")
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.fault("serve un testo, tra virgolette.")
        return self.value.encode("utf-8", "replace").decode()

    def _row(self) -> int:
        """Found only when there is a fault to tell, by stepping over the values that come before."""
        text = self.document

        def next_value(position: int) -> int:
            return _BETWEEN_VALUES.match(text, position).end()  # type: ignore[union-attr]

        position = next_value(0)
        for step in self.path:
            position, count = next_value(position + 1), 0
            while text[position] not in "}]":
                key: str | int = count
                if isinstance(step, str):
                    key, end = _DECODER.raw_decode(text, position)
                    position = next_value(end)
                if key == step:
                    break
                position, count = next_value(_DECODER.raw_decode(text, position)[1]), count + 1
        return text.count("\n", 0, position) + 1


def read_json(data: bytes) -> Node:
    """The root of a document in any usual encoding. Every number is read as a float."""
    text = decode_text(data)
    try:
        return Node(_DECODER.decode(text), text)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"il testo non è JSON valido al carattere {error.colno}: controllare virgole, virgolette e parentesi.",
            row=error.lineno,
        ) from None
    except RecursionError:
        raise FormatError("il testo ha troppi livelli di parentesi.") from None
