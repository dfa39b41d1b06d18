"""Narrowband readings, one row per carrier: the file of `reduce`, and a campaign's paste or upload."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.compliance.errors import InputError
from apps.compliance.law.quantities import Quantity, checked_frequency_mhz, convert
from apps.compliance.validation import number
from apps.formats.errors import FormatError, Problem
from apps.formats.readers.narrowband_doubts import (
    CONCERNS,
    check_total,
    mark_rows,
    subtotals,
    unmarked_totals,
    unread_columns,
)
from apps.formats.readers.narrowband_factors import (
    FACTOR_COLUMNS,
    RowFactors,
    factor_problems,
    row_factors,
    unread_factors,
)
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion, Topic
from apps.formats.tabular.columns import DeclaredColumn
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import Found, chosen_columns, selected_rows, unanswered
from apps.formats.tabular.preview import TablePreview
from apps.formats.tabular.table import RawTable, Row, Table, bind, read_raw
from apps.formats.values.numbers import format_number
from apps.formats.values.status import IMPLAUSIBLE_VM
from apps.formats.values.text import fold, has_damaged_accents, quoted
from apps.formats.values.units import Dimension, Measure, find_unit

MAX_ROWS = 20_000
MAX_NAME_CHARS = 200
MAX_POWER_W = 1e8
NO_S_UP_TO_MHZ = 3.0
PLAUSIBLE_BELOW_VM = IMPLAUSIBLE_VM  # 1.234 V/m is not read as 1234 V/m, twenty times the highest limit


@dataclass(frozen=True)
class NarrowbandRow:
    """One carrier at one point. It has E, H or S, or E and H together; `point` is None if the file names no points."""

    number: int
    source: str
    frequency_mhz: float
    e_vm: float | None = None
    h_am: float | None = None
    s_wm2: float | None = None
    point: str | None = None
    alpha24: float | None = None
    power_w: float | None = None
    factors: RowFactors | None = None

    @property
    def equivalent_e_vm(self) -> float:
        """Its electric field, or that of a plane wave with its H or S."""
        values = {Quantity.E: self.e_vm, Quantity.H: self.h_am, Quantity.S: self.s_wm2}
        return next(convert(value, quantity, Quantity.E) for quantity, value in values.items() if value is not None)

    @property
    def near_field(self) -> bool:
        """Whether the row gives both E and H, which are then both judged (linee guida, §3).

        In the far field one would be enough.
        """
        return self.e_vm is not None and self.h_am is not None


@dataclass(frozen=True)
class NarrowbandTable:
    """The carriers in the file's order. `notes` say, in Italian, what was merged or left unused: show them."""

    rows: tuple[NarrowbandRow, ...]
    notes: tuple[str, ...] = ()


def _check_name(name: str) -> None:
    if len(name) > MAX_NAME_CHARS:
        raise InputError(f"il nome supera il limite di {MAX_NAME_CHARS} caratteri: accorciarlo.")
    if has_damaged_accents(name):
        raise InputError(f"in {quoted(name)} le lettere accentate sono danneggiate: riscrivere il nome.")


def _check_field(field: Measure) -> None:
    quantity = Quantity(field.dimension.name)
    if field.value < 0:
        raise InputError(
            f"il valore {format_number(field.value)} {quantity.unit} è negativo: correggerlo o, se è in decibel, "
            "indicare l'unità (ad esempio dBV/m)."
        )
    quantity.checked(field.value)


def _is_plausible(field: Measure) -> bool:
    return convert(field.value, Quantity(field.dimension.name), Quantity.E) < PLAUSIBLE_BELOW_VM


def _field_column(name: str, aliases: Sequence[str], *units: Dimension) -> DeclaredColumn:
    spellings = [
        f"{alias} {word}" for alias in (name, *aliases) for word in ("", "misurato", "misurata", "rms", "medio", "avg")
    ]
    return DeclaredColumn(
        name, spellings, "measure", units, required=False, check=_check_field, plausible=_is_plausible
    )


