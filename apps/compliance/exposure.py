"""The exposure index: each carrier against the threshold of its band, summed by source and by point (§3, §9)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import NamedTuple

from apps.compliance import ENGINE_VERSION, engine_notes
from apps.compliance.errors import InputError
from apps.compliance.law.options import RuleOptions
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.law.regimes import Averaging, Check, CheckKind, CitedAct, Place, Regime, regime_for
from apps.compliance.law.verdicts import Interval, Verdict, interval_of, verdict_of, worst
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.survey import Carrier, Point, Source, SpotStanding, Survey
from apps.compliance.validation import number


@dataclass(frozen=True, slots=True)
class Term(Snapshot):
    """One carrier in one check. `value` is what is compared, so it already holds √`alpha24`."""

    source: str | None
    frequency_mhz: float
    quantity: Quantity
    value: float
    threshold: float
    c: float
    alpha24: float | None
    """None where α24 does not apply."""


@dataclass(frozen=True, slots=True)
class Contribution(Snapshot):
    """One source's contribution C to a check's index: the sum over its carriers."""

    source: str
    c: float


@dataclass(frozen=True)
class CheckResult(Snapshot):
    """One check at one point. In the near field each check comes twice, with `quantity` E and H; else it is None."""

    kind: CheckKind
    label: str
    averaging: Averaging
    quantity: Quantity | None
    orders_cut: bool
    index: float
    verdict: Verdict
    needs_reduction: bool
    interval: Interval | None
    contributions: tuple[Contribution, ...]
    unattributed: float
    """The part of the index that belongs to no source."""
    terms: tuple[Term, ...]
    """One for each carrier of the point, in its order."""
    spot_standing: SpotStanding = SpotStanding.DECIDES

    @property
    def is_set_aside(self) -> bool:
        """Whether it orders no cut only because a measured 24-hour mean contradicts it."""
        return self.spot_standing is not SpotStanding.DECIDES

    @property
    def title(self) -> str:
        """The check's full name, as in "Valore di attenzione (media sulle 24 ore, campo magnetico)"."""
        quantity = f", {self.quantity.label.lower()}" if self.quantity else ""
        return f"{self.label} ({self.averaging.label}{quantity})"


@dataclass(frozen=True, slots=True)
class SourceField(Snapshot):
    """A source's carriers at a point, added in power, at full power. `h_am` is given in the near field only."""

    source: str
    e_vm: float
    h_am: float | None


@dataclass(frozen=True)
class PointResult(Snapshot):
    """The assessment of one point: each check, and each source's field.

    `index` and `verdict` are the worst over the checks that can order a cut; the others have their own line. A
    disputed check enters `verdict` too.
    """

    key: str
    name: str
    place: Place
    index: float
    verdict: Verdict
    checks: tuple[CheckResult, ...]
    fields: tuple[SourceField, ...]
    unattributed_e_vm: float
    total_e_vm: float
    notes: tuple[Note, ...]

    @property
    def governing_check(self) -> CheckResult:
        """The check that gives `index`."""
        return max((check for check in self.checks if check.orders_cut), key=lambda check: check.index)

    @property
    def needs_reduction(self) -> bool:
        return any(check.needs_reduction for check in self.checks)

    @property
    def straddles(self) -> bool:
        """Whether the uncertainty could change `verdict`."""
        interval = self.governing_check.interval
        return interval is not None and interval.straddles

    def field_of(self, source: str) -> SourceField | None:
        """The field of `source` at this point, or None where it has no carrier here."""
        return next((field for field in self.fields if field.source == source), None)


@dataclass(frozen=True)
class Assessment(Snapshot):
    """A survey judged by its regime: the overall verdict, and the result at each point.

    It holds all that a page or a report needs, with no look-up in today's law or catasto. Lists keep the input's order.
    """

    engine_version: str
    day: date
    regime: Regime
    options: RuleOptions
    verdict: Verdict
    sources: tuple[Source, ...]
    points: tuple[PointResult, ...]
    notes: tuple[Note, ...]

    @property
    def acts(self) -> tuple[CitedAct, ...]:
        return self.regime.measurement_acts_on(self.day)

    @property
    def index(self) -> float:
        return max(point.index for point in self.points)

    @property
    def needs_reduction(self) -> bool:
        return any(point.needs_reduction for point in self.points)

    @property
    def compliant(self) -> bool:
        return self.verdict is not Verdict.UNDETERMINED and not self.needs_reduction

    def point(self, key: str) -> PointResult:
        return {point.key: point for point in self.points}[key]

    def source(self, key: str) -> Source:
        return {source.key: source for source in self.sources}[key]


