"""An agency's existing register of impianti, from any table.

`preview_register` shows the columns and proposes what each holds; `read_register` reads with the user's corrections.
A register may have a row for each impianto, or for each of its carriers.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache
from typing import Any

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError, Problem
from apps.formats.geo.coordinates import SYSTEMS
from apps.formats.gis.crs import MissingCrsError
from apps.formats.limits import MAX_REGISTER_BYTES
from apps.formats.readers.register_angles import angle_columns, why_mangled
from apps.formats.readers.register_cells import date_choices, take_classes, tidied
from apps.formats.readers.register_columns import COLUMNS, COORDINATES, LABELS, SERVICES
from apps.formats.readers.register_entries import RADIO_FIELDS, Entry, RadioData, entry_of, joined, require_same_spot
from apps.formats.readers.register_headings import register_headings
from apps.formats.readers.register_positions import (
    coordinate_fields,
    default_epsg,
    epsg_in_headings,
    read_position,
    why_epsg_is_needed,
)
from apps.formats.readers.register_questions import column_questions, owner_questions
from apps.formats.readers.register_states import ListedState, states_in
from apps.formats.tabular.cells import cell_text
from apps.formats.tabular.choices import NO_CHOICES, TableChoices, TableQuestion
from apps.formats.tabular.headings import read_heading
from apps.formats.tabular.matching import selected_rows, unanswered
from apps.formats.tabular.preview import first_rows
from apps.formats.tabular.table import RawTable, Row, Table, bind, read_raw
from apps.formats.values.dates import ROME, DateOrder
from apps.formats.values.text import fold, listed, quoted

__all__ = [
    "LABELS",
    "SERVICES",
    "Entry",
    "MissingCrsError",
    "RadioData",
    "Register",
    "RegisterPreview",
    "Rejected",
    "preview_register",
    "raw_register",
    "read_register",
]

MAX_LISTED_VALUES = 30
PROGRESS_ROWS = 5000

Overrides = Mapping[str, int | str | None]

_NAMING = ("record_id", "code", "name", "broadcaster")


@dataclass(frozen=True)
class RegisterPreview:
    """A register's headings and first rows, for the user to match its columns.

    `mapping` gives each field of `LABELS` that was found its position in `header`. `values` has, for each column, its
    distinct values if they are few.
    """

    header: tuple[str, ...]
    mapping: dict[str, int]
    sample: tuple[tuple[str, ...], ...]
    row_count: int
    needs_epsg: bool
    questions: tuple[TableQuestion, ...] = ()
    values: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True)
class Rejected:
    """A row of a register that cannot be used, and why."""

    row: int
    reason: str


@dataclass(frozen=True)
class Register:
    """The result of reading a register: its impianti, and the rows that cannot be used.

    Every row of the file is in one entry's `rows` or in `rejected`.

    `epsg` is the system of rows that state none; `epsg_assumed` says that nobody stated it, and so do the `notes`.
    `rejected_names` are the names and codes, folded, that the rejected rows hold.
    """

    entries: tuple[Entry, ...]
    rejected: tuple[Rejected, ...]
    mapping: dict[str, int]
    epsg: int | None
    epsg_assumed: bool
    notes: tuple[str, ...]
    rejected_names: frozenset[str] = field(default_factory=frozenset)

    def to_json(self) -> dict[str, Any]:
        """The result of `import_catasto --dry-run --json`."""
        return {
            "rows": [_shown(entry) for entry in self.entries],
            "rejected": [{"row": each.row, "reason": each.reason} for each in self.rejected],
            "epsg": self.epsg,
            "epsg_assumed": self.epsg_assumed,
            "notes": list(self.notes),
        }


def _shown(entry: Entry) -> dict[str, Any]:
    shown = ("name", "latitude", "longitude", "key", "code", "gestore", "service", "comune", "complete", "state")
    days = {name: getattr(entry, name) for name in ("authorisation_date", "active_from", "active_until")}
    return {
        **{name: getattr(entry, name) for name in shown},
        **{name: day and day.isoformat() for name, day in days.items()},
        "power_class": entry.power_class and vars(entry.power_class),
        "row": entry.rows[0],
        "warnings": [*entry.warnings],
    }


def raw_register(data: bytes | str, sheet: str | None = None) -> RawTable:
    """A register's header and rows, still without meaning."""
    return read_raw(data, COLUMNS, sheet=sheet, max_bytes=MAX_REGISTER_BYTES)