_ANY_FIELD = _field_column(
    "campo",
    ("valore", "livello", "intensità", "valore di campo", "field", "value", "level", "field strength"),
    Dimension.E,
    Dimension.H,
    Dimension.S,
)
_FIELD_OF = {
    Dimension.E: _field_column(
        "campo elettrico",
        ("e", "ei", "campo e", "campo ei", "campo elettrico e", "campo elettrico ei", "e field", "electric field"),
        Dimension.E,
    ),
    Dimension.H: _field_column(
        "campo magnetico", ("h", "hi", "campo h", "campo magnetico h", "campo magnetico hi", "h field"), Dimension.H
    ),
    Dimension.S: _field_column(
        "densità di potenza", ("s", "campo s", "densità potenza", "densità di potenza s", "power density"), Dimension.S
    ),
}
_FIELDS = (_ANY_FIELD, *_FIELD_OF.values())
_OTHERS = (
    DeclaredColumn("sorgente", ("sorgenti", "nome sorgente", "emittente", "source"), check=_check_name),
    DeclaredColumn(
        "frequenza",
        ("frequenze", "freq", "f", "fi", "frequenza f", "frequenza centrale", "frequenza portante", "frequency"),
        "number",
        (Dimension.FREQUENCY,),
        check=checked_frequency_mhz,
    ),
    DeclaredColumn(
        "punto",
        (
            "punto*",
            "punti",
            "punto di misura",
            "id punto",
            "n punto",
            "nome punto",
            "measurement point",
            "postazione",
            "posizione",
            "point",
        ),
        required=False,
        check=_check_name,
    ),
    DeclaredColumn(
        "alfa24",
        ("alfa 24*", "alfa24*", "alpha24", "a24", "alfa 24h", "fattore alfa24", "coefficiente alfa24"),
        "number",
        (Dimension.RATIO,),
        required=False,
        check=lambda value: number(value, "α24", 0, 1, above_low=True),
    ),
    DeclaredColumn(
        "potenza",
        ("potenza in antenna", "potenza al connettore", "power"),
        "number",
        (Dimension.POWER,),
        required=False,
        check=lambda value: number(value, "Potenza", 0, MAX_POWER_W, "W", above_low=True),
    ),
    *FACTOR_COLUMNS,
)
COLUMNS = (*_OTHERS, *_FIELDS)
HEADERLESS_ORDER = ("sorgente", "frequenza", "campo")
# Punctuation, but for a mark between two digits and a minus sign: 1.1 is not 11, nor "Piano -1" "Piano 1".
_STRAY_MARKS = re.compile(r"(?<!\d)[.,;:_]|[.,;:_-](?!\d)|(?<=[^\W\d])-")
_ATTRIBUTE = {Dimension.E: "e_vm", Dimension.H: "h_am", Dimension.S: "s_wm2"}


def read_narrowband(
    data: bytes | str,
    *,
    headerless: bool = False,
    sheet: str | None = None,
    sources_optional: bool = False,
    choices: TableChoices = NO_CHOICES,
) -> NarrowbandTable:
    """Read the columns sorgente, frequenza and campo, and optionally punto, alfa24, potenza and the extrapolation's.

    With `headerless`, a table with no header is read as source, frequency and field. Raises `FormatError` with every
    problem found, and returns nothing unless every row is right. With `sources_optional`, a table with no sorgente
    column, as an analyser lists its peaks, gives rows whose source is "". `choices` answer the problems that are
    questions.
    """
    raw = selected_rows(_read_raw(data, headerless, sheet), choices)
    found = _positions(raw, choices)
    values = [index for column in _FIELDS for index in found.get(column.name, ())]
    marked = mark_rows(raw, found.get("sorgente", ()), found.get("frequenza", ()), values)
    table = _bind(marked.raw, found, choices, sources_optional)
    open_headings = {raw.header[index] for index in unanswered(raw, (), choices)}
    factors = unread_factors(replace(table, ignored=[each for each in table.ignored if each in open_headings]))
    problems = [*table.problems, *(TableQuestion(each.cause, each.row, each.column, Topic.UNUSED) for each in factors)]
    notes = table.notes + marked.notes
    notes += [
        f"Sono lette solo le righe con {quoted(value)} in {quoted(name)}." for name, value in choices.only.items()
    ]
    sources = _spellings(table, "sorgente", problems, notes)
    points = _spellings(table, "punto", problems, notes)
    rows = []
    for row in table.rows:
        if faults := list(_row_problems(table, row, has_points=bool(points))):
            problems += faults
            continue
        fields = {_ATTRIBUTE[field.dimension]: field.value for _, field in _fields(row)}
        rows.append(
            NarrowbandRow(
                row.number,
                sources.get(row["sorgente"], ""),
                row["frequenza"],
                point=points.get(row["punto"]),
                alpha24=row["alfa24"],
                power_w=row["potenza"],
                factors=row_factors(row),
                **fields,
            )
        )
    carriers = {
        row.number: (row.point, row.source, row.frequency_mhz) for row in rows if row.number not in marked.totals
    }
    measured = [(row.number, carriers[row.number], row.equivalent_e_vm) for row in rows if row.number in carriers]
    labels = marked.totals | unmarked_totals(measured)
    totals = [row for row in rows if row.number in labels]
    partial = subtotals([each for each in measured if each[0] not in labels])
    problems += [outcome for outcome in partial.values() if isinstance(outcome, Problem)]
    notes += [outcome for outcome in partial.values() if isinstance(outcome, str)]
    rows = [row for row in rows if row.number not in labels and row.number not in partial]
    problems += unread_columns(raw, table.ignored, carriers, choices, has_alpha="alfa24" in found)
    rows = _pair_quantities(rows, problems, notes)
    for total in totals if not problems else ():
        parts = [row.equivalent_e_vm for row in rows if row.point == total.point]
        outcome = check_total(total.number, labels[total.number], total.equivalent_e_vm, parts)
        if isinstance(outcome, Problem):
            problems.append(outcome)
        else:
            notes.append(outcome)
    if problems:
        raise FormatError(sorted(problems, key=lambda problem: problem.row or 0))
    return NarrowbandTable(tuple(rows), tuple(notes))


