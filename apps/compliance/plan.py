"""What a riduzione a conformità returns: one factor for each source, and the whole working."""

import math
from dataclasses import dataclass
from decimal import Decimal

from apps.compliance import engine_notes
from apps.compliance.exposure import Assessment, CheckResult, PointResult
from apps.compliance.labels import Labelled
from apps.compliance.law.quantities import Quantity
from apps.compliance.law.regimes import CheckKind
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot

TARGET = 0.8
"""The index that a reduction aims at: the margin for the measurement's uncertainty (linee guida, §8)."""


class Method(Labelled):
    """How a plan's factors are found."""

    ALLEGATO_C = "allegato-c", "Allegato C del DM 381/1998"
    ITERATIVE = "iterative", "Riduzione iterativa"
    OPTIMAL = "optimal", "Riduzione complessiva minima"
    PROPOSAL = "proposal", "Proposta dei gestori"


COMPUTED_METHODS = (Method.ALLEGATO_C, Method.ITERATIVE, Method.OPTIMAL)


class Outcome(Labelled):
    """What a plan concludes: no cut needed, a cut found, none that is enough, or a proposal that falls short."""

    NOT_NEEDED = "not-needed", "Nessuna riduzione necessaria"
    REDUCED = "reduced", "Riduzione a conformità determinata"
    UNREACHABLE = "unreachable", "Obiettivo di riduzione non raggiungibile"
    INSUFFICIENT = "insufficient", "Riduzione proposta insufficiente"


class Exemption(Labelled):
    """Why a step leaves a source alone."""

    NEGLIGIBLE = "negligible", "Contributo inferiore a 1/100"
    FIRST_PHASE_ENOUGH = "first-phase-enough", "La prima fase è sufficiente"
    UNDER_CEILING = "under-ceiling", "Contributo non superiore al tetto comune"


class Cause(Labelled):
    """Why a check stays above its target."""

    NO_ALPHA = "no-alpha", "Il coefficiente α non esiste"
    UNATTRIBUTED = "unattributed", "Campo non attribuito"
    ABOVE_MARGIN = "above-margin", "Indice superiore a 0,8"
    NEW_EXCEEDANCE = "new-exceedance", "Nuovo superamento"


@dataclass(frozen=True)
class CheckRef(Snapshot):
    """One check at one point, with the words to name it."""

    point: str
    point_name: str
    kind: CheckKind
    quantity: Quantity | None
    title: str

    @classmethod
    def of(cls, point: PointResult, check: CheckResult) -> "CheckRef":
        return cls(point.key, point.name, check.kind, check.quantity, check.title)

    @property
    def named(self) -> Note:
        """The point and the check in words, as the subject of another note."""
        return engine_notes.CHECK_AT_POINT(point=self.point_name, check=self.title)

    def __str__(self) -> str:
        return str(self.named)


@dataclass(frozen=True, slots=True)
class StepLine(Snapshot):
    """One source in one step. `beta`, `alpha` and `factor` multiply power; None is "not applied"."""

    source: str
    c: float
    beta: float | None
    c_after_beta: float
    alpha: float | None
    factor: float | None
    c_after: float | None
    exemption: Exemption | None


@dataclass(frozen=True)
class ReductionStep(Snapshot):
    """One check, reduced. A later step of the same point starts from the fields that the earlier ones left."""

    check: CheckRef
    index: float
    unattributed: float
    lines: tuple[StepLine, ...]
    index_after: float | None
    """None where the target cannot be reached."""
    index_after_beta: float | None = None
    negligible_sum: float | None = None
    reducible_sum: float | None = None
    alpha: float | None = None
    """(0.8 − negligible_sum − unattributed) / reducible_sum. The sums are None where the first phase is enough."""
    ceiling: float | None = None
    """The iterative method's common ceiling on C."""


@dataclass(frozen=True)
class Obstacle(Snapshot):
    """A check that the plan does not bring to its target. `index` is the part at fault."""

    check: CheckRef
    cause: Cause
    index: float
    message: Note


@dataclass(frozen=True, slots=True)
class AllowedField(Snapshot):
    """A source's field at a point, at full power: as found, after the cut, and as printed (rounded down)."""

    point: str
    e_vm: float
    e_after_vm: float
    allowed_e_vm: Decimal
    allowed_h_am: Decimal | None


@dataclass(frozen=True)
class SourceCut(Snapshot):
    """What one source must do. The Decimals are the printed figures. Without a plan, all but the names are empty."""

    source: str
    name: str
    factor: float | None = None
    printed_factor: Decimal | None = None
    reduction_db: Decimal | None = None
    """None too for a source that is switched off."""
    allowed_power_w: Decimal | None = None
    """Where the source's power is known. It is never above the authorised power."""
    bound_by: CheckRef | None = None
    """The check that decides the factor; None for an untouched source and in a proposal."""
    fields: tuple[AllowedField, ...] = ()

    @property
    def is_cut(self) -> bool:
        return self.factor is not None and self.factor < 1

    def field_at(self, point: str) -> AllowedField | None:
        return next((field for field in self.fields if field.point == point), None)


@dataclass(frozen=True)
class OtherTrigger(Snapshot):
    """Allegato C under the reading of the trigger that the agency did not choose."""

    trigger: float
    differs: bool
    factors: dict[str, float] | None


@dataclass(frozen=True)
class Plan(Snapshot):
    """A riduzione a conformità: each source's cut, the working, and the assessment before and after.

    `after` is the survey assessed again with the factors; it is None where the outcome is `UNREACHABLE`.
    """

    method: Method
    outcome: Outcome
    before: Assessment
    after: Assessment | None
    cuts: tuple[SourceCut, ...]
    steps: tuple[ReductionStep, ...]
    obstacles: tuple[Obstacle, ...]
    notes: tuple[Note, ...]
    """What a report must add, in Italian. It does not repeat `obstacles`, nor the notes of `before` and its points."""
    other_trigger: OtherTrigger | None = None
    optimality_gap_db: float | None = None
    """For `optimal`: a proven bound on how much any other plan could save."""

    @property
    def factors(self) -> dict[str, float | None]:
        return {cut.source: cut.factor for cut in self.cuts}

    @property
    def total_db(self) -> float | None:
        """The sum of the cuts, unrounded. None without a plan, or where a source is switched off."""
        factors = [cut.factor for cut in self.cuts if cut.factor]
        if self.after is None or len(factors) < len(self.cuts):
            return None
        return abs(10 * math.fsum(map(math.log10, factors)))

    def cut(self, source: str) -> SourceCut:
        return {cut.source: cut for cut in self.cuts}[source]

    def steps_at(self, point: str) -> tuple[ReductionStep, ...]:
        return tuple(step for step in self.steps if step.check.point == point)
