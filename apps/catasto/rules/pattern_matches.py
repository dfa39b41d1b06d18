"""Which pattern of the library a register's carrier means. Among several, none is ever guessed."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from apps.compliance.pattern_checks import FREQUENCY_TOLERANCE
from apps.compliance.patterns import power_from_erp_w
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold

SAME_TILT_DEG = 0.25

_EXTENSION = re.compile(r"\.[a-z]{2,4}$")
_MAKER = re.compile(r"[a-z]{3,} (?=.*\d.*\d)(.{5,})")


class LibraryPattern(NamedTuple):
    """A pattern of the library, as far as a join needs it. Two with one `content` are the same pattern."""

    pk: int
    gestore_id: int | None
    name: str
    filename: str
    origin: str
    model: str
    frequency_mhz: float | None
    tilt_deg: float | None
    gain_dbi: float | None
    is_ready: bool
    content: Hashable


class WantedPattern(NamedTuple):
    """What a register says of a carrier's pattern."""

    file: str = ""
    model: str = ""
    frequency_mhz: float | None = None
    tilt_deg: float | None = None

    @property
    def key(self) -> str:
        return hashlib.sha256(repr(tuple(self)).encode()).hexdigest()[:16]

    @property
    def label(self) -> str:
        band = "" if self.frequency_mhz is None else f"{format_number(self.frequency_mhz)} MHz"
        tilt = "" if self.tilt_deg is None else f"tilt {format_number(self.tilt_deg)}°"
        return ", ".join(filter(None, (self.file, self.model, band, tilt)))


class Miss(StrEnum):
    """Why a carrier was joined to no pattern."""

    ABSENT = "absent"
    SEVERAL = "several"
    OTHER_BAND_OR_TILT = "other-band-or-tilt"
    WAITING = "waiting"

    @property
    def label(self) -> str:
        labels = ("Non è nella libreria", "Più diagrammi possibili", "Altra banda o altro tilt", "Lettura da scegliere")
        return labels[list(Miss).index(self)]


@dataclass(frozen=True)
class PatternMatch:
    """The one pattern that fits; or why there is none, with the nearest `candidates`."""

    pattern: LibraryPattern | None = None
    miss: Miss = Miss.ABSENT
    candidates: tuple[LibraryPattern, ...] = ()