def preview_narrowband(
    data: bytes | str, *, headerless: bool = False, sheet: str | None = None, choices: TableChoices = NO_CHOICES
) -> TablePreview:
    """The table's headings and first rows, and the columns that `read_narrowband` would use."""
    raw = _read_raw(data, headerless, sheet)
    return TablePreview.of(raw, _positions(raw, choices))


def _read_raw(data: bytes | str, headerless: bool, sheet: str | None) -> RawTable:
    return read_raw(data, COLUMNS, sheet=sheet, headerless=HEADERLESS_ORDER if headerless else (), max_rows=MAX_ROWS)


def _positions(raw: RawTable, choices: TableChoices) -> Found:
    """Hand each field heading to its quantity, so that "Campo [V/m]" beside "Campo [A/m]" is no duplicate."""
    found = chosen_columns(raw, COLUMNS, choices)
    for index in found.pop("campo") if len(found.get("campo", ())) > 1 else ():
        unit = find_unit(read_heading(raw.header[index]).unit)
        found.setdefault(_FIELD_OF.get(unit.dimension, _ANY_FIELD).name if unit else "campo", []).append(index)
    magnetic = _FIELD_OF[Dimension.H].name
    for index in found.pop(magnetic, ()):
        heading = read_heading(raw.header[index])
        unit = find_unit(heading.unit)
        if heading.name != "h" or magnetic in choices.columns or (unit and unit.dimension is not Dimension.LENGTH):
            found.setdefault(magnetic, []).append(index)
    return found


def _bind(raw: RawTable, found: Found, choices: TableChoices, sources_optional: bool) -> Table:
    for index in unanswered(raw, (index for positions in found.values() for index in positions), choices):
        if read_heading(raw.header[index]).whole == "h":
            cause = "può essere il campo magnetico o l'altezza: scrivere «H [A/m]» oppure «altezza»."
            raise FormatError([TableQuestion(cause, raw.header_row, raw.reference(index), Topic.UNUSED)])
    present = [column for column in _FIELDS if column.name in found] or [_ANY_FIELD]
    fields = [replace(column, required=present == [column]) for column in _FIELDS]
    source, *others = _OTHERS
    source = replace(source, required=source.name in found or not sources_optional)
    return bind(raw, [source, *others, *fields], found, strict=False, choices=choices, concerns=CONCERNS)


def _fields(row: Row) -> list[tuple[str, Measure]]:
    return [(column.name, row[column.name]) for column in _FIELDS if row[column.name] is not None]


