"""Finding, word by word, what a typed text repeats of the texts that tell who lives in a place.

A name is found in part, in another order, and whatever its case and accents. So are a telephone number, an e-mail
address and a tax code. A name that no record holds cannot be found.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from apps.documents.rules.attachment import OMITTED
from apps.documents.rules.everyday_words import ALSO_ORDINARY, GENERIC, PLACE_WORDS, TITLES
from apps.formats.values.text import fold

NAME_FIELDS = frozenset({"name", "requested_by"})
"""The fields that are a name from end to end. The others are sentences, which may hold one."""
SHORTEST_WORD, LONGEST_ACRONYM, PHONE_TAIL = 3, 4, 8

_WORD = re.compile(r"(?:[^\W\d_][\u0300-\u036f]*)+")
_CONTACT = re.compile(
    r"(?<![\w.+-])[\w.+-]+@[\w-]+(?:\.[\w-]+)+"
    r"|\b[A-Za-z]{6}\d\d[A-Za-z]\d\d[A-Za-z]\d{3}[A-Za-z]\b"
    r"|(?<![\d,/])(?!\d\d?[./-]\d\d?[./-]\d{4}\b)(?P<phone>(?:\+39 ?)?[03](?:[ ./-]?\d){7,13})"
)
_HOUSE_NUMBER = re.compile(r",? *(?:(?:n|nr|num|numero|civico)[.°]? *)?(\d{1,4})(?:/?[a-z])?\b(?![,.]\d)", re.I)
_JOINING = re.compile(r"[ '’-]*")
_RUN = re.compile(rf"{re.escape(OMITTED)}(?:[ '’-]*{re.escape(OMITTED)})+")
_folded = lru_cache(8192)(fold)
_Span = tuple[int, int]


class _Certainty(IntEnum):
    """How a word must be written, to be taken for the name."""

    AS_SURNAME = 1
    """With a capital, and after a title or beside another name: "Villa"."""
    AS_NAME = 2
    """With a capital, or after a word such as "via", or beside another name."""
    ANYHOW = 3


@dataclass(frozen=True)
class PersonalTexts:
    """The names and the sentences of some records."""

    names: frozenset[str] = frozenset()
    sentences: frozenset[str] = frozenset()

    @classmethod
    def of(cls, values: Iterable[tuple[str, object]]) -> "PersonalTexts":
        """From pairs of a field's name and its value."""
        texts = [(field in NAME_FIELDS, text) for field, text in values if text and isinstance(text, str)]
        return cls(*(frozenset(text for is_name, text in texts if is_name is wanted) for wanted in (True, False)))

    def __or__(self, other: "PersonalTexts") -> "PersonalTexts":
        return PersonalTexts(self.names | other.names, self.sentences | other.sentences)


NO_TEXTS = PersonalTexts()


def telling_words(text: str) -> list[str]:
    """The folded words of a text that can be a name."""
    return [word for word in map(_folded, _WORD.findall(text)) if len(word) >= SHORTEST_WORD and word not in GENERIC]


def capitalised_words(text: str) -> set[str]:
    """The words of a text that start with a capital, folded."""
    return {_folded(word) for word in set(_WORD.findall(text)) if word[0].isupper()}


def phrases_pattern(phrases: Iterable[str]) -> re.Pattern[str]:
    """A pattern for any of these names as whole words, the longest first. An address also counts without its number."""
    whole = {" ".join(each.split()) for each in phrases}
    whole |= {re.split(r",| n\.| \d", each)[0] for each in whole if _folded(each.partition(" ")[0]) in PLACE_WORDS}
    patterns = (r"\s+".join(map(re.escape, each.split())) for each in sorted(whole, key=len, reverse=True) if each)
    return re.compile(rf"(?<!\w)(?:{'|'.join(patterns) or '(?!)'})(?!\w)", re.IGNORECASE)


