"""An agency's existing register of impianti, from any table.

`preview_register` shows the columns and proposes what each holds; `read_register` reads with the user's corrections.
A register may have a row for each impianto, or for each of its carriers.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError, Problem
from apps.formats.geo.coordinates import SYSTEMS
from apps.formats.gis.crs import MissingCrsError
from apps.formats.readers.register_columns import COLUMNS, LABELS, SERVICES, is_placeholder, mend_text
from apps.formats.readers.register_entries import RADIO_FIELDS, Entry, RadioData, entry_of, merged
from apps.formats.readers.register_positions import coordinate_fields, default_epsg, read_position, why_epsg_is_needed
from apps.formats.tabular.cells import BrokenCell, RawRow, cell_text
from apps.formats.tabular.columns import match_headings
from apps.formats.tabular.preview import first_rows
from apps.formats.tabular.table import RawTable, Table, bind, read_raw
from apps.formats.values.text import fold, quoted
from apps.formats.values.units import split_heading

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
    "read_register",
]

Overrides = Mapping[str, int | str | None]

_COORDINATES = ("latitude", "longitude", "north", "east")
_REFERENCE_LEVEL = re.compile(r"(?i)(?<=\bm) ?(?:s\.? ?l\.? ?[ms]\b\.?|dal suolo)")
_OMNIDIRECTIONAL = ("omni", "omnidirezionale")


@dataclass(frozen=True)
class RegisterPreview:
    """A register's headings and first rows, for the user to match its columns.

    `mapping` gives each field of `LABELS` that was found its position in `header`.
    """

    header: tuple[str, ...]
    mapping: dict[str, int]
    sample: tuple[tuple[str, ...], ...]
    row_count: int
    needs_epsg: bool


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
    """

    entries: tuple[Entry, ...]
    rejected: tuple[Rejected, ...]
    mapping: dict[str, int]
    epsg: int | None
    epsg_assumed: bool
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """The result of `import_catasto --dry-run --json`."""
        shown = ("name", "latitude", "longitude", "key", "code", "gestore", "service", "comune", "complete")
        return {
            "rows": [
                {name: getattr(entry, name) for name in shown} | {"row": entry.rows[0], "warnings": [*entry.warnings]}
                for entry in self.entries
            ],
            "rejected": [{"row": each.row, "reason": each.reason} for each in self.rejected],
            "epsg": self.epsg,
            "epsg_assumed": self.epsg_assumed,
            "notes": list(self.notes),
        }


def preview_register(
    data: bytes | str, *, mapping: Overrides | None = None, sheet: str | None = None
) -> RegisterPreview:
    """The file's headings and first rows, and the columns that `read_register` would use."""
    raw = read_raw(data, COLUMNS, sheet=sheet)
    chosen = _mapping(raw, mapping)
    sample = first_rows(raw)
    return RegisterPreview(raw.header, chosen, sample, len(raw.rows), bool(why_epsg_is_needed(raw, chosen)))


def read_register(
    data: bytes | str,
    *,
    epsg: int | None = None,
    mapping: Overrides | None = None,
    service: str | None = None,
    sheet: str | None = None,
) -> Register:
    """The impianti of a register, and the rows that cannot be used.

    `mapping` corrects the automatic matching: it gives a field a column, by position or heading, or None for no column.
    `epsg` and `service` hold for the rows that do not state their own. Raises `MissingCrsError` where `epsg` is needed.
    """
    if service is not None and service not in SERVICES:
        raise FormatError(f"il tipo di servizio {quoted(service)} non esiste. Tipi previsti: {', '.join(SERVICES)}.")
    raw = read_raw(data, COLUMNS, sheet=sheet)
    chosen = _mapping(raw, mapping)
    north, east = _check_essentials(raw, chosen, epsg)
    chosen = {name: index for name, index in chosen.items() if name in (north, east) or name not in _COORDINATES}
    raw = _tidied(raw, chosen)
    default = default_epsg(raw, chosen, epsg)
    table = bind(raw, COLUMNS, chosen, strict=False)

    problems = list(table.problems)
    entries: dict[str, Entry] = {}
    for row in table.rows:
        try:
            entry = entry_of(row, read_position(row[north], row[east], row["epsg"], default), service)
            entries[entry.key] = merged(entries[entry.key], entry) if entry.key in entries else entry
        except InputError as error:
            problems.append(Problem(str(error), row.number))
    reasons = _reasons(problems)
    accepted = _whole_impianti(list(entries.values()), raw, chosen, reasons)
    assumed = epsg is None and default is not None
    notes = _system_notes(default, assumed) + _column_notes(raw, chosen, table) + _entry_notes(accepted)
    rejected = tuple(Rejected(row, reason) for row, reason in sorted(reasons.items()))
    return Register(tuple(accepted), rejected, chosen, default, assumed, tuple(notes))


def _mapping(raw: RawTable, overrides: Overrides | None) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for name, column in (overrides or {}).items():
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
    automatic = raw.match(COLUMNS).items()
    return {name: at for name, at in automatic if name not in (overrides or {}) and at not in chosen.values()} | chosen


def _check_essentials(raw: RawTable, mapping: Mapping[str, int], epsg: int | None) -> tuple[str, str]:
    pair = coordinate_fields(mapping, epsg)
    if pair and mapping.keys() & {"name", "code", "record_id"}:
        return pair
    missing = "del nome o del codice" if pair else "delle coordinate (Latitudine e Longitudine, o Nord ed Est)"
    seen = ", ".join(quoted(heading) for heading in raw.header[:20] if heading)
    raise FormatError(
        f"le colonne {missing} mancano o sono ripetute. Nell'intestazione si legge: {seen}. Abbinarle o rinominarle.",
        row=raw.header_row,
    )


def _tidied(raw: RawTable, mapping: Mapping[str, int]) -> RawTable:
    """The table with "NO DATA" and its like emptied, and spoilt text mended, in the columns that are read."""
    rows, positions = [], set(mapping.values())
    for row in raw.rows:
        cells = list(row.cells)
        for index in positions:
            cell = row.cell(index)
            if cell != "" and isinstance(cell, str) and not isinstance(cell, BrokenCell):
                omni = index == mapping.get("azimuth_deg") and fold(cell) in _OMNIDIRECTIONAL
                cells[index] = "" if omni or is_placeholder(cell) else mend_text(cell)
        rows.append(RawRow(row.number, tuple(cells)))
    return replace(raw, rows=rows, header=tuple(_REFERENCE_LEVEL.sub("", heading) for heading in raw.header))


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
    if not reasons or not mapping.keys() & set(RADIO_FIELDS):
        return entries
    naming = [mapping[name] for name in ("record_id", "code", "name") if name in mapping]
    gestore = [mapping["gestore"]] if "gestore" in mapping else []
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
        for name, found in match_headings(raw.header, COLUMNS).items()
        if len(found) > 1 and name not in mapping
    ]
    for name, unit in (("gain_dbi", "dBi"), ("power_w", "W"), ("erp_w", "W"), ("frequency_mhz", "MHz")):
        if name in mapping and not split_heading(raw.header[mapping[name]])[1]:
            notes.append(f"In {quoted(raw.label(mapping[name]))} i valori senza unità sono stati letti in {unit}.")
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
