"""The columns of a log besides time and field: its status, and those that may hold several series in one file."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.formats.logs.cells import LOOKS_LIKE_VALUE
from apps.formats.logs.header import TOTAL_WORDS, is_moment
from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.choices import MAX_OPTIONS, TableChoices, TableQuestion, Topic, same_text
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import (
    SECOND_FIELD,
    SERIES,
    STATUS_WORDS,
    Concern,
    mentions,
    no_such_value,
    unanswered,
    unused_question,
    varies,
)
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.status import status_meaning, yes_or_no
from apps.formats.values.text import fold, listed, quoted
from apps.formats.values.units import find_unit

# What instruments write beside the field, and that has no bearing on it.
_HOUSEKEEPING = (
    r"temp\w*|umid\w*|humid\w*|rh|ur|batt\w*|pression[ei]|pressure|pioggia|vento|meteo|gps|hdop|sat\w*lit\w*|speed"
    r"|velocita|heading|altitud\w+|not[ae]s?|comment\w*|osservazioni|annotazioni|remarks?|marker|operatore|tecnico"
    r"|seq\w*|progr\w*|contatore|counter|elapsed|durata|duration|intervallo|interval|millis\w*|allarm[ei]|alarms?|usb"
    r"|limit[ei]?s?|sogli[ae]|threshold|attenzione|obiettivo|incertezza|uncertainty|dev|std|stdev|deviazione|campioni"
    r"|samples|tensione|voltage"
    r"|^(?:n|nr|no|num|numero|index|indice|riga|row|record|campione|sample|ms|t|t c|alt)(?= \|)"
)
# Of those, the ones in which people also write which station a row is from.
_FREE_TEXT = r"not[ae]s?|comment\w*|osservazioni|annotazioni|remarks?|marker|operatore|lat\w*|^(?:n|nr|no|num\w*)(?= )"
_STATISTICS = r"e?min|minim[oa]|minimum|e?max|massim[oa]|maximum|picco|peak|mediana|median|^(?:campo |asse )?e? ?[xyz]"
_CONCERNS = (
    Concern("il fuso orario", r"fuso|time ?zone|tz|offset|dst|legale"),
    Concern(
        "un fattore da applicare",
        "fattore|factor|moltiplicatore|multiplier|scala|scale|correzione|correction",
        matters=lambda values: bool(set(values) - {"", "1"}),
    ),
    Concern(
        "lo stato dei campioni",
        STATUS_WORDS,
        matters=lambda values: not all(status_meaning(value) or yes_or_no(value) is False for value in values if value),
    ),
    Concern(
        "un'altra grandezza",
        "parametro|parameter|grandezza|quantity",
        matters=lambda values: varies(values) or not all(map(SECOND_FIELD.covers, filter(None, values))),
    ),
    SERIES,
)
_FEW_CODES = 20
_NOT_A_FIELD = (
    r"id|cod\w*|matricola|serial\w*|sn|n|nr|num\w*|freq\w*|altezza|height|piano|anno|year|mese|month|giorno|day|istat"
)
_DISOWNED = re.compile(r"\b(?:non valid|not valid|invalid|non attendibil|da scartare|scartat[oaie]\b)")


class StatusColumn:
    """Reads a column that says which samples are invalid. An empty cell marks nothing, and no word is guessed.

    `yes_means` is whether "sì" or 1 marks a valid sample; None where the heading does not say. With `any_mark`, as in a
    PMM station's flag, whatever is not known to mean valid means invalid.
    """

    def __init__(self, label: str, choices: TableChoices, yes_means: bool | None, *, any_mark: bool = False) -> None:
        self.label, self.choices, self.yes_means, self.any_mark = label, choices, yes_means, any_mark
        self.unknown: list[str] = []
        self.noughts: list[str] = []
        self._invalid: dict[Any, bool] = {}

    def invalid(self, cells: Sequence[Any]) -> NDArray[np.bool_]:
        for cell in dict.fromkeys(cells):
            if cell not in self._invalid:
                self._invalid[cell] = not self._is_valid(cell_text(cell))
        return np.fromiter(map(self._invalid.__getitem__, cells), bool, len(cells))

    def _is_valid(self, word: str) -> bool:
        for meaning in (word == "" or None, self.choices.says_valid(word), status_meaning(word)):
            if meaning is not None:
                return meaning
        answer = yes_or_no(word)
        if answer is not None and self.yes_means is not None:
            return answer == self.yes_means
        if answer is False:
            self.noughts.append(word)
            return True
        if not self.any_mark and word != "*":
            self.unknown.append(word)
        return False

    def questions(self) -> Iterator[TableQuestion]:
        """A status of 0 means "no fault" only while no other code may be the good one."""
        doubts_nought = any(map(yes_or_no, (*self.unknown, *self.choices.valid)))
        if words := (self.unknown + self.noughts * doubts_nought)[:MAX_OPTIONS]:
            cause = f"non è noto se {listed(words, 8)} indichi un campione valido o da scartare: indicarlo."
            yield TableQuestion(cause, None, self.label, Topic.WORD, tuple(words))


class UnreadColumns:
    """Watches, on all the rows, the columns that are not read, and keeps only the rows that the user picked.

    With `all_known`, as in an instrument's own layout, none is watched.
    """

    def __init__(self, raw: RawTable, at: Mapping[str, int], choices: TableChoices, *, all_known: bool) -> None:
        self.raw = raw
        self.picks = {raw.position(heading): value for heading, value in choices.only.items()}
        self.field_is_total = mentions(raw.header[at["campo"]], TOTAL_WORDS)
        left = [] if all_known else unanswered(raw, at.values(), choices)
        self.watched = [index for index in left if not self._is_harmless(raw.header[index])]
        closed = {*self.watched, *self.picks, *map(raw.position, choices.ignored)}
        others = [index for index in (*left, at.get("latitudine")) if index is not None and index not in closed]
        self.suspects = [index for index in others if mentions(raw.header[index], _FREE_TEXT)]
        self._disowning: dict[int, str] = {}
        self._interleaved: dict[int, list[str]] = {}
        self._counts: dict[int, Counter[Any]] = {index: Counter() for index in (*self.picks, *self.watched)}
        self._at_one_time: set[int] = set()

    @property
    def positions(self) -> list[int]:
        """The columns whose cells `picked` and `watch` need."""
        return [*self._counts, *self.suspects]

    def _is_harmless(self, heading: str) -> bool:
        if mentions(heading, _HOUSEKEEPING):
            return not mentions(heading, "centralina|stazione|station") or mentions(heading, r"temp\w*|batt\w*")
        return mentions(heading, _STATISTICS) and not SERIES.covers(heading)

    def picked(self, cells: Mapping[int, Sequence[Any]]) -> NDArray[np.bool_] | None:
        """Which rows of a block have the values that the user picked. None if they picked none."""
        kept = None
        for index, wanted in self.picks.items():
            self._count(index, cells[index])
            fits = {cell: same_text(cell_text(cell), wanted) for cell in set(cells[index])}
            mask = np.fromiter(map(fits.__getitem__, cells[index]), bool, len(cells[index]))
            kept = mask if kept is None else kept & mask
        return kept

    def watch(self, cells: Mapping[int, Sequence[Any]], dates: Sequence[Any], times: Sequence[Any]) -> None:
        """Take note of a block's values, and of the columns in which two of its rows on one timestamp differ."""
        live = [index for index in self.watched if len(self._counts[index]) <= MAX_OPTIONS]
        moments = len(set(zip(dates, times, strict=True))) if live or self.suspects else 0
        for index in self.suspects if 2 < moments <= 0.6 * len(dates) else ():
            values = dict.fromkeys(cells[index])  # Each timestamp has one row for each of them.
            if len(set(zip(dates, times, cells[index], strict=True))) > 0.9 * len(values) * moments > moments:
                self._interleaved[index] = list(map(cell_text, values))
        for index in self.suspects:
            for cell in {cell for cell in cells[index] if isinstance(cell, str) and cell[:1].isalpha()}:
                if _DISOWNED.search(fold(cell)):
                    self._disowning[index] = cell
        for index in live:
            self._count(index, cells[index])
            if moments < len(dates) and len(set(zip(dates, times, cells[index], strict=True))) > moments:
                self._at_one_time.add(index)

    def _count(self, index: int, cells: Sequence[Any]) -> None:
        if len(self._counts[index]) <= MAX_OPTIONS:
            self._counts[index].update(cells)

    def _values(self, index: int) -> list[str]:
        return list(dict.fromkeys(map(cell_text, self._counts[index])))

    def questions(self, *, found_rows: bool) -> Iterator[TableQuestion]:
        for index, wanted in self.picks.items():
            values = self._values(index)
            if not found_rows and not any(same_text(value, wanted) for value in values):
                yield no_such_value(self.raw, index, wanted, values)
            elif "" in values and wanted:
                cause = "in alcune righe la cella è vuota, e non si sa a quale serie appartengano: completarla."
                yield TableQuestion(cause, None, self.raw.reference(index), Topic.UNUSED, tuple(values))
        for index, values in self._interleaved.items():
            yield unused_question(self.raw, index, SERIES.what, values)
        for index, note in self._disowning.items():
            yield unused_question(self.raw, index, f"lo stato dei campioni ({quoted(note)})", [])
        for index in self.watched:
            if any(values := self._values(index)) and (what := self._could_be(index, values)):
                yield unused_question(self.raw, index, what, [] if what == SECOND_FIELD.what else values)

    def _could_be(self, index: int, values: list[str]) -> str:
        """What an unread column may say that would change the result, in Italian; empty if nothing."""
        heading, filled = self.raw.header[index], [value for value in values if value]
        are_figures = all(LOOKS_LIKE_VALUE.fullmatch(value) or not fold(value) for value in filled)
        repeats = 2 * len(values) <= self._counts[index].total()
        are_codes = len(values) <= _FEW_CODES and repeats and all(map(str.isdigit, filled))
        if are_figures and SECOND_FIELD.covers(heading):
            is_rival = mentions(heading, TOTAL_WORDS) and not mentions(heading, "avg|medi[ao]|mean")
            return SECOND_FIELD.what if is_rival or not self.field_is_total else ""
        is_measured = are_figures and any(re.search(r"\d[.,]\d", value) for value in filled)
        may_be_field = not (read_heading(heading).unit or re.search(r"[%°(\[]", heading) or self.field_is_total)
        is_small = are_figures and any(re.fullmatch(r"[1-9]\d{0,2}", value) for value in filled)
        is_unexplained = bool(heading) and (is_measured or is_small) and not mentions(heading, _NOT_A_FIELD)
        if concern := next((each for each in _CONCERNS if each.covers(heading)), None):
            if concern.matters(values):
                return concern.what
            # «Sonda» holds a probe's number, and «Sonda B» what that probe read.
            is_reading = concern is SERIES and is_unexplained and (is_measured or " " in fold(heading))
            return SECOND_FIELD.what if is_reading and may_be_field else ""
        if all(map(is_moment, filled[:20])):
            return ""
        if any(status_meaning(value) is False or find_unit(value) or re.fullmatch("[AP]M", value) for value in filled):
            return "lo stato, l'unità o l'orario dei campioni"
        splits_a_time = index in self._at_one_time and (repeats or not are_figures) and len(values) <= MAX_OPTIONS
        is_label = not are_figures or (are_codes and not self.field_is_total)
        if splits_a_time or (is_label and (varies(values) or "" in values)):
            return SERIES.what
        return SECOND_FIELD.what if (is_measured or is_unexplained) and may_be_field else ""
