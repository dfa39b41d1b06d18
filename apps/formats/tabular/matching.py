"""Which of a file's columns are read, given the user's choices, and what must be asked before any is."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from apps.formats.errors import FormatError, Problem
from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.choices import MAX_OPTIONS, TableChoices, TableQuestion, Topic, same_text
from apps.formats.tabular.columns import DeclaredColumn, half_understood, match_headings
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.status import status_meaning
from apps.formats.values.text import listed, quoted
from apps.formats.values.units import UNITS, Dimension, find_unit

Found = dict[str, list[int]]


@dataclass(frozen=True)
class Concern:
    """A kind of column that a reader does not use, and that could change its result.

    A heading is of this kind if it has one of `words`, a regular expression on folded text, or one of `units`, and none
    of `unless`. `matters` is given the column's distinct values. `what` follows «può indicare».
    """

    what: str
    words: str = ""
    units: Sequence[Dimension] = ()
    matters: Callable[[Collection[str]], bool] = any
    unless: str = ""

    def covers(self, text: str) -> bool:
        heading = read_heading(text)
        unit = find_unit(heading.unit)
        named = mentions(text, self.words) or (unit is not None and unit.dimension in self.units)
        return named and not mentions(text, self.unless)


def mentions(heading: str, words: str) -> bool:
    """Whether a heading has one of `words`, a regular expression on folded text. "IdStazione" is two words."""
    apart = read_heading(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)).whole
    return bool(words) and re.search(rf"\b(?:{words})\b", f"{read_heading(heading).whole} | {apart}") is not None


def varies(values: Collection[str]) -> bool:
    """Whether a column has several values, empty cells apart."""
    return sum(map(bool, values)) > 1


STATUS_WORDS = (
    r"stat[oi]|status|state|flags?|(?:in)?valid\w*|qualita|quality|qc|qa|esito|overload|over ?range|ovr|saturazione"
    r"|sovraccarico|error[ei]?|scartat[oa]|annullat[oa]|esclus[oa]"
)
STATUS = Concern(
    "lo stato delle righe",
    STATUS_WORDS + r"|attiv[oa]|active|dismess[oa]|cessat[oa]|soppress[oa]|demolit[oa]",
    matters=lambda values: not all(status_meaning(value) for value in values if value),
)
NOT_MEASURED = (
    r"limit[ei]?s?|sogli[ae]|attenzione|obiettivo|incertezza|uncertainty|percentuale|contributo"
    r"|(?:valore|livello) di riferimento|reference level"
)
SECOND_FIELD = Concern(
    "un altro campo misurato",
    r"campo|field|valore|value|livello|level|medi[ao]|mean|avg|average|rms|total[ei]?|v m|vm|^e\d?(?= )",
    (Dimension.E, Dimension.H, Dimension.S),
    unless=NOT_MEASURED,
)
SERIES = Concern(
    "più centraline, sonde o bande",
    r"centralin[ae]|stazion[ei]|stations?|postazione|sito|site|punto|point|luogo|localita|location|sonda|probe|sensore?"
    r"|strumento|instrument|device|dispositivo|matricola|serial[e]?|banda?|bande|frequenza|frequency|freq|canale|channel"
    r"|servizio|service|parametro|parameter|grandezza|asse|axis|altezza|height",
    matters=varies,
)
MINUTES_AND_SECONDS = Concern("i primi o i secondi di una coordinata", "primi|secondi|minuti|minutes|seconds|min|sec")


def chosen_columns(raw: RawTable, columns: Sequence[DeclaredColumn], choices: TableChoices) -> Found:
    """The positions of each declared column: the user's choice, or else the headings that name it."""
    names = [column.name for column in columns]
    for name in (*choices.columns, *choices.units):
        if name not in names:
            raise FormatError(f"il campo {quoted(name)} non esiste. Campi previsti: {', '.join(names)}.")
    chosen = {name: [raw.position(heading)] for name, heading in choices.columns.items() if heading is not None}
    taken = [index for (index,) in chosen.values()]
    if twice := next((index + 1 for index in taken if taken.count(index) > 1), None):
        raise FormatError(f"la colonna {quoted(raw.label(twice - 1))} è scelta per due campi: lasciarne uno.")
    closed = {*taken, *map(raw.position, choices.ignored)}
    header = ["" if index in closed else heading for index, heading in enumerate(raw.header)]
    automatic = match_headings(header, columns)
    return {name: found for name, found in automatic.items() if name not in choices.columns} | chosen


def unanswered(raw: RawTable, used: Iterable[int], choices: TableChoices) -> list[int]:
    """The positions of the columns that are not read, and about which the user has said nothing."""
    closed = {*used, *map(raw.position, (*choices.ignored, *choices.only))}
    return [index for index in range(len(raw.header)) if index not in closed]


