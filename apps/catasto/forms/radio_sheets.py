"""A spec as a spreadsheet: one row for each carrier, with its antenna's columns repeated."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _

from apps.catasto.models import AntennaPattern, Technology
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, ITEMS, Item, require_size
from apps.catasto.selectors.radio import library_of
from apps.catasto.selectors.radio_names import PatternNames, numbered, technology_named
from apps.catasto.snapshots.radio_spec import MAX_ANTENNAS, MAX_CARRIERS, AntennaSpec, CarrierSpec, RadioSpec
from apps.common.downloads import table_response
from apps.compliance.errors import InputError
from apps.formats.errors import FormatError, Problem
from apps.formats.limits import MEGABYTE
from apps.formats.tabular.matching import STATUS, Concern
from apps.formats.tabular.table import DeclaredColumn, Row, Table, read_table
from apps.formats.values.numbers import format_number
from apps.formats.values.status import is_missing_mark
from apps.formats.values.units import ABOVE_GROUND, Dimension

MAX_SHEET_BYTES = 2 * MEGABYTE
NUMBER = "N. antenna"
_ALIASES = {
    "label": ("settore", "nome"),
    "model": ("tipo", "modello", "modello antenna", "tipo antenna"),
    "size_m": ("dimensione", "lunghezza"),
    "height_m": ("altezza", "altezza centro elettrico", "hce"),
    "azimuth_deg": ("azimuth", "direzione", "orientamento"),
    "mechanical_tilt_deg": ("tilt mecc", "downtilt meccanico"),
    "frequency_mhz": ("freq",),
    "technology": ("sistema",),
    "power_w": ("potenza", "potenza al connettore"),
    "pattern_id": ("pattern", "file del diagramma"),
    "electrical_tilt_deg": ("tilt el", "tilt elettrico minimo", "tilt elettrico min", "downtilt elettrico"),
    "electrical_tilt_max_deg": ("tilt elettrico max",),
    "bandwidth_mhz": ("larghezza di banda",),
    "alpha24": ("a24", "?24"),  # as Excel saves α in a Windows-1252 CSV
}
_REQUIRED = ("label", "frequency_mhz")
_CONCERNS = (
    STATUS,
    Concern("un'altra potenza", "potenza|power|erp|eirp", (Dimension.POWER,)),
    Concern("il numero delle portanti", "(?:n|nr|num|numero)(?: di)? (?:portanti|canali|trx|tx|trasmettitori)|trx"),
    Concern("un altro tilt", "tilt|downtilt"),
)


@dataclass(frozen=True)
class RadioSheet:
    """A spec read from a spreadsheet.

    `notes` must be shown: they name the columns that were not used and the patterns that were not found.
    """

    spec: RadioSpec
    notes: tuple[str, ...]


def header() -> list[str]:
    """The headings of the sheet's columns."""
    return [NUMBER, *(item.heading for item in ITEMS.values())]


def sheet_rows(spec: RadioSpec, patterns: QuerySet[AntennaPattern] | None = None) -> Iterator[list[Any]]:
    """The spec's rows: one for each carrier, and one for an antenna that has none.

    `patterns` are those among which the sheet will be read; without them each name also carries its number.
    """
    if patterns is None:
        labels = {pk: numbered(row) for pk, row in library_of(spec).items()}
    else:
        labels = PatternNames(patterns).labels
    words: dict[str, Any] = {"pattern_id": labels, "technology": dict(Technology.choices)}
    for number, antenna in enumerate(spec.antennas, 1):
        head = [number, *(_written(antenna, item) for item in ANTENNA_ITEMS)]
        for carrier in antenna.carriers:
            values = ((item.name, _written(carrier, item)) for item in CARRIER_ITEMS)
            yield [*head, *(words[name].get(value) if name in words else value for name, value in values)]
        if not antenna.carriers:
            yield [*head, *(None for _item in CARRIER_ITEMS)]


def _written(spec: AntennaSpec | CarrierSpec, item: Item) -> Any:
    """A value such as 9999 takes its unit, or it would be read back as the mark of a missing one."""
    value = getattr(spec, item.name)
    is_like_mark = item.is_number and value is not None and is_missing_mark(value)
    return f"{format_number(Decimal(str(value)))} {item.dimension.value}" if is_like_mark else value


