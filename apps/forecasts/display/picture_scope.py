"""What a set of pictures shows: a whole forecast, or the applicant's field and nothing of anyone else's."""

from dataclasses import dataclass, replace
from functools import cached_property

from apps.compliance.forecast import (
    Antenna,
    ForecastOutcome,
    Raster,
    RespectVolume,
    Section,
    Site,
    beam_sections,
    height_map,
    respect_volumes,
)
from apps.compliance.forecast.pictures import MAP_CELLS_PER_RADIUS
from apps.compliance.law.regimes import Averaging, Check, CheckKind, Place
from apps.forecasts.rules.antennas import pattern_doubts
from apps.forecasts.rules.neutral_places import unplaced_keys
from apps.forecasts.rules.scene import Scene
from apps.forecasts.snapshots.inputs import Emitter
from apps.forecasts.snapshots.results import Results, View
from apps.formats.values.numbers import format_number

# Of the applicable value, in field: where the colour changes. Half calls for a measurement; the whole is an exceedance.
STEPS = (0.1, 0.25, 0.5, 0.75, 1.0)


@dataclass(frozen=True)
class Sight:
    """What a set of pictures shows: which impianti, and whether the background is added.

    Fields are drawn against one check: the exposure limit if `limit`, else the value that applies in dwellings. The
    receptors in `unplaced` are not drawn.
    """

    scene: Scene
    view: View
    emitters: tuple[Emitter, ...]
    background: bool
    limit: bool
    unplaced: frozenset[str] = frozenset()

    @classmethod
    def whole(cls, scene: Scene, results: Results) -> "Sight":
        summed = tuple(each for each in scene.inputs.emitters if each.configuration_id in results.summed)
        return cls(scene, results.whole, summed, background=True, limit=_limit_decides(results.whole))

    @classmethod
    def own(cls, scene: Scene, results: Results) -> "Sight":
        assert results.own and scene.inputs.applicant
        own = cls(scene, results.own, (scene.inputs.applicant,), background=False, limit=_limit_decides(results.own))
        return own.for_gestore()

    def for_gestore(self) -> "Sight":
        """The same, without the receptors whose position the applicant may not have."""
        return replace(self, unplaced=unplaced_keys(self.scene.inputs))

    def against(self, *, limit: bool) -> "Sight":
        return replace(self, limit=limit)

    @cached_property
    def site(self) -> Site:
        return self.scene.site(self.emitters) if self.background else self.scene.site_of(self.emitters)

    @cached_property
    def own_antennas(self) -> tuple[Antenna, ...]:
        return self.scene.antennas(filter(self.scene.inputs.is_own, self.emitters))

    @property
    def neighbours(self) -> list[Emitter]:
        return [each for each in self.emitters if not self.scene.inputs.is_own(each)]

    @property
    def checks(self) -> tuple[Check, ...]:
        """The two checks that apply in dwellings: the exposure limit, then the value for dwellings."""
        return self.scene.inputs.regime.checks(Place.DWELLING)

    @property
    def check(self) -> Check:
        return self.checks[0 if self.limit else 1]

    @property
    def threshold_vm(self) -> float:
        """The check's lowest threshold among the bands on air."""
        carriers = (carrier for antenna in self.scene.antennas(self.emitters) for carrier in antenna.carriers)
        return min(self.check.threshold(carrier.frequency_mhz) for carrier in carriers)

    @property
    def levels_vm(self) -> list[float]:
        threshold_vm = self.threshold_vm
        return [round(step * threshold_vm, 6) for step in STEPS]

    @property
    def telling_height_m(self) -> float:
        """The height worth mapping: the most exposed floor's, or a person's on the ground if there is no building."""
        floors = [(row.worst_floor, row.ground_m) for row in self.view.places]
        level, ground_m = max(floors, key=lambda pair: pair[0].index, default=(None, 0.0))
        return max(round(level.z - ground_m, 1), 0.0) if level else 1.5

    @property
    def isoline_accuracy(self) -> str:
        step = format_number(self.scene.inputs.radius_m / MAP_CELLS_PER_RADIUS, 1)
        return (
            f"I vertici delle isolinee sono sul valore indicato. Tra due vertici la linea è incerta di circa {step} m, "
            f"il passo della griglia, e un lobo più stretto può mancare. {self.ground_text}"
        )

    @property
    def ground_text(self) -> str:
        """A sentence that says which ground the heights of a map count from."""
        if (terrain := self.scene.terrain) is None:
            return "Il suolo è considerato piano."
        text = f"Il suolo è quello del modello del terreno, letto ogni {format_number(terrain.step_m, 1)} m"
        return text + ("; dove il modello manca, il campo non è tracciato." if terrain.filled else ".")

    def field_at(self, height_m: float, step_m: float | None = None) -> Raster:
        return height_map(self.site, height_m, step_m=step_m, daily=self.check.averaging is Averaging.DAY)

    def sections(self) -> tuple[Section, ...]:
        return beam_sections(self.site, self.own_antennas, daily=self.check.averaging is Averaging.DAY)

    def volumes(self) -> list[tuple[RespectVolume, ...]]:
        """The volumi di rispetto of each own antenna but the `doubted`. Services n-plexed into it are summed too."""
        sharing = self.scene.antennas(each for each in self.neighbours if each.nplexed)
        left_out = {each.pose for each in self.doubted}
        sound = [each for each in (*self.own_antennas, *sharing) if each.pose not in left_out]
        found, count = respect_volumes(self.site, sound), len(self.checks)
        own = {antenna.source for antenna in self.own_antennas}
        return [found[i : i + count] for i in range(0, len(found), count) if own & set(found[i].sources)]

    @cached_property
    def doubted(self) -> list[Antenna]:
        """The own antennas with a carrier, even an n-plexed one, that its pattern does not describe."""
        poses = set()
        for emitter in (each for each in self.emitters if each.nplexed or self.scene.inputs.is_own(each)):
            doubts = pattern_doubts(emitter, self.scene.patterns)
            names = {emitter.spec.antennas[index].label or str(index + 1) for index, _position, _note in doubts}
            poses |= {each.pose for each in self.scene.antennas([emitter]) if each.name in names}
        return [each for each in self.own_antennas if each.pose in poses]

    @property
    def volumes_left_out(self) -> str:
        """A sentence that names the antennas with no volume di rispetto, and says why; empty if there are none."""
        if not self.doubted:
            return ""
        names = ", ".join(dict.fromkeys(f"«{each.label}»" for each in self.doubted))
        return (
            f"Per {names} i volumi di rispetto non sono determinabili: i diagrammi dichiarati non descrivono tutte le "
            "direzioni di irradiazione, e darebbero volumi troppo piccoli."
        )


def _limit_decides(view: View) -> bool:
    worst = view.assessment.worst
    return worst.check.kind is CheckKind.LIMIT and worst.outcome is not ForecastOutcome.COMPLIANT