def assess(survey: Survey, factors: Mapping[str, float] | None = None) -> Assessment:
    """Work out every check at every point, with each source's power times its entry in `factors` (1 if absent)."""
    regime, scale = survey.regime, checked_factors(survey, factors or {})
    rules = {place: [_Rule.of(check) for check in regime.checks(place, survey.options)] for place in Place}
    points = tuple(_assess_point(point, rules[point.place], regime, survey.options, scale) for point in survey.points)
    notes = []
    if (in_force := regime_for(survey.day, survey.options)) != regime:
        notes.append(engine_notes.OTHER_REGIME(regime=regime.title, day=survey.day, in_force=in_force.title))
    verdict = worst(point.verdict for point in points)
    return Assessment(ENGINE_VERSION, survey.day, regime, survey.options, verdict, survey.sources, points, tuple(notes))


def calls_for_cut(index: float, options: RuleOptions) -> bool:
    """Whether an index is reduced: above 1, and exactly 1 only where the agency says so."""
    verdict = verdict_of(index)
    return verdict is Verdict.EXCEEDED or (verdict is Verdict.AT_LIMIT and options.cut_at_limit)


def checked_factors(survey: Survey, factors: Mapping[str, float]) -> dict[str, float]:
    """A power factor, from 0 (switched off) to 1, for every source of the survey."""
    if unknown := factors.keys() - {source.key for source in survey.sources}:
        raise InputError(f"Fattore di riduzione per «{min(map(str, unknown))}»: non è tra le sorgenti elencate.")
    return {
        source.key: number(factors.get(source.key, 1.0), f"Fattore di riduzione di «{source.name}»", 0, 1)
        for source in survey.sources
    }


class _Emission(NamedTuple):
    """A carrier at its source's reduced power."""

    carrier: Carrier
    near_field: bool
    peaks: dict[Quantity, float]
    means: dict[Quantity, float]


class _Rule(NamedTuple):
    """A check that remembers its thresholds, since the same frequencies come back at every point."""

    check: Check
    over_day: bool
    threshold: Callable[[float, Quantity], float]

    @classmethod
    def of(cls, check: Check) -> "_Rule":
        return cls(check, check.averaging is Averaging.DAY, cache(check.threshold))


def _assess_point(
    point: Point, rules: list[_Rule], regime: Regime, options: RuleOptions, factors: dict[str, float]
) -> PointResult:
    emissions = []
    for carrier in point.carriers:
        factor = 1.0 if carrier.source is None else factors[carrier.source]
        peaks, means = _scaled(carrier.six_minute_values, factor), _scaled(carrier.day_means, factor)
        emissions.append(_Emission(carrier, point.near_field or carrier.near_field, peaks, means))
    near_field = any(emission.near_field for emission in emissions)
    quantities = (Quantity.E, Quantity.H) if near_field else (None,)
    checks = tuple(
        _weighed(_assess_check(rule, quantity, emissions, point.uncertainty_db, options), point.spot_standing)
        for rule in rules
        for quantity in quantities
    )
    e_squared = _squared_fields(emissions, Quantity.E)
    h_squared = _squared_fields(emissions, Quantity.H) if near_field else {}
    return PointResult(
        key=point.key,
        name=point.name,
        place=point.place,
        index=max(check.index for check in checks if check.orders_cut),
        verdict=worst(
            each.verdict for each in checks if each.orders_cut or each.spot_standing is SpotStanding.DISPUTED
        ),
        checks=checks,
        fields=tuple(
            SourceField(source, math.sqrt(square), math.sqrt(h_squared[source]) if near_field else None)
            for source, square in e_squared.items()
            if source is not None
        ),
        unattributed_e_vm=math.sqrt(e_squared.get(None, 0.0)),
        total_e_vm=math.sqrt(math.fsum(e_squared.values())),
        notes=_notes(emissions, checks, regime),
    )


