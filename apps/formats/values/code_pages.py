"""Which code page a text that is not Unicode is in: Excel's plain CSV, "CSV (MS-DOS)" or "CSV (Macintosh)".

No file says. Each reading is judged by how its characters sit among their neighbours in the languages written in Italy.
General-purpose detectors need far more accents than the two or three that a table of names has.

Another Latin code page is not noticed if all its letters look plausible, as with a Slovene "č" read as "è".
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

WINDOWS = "cp1252"
CODE_PAGES = {WINDOWS: "Windows-1252", "cp850": "MS-DOS (CP850)", "mac_roman": "Macintosh (Mac Roman)"}

_USUAL, _RARE, _UNLIKELY, _ODD = 0, 1, 2, 5
_PLACES_PER_BYTE = 20
_CONTEXT_BYTES = 30
_ITALIAN = "àèéìòù"
_FOREIGN = "äöüßâêîôûëïçáíóúñšžœ"
_WORD_END = re.compile(r'[\s;,|"]')


@dataclass(frozen=True)
class Guess:
    """The code page guessed for a text, with a word that lets the user judge it.

    `word` shows the reading on line `row`: a garbled one if `doubtful`. It is empty for sound Windows-1252.
    """

    encoding: str
    doubtful: bool = False
    word: str = ""
    row: int = 0


def guess_code_page(data: bytes) -> Guess:
    """The likeliest code page of a text: Windows-1252, unless it reads badly and another reads well."""
    places = sorted(_places(data))
    costs = {encoding: [_cost(data, at, encoding) for at in places] for encoding in CODE_PAGES}
    fitting = [name for name, found in costs.items() if name == WINDOWS or found.count(_ODD) * 4 <= len(found)]
    best = min(fitting, key=lambda name: sum(costs[name])) if max(costs[WINDOWS], default=0) > _RARE else WINDOWS
    doubtful = _ODD in costs[best]
    if best == WINDOWS and not doubtful:
        return Guess(best)
    at = places[costs[best].index(_ODD) if doubtful else 0]
    before, after = _around(data, at, best)
    return Guess(
        best, doubtful, _WORD_END.split(before)[-1] + _WORD_END.split(after)[0], len(data[: at + 1].splitlines())
    )


def _places(data: bytes) -> Iterator[int]:
    """The first places of each byte that is not ASCII."""
    for byte in range(128, 256):
        at = -1
        for _ in range(_PLACES_PER_BYTE):
            if (at := data.find(byte, at + 1)) < 0:
                break
            yield at


def _around(data: bytes, at: int, encoding: str) -> tuple[str, str]:
    start, end = max(at - _CONTEXT_BYTES, 0), at + _CONTEXT_BYTES
    return data[start:at].decode(encoding, "replace"), data[at:end].decode(encoding, "replace")


def _cost(data: bytes, at: int, encoding: str) -> int:
    before, rest = _around(data, at, encoding)
    char, left, right = rest[0], before[-1:], rest[1:2]
    if char.lower() in _ITALIAN + _FOREIGN:
        other_alphabet = len(rest) > 3 and all(each.isalpha() and not each.isascii() for each in rest[:4])
        return _ODD if other_alphabet else _letter_cost(char, left, right)
    if char == "…":  # Italian words end in a vowel: "Citt…" is the "Città" of MS-DOS
        cut_short = left.isalpha() and left.lower() not in "aeiou" and not before.lower().endswith(("ecc", "etc"))
        return _UNLIKELY if cut_short else _USUAL
    if char in "“„«•·":
        return _ODD if left.isalpha() else _USUAL
    if char in "”»":
        return _ODD if left.isalpha() and right.isalpha() else _USUAL
    if char in "—–":
        return _UNLIKELY if left.isalpha() and not right.isupper() else _USUAL
    if char in "øØ":  # a diameter, or the degree sign of MS-DOS
        return _UNLIKELY if left.isalnum() else _USUAL
    if char in "µ²³£§©±×÷½¼¾":
        return _ODD if left.isalpha() and right.islower() else _USUAL
    return _USUAL if char in "°ºª’‘´\xa0€®™" else _ODD


def _letter_cost(letter: str, left: str, right: str) -> int:
    if letter.isupper() and left.islower():
        return _ODD
    if not (left.isalpha() or right.isalpha()):
        return _USUAL if letter in "èéÈ" and not left.isdigit() else _ODD
    if (letter.islower() and right.isupper()) or (letter == "Ë" and not right.isalpha()):
        return _UNLIKELY
    if letter.lower() not in _ITALIAN:
        return _RARE
    # An Italian accent ends its word, and only the acute one is at home elsewhere, in French.
    return _USUAL if letter in "éÉ" or (left.isalpha() and not right.isalpha()) else _RARE