def selected_rows(raw: RawTable, choices: TableChoices) -> RawTable:
    """The table with only the rows that the user picked."""
    for heading, wanted in choices.only.items():
        index = raw.position(heading)
        rows = [row for row in raw.rows if same_text(cell_text(row.cell(index)), wanted)]
        if not rows:
            raise FormatError([no_such_value(raw, index, wanted, raw.values(index))])
        raw = replace(raw, rows=rows)
    return raw


def no_such_value(raw: RawTable, index: int, wanted: str, values: Collection[str]) -> TableQuestion:
    """The question for a picked value that no row has."""
    cause = f"nessuna riga ha il valore {quoted(wanted)}. Si legge: {listed(values)}."
    return TableQuestion(cause, None, raw.reference(index), Topic.UNUSED, tuple(values)[:MAX_OPTIONS])


def column_problems(raw: RawTable, columns: Sequence[DeclaredColumn], found: Mapping[str, list[int]]) -> list[Problem]:
    """The declared columns that several headings name, and the required ones that none does."""
    row = raw.header_row or None
    problems: list[Problem] = []
    for column in columns:
        positions = found.get(column.name, [])
        if len(positions) > 1:
            twins = " e ".join(f"{quoted(raw.label(index))} (n. {index + 1})" for index in positions)
            cause = f"la colonna è ripetuta, in {twins}: sceglierne o lasciarne una sola."
            problems.append(TableQuestion(cause, row, column.name, options=tuple(map(raw.reference, positions))))
        elif positions and not 0 <= positions[0] < len(raw.header):
            problems.append(Problem("la colonna scelta non esiste nel file.", row, column.name))
    if missing := [f"«{column.name}»" for column in columns if column.required and column.name not in found]:
        what = f"manca la colonna {missing[0]}" if len(missing) == 1 else f"mancano le colonne {', '.join(missing)}"
        cause = f"{what}. Nell'intestazione si legge: {listed(raw.header)}. Correggerla o aggiungerla."
        problems.append(TableQuestion(cause, row))
    return problems


def open_questions(
    raw: RawTable,
    columns: Sequence[DeclaredColumn],
    used: Mapping[str, Sequence[int]],
    choices: TableChoices,
    concerns: Sequence[Concern] = (),
) -> list[TableQuestion]:
    """The questions about columns that are not read: half understood headings, and those that `concerns` cover."""
    left = unanswered(raw, (index for positions in used.values() for index in positions), choices)
    absent = [column for column in columns if column.name not in used and column.name not in choices.columns]
    headings = ["" if mentions(raw.header[index], NOT_MEASURED) else raw.header[index] for index in left]
    alike = dict(half_understood(headings, absent))
    questions = []
    for order, index in enumerate(left):
        covering = [concern for concern in concerns if concern.covers(raw.header[index])]
        if not (covering or order in alike) or not any(values := raw.values(index)):
            continue
        if order in alike:
            questions.append(half_understood_question(raw, index, alike[order]))
        elif concern := next((concern for concern in covering if concern.matters(values)), None):
            questions.append(unused_question(raw, index, concern.what, values))
    return questions


def half_understood_question(raw: RawTable, index: int, column: DeclaredColumn) -> TableQuestion:
    """The question for a heading that resembles a column's name, with words whose meaning is not known."""
    heading = read_heading(raw.header[index])
    words = ("" if column.units else heading.unit) or " ".join(column.unknown_words(heading)) or raw.label(index)
    cause = (
        f"somiglia a «{column.name}», ma l'indicazione {quoted(words)} non è riconosciuta e può cambiarne il senso: "
        "abbinare la colonna, ignorarla o correggerne l'intestazione."
    )
    if column.units:
        cause += f" Unità ammesse: {', '.join(unit.symbol for unit in UNITS if unit.dimension in column.units)}."
    return TableQuestion(cause, raw.header_row or None, raw.reference(index), Topic.UNUSED)


def unused_question(raw: RawTable, index: int, what: str, values: Collection[str]) -> TableQuestion:
    """The question for an unused column that could change the result."""
    cause = f"non è letta, ma può indicare {what} e cambiare il risultato"
    if varies(values):
        cause += f" (vi si legge: {listed(values, 8)}). Scegliere le righe di un solo valore, abbinarla o ignorarla."
    else:
        cause += ": abbinarla, ignorarla o toglierla dal file."
    return TableQuestion(cause, raw.header_row or None, raw.reference(index), Topic.UNUSED, tuple(values)[:MAX_OPTIONS])
