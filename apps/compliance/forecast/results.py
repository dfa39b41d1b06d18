"""What a forecast answers. Nothing here is rounded."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.compliance.labels import Labelled
from apps.compliance.law.regimes import Averaging, CheckKind, Place
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot

# Half the applicable value in field (linee guida, §7) is a quarter of the index.
MEASURE_ABOVE_INDEX = 0.25
OVER_ABOVE_INDEX = 1 + 1e-9


class ForecastOutcome(Labelled):
    """A forecast's conclusion: compliant, compliant but to be measured, or over a threshold."""

    COMPLIANT = "compliant", "Conforme"
    MEASURE = "measure", "Conforme in previsione, con misure obbligatorie"
    OVER = "over", "Superamento previsto"

    @classmethod
    def of(cls, index: float) -> "ForecastOutcome":
        if index <= MEASURE_ABOVE_INDEX:
            return cls.COMPLIANT
        return cls.MEASURE if index <= OVER_ABOVE_INDEX else cls.OVER

    @property
    def rank(self) -> int:
        """0 for the best outcome, and more for each worse one."""
        return list(ForecastOutcome).index(self)

    @staticmethod
    def ranks(indices: NDArray[np.floating]) -> NDArray[np.intp]:
        """The `rank` of each index's outcome."""
        return np.searchsorted([MEASURE_ABOVE_INDEX, OVER_ABOVE_INDEX], indices)


class Setting(Labelled):
    """The kind of surface or position on which a forecast's point lies."""

    FLOOR = "floor", "Piano di un edificio"
    ROOF = "roof", "Copertura"
    COURTYARD = "courtyard", "Cortile"
    RECEPTOR = "receptor", "Ricettore"
    GROUND = "ground", "Area aperta"
    POINT = "point", "Punto indicato"
    HEIGHT = "height", "Quota nota"


class Reason(Labelled):
    """Why a point is proposed for measurement."""

    HIGHEST = "highest", "Valore previsto più alto"
    ABOVE_HALF = "above-half", "Previsione oltre la metà del valore applicabile"
    SENSITIVE = "sensitive", "Ricettore sensibile"
    MAIN_BEAM = "main-beam", "Direzione di massimo irraggiamento"
    TALLEST = "tallest", "Edificio tra i più alti"
    CAUTIOUS = "cautious", "Il modello cautelativo cambia l'esito"
    NEAR_WORSE = "near-worse", "Il modello di campo vicino dà un esito peggiore: misura obbligatoria"
    NEAR_PEAK = "near-peak", "Massimo in campo vicino"


class NearMethod(Labelled):
    """How a carrier is computed near its antenna: as a fitted line, or by a bound, and why."""

    LINE = "line", "Sorgenti in linea, adattate al diagramma"
    LONGER_LINE = "longer-line", "Sorgenti in linea: la lunghezza dichiarata non basta a dare il diagramma"
    POOR_FIT = "poor-fit", "Stima per eccesso: nessuna linea di sorgenti riproduce il diagramma"
    BEAMS = "beams", "Stima per eccesso: antenna a più fasci"
    SURFACE = "surface", "Stima per eccesso: antenna ad apertura, o sistema di antenne"
    SHORT = "short", "Stima per eccesso: antenna più corta di una lunghezza d'onda"
    ELEMENTS = "elements", "Somma dei campi degli elementi del sistema"
    COARSE = "coarse", "Stima per eccesso: il diagramma verticale ha un passo troppo largo per i lobi di questa antenna"


@dataclass(frozen=True)
class CheckValue(Snapshot):
    """One check at one point. `e_vm` uses the check's own powers; `threshold_vm` is the lowest of the bands on air."""

    kind: CheckKind
    label: str
    averaging: Averaging
    threshold_vm: float
    e_vm: float
    index: float

    @property
    def headroom(self) -> float:
        """The part of the index still free; negative where the check is exceeded."""
        return 1 - self.index

    @property
    def headroom_vm(self) -> float:
        """The field that one more source could bring to the point."""
        return self.threshold_vm * max(self.headroom, 0.0) ** 0.5