class PrivateWords:
    """What `texts` say of people. The `public` names, such as a site's, stay readable where they stand whole."""

    def __init__(self, texts: PersonalTexts, public: Iterable[str] = ()) -> None:
        self._public = phrases_pattern(public)
        self._words: dict[str, _Certainty] = {}
        self._doors: set[tuple[str, str]] = set()
        self._contacts: set[str] = set()
        for text in texts.names | texts.sentences:
            self._learn(text, is_name=text in texts.names)

    def found(self, text: str) -> list[str]:
        """The private parts of `text`, as it spells them."""
        return list(dict.fromkeys(text[start:end] for start, end in self._spans(text)))

    def masked(self, text: str) -> str:
        """`text` with `OMITTED` in place of each private part."""
        spans = self._spans(text)
        for start, end in reversed(spans):
            text = text[:start] + OMITTED + text[end:]
        return _RUN.sub(OMITTED, text) if spans else text

    def _learn(self, text: str, *, is_name: bool) -> None:
        self._contacts.update(key for each in _CONTACT.finditer(text) for key in _keys_of(each))
        text = _CONTACT.sub(",", text)
        before, end, is_shouted, is_whispered = "", 0, text.isupper(), text.islower()
        for match in _WORD.finditer(text):
            written, word = match[0], _folded(match[0])
            is_introduced = before in TITLES or before in PLACE_WORDS
            is_first = not is_introduced and (not before or re.search(r"[.!?\n]", text[end : match.start()]))
            has_capital, certainty = written[0].isupper(), None
            if word in GENERIC:
                is_surname = has_capital and (is_name or before in TITLES)
                certainty = _Certainty.AS_SURNAME if is_surname else None
            elif is_name:
                certainty = _Certainty.ANYHOW if has_capital or is_whispered else _Certainty.AS_NAME
            elif written.istitle() and not is_first:
                certainty = _Certainty.ANYHOW
            elif is_introduced or (has_capital and (is_shouted or written.istitle() or len(word) > LONGEST_ACRONYM)):
                certainty = _Certainty.AS_NAME
            if len(word) < SHORTEST_WORD:
                certainty = _Certainty.AS_SURNAME if is_name and len(word) > 1 and written.istitle() else None
            if certainty:
                certainty = min(certainty, _Certainty.AS_NAME) if word in ALSO_ORDINARY else certainty
                self._words[word] = max(certainty, self._words.get(word, certainty))
                if word not in GENERIC and (door := _HOUSE_NUMBER.match(text, match.end())):
                    self._doors.add((word, door[1]))
            before, end = word, match.end()

    def _spans(self, text: str) -> list[_Span]:
        contacts = (each.span() for each in _CONTACT.finditer(text) if not self._contacts.isdisjoint(_keys_of(each)))
        merged: list[_Span] = []
        for start, end in sorted([*contacts, *self._names_in(text)]):
            if merged and (start <= merged[-1][1] or _JOINING.fullmatch(text, merged[-1][1], start)):
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        return merged

    def _names_in(self, text: str) -> Iterator[_Span]:
        matches = list(_WORD.finditer(text))
        words = [_folded(each[0]) for each in matches]
        known = {at: self._words[word] for at, word in enumerate(words) if word in self._words}
        public = [each.span() for each in self._public.finditer(text)] if known else []

        def public_end(at: int) -> int:
            return next((end for start, end in public if start <= matches[at].start() < end), 0)

        def has_neighbour(at: int) -> bool:
            return any(
                known.get(other, 0) > _Certainty.AS_SURNAME
                and not public_end(other)
                and _JOINING.fullmatch(text, matches[min(at, other)].end(), matches[max(at, other)].start())
                for other in (at - 1, at + 1)
            )

        for at, certainty in known.items():
            match, before = matches[at], words[at - 1] if at else ""
            door = _HOUSE_NUMBER.match(text, match.end())
            end = door.end() if door and (words[at], door[1]) in self._doors else match.end()
            is_person, has_capital = before in TITLES or has_neighbour(at), match[0][0].isupper()
            if stop := public_end(at):
                is_private = is_person or end > stop
            elif certainty is _Certainty.AS_SURNAME:
                is_private = has_capital and is_person and (before in TITLES or words[at] not in TITLES)
            else:
                is_private = certainty is _Certainty.ANYHOW or has_capital or is_person or before in PLACE_WORDS
            if is_private:
                yield match.start(), end


def _keys_of(contact: re.Match[str]) -> set[str]:
    """A telephone number is known by any run of its digits, since prefixes and what follows it vary."""
    if not contact["phone"]:
        return {contact[0].casefold()}
    digits = re.sub(r"\D", "", contact[0].removeprefix("+39"))
    return {digits[at : at + PHONE_TAIL] for at in range(len(digits) - PHONE_TAIL + 1)}
