"""What a forecast answers. Nothing here is rounded."""

from dataclasses import dataclass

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
    """The peak of one floor, roof or courtyard. `near_field` is true if any part of it is in a near field."""

    setting: Setting
    floor: int | None
    x: float
    y: float
    z: float
    e_vm: float
    index: float
    cautious_index: float
    near_field: bool

    @property
    def outcome(self) -> ForecastOutcome:
        return ForecastOutcome.of(self.index)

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
class SiteAssessment(Snapshot):
    """The result of a site's forecast: its outcome, its worst points and where to measure.

    `peaks` holds the highest point of each check that applies anywhere, the local objective included.

    `near_field` and `cautious_changes` hold one point for each building or receptor concerned, and one for the open
    ground, highest first. `background_vm` is what was added everywhere, None with no measurement. `notes` state the
    assumptions and `warnings` the doubtful inputs; `source_notes` tell of a source's radio data, so they are
    confidential to its gestore. `on_other_base` is where the outcome would be worse if a building on a slope stood on
    the lowest or the highest ground along its walls.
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