@dataclass(frozen=True)
class Share(Snapshot):
    """A source's part in a check. `source` is None for the measured background; `fraction` is of the index."""

    source: str | None
    e_vm: float
    index: float
    fraction: float


@dataclass(frozen=True)
class Spot(Snapshot):
    """A point worked out in full.

    `key` and `name` are its building's or receptor's; `floor` is 0 for the ground floor; `height_m` is above the
    ground. `check` is the national check with the highest index, or the one that the spot is the peak of, and `shares`
    are of that check, largest first.
    """

    x: float
    y: float
    z: float
    height_m: float
    setting: Setting
    place: Place
    key: str | None
    name: str
    floor: int | None
    sensitive: bool
    check: CheckValue
    checks: tuple[CheckValue, ...]
    shares: tuple[Share, ...]
    near_field: bool
    cautious_index: float

    @property
    def e_vm(self) -> float:
        return self.check.e_vm

    @property
    def index(self) -> float:
        return self.check.index

    @property
    def outcome(self) -> ForecastOutcome:
        return ForecastOutcome.of(self.index)

    @property
    def cautious_outcome(self) -> ForecastOutcome:
        return ForecastOutcome.of(self.cautious_index)


@dataclass(frozen=True)
class Level(Snapshot):
    """The peak of one floor, roof or courtyard. `near_field` is true if any part of it is in a near field.

    `near_e_vm` and `near_index` are its peak by the near-field model, where that reaches it.
    """

    setting: Setting
    floor: int | None
    x: float
    y: float
    z: float
    e_vm: float
    index: float
    cautious_index: float
    near_field: bool
    near_e_vm: float | None = None
    near_index: float | None = None

    @property
    def outcome(self) -> ForecastOutcome:
        return ForecastOutcome.of(self.index)

    @property
    def near_is_worse(self) -> bool:
        return ForecastOutcome.of(self.near_index or 0.0).rank > self.outcome.rank

    @property
    def cautious_changes_outcome(self) -> bool:
        return ForecastOutcome.of(self.cautious_index) is not self.outcome


@dataclass(frozen=True)
class PlaceResult(Snapshot):
    """The forecast for one building or receptor: its worst point, and the peak of each level.

    `worst` may be on its roof or in its courtyard; `worst_floor` is always a floor.
    """

    key: str
    ground_m: float
    worst: Spot
    levels: tuple[Level, ...]

    @property
    def outcome(self) -> ForecastOutcome:
        return self.worst.outcome

    @property
    def worst_floor(self) -> Level:
        return max((level for level in self.levels if level.floor is not None), key=lambda level: level.index)

    @property
    def near_field(self) -> bool:
        return any(level.near_field for level in self.levels)


@dataclass(frozen=True)
class MaxPower(Snapshot):
    """The highest factor on all the applicant's powers that keeps every national check at or under 1.

    `factor` is above 1 where there is room to spare. It is 0 where the other sources exceed on their own, and None
    where the applicant radiates nothing. `binding` is the point that sets it, at the declared power.
    """

    factor: float | None
    binding: Spot | None
    index_without_applicant: float


@dataclass(frozen=True)
class ProposedPoint(Snapshot):
    """A point to measure (linee guida, §7)."""

    spot: Spot
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class NearPoint(Snapshot):
    """A peak of the near-field model. `far` is the same check there by the far-field formula.

    `far_index` is that formula's highest index there, of any national check.
    """

    spot: Spot
    far: CheckValue
    far_index: float

    @property
    def is_worse(self) -> bool:
        """Whether the model gives a worse outcome than the formula, which makes measurement compulsory there."""
        return self.spot.outcome.rank > ForecastOutcome.of(self.far_index).rank


