"""A forecast's places as those outside the agency know them: by a neutral label, and not by an exact position.

A name that staff typed may be a resident's or an address. A receptor's position may be the home of whoever complained.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from apps.compliance.forecast import Level
from apps.compliance.forecast.exposure import MEASURED_ACROSS_M
from apps.compliance.law.regimes import Place
from apps.compliance.notes import Note
from apps.documents.rules.audiences import DISTANCE_STEP_M, WINDS
from apps.forecasts.snapshots.inputs import Emitter, Inputs, ReceptorInputs

T = TypeVar("T")

KINDS = {
    Place.DWELLING: "luogo di permanenza",
    Place.FREQUENTED: "area frequentata",
    Place.ACCESSIBLE: "luogo accessibile",
}
NAMING_PARAMETERS = ("building", "buildings", "places")
"""The parameters in which a note names places."""


def unplaced_keys(inputs: Inputs) -> frozenset[str]:
    """The receptors whose exact position the applicant may not have: all but those that it declared."""
    return frozenset(each.key for each in inputs.receptors if not each.key.startswith("dichiarato-"))


def plain_labels(inputs: Inputs, buildings: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """The label of each building, and of each receptor that the applicant did not declare, by its key.

    It is the name that a forecast gives to a place that has none.
    """
    labels = {each["key"]: f"Edificio {number}" for number, each in enumerate(buildings, 1)}
    unplaced = unplaced_keys(inputs)
    return labels | {each.key: _label(each) for each in inputs.receptors if each.key in unplaced}


def _label(receptor: ReceptorInputs) -> str:
    kind, _dash, number = receptor.key.partition("-")
    return f"Ricettore del catasto n. {number}" if kind == "ricettore" else receptor.name


def kind_of_place(receptor: ReceptorInputs) -> str:
    """What a receptor is, in two words."""
    return "ricettore sensibile" if receptor.sensitive else KINDS[receptor.place]


def coarse(x: float, y: float) -> tuple[float, float]:
    """The point that stands for (x, y): as far to the nearest ten metres, towards the nearest of the eight winds."""
    distance_m = max(round(math.hypot(x, y) / DISTANCE_STEP_M), 1) * DISTANCE_STEP_M
    turn = 2 * math.pi / len(WINDS)
    bearing = round(math.atan2(x, y) / turn) * turn
    return round(distance_m * math.sin(bearing), 2), round(distance_m * math.cos(bearing), 2)


class Relabelling:
    """Rewrites a snapshot of this forecast: each place takes its new name, and loses its exact position if it must.

    `names` and `old_names` are by key. Unless `is_exact`, the `unplaced_keys` get a coarse position, and so does any
    peak that lies where the applicant's field was measured. With `moves_all`, so do every receptor and every reading.
    """

    def __init__(
        self,
        inputs: Inputs,
        names: Mapping[str, str],
        old_names: Mapping[str, str],
        *,
        is_exact: bool = False,
        moves_all: bool = False,
    ) -> None:
        self.names, self.unplaced = names, frozenset() if is_exact else unplaced_keys(inputs)
        self.probes = [] if is_exact else [(each.x, each.y) for each, _share in inputs.applicant_readings]
        if moves_all:
            self.unplaced = frozenset(each.key for each in inputs.receptors)
            self.probes = [(each.x, each.y) for each in inputs.readings]
        self.by_old_name: dict[str, list[str]] = {}
        for key, name in names.items():
            self.by_old_name.setdefault(old_names[key], []).append(name)

    def __call__(self, value: T, *, is_unplaced: bool = False) -> T:
        rewritten: Any = value
        if isinstance(value, Note):
            rewritten = self._note(value)
        elif isinstance(value, tuple):
            rewritten = tuple(self(each, is_unplaced=is_unplaced) for each in value)
        elif isinstance(value, Level) and not (is_unplaced or self._is_at_probe(value)):
            return value
        elif is_dataclass(value) and not isinstance(value, Emitter):
            rewritten = self._snapshot(value, is_unplaced)
        return rewritten

    def _snapshot(self, value: Any, is_unplaced: bool) -> Any:
        key = getattr(value, "key", None) or ""
        is_unplaced = is_unplaced or key in self.unplaced
        new = {each.name: self(getattr(value, each.name), is_unplaced=is_unplaced) for each in fields(value)}
        if key in self.names and "name" in new:
            new["name"] = self.names[key]
        if "x" in new and (is_unplaced or self._is_at_probe(value)):
            new["x"], new["y"] = coarse(new["x"], new["y"])
        return replace(value, **new)

    def _is_at_probe(self, point: Any) -> bool:
        near = (math.hypot(point.x - x, point.y - y) <= MEASURED_ACROSS_M + 0.1 for x, y in self.probes)
        return not isinstance(point, ReceptorInputs) and any(near)

    def _note(self, note: Note) -> Note:
        if not note.code:  # An earlier release stored the sentence itself.
            text = str(note)
            for old in (each for each in self.by_old_name if f"«{each}»" in note):
                text = text.replace(f"«{old}»", f"«{self._renamed(old)}»")
            return note if text == note else Note(text)
        named = {name: note.params[name] for name in NAMING_PARAMETERS if name in note.params}
        renamed = {
            name: self._renamed(value) if isinstance(value, str) else list(dict.fromkeys(map(self._renamed, value)))
            for name, value in named.items()
        }
        return note.with_params(**renamed) if renamed else note

    def _renamed(self, old: str) -> str:
        """A note knows a place only by its name, which several may share."""
        return " o ".join(self.by_old_name.get(old, [old]))
