"""What a forecast stores of its answer."""

from dataclasses import dataclass, replace
from functools import cached_property

from apps.compliance.forecast import ForecastOutcome, Level, NearFieldResult, PlaceResult, SiteAssessment, Spot
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.forecasts.snapshots.allotments import AllotmentUse

# A flagged or proposed point keeps its largest shares. The worst point and each check's peak keep them all.
SHARES_KEPT = 5
FLAGS_KEPT = 20


@dataclass(frozen=True)
class PlaceRow(Snapshot):
    """A building or a receptor, with the peak of each floor, of its roof and of its courtyards."""

    key: str
    name: str
    sensitive: bool
    ground_m: float
    levels: tuple[Level, ...]

    @property
    def worst(self) -> Level:
        return max(self.levels, key=lambda level: level.index)

    @property
    def worst_floor(self) -> Level:
        return max((level for level in self.levels if level.floor is not None), key=lambda level: level.index)

    @property
    def near_field(self) -> bool:
        return any(level.near_field for level in self.levels)

    @property
    def near_worst(self) -> Level | None:
        """The highest level by the near-field model, of those where its outcome is worse."""
        worse = (level for level in self.levels if level.near_is_worse)
        return max(worse, key=lambda level: level.near_index or 0.0, default=None)

    @property
    def cautious_changes_outcome(self) -> bool:
        return any(level.cautious_changes_outcome for level in self.levels)

    @classmethod
    def of(cls, result: PlaceResult, *, every_level: bool) -> "PlaceRow":
        row = cls(result.key, result.worst.name, result.worst.sensitive, result.ground_m, result.levels)
        kept = row.levels if every_level else dict.fromkeys((row.worst_floor, row.worst, row.near_worst or row.worst))
        levels = (
            replace(each, x=round(each.x, 2), y=round(each.y, 2), z=round(each.z, 2), e_vm=round(each.e_vm, 4))
            for each in kept
        )
        return replace(row, levels=tuple(levels))


@dataclass(frozen=True)
class View(Snapshot):
    """An assessment whose buildings and receptors are kept compactly in `places`, the highest first."""

    assessment: SiteAssessment
    places: tuple[PlaceRow, ...]

    @classmethod
    def of(cls, found: SiteAssessment, *, every_level: bool = True) -> "View":
        rows = (PlaceRow.of(each, every_level=every_level) for each in (*found.buildings, *found.receptors))
        assessment = replace(
            found,
            buildings=(),
            receptors=(),
            cautious_changes=tuple(map(_brief, found.cautious_changes[:FLAGS_KEPT])),
            near_field=tuple(map(_brief, found.near_field[:FLAGS_KEPT])),
            proposals=tuple(replace(each, spot=_brief(each.spot)) for each in found.proposals),
            near=_brief_near(found.near) if found.near else None,
        )
        return cls(assessment, tuple(sorted(rows, key=lambda row: -row.worst.index)))

    @cached_property
    def by_key(self) -> dict[str, PlaceRow]:
        return {row.key: row for row in self.places}


def _brief(spot: Spot) -> Spot:
    return replace(spot, shares=spot.shares[:SHARES_KEPT])


def _brief_near(near: NearFieldResult) -> NearFieldResult:
    """Every point where the outcome is worse is kept, since each must be measured."""
    kept = (point for rank, point in enumerate(near.points) if rank < FLAGS_KEPT or point.is_worse)
    return replace(near, points=tuple(replace(point, spot=_brief(point.spot)) for point in kept))


@dataclass(frozen=True)
class Gap(Snapshot):
    """A configuration that could not be summed, or only `partly`. A distant one adds at most `most_index`."""

    configuration_id: int
    missing: tuple[Note, ...]
    partly: bool
    most_index: float | None = None


@dataclass(frozen=True)
class BeamDoubt(Snapshot):
    """A carrier in the sum that its pattern does not describe. The positions count from 0."""

    configuration_id: int
    antenna: int
    carrier: int
    note: Note


@dataclass(frozen=True)
class Results(Snapshot):
    """A forecast's answer, as it is stored.

    `whole` sums the configurations in `summed`, and gives the verdict. `own` is the applicant's field alone.

    Where dossiers are pending nearby, `with_pending` and `without_pending` are the worst points of the two sums.
    `over_if_higher` has the keys of the dwellings of unknown floor that an upper floor would put over a threshold.
    `near_over_with_pending` is whether the near-field model exceeds once the earlier pending dossiers are summed.
    `before_yielding` is the worst point while others still use the temporary increases that the applicant's title ends.
    """

    whole: View
    summed: tuple[int, ...]
    gaps: tuple[Gap, ...]
    own: View | None = None
    with_pending: Spot | None = None
    without_pending: Spot | None = None
    over_if_higher: tuple[str, ...] = ()
    allotments: tuple[AllotmentUse, ...] = ()
    near_over_with_pending: bool = False
    beam_doubts: tuple[BeamDoubt, ...] = ()
    before_yielding: Spot | None = None

    @property
    def assessment(self) -> SiteAssessment:
        return self.whole.assessment

    @property
    def gaps_matter(self) -> bool:
        """Whether what could not be summed could change the outcome, by either model."""
        if any(gap.most_index is None for gap in self.gaps):
            return True
        found, added = self.assessment, sum(gap.most_index or 0.0 for gap in self.gaps)
        indices = (found.index, found.near.index if found.near else 0.0)
        return any(ForecastOutcome.of(index + added) is not ForecastOutcome.of(index) for index in indices)

    @property
    def fails_only_together(self) -> bool:
        """Whether it passes by itself, and exceeds once the other pending dossiers are summed."""
        if self.with_pending is None or self.without_pending is None:
            return False
        return (
            self.with_pending.outcome is ForecastOutcome.OVER
            and self.without_pending.outcome is not ForecastOutcome.OVER
        )


TONES = {ForecastOutcome.COMPLIANT: "ok", ForecastOutcome.MEASURE: "warning", ForecastOutcome.OVER: "bad"}
SHORT_OUTCOMES = {
    ForecastOutcome.COMPLIANT: "Conforme",
    ForecastOutcome.MEASURE: "Da misurare",
    ForecastOutcome.OVER: "Superamento",
}