def preview_register(
    data: bytes | str, *, mapping: Overrides | None = None, sheet: str | None = None
) -> RegisterPreview:
    """The file's headings and first rows, the columns that `read_register` would use, and what it would ask."""
    raw = raw_register(data, sheet)
    chosen, choices = _mapping(raw, mapping, NO_CHOICES)
    distinct = (dict.fromkeys(row.cell(index) for row in raw.rows) for index in range(len(raw.header)))
    values = tuple(tuple(map(cell_text, cells)) if len(cells) <= MAX_LISTED_VALUES else () for cells in distinct)
    needs_epsg, questions = bool(why_epsg_is_needed(raw, chosen)), tuple(column_questions(raw, chosen, choices))
    return RegisterPreview(raw.header, chosen, first_rows(raw), len(raw.rows), needs_epsg, questions, values)


def read_register(
    data: bytes | str,
    *,
    epsg: int | None = None,
    mapping: Overrides | None = None,
    service: str | None = None,
    sheet: str | None = None,
    choices: TableChoices = NO_CHOICES,
    states: Mapping[str, str] | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Register:
    """The impianti of a register, and the rows that cannot be used.

    `mapping` corrects the automatic matching: it gives a field a column, by position or heading, or None for no column.
    `epsg` and `service` hold for the rows that do not state their own. Raises `MissingCrsError` where `epsg` is needed.
    A `TableQuestion` is answered by `choices`, or by `states`, which gives a word of the file its `ListedState`.
    `progress` is told the share of the work that is done.
    """
    if service is not None and service not in SERVICES:
        raise FormatError(f"il tipo di servizio {quoted(service)} non esiste. Tipi previsti: {', '.join(SERVICES)}.")
    raw = selected_rows(raw_register(data, sheet), choices)
    progress(0.1)
    chosen, choices = _mapping(raw, mapping, choices)
    questions = column_questions(raw, chosen, choices)
    pair = _check_essentials(raw, chosen, epsg, questions)
    left = unanswered(raw, chosen.values(), choices)
    chosen = {name: index for name, index in chosen.items() if name in pair or name not in COORDINATES}
    raw = tidied(raw, chosen)
    _refuse_mangled(raw, chosen[pair[0]], chosen[pair[1]])
    default = default_epsg(raw, chosen, epsg)
    meanings = states_in(raw, chosen["state"], states or {}) if "state" in chosen else {}
    north, east = angle_columns(raw, chosen, pair)
    raw, classes, problems = take_classes(raw, chosen, choices)
    choices = replace(date_choices(raw, chosen, choices), ignored=[f"n. {at + 1}" for at in range(len(raw.header))])
    progress(0.2)
    table = bind(raw, COLUMNS, chosen, strict=False, choices=choices)

    faulty = {problem.row for problem in problems}
    problems += table.problems
    position, today = cache(read_position), datetime.now(ROME).date()
    rows: dict[str, list[Entry]] = {}
    for row in _drained(table.rows, lambda share: progress(0.6 + 0.3 * share)):
        if row.number in faulty:
            continue
        state, warnings = _state(row, meanings, today, has_column="state" in chosen)
        read = Row(row.number, {**row.values, "state": state, "power_class": classes.get(row.number)})
        try:
            filed = position(north.read(row), east.read(row), row["epsg"], default)
            entry = entry_of(read, filed, service, choices.date_order == DateOrder.MONTH_FIRST)
            require_same_spot(rows.get(entry.key, [entry])[0], entry)
        except InputError as error:
            problems.append(Problem(str(error), row.number))
        else:
            entry = replace(entry, warnings=entry.warnings + warnings) if warnings else entry
            rows.setdefault(entry.key, []).append(entry)
    entries = [joined(rows.pop(key)) for key in list(rows)]
    if not chosen.keys() & {"gestore", "broadcaster"} and (questions := list(owner_questions(raw, entries, left))):
        raise FormatError(questions)
    reasons = _reasons(problems)
    accepted = _whole_impianti(entries, raw, chosen, reasons)
    assumed = epsg is None and default is not None and not epsg_in_headings(raw, chosen)
    notes = _system_notes(default, assumed) + _column_notes(raw, chosen, table) + _entry_notes(accepted)
    rejected = tuple(Rejected(row, reason) for row, reason in sorted(reasons.items()))
    naming = [chosen[name] for name in _NAMING if name in chosen]
    names = {fold(cell_text(row.cell(index))) for row in raw.rows if row.number in reasons for index in naming}
    return Register(tuple(accepted), rejected, chosen, default, assumed, tuple(notes), frozenset(names - {""}))


def _drained(rows: list[Row], progress: Callable[[float], None]) -> Iterator[Row]:
    """The rows in order, each taken out of the list, so that a large register is not held twice."""
    total = len(rows)
    rows.reverse()
    for count in range(total):
        if count % PROGRESS_ROWS == 0:
            progress(count / total)
        yield rows.pop()


def _mapping(raw: RawTable, overrides: Overrides | None, choices: TableChoices) -> tuple[dict[str, int], TableChoices]:
    """Each field's column. A column that the user took away from its field is one more that they chose to ignore."""
    by_reference = {name: None if each is None else raw.position(each) for name, each in choices.columns.items()}
    overrides = {**(overrides or {}), **by_reference}
    chosen: dict[str, int] = {}
    for name, column in overrides.items():
        if name not in LABELS:
            raise FormatError(f"il campo {quoted(name)} non esiste. Campi previsti: {', '.join(LABELS)}.")
        if column is None:
            continue
        found = [
            index
            for index, heading in enumerate(raw.header)
            if (fold(heading) == fold(column) if isinstance(column, str) else index == column)
        ]
        if len(found) != 1:
            raise FormatError(f"la colonna {quoted(column)}, scelta per «{LABELS[name]}», non esiste o è ripetuta.")
        chosen[name] = found[0]
    unwanted = set(map(raw.position, choices.ignored))
    chosen = {name: index for name, index in chosen.items() if index not in unwanted}
    closed = {*chosen.values(), *unwanted}
    ignored = list(choices.ignored)
    for name, positions in register_headings(raw.header).items():
        free = [index for index in positions if index not in closed]
        if name in overrides:
            ignored += map(raw.reference, free if name in chosen or len(positions) == 1 else ())
        elif len(free) == 1:
            chosen[name] = free[0]
    return chosen, replace(choices, columns={}, ignored=ignored)


def _check_essentials(
    raw: RawTable, mapping: Mapping[str, int], epsg: int | None, questions: list[TableQuestion]
) -> tuple[str, str]:
    """The fields of the position, unless a needed column is missing or there are `questions`."""
    pair = coordinate_fields(mapping, epsg)
    seen = f"Nell'intestazione si legge: {listed(raw.header)}."
    if pair is None or not mapping.keys() & set(_NAMING):
        missing = "del nome o del codice" if pair else "delle coordinate (Latitudine e Longitudine, o Nord ed Est)"
        cause = f"le colonne {missing} mancano o sono ripetute. {seen} Abbinarle o rinominarle."
        raise FormatError([TableQuestion(cause, raw.header_row), *questions])
    if questions:
        raise FormatError([*questions, Problem(seen)])
    return pair


def _refuse_mangled(raw: RawTable, north: int, east: int) -> None:
    """Where most coordinates have lost their decimal point, the few that still read may have lost it too."""
    causes = [(why_mangled(row.cell(north), row.cell(east)), row.number) for row in raw.rows[:200]]
    mangled = [Problem(cause, number) for cause, number in causes if cause]
    if 2 * len(mangled) > len(causes):
        raise FormatError(mangled[:1])


def _state(
    row: Row, meanings: Mapping[str, ListedState], today: date, *, has_column: bool
) -> tuple[ListedState | None, tuple[str, ...]]:
    """A row's state, by its word or else by its dates, and the warnings about it."""
    state, has_ended = meanings.get(row["state"]), (row["active_until"] or date.max) <= today
    if state is None and has_ended:
        return ListedState.DISMANTLED, ()
    if state is None and (row["active_from"] or date.min) > today:
        return ListedState.PLANNED, ()
    if state is ListedState.ACTIVE and has_ended:
        return state, ("Lo stato è attivo, ma c'è una data di dismissione: vale lo stato.",)
    return state, ("Manca lo stato: l'impianto è considerato attivo.",) if has_column and state is None else ()


def _reasons(problems: list[Problem]) -> dict[int, str]:
    reasons: dict[int, str] = {}
    for problem in problems:
        row, reason = problem.row or 0, str(replace(problem, row=None))
        reasons[row] = f"{reasons.get(row, '')} {reason[0].upper()}{reason[1:]}".strip()
    return reasons


def _whole_impianti(
    entries: list[Entry], raw: RawTable, mapping: Mapping[str, int], reasons: dict[int, str]
) -> list[Entry]:
    """Reject, in `reasons`, the other rows of an impianto that lost one: with fewer carriers it would look quieter."""
    if not reasons or not mapping.keys() & {*RADIO_FIELDS, "power_class"}:
        return entries
    naming = [mapping[name] for name in _NAMING if name in mapping]
    gestore = [mapping[name] for name in ("gestore", "broadcaster") if name in mapping][:1]
    owners: dict[int, tuple[str, ...]] = {}
    owner: tuple[str, ...] = ()
    for row in raw.rows:
        if named := [index for index in naming if row.cell(index) != ""]:  # a nameless row continues the one above
            owner = tuple(fold(cell_text(row.cell(index))) for index in named[:1] + gestore)
        owners[row.number] = owner
    broken = {owners[row]: row for row in sorted(reasons, reverse=True) if row in owners}
    whole = []
    for entry in entries:
        if lost := next((broken[owners[row]] for row in entry.rows if owners[row] in broken), None):
            reason = f"È scartata la riga {lost} dello stesso impianto, che resterebbe incompleto: correggere quella."
            reasons.update(dict.fromkeys(entry.rows, reason))
        else:
            whole.append(entry)
    return whole


def _system_notes(epsg: int | None, assumed: bool) -> list[str]:
    if epsg is None:
        return []
    if assumed:
        return [
            f"Il file non dichiara il datum: le coordinate sono state lette come WGS84 (EPSG:{epsg}). Se sono ED50 o "
            "Roma 40 le posizioni sbagliano di 70–150 m: in tal caso indicare il codice EPSG."
        ]
    return [f"Coordinate lette in «{SYSTEMS[epsg].label}» (EPSG:{epsg}), dove la riga non indica un altro sistema."]


def _column_notes(raw: RawTable, mapping: Mapping[str, int], table: Table) -> list[str]:
    notes = [
        f"Più colonne possono contenere «{LABELS[name]}» e nessuna è stata letta: sceglierne una."
        for name, found in register_headings(raw.header).items()
        if len(found) > 1 and name not in mapping
    ]
    for name, unit in (("power_w", "W"), ("erp_w", "W"), ("frequency_mhz", "MHz")):
        if name in mapping and not read_heading(raw.header[mapping[name]]).unit:
            notes.append(f"In {quoted(raw.label(mapping[name]))} i valori senza unità sono stati letti in {unit}.")
    if "gain_dbi" in mapping and not read_heading(raw.header[mapping["gain_dbi"]]).unit:
        notes.append(
            f"{quoted(raw.label(mapping['gain_dbi']))} non dice se i guadagni sono in dBi o in dBd: sono stati letti "
            "in dBi. Se sono in dBd valgono 2,15 dB di più: scriverlo nell'intestazione."
        )
    return notes + table.notes


def _entry_notes(entries: list[Entry]) -> list[str]:
    notes = []
    if incomplete := sum(not entry.complete for entry in entries):
        notes.append(f"Impianti senza dati radio completi, conservati come incompleti: {incomplete}.")
    if several := sum(len(entry.rows) > 1 for entry in entries):
        notes.append(f"Impianti descritti da più righe, che sono state riunite: {several}.")
    tilts = [
        tilt
        for entry in entries
        for data in entry.radio
        for tilt in (data.mechanical_tilt_deg, data.electrical_tilt_deg, data.total_tilt_deg)
        if tilt
    ]
    if 2 * sum(tilt < 0 for tilt in tilts) > len(tilts):
        notes.append(
            "I tilt sono per lo più negativi, e qui un tilt negativo punta verso l'alto: se nel file indica il basso, "
            "cambiarne il segno prima di importare."
        )
    return notes