def _row_problems(table: Table, row: Row, *, has_points: bool) -> Iterator[Problem]:
    if has_points and row["punto"] is None:
        yield table.problem(row, "punto", "manca il punto, che le altre righe indicano: scriverlo in ogni riga.")
    yield from factor_problems(table, row)
    fields = _fields(row)
    if not fields:
        first = next(column.name for column in _FIELDS if column.name in table.headings)
        yield table.problem(row, first, "manca il valore.")
        return
    name, dimensions = fields[-1][0], [field.dimension for _, field in fields]
    if len(set(dimensions)) < len(dimensions):
        yield table.problem(row, name, "la stessa grandezza è indicata in due colonne: lasciarne una.")
    elif Dimension.S in dimensions and len(dimensions) > 1:
        cause = "la densità di potenza non si combina con E o H: lasciare una sola grandezza, o E e H in campo vicino."
        yield table.problem(row, name, cause)
    elif Dimension.S in dimensions and row["frequenza"] <= NO_S_UP_TO_MHZ:
        yield table.problem(row, name, "fino a 3 MHz la norma non fissa valori di densità di potenza: indicare E o H.")


def loose_key(name: str) -> str:
    """A key that is equal for names that differ only in case, spaces, accents or punctuation, which may be a slip."""
    return "".join(fold(letter) or letter for letter in _STRAY_MARKS.sub("", name) if not letter.isspace())


def _spellings(table: Table, column: str, problems: list[Problem], notes: list[str]) -> dict[str, str]:
    """The name that stands for each spelling.

    Whether two rows are one source changes the cuts. Names that differ only in case are one, under the first spelling;
    "Radio 1" and "Radio1", "Città" and "Citta", or "Casa" and "Casa." may be a slip or not: the user must say which.
    """
    names: dict[str, str] = {}
    first: dict[str, Row] = {}
    for row in table.rows:
        name = row[column]
        if name is None or name in names:
            continue
        earlier = first.setdefault(loose_key(name), row)
        names[name] = earlier[column]
        pair = f"{quoted(name)} e {quoted(earlier[column])} (riga {earlier.number})"
        if name.casefold() != earlier[column].casefold():
            names[name] = name
            cause = f"{pair} differiscono solo per spazi o accenti, o per la punteggiatura: uniformarli o distinguerli."
            problems.append(table.problem(row, column, cause))
        elif earlier is not row:
            notes.append(f"Riga {row.number}: {pair} differiscono solo per le maiuscole e sono stati uniti.")
    return names


def _pair_quantities(rows: list[NarrowbandRow], problems: list[Problem], notes: list[str]) -> list[NarrowbandRow]:
    """Rows of one point, source and frequency add in power, but an E row and an H row are a single carrier."""
    groups: dict[tuple[str | None, str, float], list[NarrowbandRow]] = defaultdict(list)
    for row in rows:
        groups[row.point, row.source, row.frequency_mhz].append(row)
    kept: list[NarrowbandRow] = []
    for group in groups.values():
        kinds = {tuple(name for name in _ATTRIBUTE.values() if getattr(row, name) is not None) for row in group}
        first, last = group[0], group[-1]
        numbers = ", ".join(str(row.number) for row in group[:10]) + ("…" if len(group) > 10 else "")
        what = f"{quoted(first.source)} a {format_number(first.frequency_mhz)} MHz"
        if len(kinds) == 1:
            kept += group
            if len(group) > 1:
                notes.append(f"Righe {numbers}: {what} compare più volte nello stesso punto; i valori si sommano.")
        elif len(group) == 2 and kinds == {("e_vm",), ("h_am",)} and (both := _joined(first, last)):
            kept.append(both)
            notes.append(f"Righe {numbers}: E e H di {what} sono letti come un'unica portante.")
        else:
            cause = f"{what} compare con grandezze diverse (righe {numbers}): usare una sola riga per portante."
            problems.append(Problem(cause, last.number))
    return sorted(kept, key=lambda row: row.number)


def _joined(first: NarrowbandRow, second: NarrowbandRow) -> NarrowbandRow | None:
    """One row with the values of both, unless they disagree."""
    values: dict[str, Any] = {}
    for name in ("e_vm", "h_am", "alpha24", "power_w", "factors"):
        stated = {getattr(first, name), getattr(second, name)} - {None}
        if len(stated) > 1:
            return None
        values[name] = stated.pop() if stated else None
    return replace(first, **values)
