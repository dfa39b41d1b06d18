"""From frozen inputs to the engine's site. Nothing here reads the catasto."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

from apps.catasto.snapshots.place_facts import NO_FACTS, Facts
from apps.compliance.forecast import Antenna, Building, Receptor, Site, Terrain
from apps.compliance.forecast.walls import NO_WALL
from apps.compliance.law.regimes import Place
from apps.forecasts.rules.antennas import Patterns, Radiation, decoded_pattern, radiation_of
from apps.forecasts.rules.measured_fields import MeasuredFields
from apps.forecasts.snapshots.inputs import Emitter, Inputs, Status
from apps.forecasts.snapshots.question import PlaceRule
from apps.forecasts.snapshots.terrain import unpacked_terrain


class Shelved(Protocol):
    """A store of bulky values, each under its digest."""

    def fetch(self, digests: Iterable[str]) -> None: ...

    def raw(self, digest: str) -> bytes: ...

    def get(self, digest: str) -> Any: ...

    def put(self, value: Any) -> str: ...

    def save(self, digests: Iterable[str]) -> None: ...


class Scene:
    """A forecast's inputs, with the shelf that holds their patterns, buildings and terrain."""

    def __init__(self, inputs: Inputs, shelf: Shelved) -> None:
        self.inputs, self.shelf = inputs, shelf
        self._radiations: dict[tuple[str, int], Radiation] = {}
        shelf.fetch(inputs.digests)

    @cached_property
    def patterns(self) -> Patterns:
        return {int(pk): decoded_pattern(self.shelf.raw(digest)) for pk, digest in self.inputs.patterns.items()}

    @cached_property
    def terrain(self) -> Terrain | None:
        return unpacked_terrain(self.shelf.get(self.inputs.terrain)) if self.inputs.terrain else None

    @cached_property
    def buildings(self) -> tuple[Building, ...]:
        roofs = self.inputs.settings.roofs
        taken = ((each, self.taken_for(each["key"])) for each in self.shelf.get(self.inputs.buildings))
        return tuple(
            Building(**each, place=facts.place or Place.DWELLING, roof=facts.roof or roofs, wall=facts.wall or NO_WALL)
            for each, facts in taken
        )

    @cached_property
    def receptors(self) -> tuple[Receptor, ...]:
        return tuple(
            Receptor(
                each.key,
                each.x,
                each.y,
                each.floors,
                ground_m=each.ground_m,
                place=self.taken_for(each.key).place or each.place,
                sensitive=each.sensitive,
                wall=self.taken_for(each.key).wall or NO_WALL,
                name=each.name,
                storey_m=each.storey_m,
                base_m=each.floor_m or 0.0,
                by_height=each.by_height,
            )
            for each in self.inputs.receptors
        )

    def rule(self, key: str) -> PlaceRule:
        return self.inputs.settings.rule(key)

    def taken_for(self, key: str) -> Facts:
        """What a place is evaluated as: the assumption on it, over what is known. The rest is left to the defaults."""
        return self._taken.get(key, NO_FACTS)

    @cached_property
    def _taken(self) -> dict[str, Facts]:
        keys = {each.key for each in self.inputs.facts} | {each.key for each in self.inputs.settings.rules}
        return {key: self.rule(key).facts.over(self.inputs.known(key)) for key in keys}

    def radiation(self, emitter: Emitter) -> Radiation:
        identity = (emitter.key, emitter.configuration_id)
        if identity not in self._radiations:
            self._radiations[identity] = radiation_of(emitter, self.patterns)
        return self._radiations[identity]

    def antennas(self, emitters: Iterable[Emitter]) -> tuple[Antenna, ...]:
        return tuple(antenna for emitter in emitters for antenna in self.radiation(emitter).antennas)

    def site(self, emitters: Sequence[Emitter]) -> Site:
        """The engine's site for these emitters, among all the places and with all that was measured.

        Pass at most one emitter for each impianto.
        """
        summed = {each.impianto_id for each in emitters}
        backgrounds, measured = self._measured.of(emitters)
        replaced = self.antennas(each for each in self.inputs.past if each.impianto_id in summed)
        return replace(self.site_of(emitters), backgrounds=backgrounds, replaced=replaced, measured=measured)

    def own_site(self) -> Site:
        """The engine's site for the applicant's field alone, computed or measured."""
        alone = self.inputs.applicant_alone()
        _backgrounds, measured = MeasuredFields(alone, self.radiation).of(alone.emitters)
        return replace(self.site_of(alone.emitters), measured=measured)

    @cached_property
    def _measured(self) -> MeasuredFields:
        return MeasuredFields(self.inputs, self.radiation)

    def site_of(self, emitters: Sequence[Emitter]) -> Site:
        """The engine's site for these emitters with no background: their own field and nothing else."""
        inputs = self.inputs
        applicant = next((each.key for each in emitters if each.status is Status.APPLICANT), None)
        return Site(
            antennas=self.antennas(emitters),
            day=inputs.day,
            applicant=applicant,
            buildings=self.buildings,
            receptors=self.receptors,
            terrain=self.terrain,
            ground_m=inputs.ground_m,
            radius_m=inputs.radius_m,
            method=inputs.settings.method,
            regime_id=inputs.settings.regime_id,
            options=inputs.options,
        )
