"""What the agency knows of the places around a site, as a forecast freezes it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.catasto.models import Receptor
from apps.catasto.rules.outlines import Outline
from apps.catasto.selectors.buildings import REACH_M, SAME_HEIGHT_M, KnownBuilding, touches
from apps.catasto.snapshots.place_facts import UNKNOWN_BUILDING, Facts
from apps.compliance.forecast import Roof, Wall
from apps.compliance.law.regimes import Place
from apps.forecasts.models import HeldRule
from apps.forecasts.selectors.ground import Ground
from apps.forecasts.selectors.places import (
    MEASURED_KEY,
    RECEPTOR_KEY,
    SAME_RECEPTOR_M,
    buildings_around,
    in_local_metres,
    is_declared,
    kind_of,
)
from apps.forecasts.snapshots.inputs import FactBasis, PlaceFact, ReceptorInputs
from apps.forecasts.snapshots.question import Settings
from apps.formats.geo.coordinates import LocalFrame

HELD_PLACE = "Luogo di una previsione precedente"


class KnownPlaces:
    """The buildings within `radius_m` and the facts on every place, with the rules on which nobody has decided.

    Such a rule counts only where it is the stricter, and brings its own place if that has left the catasto. Unless
    `named`, nothing tells what staff called a building, or that a gestore declared something of it.
    """

    def __init__(self, frame: LocalFrame, radius_m: float, settings: Settings, *, named: bool = True) -> None:
        self._frame, self._radius_m, self._settings, self._named = frame, radius_m, settings, named
        self._held = list(HeldRule.objects.undecided().around(frame.latitude, frame.longitude, radius_m + REACH_M))
        self._undecided: dict[str, Facts] = defaultdict(Facts)
        known = buildings_around(frame, radius_m)
        for held in self._held:
            if held.footprint and (facts := held.rule.facts.cautious):
                self._hold_on_buildings(held, facts, known)
        self._known = {each.key: each for each in known}
        self.buildings = in_local_metres(known, frame, radius_m, named=named)

    def _hold(self, key: str, facts: Facts) -> None:
        self._undecided[key] = self._undecided[key].tightened(facts)

    def _hold_on_buildings(self, held: HeldRule, facts: Facts, known: list[KnownBuilding]) -> None:
        assert held.footprint and held.height_m
        outline = Outline(held.footprint, self._frame)
        near = [(each, Outline(each.footprint, self._frame)) for each in known if touches(each.bounds, held.bounds)]
        ruled = [each for each, its in near if its.is_same(outline) and each.height_m >= held.height_m - SAME_HEIGHT_M]
        if not ruled:
            known.append(KnownBuilding(_key(held), held.footprint, held.bounds, held.height_m, held.floors, False))
            ruled = [known[-1], *(each for each, its in near if its.overlaps(outline))]
        for each in ruled:
            self._hold(each.key, facts)

    def with_held_receptors(self, found: Sequence[ReceptorInputs], ground: Ground) -> list[ReceptorInputs]:
        """The receptors `found`, and those that only an undecided rule still says are lived in or frequented."""
        receptors = list(found)
        for held in (each for each in self._held if not each.footprint):
            x, y = (round(float(metres), 2) for metres in self._frame.to_local(held.south, held.west))
            rule, floors, kind = held.rule, held.floors or 1, kind_of(held.rule.key)
            same = [each for each in receptors if each.key == rule.key and kind in (RECEPTOR_KEY, MEASURED_KEY)]
            ruled = same or [each for each in receptors if _is_at(each, x, y) and each.floors >= floors]
            ruled = [each for each in ruled if (kind_of(each.key) == MEASURED_KEY) == (kind == MEASURED_KEY)]
            lived_in = rule.place in (Place.DWELLING, Place.FREQUENTED) and kind != MEASURED_KEY
            if not ruled and lived_in and math.hypot(x, y) <= self._radius_m:
                (ground_m,) = ground.levels_m([(x, y, held.ground_altitude_m)])
                ruled = [ReceptorInputs(_key(held), HELD_PLACE, x, y, floors, Place.ACCESSIBLE, False, False, ground_m)]
                receptors += ruled
            for each in ruled:
                self._hold(each.key, Facts(rule.place))
        return receptors

    def facts(self, receptors: Sequence[ReceptorInputs]) -> tuple[PlaceFact, ...]:
        """The facts on the buildings, and on these receptors."""
        found: list[PlaceFact] = []
        unknown = replace(UNKNOWN_BUILDING, roof=self._settings.roofs)
        for entry in self.buildings:
            known = self._known[entry["key"]]
            if known.facts or known.carried or known.key in self._undecided:
                own = list(self._recorded(known, entry["name"]))
                found += [*own, *self._stricter(known.key, entry["name"], known.facts.over(unknown), known.carried)]
        walls = self._walls(receptors)
        for each in receptors:
            if each.key in walls:
                found.append(PlaceFact(each.key, each.name, FactBasis.RECORDED, Facts(wall=walls[each.key])))
            found += self._stricter(each.key, each.name, Facts(each.place), Facts())
        return tuple(found)

    def _recorded(self, known: KnownBuilding, name: str) -> Iterator[PlaceFact]:
        facts = known.facts
        if self._named and known.record and known.record.roof_declared and facts.roof is Roof.CLOSED:
            yield PlaceFact(known.key, name, FactBasis.DECLARED, Facts(roof=Roof.CLOSED))
            facts = replace(facts, roof=None)
        if facts:
            yield PlaceFact(known.key, name, FactBasis.RECORDED, facts)

    def _stricter(self, key: str, name: str, recorded: Facts, carried: Facts) -> Iterator[PlaceFact]:
        """What is stricter than the forecast would be without it, so that a forecast's own rule does not outdate it."""
        applied = self._settings.rule(key).facts.over(recorded)
        for basis, facts in ((FactBasis.CARRIED, carried), (FactBasis.UNDECIDED, self._undecided.get(key, Facts()))):
            if stricter := facts.stricter_than(applied):
                yield PlaceFact(key, name, basis, stricter)
                applied = stricter.over(applied)

    def _walls(self, receptors: Sequence[ReceptorInputs]) -> dict[str, Wall]:
        """The recorded walls by key. A catasto's receptor that a dossier declares too has the declared one's key."""
        if not receptors:
            return {}
        keys, frame, walls = {each.key for each in receptors}, self._frame, {}
        near = Receptor.objects.around(frame.latitude, frame.longitude, self._radius_m)
        for row in near.exclude(windowless=None, documented_db=None):
            x, y = map(float, frame.to_local(row.latitude, row.longitude))
            twins = [each.key for each in receptors if is_declared(each.key) and _is_at(each, x, y)]
            own = f"{RECEPTOR_KEY}-{row.pk}"
            for key in [own] if own in keys else twins[:1]:
                walls[key] = row.facts.wall or Wall()
        return walls


def _key(held: HeldRule) -> str:
    return f"indicazione-{held.pk}"


def _is_at(receptor: ReceptorInputs, x: float, y: float) -> bool:
    return math.hypot(receptor.x - x, receptor.y - y) <= SAME_RECEPTOR_M