def _assess_check(
    rule: _Rule,
    quantity: Quantity | None,
    emissions: list[_Emission],
    uncertainty_db: float | None,
    options: RuleOptions,
) -> CheckResult:
    check = rule.check
    terms = tuple(_term(emission, rule, quantity) for emission in emissions)
    by_source = _sum_by_source((term.source, term.c) for term in terms)
    index = math.fsum(by_source.values())
    verdict = verdict_of(index)
    peaks_missing = not rule.over_day and not all(emission.peaks for emission in emissions)
    if peaks_missing or any(emission.carrier.lower_bound for emission in emissions):
        verdict = worst((verdict, Verdict.UNDETERMINED))
    return CheckResult(
        kind=check.kind,
        label=check.label,
        averaging=check.averaging,
        quantity=quantity,
        orders_cut=check.orders_cut,
        index=index,
        verdict=verdict,
        needs_reduction=check.orders_cut and calls_for_cut(index, options),
        interval=interval_of(index, uncertainty_db),
        contributions=tuple(Contribution(source, c) for source, c in by_source.items() if source is not None),
        unattributed=by_source.get(None, 0.0),
        terms=terms,
    )


def _weighed(check: CheckResult, standing: SpotStanding) -> CheckResult:
    """The check as it stands beside a measured 24-hour mean of E."""
    if standing is SpotStanding.DECIDES or not is_daily_on_e(check):
        return check
    disputed = standing is SpotStanding.DISPUTED and check.needs_reduction
    verdict = Verdict.UNDETERMINED if disputed else check.verdict
    return replace(check, orders_cut=False, needs_reduction=False, verdict=verdict, spot_standing=standing)


def is_daily_on_e(check: CheckResult) -> bool:
    """Whether it is a binding 24-hour check that a measured 24-hour mean of the electric field also answers."""
    return check.orders_cut and check.averaging is Averaging.DAY and check.quantity is not Quantity.H


def _term(emission: _Emission, rule: _Rule, wanted: Quantity | None) -> Term:
    """C = (E/L)², (H/L)² or S/L. A far-field carrier has one C, which counts in both sums of a near-field point."""
    carrier, near_field, peaks, means = emission
    if not rule.over_day:
        values, alpha24 = peaks or means, None
    elif means:
        values, alpha24 = means, None
    else:
        values, alpha24 = _scaled(peaks, carrier.alpha24), carrier.alpha24
    quantity = wanted if wanted and near_field else next(iter(values))
    value, threshold = values[quantity], rule.threshold(carrier.frequency_mhz, quantity)
    c = (value / threshold) ** quantity.power_exponent
    return Term(carrier.source, carrier.frequency_mhz, quantity, value, threshold, c, alpha24)


def _scaled(values: dict[Quantity, float], power_factor: float) -> dict[Quantity, float]:
    if power_factor == 1 or not values:
        return values
    return {quantity: quantity.scaled(value, power_factor) for quantity, value in values.items()}


def _sum_by_source(parts: Iterable[tuple[str | None, float]]) -> dict[str | None, float]:
    """Exact sums, so that the order of the rows cannot change a result."""
    grouped = defaultdict(list)
    for source, part in parts:
        grouped[source].append(part)
    return {source: math.fsum(group) for source, group in grouped.items()}


def _squared_fields(emissions: list[_Emission], wanted: Quantity) -> dict[str | None, float]:
    def field(emission: _Emission) -> float:
        values = emission.peaks or emission.means
        given = wanted if emission.near_field else next(iter(values))
        return values[given] if given is wanted else convert(values[given], given, wanted)

    return _sum_by_source((emission.carrier.source, field(emission) ** 2) for emission in emissions)


def _notes(emissions: list[_Emission], checks: tuple[CheckResult, ...], regime: Regime) -> tuple[Note, ...]:
    notes = []
    if any(not emission.peaks for emission in emissions):
        notes.append(engine_notes.ONLY_DAY_MEANS())
    if any(not each.near_field and max(len(each.peaks), len(each.means)) > 1 for each in emissions):
        notes.append(engine_notes.FIRST_QUANTITY_USED())
    declared = [emission for emission in emissions if emission.carrier.alpha24 < 1]
    if declared and regime.attention_averaging is not Averaging.DAY:
        notes.append(engine_notes.ALPHA24_NOT_IN_REGIME())
    elif any(emission.means for emission in declared):
        notes.append(engine_notes.ALPHA24_NOT_NEEDED())
    if any(check.unattributed for check in checks):
        notes.append(engine_notes.UNATTRIBUTED_FIELD())
    for check in checks:
        if check.is_set_aside:
            continue
        if not check.orders_cut and check.verdict is Verdict.EXCEEDED:
            notes.append(engine_notes.EXCEEDED_WITHOUT_CUT(check=check.title))
        if check.interval and check.interval.straddles:
            notes.append(engine_notes.CHECK_WITHIN_UNCERTAINTY(check=check.title))
    return tuple(notes)