def sheet_response(
    spec: RadioSpec, extension: str, patterns: QuerySet[AntennaPattern] | None = None
) -> HttpResponseBase:
    """The spec as XLSX or CSV. The empty spec gives the template."""
    name = "dati-radioelettrici" if spec.antennas else "modello-dati-radioelettrici"
    return table_response(name, extension, header(), list(sheet_rows(spec, patterns)))


def _column(item: Item) -> DeclaredColumn:
    return DeclaredColumn(
        str(item.label),
        (item.name, *_ALIASES.get(item.name, ())),
        kind="number" if item.is_number else "text",
        units=(item.dimension,) if item.is_number else (),
        required=item.name in _REQUIRED,
        allow_empty=True,
        check={"technology": technology_named}.get(item.name, item.validate),
        qualifiers={"height_m": ABOVE_GROUND, "azimuth_deg": "n nord"}.get(item.name, ""),
    )


def read_sheet(data: bytes, patterns: QuerySet[AntennaPattern]) -> RadioSheet:
    """Read a spec from a spreadsheet, or raise `FormatError` with every faulty cell.

    A pattern not among `patterns` is left empty, with a note.
    """
    columns = [DeclaredColumn(NUMBER, kind="number", required=False), *map(_column, ITEMS.values())]
    table = read_table(
        data, columns, max_bytes=MAX_SHEET_BYTES, max_rows=10 * (MAX_ANTENNAS + MAX_CARRIERS), concerns=_CONCERNS
    )
    names, notes = PatternNames(patterns), list(table.notes)
    problems: list[Problem] = []
    antennas = []
    for rows in _grouped(table):
        antenna = _antenna(table, rows, problems)
        filled = (row for row in rows if any(_cell(row, item) is not None for item in CARRIER_ITEMS))
        antennas.append(replace(antenna, carriers=tuple(_carrier(row, names, notes) for row in filled)))
    if problems:
        raise FormatError(problems)
    spec = RadioSpec(tuple(antennas))
    require_size(len(spec.antennas), spec.carrier_count)
    return RadioSheet(spec, tuple(dict.fromkeys(notes)))


def _cell(row: Row, item: Item) -> Any:
    return row[str(item.label)]


def _grouped(table: Table) -> list[list[Row]]:
    """The rows of each antenna: by number, else by name. One with neither (merged cells) continues the last."""
    groups: dict[tuple[str, str], list[Row]] = {}
    key = ("", "")
    for row in table.rows:
        label = _cell(row, ITEMS["label"])
        last_label = next(filter(None, (_cell(each, ITEMS["label"]) for each in groups.get(key, ()))), "")
        if row[NUMBER] is not None:
            key = ("number", str(row[NUMBER]))
        elif label and label != last_label:
            key = ("label", label)
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _antenna(table: Table, rows: list[Row], problems: list[Problem]) -> AntennaSpec:
    values = {}
    for item in ANTENNA_ITEMS:
        stated = [(row, item.cleaned(_cell(row, item))) for row in rows if _cell(row, item) is not None]
        values[item.name] = first = stated[0][1] if stated else item.default
        for row, value in stated:
            if value != first:
                cause = _(
                    "alla riga %(row)s la stessa antenna ha %(first)s, e qui %(value)s. Correggere il valore, oppure, "
                    "se è un'altra antenna, darle un altro numero e un altro nome."
                ) % {"row": stated[0][0].number, "first": item.shown(first), "value": item.shown(value)}
                problems.append(table.problem(row, str(item.label), cause))
    return AntennaSpec(**values)


def _carrier(row: Row, names: PatternNames, notes: list[str]) -> CarrierSpec:
    values = {item.name: _cell(row, item) for item in CARRIER_ITEMS}
    values["technology"] = values["technology"] and technology_named(values["technology"])
    try:
        values["pattern_id"] = values["pattern_id"] and names.find(values["pattern_id"])
    except InputError as error:
        values["pattern_id"] = None
        notes.append(_("Diagramma lasciato vuoto: %s") % error)
    return CarrierSpec(**{item.name: item.cleaned(values[item.name]) for item in CARRIER_ITEMS})
