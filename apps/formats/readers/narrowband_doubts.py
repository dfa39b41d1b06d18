"""What a narrowband table may hold besides its carriers: totals, values below the floor, and unread columns."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from apps.formats.errors import Problem
from apps.formats.tabular.cells import Cell, RawRow, cell_text
from apps.formats.tabular.choices import TableChoices
from apps.formats.tabular.matching import (
    NOT_MEASURED,
    SECOND_FIELD,
    STATUS,
    Concern,
    mentions,
    unanswered,
    unused_question,
    varies,
)
from apps.formats.tabular.raw_table import RawTable, is_figure
from apps.formats.tabular.row_shape import is_total
from apps.formats.values.numbers import format_number
from apps.formats.values.text import fold, quoted

TOTAL_TOLERANCE = 0.05
"""How far a total may be from the quadratic sum of its point's rows, and still be only their sum."""

CONCERNS = (
    replace(STATUS, unless="conformita|limite|esito"),
    SECOND_FIELD,
    Concern("una correzione da applicare", r"correzione|correction|fattore d ?antenna|antenna factor|af|attenuazione"),
)
# What tells one carrier from another, or says nothing of where and when it was measured.
_DESCRIPTIVE = (
    rf"{NOT_MEASURED}|not[ae]s?|comment\w*|osservazioni|annotazioni|remarks?|gestore|operatore?|titolare|tecnico"
    r"|servizio|service|tipo\w*|type|tecnologia|technology|sistema|banda?|canale|channel|ch|cell[ae]?|settore|sector"
    r"|pci|arfcn|earfcn|scrambling|pol|polari[sz]\w+|modulazione|programma|mux|impianto|rbw|vbw|span|esito|conformita"
    r"|progr\w*|marker|peak|picco|descrizione|description|azimuth?|direzione"
    r"|^(?:ci?|n|nr|no|num|numero|id|index|indice|riga)(?= \|)"
)
_WHEN = r"data|date|giorno|day|ora|orario|time|timestamp"
_BROADBAND = re.compile(
    r"(?:(?:misura|sonda|campo|valore|totale) (?:a |in )?)?(?:banda larga|larga banda|broad ?band|wide ?band)"
    r"(?: (?:totale?|rms|misurata|probe))?|total (?:field|value|exposure|rms)|overall|e tot(?:ale)?|etot|rss"
)
_LIKE_A_TOTAL = r"total[ei]?|tot|somma|sum|complessiv[oa]|globale|tutt[ei]|all|larga|\w+band|sonda|probe|isotrop\w+"
_SUBTOTAL = re.compile(
    r"(?:sub ?tot(?:al[ei]?)?|total[ei]|tot|parziale)\b.*|.* sub ?total[ei]?"
    r"|(?:somma|sum|total) (?:\w+ )?(?:fm|am|tv|dab|dvb|radio|srb|gsm|umts|lte|[2-5]g|telefonia|banda?|parziale)\b.*"
)

Identity = tuple[str | None, str, float]  # a carrier's point, source and frequency


@dataclass(frozen=True)
class Marked:
    """A table whose totals and values below the floor read as any other, the totals' labels by row, and notes."""

    raw: RawTable
    totals: dict[int, str]
    notes: list[str]


def mark_rows(raw: RawTable, labels: Sequence[int], frequency: Sequence[int], fields: Sequence[int]) -> Marked:
    """Find the rows that a cell of `labels` or `frequency` calls a total, and the `fields` written as "<0,3"."""
    rows, totals, below = [], {}, []
    for row in raw.rows:
        cells: list[Cell] = [*row.cells, *[""] * (max([*labels, *frequency, 0]) + 1 - len(row.cells))]
        texts = (cell for index in (*labels, *frequency) if isinstance(cell := cells[index], str))
        if label := next((text for text in texts if is_total(text) or _BROADBAND.fullmatch(fold(text))), None):
            totals[row.number] = label
            for index in (*labels, *frequency):
                cells[index] = "100 MHz"
        floored = [index for index in fields if str(row.cell(index)).startswith(("<", "≤"))]
        for index in floored:
            if is_figure(floor := str(cells[index]).lstrip("<≤= ")):
                cells[index] = floor
                below.append(
                    f"Riga {row.number}: {quoted(row.cell(index))} è sotto la soglia, e vale quanto la soglia."
                )
        rows.append(RawRow(row.number, tuple(cells)) if label or floored else row)
    return Marked(replace(raw, rows=rows), totals, below)


