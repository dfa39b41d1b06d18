"""The editor's grid: a spec as the text of its cells, which may be wrong and is never lost."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from apps.catasto.models import Technology
from apps.catasto.models.radio_items import ANTENNA_ITEMS, CARRIER_ITEMS, ITEMS, Item, require_size
from apps.catasto.rules.antenna_models import AntennaModel, filled
from apps.catasto.selectors.radio_checks import RadioFindings
from apps.catasto.selectors.radio_names import PatternNames, technology_named
from apps.catasto.snapshots.radio_spec import AntennaSpec, CarrierSpec, RadioSpec
from apps.compliance.errors import InputError
from apps.formats.values.numbers import format_number
from apps.formats.values.text import clean_text
from apps.formats.values.units import parse_measure

Texts = dict[str, str]
_MAX_CELL_CHARS = 300


class Cell(NamedTuple):
    """One input of the grid. `mark` is "doubt", "missing" or empty."""

    item: Item
    name: str
    text: str
    invalid: bool
    mark: str  # what the checks say of it: "missing", "doubt" or nothing

    @property
    def options(self) -> list[tuple[str, Any]]:
        """The technologies, and whatever else was pasted in their cell."""
        return Technology.choices + ([] if self.text in ("", *Technology.values) else [(self.text, self.text)])


@dataclass
class AntennaRows:
    """The texts of one antenna's cells, and of each of its carriers', by item name."""

    texts: Texts = field(default_factory=dict)
    carriers: list[Texts] = field(default_factory=list)


def cell_name(item: str, *at: int | None) -> str:
    """The name of a cell's input, as in "a0-label" or "a0-c2-power_w".

    `at` is the antenna's position and, for a carrier's item, the carrier's.
    """
    return "".join(f"{kind}{n}-" for kind, n in zip("ac", at, strict=False) if n is not None) + item


@dataclass
class RadioGrid:
    """The editor's grid: a spec as the text of its cells.

    `errors` has the message of each wrong cell, by its name, once `spec` has been called.
    """

    antennas: list[AntennaRows]
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, spec: RadioSpec, names: PatternNames) -> "RadioGrid":
        antennas = [
            AntennaRows(_texts(each, ANTENNA_ITEMS, names), [_texts(c, CARRIER_ITEMS, names) for c in each.carriers])
            for each in spec.antennas
        ]
        return cls(antennas or [AntennaRows(carriers=[{}])])

    @classmethod
    def posted(cls, data: Mapping[str, Any]) -> "RadioGrid":
        def row(items: tuple[Item, ...], *at: int) -> Texts:
            return {item.name: clean_text(data.get(cell_name(item.name, *at), "")[:_MAX_CELL_CHARS]) for item in items}

        def positions(item: str, *at: int) -> Iterator[int]:
            return takewhile(lambda position: cell_name(item, *at, position) in data, count())

        grid = cls(
            [
                AntennaRows(row(ANTENNA_ITEMS, a), [row(CARRIER_ITEMS, a, c) for c in positions("frequency_mhz", a)])
                for a in positions("label")
            ]
        )
        grid._require_room()
        return grid

    def data(self) -> Texts:
        """The cells' texts by name, as a browser would post them."""
        return {cell.name: cell.text for head, rows in self.cells() for row in (head, *rows) for cell in row}

    def cells(self, findings: RadioFindings | None = None) -> list[tuple[list[Cell], list[list[Cell]]]]:
        """For each antenna, its own cells and those of its carriers. `findings` are of the spec that gave the grid."""
        groups = (("doubt", findings.warnings), ("missing", findings.missing)) if findings else ()
        marks = {
            cell_name(item, finding.antenna, finding.carrier): mark
            for mark, group in groups
            for finding in group
            if finding.antenna is not None
            for item in finding.items
        }

        def row(texts: Texts, items: tuple[Item, ...], *at: int) -> list[Cell]:
            named = ((item, cell_name(item.name, *at)) for item in items)
            return [Cell(i, name, texts.get(i.name, ""), name in self.errors, marks.get(name, "")) for i, name in named]

        return [
            (row(each.texts, ANTENNA_ITEMS, a), [row(t, CARRIER_ITEMS, a, c) for c, t in enumerate(each.carriers)])
            for a, each in enumerate(self.antennas)
        ]

    def spec(self, names: PatternNames) -> RadioSpec:
        """The cells as values. Rows left wholly empty are dropped; a wrong cell raises, and all go in `errors`."""
        self.errors = {}
        antennas = []
        for a, each in enumerate(self.antennas):
            head = self._values(each.texts, ANTENNA_ITEMS, names, a)
            in_use = ((c, texts) for c, texts in enumerate(each.carriers) if any(texts.values()))
            carriers = tuple(CarrierSpec(**self._values(texts, CARRIER_ITEMS, names, a, c)) for c, texts in in_use)
            if carriers or any(each.texts.values()):
                antennas.append(AntennaSpec(**head, carriers=carriers))
        if self.errors:
            raise InputError(_("Correggi le caselle segnalate: ciò che hai scritto è qui, ma non è stato salvato."))
        return RadioSpec(tuple(antennas))

    def _values(self, texts: Texts, items: tuple[Item, ...], names: PatternNames, *at: int) -> dict[str, Any]:
        values = {}
        for item in items:
            try:
                values[item.name] = item.cleaned(_parsed(item, texts.get(item.name, ""), names))
            except InputError as error:
                where = ", ".join(
                    f"{noun} {n + 1}" for noun, n in zip((_("Antenna n."), _("portante")), at, strict=False)
                )
                self.errors[cell_name(item.name, *at)] = f"{where}, «{item.heading}»: {error}"
        return values

    def rearrange(self, action: str) -> str:
        """Carry out a row's button, such as "copy-antenna:0" or "remove-carrier:0:2". Gives the cell to go to next."""
        found = re.fullmatch(r"([a-z-]+)(?::([0-9]{1,3}))?(?::([0-9]{1,3}))?", action)
        verb, *numbers = found.groups() if found else ("",)
        match verb, [int(number) for number in numbers if number]:
            case "add-antenna", []:
                return self._add_antenna(AntennaRows(carriers=[{}]), "label")
            case "copy-antenna", [a] if a < len(self.antennas):
                source = self.antennas[a]
                texts = {**source.texts, "label": self._next_label(source.texts.get("label", "")), "azimuth_deg": ""}
                return self._add_antenna(AntennaRows(texts, [dict(each) for each in source.carriers]), "azimuth_deg")
            case "remove-antenna", [a] if a < len(self.antennas):
                del self.antennas[a]
                return cell_name("label", min(a, len(self.antennas) - 1)) if self.antennas else "add-antenna"
            case "add-carrier", [a] if a < len(self.antennas):
                self._require_room(carriers=1)
                self.antennas[a].carriers.append({})
                return cell_name("frequency_mhz", a, len(self.antennas[a].carriers) - 1)
            case "remove-carrier", [a, c] if a < len(self.antennas) and c < len(rows := self.antennas[a].carriers):
                del rows[c]
                return cell_name("frequency_mhz", a, min(c, len(rows) - 1)) if rows else f"add-carrier-{a}"
        raise InputError(_("Il comando non vale per questa griglia: riprova."))

    def fill(self, position: str, model: AntennaModel, low: str, high: str, names: PatternNames) -> str:
        """Make an antenna one of `model`, over the tilts typed. Gives the cell to go to next."""
        if position not in map(str, range(len(self.antennas))):
            raise InputError(_("Il comando non vale per questa griglia: riprova."))
        self.spec(names)
        a, tilt = int(position), ITEMS["electrical_tilt_deg"]
        typed = RadioGrid([self.antennas[a]]).spec(names).antennas or (AntennaSpec(),)
        antenna = filled(typed[0], model, *(tilt.cleaned(_parsed(tilt, text.strip(), names)) for text in (low, high)))
        self._require_room(carriers=len(antenna.carriers) - len(self.antennas[a].carriers))
        self.antennas[a] = RadioGrid.of(RadioSpec((antenna,)), names).antennas[0]
        return cell_name("frequency_mhz", a, 0)

    def _add_antenna(self, rows: AntennaRows, first_item: str) -> str:
        self._require_room(1, len(rows.carriers))
        self.antennas.append(rows)
        return cell_name(first_item, len(self.antennas) - 1)

    def _require_room(self, antennas: int = 0, carriers: int = 0) -> None:
        require_size(len(self.antennas) + antennas, sum(len(each.carriers) for each in self.antennas) + carriers)

    def _next_label(self, label: str) -> str:
        """«Settore 1» gives «Settore 2», or the first number after it that is free."""
        if not label:
            return ""
        found = re.fullmatch(r"(.*?)([0-9]{1,4})", label)
        stem, last = (found[1], int(found[2])) if found else (f"{label} ", 1)
        taken = {each.texts.get("label") for each in self.antennas}
        return next(name for number in count(last + 1) if (name := f"{stem}{number}") not in taken)


def _texts(row: AntennaSpec | CarrierSpec, items: tuple[Item, ...], names: PatternNames) -> Texts:
    texts = {}
    for item in items:
        value = getattr(row, item.name)
        if value == item.default:
            texts[item.name] = ""
        elif item.name == "pattern_id":
            texts[item.name] = names.labels.get(value, "")
        else:
            texts[item.name] = format_number(value) if item.is_number else value
    return texts


def _parsed(item: Item, text: str, names: PatternNames) -> Any:
    """A number may carry its own unit, as in "43 dBm" or "3,7 GHz"."""
    if text and item.name == "pattern_id":
        return names.find(text)
    if text and item.name == "technology":
        return technology_named(text)
    return parse_measure(text, [item.dimension], decimal=",").value if text and item.is_number else text