def _path(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[\\/]", text.casefold())]


def _model_keys(text: str) -> tuple[str, str]:
    """A model's letters and digits, with and without a maker's name before it."""
    words = fold(text)
    bare = _MAKER.fullmatch(words)
    return words.replace(" ", ""), bare[1].replace(" ", "") if bare else ""


class PatternIndex:
    """The library, looked up by file name or by model."""

    def __init__(self, patterns: Iterable[LibraryPattern]) -> None:
        self._named: dict[tuple[str, str], list[LibraryPattern]] = defaultdict(list)
        self._matches: dict[tuple[WantedPattern, int | None], PatternMatch] = {}
        self._owners: set[int | None] = set()
        for each in patterns:
            filename, (model, bare_model) = each.filename.casefold(), _model_keys(each.model)
            stems = {_EXTENSION.sub("", filename), each.name.casefold()}
            keys = [("file", filename), ("model", model), ("bare", bare_model), *(("stem", stem) for stem in stems)]
            for key in (key for key in keys if key[1]):
                self._named[key].append(each)
            self._owners.add(each.gestore_id)

    def find(self, wanted: WantedPattern, gestore_id: int | None) -> PatternMatch:
        """The match among the agency's patterns and this gestore's: by file name or, if none has it, by model."""
        key = wanted, gestore_id if gestore_id in self._owners else None
        if key not in self._matches:
            self._matches[key] = self._by_file(*key) or self._by_model(*key)
        return self._matches[key]

    def _under(self, kind: str, name: str, gestore_id: int | None) -> list[LibraryPattern]:
        return [each for each in self._named.get((kind, name), ()) if each.gestore_id in (None, gestore_id)]

    def _by_file(self, wanted: WantedPattern, gestore_id: int | None) -> PatternMatch | None:
        *folders, name = _path(wanted.file)
        names = (("file", name), ("stem", name), ("stem", _EXTENSION.sub("", name)))
        named = next(filter(None, (self._under(*key, gestore_id) for key in names)), None)
        if named is None:
            return None
        named = [each for each in named if folders and folders[-1] in _path(each.origin)] or named
        if len({each.content for each in named}) > 1:
            return _one_of(named, [each for each in named if _in_band(each, wanted) and _has_tilt(each, wanted)])
        return _one_of(named, [each for each in named if each.frequency_mhz is None or _in_band(each, wanted)])

    def _by_model(self, wanted: WantedPattern, gestore_id: int | None) -> PatternMatch:
        model, bare_model = _model_keys(wanted.model)
        names = (("model", model), ("bare", model), ("model", bare_model))
        named = next(filter(None, (self._under(*key, gestore_id) for key in names)), [])
        in_band = [each for each in named if _in_band(each, wanted)]
        if wanted.tilt_deg is None and len({each.content for each in in_band}) > 1:
            return PatternMatch(None, Miss.SEVERAL, tuple(in_band))
        fitting = [each for each in in_band if _has_tilt(each, wanted)]
        exact = [each for each in fitting if each.frequency_mhz == wanted.frequency_mhz]
        return _one_of(in_band or named, exact or fitting)


def _in_band(pattern: LibraryPattern, wanted: WantedPattern) -> bool:
    if pattern.frequency_mhz is None or wanted.frequency_mhz is None:
        return False
    return abs(pattern.frequency_mhz - wanted.frequency_mhz) <= FREQUENCY_TOLERANCE * wanted.frequency_mhz


def _has_tilt(pattern: LibraryPattern, wanted: WantedPattern) -> bool:
    return abs((pattern.tilt_deg or 0.0) - (wanted.tilt_deg or 0.0)) <= SAME_TILT_DEG


def _one_of(named: list[LibraryPattern], fitting: list[LibraryPattern]) -> PatternMatch:
    if not fitting:
        return PatternMatch(None, Miss.OTHER_BAND_OR_TILT if named else Miss.ABSENT, tuple(named))
    if len({each.content for each in fitting}) > 1:
        return PatternMatch(None, Miss.SEVERAL, tuple(fitting))
    return PatternMatch(fitting[0]) if fitting[0].is_ready else PatternMatch(None, Miss.WAITING, tuple(fitting))


def joined_values(
    pattern: LibraryPattern, gain_dbi: float | None, power_w: float | None, erp_w: float | None
) -> dict[str, Any]:
    """What a carrier with these figures gains from a pattern: itself, a gain it lacked, and its ERP as a power."""
    values: dict[str, Any] = {"pattern_id": pattern.pk}
    if gain_dbi is None and pattern.gain_dbi is not None:
        values["gain_dbi"] = pattern.gain_dbi
        if power_w is None and erp_w:
            values["power_w"] = power_from_erp_w(erp_w, pattern.gain_dbi)
    return values


def group_of(wanted: WantedPattern, match: PatternMatch) -> WantedPattern:
    """What carriers with no pattern are listed under. One absent file serves every carrier that names it."""
    return WantedPattern(wanted.file) if wanted.file and match.miss is Miss.ABSENT else wanted


@dataclass
class JoinTally:
    """How many carriers found their pattern, and what the others are waiting for.

    `lacking` holds the impianti that no pattern would complete, since they lack something else.
    """

    joined: int = 0
    lacking: set[int] = field(default_factory=set)
    _needs: dict[int, set[WantedPattern]] = field(default_factory=lambda: defaultdict(set))
    _misses: dict[WantedPattern, PatternMatch] = field(default_factory=dict)

    def count(self, impianto: int, wanted: WantedPattern, match: PatternMatch) -> None:
        if match.pattern:
            self.joined += 1
        elif wanted.file or wanted.model:
            group = group_of(wanted, match)
            self._needs[impianto].add(group)
            self._misses.setdefault(group, match)
        else:
            self.lacking.add(impianto)

    def unmatched(self) -> list[dict[str, Any]]:
        """The patterns that are wanted: first those that by themselves would complete the most impianti."""
        users: dict[WantedPattern, list[int]] = defaultdict(list)
        for impianto, groups in self._needs.items():
            for group in groups:
                users[group].append(impianto)
        rows = [self._row(group, impianti) for group, impianti in users.items()]
        return sorted(rows, key=lambda row: (-row["completes"], -row["impianti"], row["text"]))

    def _row(self, group: WantedPattern, impianti: Collection[int]) -> dict[str, Any]:
        match = self._misses[group]
        return {
            "key": group.key,
            "text": group.label,
            "cause": match.miss.value,
            "cause_text": match.miss.label,
            "candidates": [{"id": each.pk, "name": each.name} for each in match.candidates[:10]],
            "impianti": len(impianti),
            "completes": sum(len(self._needs[each]) == 1 and each not in self.lacking for each in impianti),
        }