def unmarked_totals(rows: Sequence[tuple[int, Identity, float]]) -> dict[int, str]:
    """By row, the names that only hint at a total, such as "Sonda EP330", and whose field is that of several others.

    `rows` give each carrier's row number, identity and field in V/m.
    """
    totals = {}
    for number, (point, source, _), e_vm in rows:
        if mentions(source, _LIKE_A_TOTAL):
            parts = [part for _, (at, name, _), part in rows if at == point and name != source]
            if len(parts) > 1 and math.isclose(e_vm, math.hypot(*parts), rel_tol=TOTAL_TOLERANCE / 5):
                totals[number] = source
    return totals


def subtotals(rows: Sequence[tuple[int, Identity, float]]) -> dict[int, str | Problem]:
    """By row, the note for a subtotal of the rows just above or below it, or the problem of one that is in doubt.

    "Totale FM" may be a band's only row and "Somma Lombardo" a place: they are sources unless they are such a sum.
    """
    named = {number for number, (_, source, _), _ in rows if _SUBTOTAL.fullmatch(fold(source))}
    outcomes: dict[int, str | Problem] = {}
    for number, (point, source, _), e_vm in rows:
        if number not in named and not mentions(source, "total[ei]?|tot|somma|sum"):
            continue
        parts = [(row, part) for row, (at, _, _), part in rows if at == point and row not in named]
        sides = ([part for row, part in parts[::-1] if row < number], [part for row, part in parts if row > number])
        is_partial = number in named and mentions(source, r"sub ?tot\w*|parziale")
        sums = (each for side in sides for each in list(accumulate(side, math.hypot))[0 if is_partial else 1 :])
        is_sum = any(math.isclose(e_vm, each, rel_tol=TOTAL_TOLERANCE / 5) for each in sums)
        if is_sum and number in named:
            outcomes[number] = f"Riga {number}: {quoted(source)} somma le righe vicine, e non conta come sorgente."
        elif is_sum or is_partial:
            cause = (
                f"{quoted(source)} può essere un totale parziale, che conterebbe due volte i valori: toglierlo dalla "
                "tabella o, se è una sorgente, dargli un altro nome."
            )
            outcomes[number] = Problem(cause, number)
    return outcomes


def check_total(number: int, label: str, total_vm: float, parts_vm: Sequence[float]) -> str | Problem:
    """The note for a total that is the sum of its point's rows. Any other may hide a source, and is a problem."""
    summed = math.hypot(*parts_vm)
    if parts_vm and math.isclose(total_vm, summed, rel_tol=TOTAL_TOLERANCE):
        return f"Riga {number}: {quoted(label)} è il totale delle altre righe, e non conta come sorgente."
    cause = (
        f"{quoted(label)} indica un totale, ma vale {format_number(total_vm, 2)} V/m e le altre righe del punto danno "
        f"{format_number(summed, 2)} V/m: toglierlo dalla tabella o, se è una sorgente, dargli un altro nome."
    )
    return Problem(cause, number)


def unread_columns(
    raw: RawTable, ignored: Collection[str], carriers: Mapping[int, Identity], choices: TableChoices, *, has_alpha: bool
) -> Iterator[Problem]:
    """The questions about unread columns that may tell places or occasions apart, whose fields must not be added."""
    cells = [row for row in raw.rows if row.number in carriers]
    has_points = any(point for point, _, _ in carriers.values())
    for index in unanswered(raw, (), choices):
        heading = raw.header[index]
        if heading not in ignored or (mentions(heading, _DESCRIPTIVE) and not mentions(heading, "punto|point|luogo")):
            continue
        values = list(dict.fromkeys(cell_text(row.cell(index)) for row in cells))
        if again := _remeasured(cells, index, carriers):
            cause = (
                f"la portante della riga {again[0]} è ripetuta con un altro valore in questa colonna, e le due misure "
                "si sommerebbero: sceglierne un valore, abbinarla a «punto» o ignorarla."
            )
            yield replace(unused_question(raw, index, "", values), cause=cause, row=again[1])
        elif not has_points and varies(values) and not mentions(heading, _WHEN) and _may_name_points(heading, values):
            yield unused_question(raw, index, "più punti di misura", values)
        elif not has_alpha and any(values) and all(re.fullmatch(r"|0[.,]\d+|1", value) for value in values):
            yield unused_question(raw, index, "un fattore come α24", values)


def _may_name_points(heading: str, values: Sequence[str]) -> bool:
    is_place = mentions(heading, r"h|altezza|height|quota|piano|floor|lat\w*|lon\w*|distanza")
    return is_place or not all(re.fullmatch(r"|-?\d*[.,]\d+", value) for value in values)


def _remeasured(rows: Sequence[RawRow], index: int, carriers: Mapping[int, Identity]) -> tuple[int, int] | None:
    """The first two rows of one carrier that differ in a column."""
    first: dict[Identity, RawRow] = {}
    for row in rows:
        earlier = first.setdefault(carriers[row.number], row)
        if earlier.cell(index) != row.cell(index):
            return earlier.number, row.number
    return None
