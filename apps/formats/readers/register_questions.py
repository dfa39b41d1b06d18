"""What must be asked about a register's columns before any is read."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from apps.formats.readers.register_angles import plain_part
from apps.formats.readers.register_columns import COLUMNS, COORDINATES, LABELS, is_placeholder
from apps.formats.readers.register_entries import Entry
from apps.formats.readers.register_headings import is_above_sea, level_field, register_headings
from apps.formats.readers.register_states import ListedState, state_meaning
from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.choices import TableChoices, TableQuestion, Topic
from apps.formats.tabular.matching import (
    MINUTES_AND_SECONDS,
    STATUS,
    Concern,
    open_questions,
    unanswered,
    unused_question,
    varies,
)
from apps.formats.tabular.raw_table import RawTable, is_figure
from apps.formats.values.text import listed
from apps.formats.values.units import Dimension

_ONLY_DESCRIPTIVE = ("address", "authorisation", "technology", "sector", "province")
_UNITS = "unita|units?|udm|um"


def _not_all_active(values: Collection[str]) -> bool:
    return any(state_meaning(value) is not ListedState.ACTIVE for value in values if not is_placeholder(value))


def _not_all_one(values: Collection[str]) -> bool:
    return bool(set(values) - {"", "1"})


_STATE = Concern(
    "se l'impianto è attivo",
    STATUS.words + r"|acces[oa]|spent[oa]|esercizio|previst[oa]|dismissione|cessazione|disattiva\w+|rimozione",
    matters=_not_all_active,
)
_CONCERNS = (
    _STATE,
    MINUTES_AND_SECONDS,
    # The catasto's own export has a "potenza valutata", which follows from the columns that are read.
    Concern(
        "un'altra potenza",
        r"potenz[ae]\d?|pot|power|e?i?rp\d?|watt",
        (Dimension.POWER,),
        unless=_UNITS + "|potenza valutata",
    ),
    Concern("un'altra frequenza", r"frequenz[ae]\d?|freq\d?|frequency", unless=_UNITS),
    Concern("un'altra altezza, o da dove è contata", r"altezz[ae]\d?|height|quot[ae]|hce|slm|s l m", unless=_UNITS),
    Concern("un altro puntamento", r"azimuth?\d?|(?:down)?tilt\d?|inclinazione", unless=_UNITS),
    Concern("un altro guadagno", r"guadagno\d?|gain", (Dimension.GAIN,), unless=_UNITS),
    Concern(
        "quante volte va contata la potenza",
        r"(?:n|nr|num|numero)(?: di)? (?:portanti|canali|trx|tx|trasmettitori|settori|celle|antenne)|portanti|trx",
        matters=_not_all_one,
    ),
)
_WHERE_ABSENT = {
    "gestore": Concern("il gestore", r"gestor[ei]|operator[ei]?|emittent[ei]|titolare|concessionari[oa]|owner"),
    "frequency_mhz": Concern("la frequenza", r"band[ae]?|canale|channel", (Dimension.FREQUENCY,)),
    "epsg": Concern("il sistema di riferimento", r"datum|epsg|fuso|proiezione|sist(?:ema)? (?:di )?rif\w*"),
}


def column_questions(raw: RawTable, mapping: Mapping[str, int], choices: TableChoices) -> list[TableQuestion]:
    """The questions about the columns that `mapping` leaves out, and about a height that may be an altitude."""
    left = unanswered(raw, mapping.values(), choices)
    questions = [*_twins(raw, mapping, left), *_unnamed_parts(raw, mapping, left), *_heights(raw, mapping)]
    has_position = mapping.keys() >= {"latitude", "longitude"} or mapping.keys() >= {"north", "east"}
    # Under its label, since that is how a question names a column.
    wanted = [
        replace(column, name=LABELS[column.name])
        for column in COLUMNS
        if column.name not in (*mapping, *_ONLY_DESCRIPTIVE) and not (has_position and column.name in COORDINATES)
    ]
    given = {*mapping, "gestore"} if "broadcaster" in mapping else mapping
    concerns = [*_CONCERNS, *(concern for name, concern in _WHERE_ABSENT.items() if name not in given)]
    questions += open_questions(raw, wanted, {"": [*mapping.values()]}, choices, concerns)
    if "state" not in mapping:
        questions += _unnamed_states(raw, left)
    return list({question.column: question for question in reversed(questions)}.values())[::-1]


def _twins(raw: RawTable, mapping: Mapping[str, int], left: Sequence[int]) -> Iterator[TableQuestion]:
    for name, found in register_headings(raw.header).items():
        if name not in (*mapping, *_ONLY_DESCRIPTIVE, *COORDINATES) and len(found) > 1:
            cause = f"«{LABELS[name]}» può essere in {listed(map(raw.label, found))}: abbinarne una, o ignorarle."
            yield from (TableQuestion(cause, None, raw.reference(at), Topic.UNUSED) for at in found if at in left)


def _unnamed_parts(raw: RawTable, mapping: Mapping[str, int], left: Sequence[int]) -> Iterator[TableQuestion]:
    """Whole degrees or minutes, followed by a column of numbers under 60."""
    for name in ("latitude", "longitude", "latitude_minutes", "longitude_minutes"):
        if name in mapping and (after := mapping[name] + 1) in left:
            whole, values = map(plain_part, raw.values(mapping[name])), raw.values(after)
            sixtieths = sum(bool(re.fullmatch(r"[0-5]?\d(?:[.,]\d+)?", value)) for value in values)
            if not any(re.search(r"\d\D+\d", value) for value in whole) and 2 * sixtieths >= len(values):
                yield unused_question(raw, after, MINUTES_AND_SECONDS.what, values)


def _heights(raw: RawTable, mapping: Mapping[str, int]) -> Iterator[TableQuestion]:
    if "height_m" not in mapping:
        return
    heading = raw.header[mapping["height_m"]]
    titles = (cell_text(cell) for row in raw.captions for cell in row.cells)
    by_title = level_field(heading) is None and any(is_above_sea(text) and "altezz" in text.lower() for text in titles)
    if is_above_sea(heading) or by_title:
        cause = (
            "risulta contata dal livello del mare, e non è un'altezza dal suolo: abbinarla a "
            f"«{LABELS['antenna_altitude_m']}», oppure scrivere «dal suolo» nell'intestazione."
        )
        yield TableQuestion(cause, None, raw.reference(mapping["height_m"]), Topic.COLUMN)


def _unnamed_states(raw: RawTable, left: Iterable[int]) -> Iterator[TableQuestion]:
    """A column that holds words such as «dismesso» is a status, whatever its heading."""
    for index in left:
        values = raw.values(index)
        if any(state_meaning(value) not in (None, ListedState.ACTIVE) for value in values[:200]):
            yield unused_question(raw, index, _STATE.what, values)


def owner_questions(raw: RawTable, entries: Iterable[Entry], left: Sequence[int]) -> Iterator[TableQuestion]:
    """For a register with no gestore: the unused columns of words that tell apart rows taken for one impianto."""
    keys = {number: entry.key for entry in entries if len(entry.rows) > 1 for number in entry.rows}
    for index in left if keys else ():
        words = defaultdict(set)
        for row in raw.rows:
            if row.number in keys and not is_figure(cell := row.cell(index)):
                words[keys[row.number]].add(cell_text(cell))
        if any(map(varies, words.values())):
            yield unused_question(raw, index, "i gestori di impianti diversi con lo stesso nome", raw.values(index))