@dataclass(frozen=True)
class CarrierFit(Snapshot):
    """How one carrier was modelled near its antenna. It is confidential to its gestore.

    `error` is the fit's RMS difference from the vertical cut, over the cut's own RMS; None where none was tried.
    """

    source: str
    antenna: str
    frequency_mhz: float
    method: NearMethod
    declared_m: float | None
    length_m: float
    error: float | None


@dataclass(frozen=True)
class UnsizedAntenna(Snapshot):
    """An antenna with no declared length, and some place within the `zone_m` that its near field could take."""

    source: str
    antenna: str
    zone_m: float


@dataclass(frozen=True)
class NearFieldResult(Snapshot):
    """What the near-field model finds on the `place_count` places within its reach. It never clears one.

    `points` has each place's peak, and its highest point with a worse outcome; highest first. `peaks` and
    `power_limit` are as in `SiteAssessment`, over those places alone.
    """

    points: tuple[NearPoint, ...] = ()
    peaks: tuple[Spot, ...] = ()
    power_limit: MaxPower | None = None
    place_count: int = 0
    fits: tuple[CarrierFit, ...] = ()
    unsized: tuple[UnsizedAntenna, ...] = ()

    @property
    def index(self) -> float:
        return max((point.spot.index for point in self.points), default=0.0)

    @property
    def worse(self) -> tuple[NearPoint, ...]:
        return tuple(point for point in self.points if point.is_worse)

    @property
    def exceeds(self) -> bool:
        return ForecastOutcome.of(self.index) is ForecastOutcome.OVER


@dataclass(frozen=True)
class SiteAssessment(Snapshot):
    """The result of a site's forecast: its outcome, its worst points and where to measure.

    `peaks` holds the highest point of each check that applies anywhere, the local objective included.

    `near_field` and `cautious_changes` hold one point for each building or receptor concerned, and one for the open
    ground, highest first. `background_vm` is what was added everywhere, None with no measurement. `notes` state the
    assumptions and `warnings` the doubtful inputs; `source_notes` tell of a source's radio data, so they are
    confidential to its gestore. `on_other_base` is where the outcome would be worse if a building on a slope stood on
    the lowest or the highest ground along its walls.

    All of that is by the far-field formula, which the law asks for. `near` is by the near-field model, None where that
    was not run. Where it asks for a measurement, `outcome` does too; it never makes `outcome` an exceedance.
    """

    regime_id: str
    engine_version: str
    outcome: ForecastOutcome
    worst: Spot
    peaks: tuple[Spot, ...]
    ground: Spot | None
    buildings: tuple[PlaceResult, ...]
    receptors: tuple[PlaceResult, ...]
    power_limit: MaxPower | None
    cautious_worst: Spot
    cautious_changes: tuple[Spot, ...]
    near_field: tuple[Spot, ...]
    proposals: tuple[ProposedPoint, ...]
    background_vm: float | None
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...]
    source_notes: dict[str, tuple[Note, ...]]
    points_evaluated: int
    on_other_base: Spot | None = None
    near: NearFieldResult | None = None

    @property
    def index(self) -> float:
        return self.worst.index

    @property
    def headroom(self) -> float:
        """The part of the index still free at the worst point; negative where it is exceeded."""
        return self.worst.check.headroom

    @property
    def cautious_outcome(self) -> ForecastOutcome:
        return self.cautious_worst.cautious_outcome

    @property
    def safest_power_limit(self) -> MaxPower | None:
        """`power_limit`, or the near-field model's where that is lower and leaves the applicant some power."""
        far, near = self.power_limit, self.near.power_limit if self.near else None
        return near if far and near and near.factor and near.factor < (far.factor or 0.0) else far


def outcome_of(worst: Spot, near: NearFieldResult | None) -> ForecastOutcome:
    """A site's outcome: its far-field peak's, with measurement compulsory where the near-field model is worse."""
    if worst.outcome is ForecastOutcome.COMPLIANT and near and near.worse:
        return ForecastOutcome.MEASURE
    return worst.outcome
