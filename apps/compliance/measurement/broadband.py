"""Broadband readings: the verdict, and when narrowband is needed (linee guida, §3 and §7)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from apps.compliance import engine_notes
from apps.compliance.errors import InputError
from apps.compliance.labels import Labelled
from apps.compliance.law.options import DEFAULT_OPTIONS, RuleOptions
from apps.compliance.law.quantities import (
    MAX_FREQUENCY_MHZ,
    MIN_FREQUENCY_MHZ,
    Quantity,
    checked_frequency_mhz,
    convert,
)
from apps.compliance.law.regimes import Averaging, Band, Check, CheckKind, Place, Regime
from apps.compliance.law.verdicts import (
    Interval,
    Verdict,
    above,
    checked_uncertainty_db,
    interval_of,
    verdict_of,
    worst,
)
from apps.compliance.notes import Note
from apps.compliance.snapshot import Snapshot
from apps.compliance.validation import number

NARROWBAND_ADVISED_ABOVE = 0.5
NARROWBAND_REQUIRED_ABOVE = 0.75


class NarrowbandNeed(Labelled):
    """How far a broadband reading calls for a narrowband analysis, from least to most pressing."""

    NOT_NEEDED = "not-needed", "Analisi in banda stretta non necessaria"
    ADVISED = "advised", "Analisi in banda stretta consigliata"
    REQUIRED = "required", "Analisi in banda stretta necessaria"


@dataclass(frozen=True)
class ProbeReading(Snapshot):
    """One probe at a point: the worst 6 minutes (`value`, from `heights.body_mean`), a 24-hour mean, or both."""

    value: float | None
    quantity: Quantity = Quantity.E
    mean_24h: float | None = None
    probe_from_mhz: float = MIN_FREQUENCY_MHZ
    probe_to_mhz: float = MAX_FREQUENCY_MHZ
    uncertainty_db: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantity", Quantity(self.quantity))
        object.__setattr__(self, "uncertainty_db", checked_uncertainty_db(self.uncertainty_db))
        for name in ("value", "mean_24h"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, self.quantity.checked(value))
        for name in ("probe_from_mhz", "probe_to_mhz"):
            object.__setattr__(self, name, number(getattr(self, name), "Banda della sonda", 0, 1e6, "MHz"))
        if self.value is None and self.mean_24h is None:
            raise InputError("Misura in banda larga senza valore: indicare la media su 6 minuti o sulle 24 ore.")
        if max(self.probe_from_mhz, MIN_FREQUENCY_MHZ) >= min(self.probe_to_mhz, MAX_FREQUENCY_MHZ):
            raise InputError(engine_notes.PROBE_BAND_UNUSABLE())

    def covers(self, frequency_mhz: float) -> bool:
        return self.probe_from_mhz <= frequency_mhz <= self.probe_to_mhz


@dataclass(frozen=True)
class BroadbandCheck(Snapshot):
    """One reading against one check. `field_ratio` is the share of the threshold in field; `index` its square."""

    kind: CheckKind
    label: str
    averaging: Averaging
    orders_cut: bool
    quantity: Quantity
    value: float
    value_averaging: Averaging
    threshold: float
    field_ratio: float
    index: float
    verdict: Verdict
    narrowband: NarrowbandNeed
    interval: Interval | None
    note: Note


@dataclass(frozen=True)
class BroadbandResult(Snapshot):
    """The verdict at a point measured in broadband, with each check behind it.

    It is the worst over the checks that can order a cut. While narrowband is required, a point is not cleared.
    """

    regime_id: str
    place: Place
    verdict: Verdict
    narrowband: NarrowbandNeed
    index: float
    checks: tuple[BroadbandCheck, ...]
    uncovered_mhz: tuple[float, ...]
    """Frequencies on air that a probe does not cover."""
    notes: tuple[Note, ...]


def narrowband_need(field_ratio: float) -> NarrowbandNeed:
    """Whether a reading at this share of the applicable value, in field, calls for narrowband (linee guida, §7).

    It is advised above 50 %, and required above 75 %.
    """
    if above(field_ratio, NARROWBAND_REQUIRED_ABOVE):
        return NarrowbandNeed.REQUIRED
    return NarrowbandNeed.ADVISED if above(field_ratio, NARROWBAND_ADVISED_ABOVE) else NarrowbandNeed.NOT_NEEDED


def assess_broadband(
    readings: Sequence[ProbeReading],
    place: Place,
    regime: Regime,
    options: RuleOptions = DEFAULT_OPTIONS,
    *,
    on_air_mhz: Iterable[float] = (),
    near_field: bool = False,
    at_full_power: bool = True,
    normal_operation: bool = False,
) -> BroadbandResult:
    """The verdict at a point from at most one reading for each quantity. It never orders a cut.

    With no `on_air_mhz`, every band that the probe covers is taken to be on air. `at_full_power` says that the
    6-minute values were taken at, or extrapolated to, the impianti's full power. In `normal_operation` traffic may
    raise the field, so a 6-minute value clears a check only up to `options.normal_operation_share` of its threshold.
    """
    used = _readings_to_use(readings, near_field)
    on_air = sorted({checked_frequency_mhz(frequency) for frequency in on_air_mhz})
    share = options.normal_operation_share if normal_operation else None
    checks = tuple(
        _assess(reading, check, _bands(reading, check, on_air), at_full_power, share)
        for check in regime.checks(place, options)
        for reading in used
    )
    binding = [check for check in checks if check.orders_cut]
    narrowband = max((check.narrowband for check in binding), key=list(NarrowbandNeed).index)
    verdict = worst(check.verdict for check in binding)
    notes = list(
        dict.fromkeys(engine_notes.ABOUT_CHECK(check=check.label, note=check.note) for check in checks if check.note)
    )
    if share is not None and at_full_power and verdict is Verdict.COMPLIANT:
        notes.append(engine_notes.WITHIN_NORMAL_MARGIN(percent=100 * share, db=-20 * math.log10(share)))
    if narrowband is NarrowbandNeed.REQUIRED:
        verdict = worst((verdict, Verdict.UNDETERMINED))
        notes.append(engine_notes.NARROWBAND_REQUIRED())
    if len(used) < len(readings):
        notes.append(engine_notes.ONE_QUANTITY_USED(quantity=used[0].quantity))
    uncovered = tuple(mhz for mhz in on_air if not all(reading.covers(mhz) for reading in used))
    if uncovered:
        notes.append(engine_notes.EMISSIONS_NOT_COVERED(mhz=uncovered))
    if any(check.interval and check.interval.straddles for check in checks):
        notes.append(engine_notes.WITHIN_UNCERTAINTY())
    index = max(check.index for check in binding)
    return BroadbandResult(regime.id, Place(place), verdict, narrowband, index, checks, uncovered, tuple(notes))


def _readings_to_use(readings: Sequence[ProbeReading], near_field: bool) -> list[ProbeReading]:
    by_quantity = {reading.quantity: reading for reading in readings}
    if not readings or len(by_quantity) < len(readings):
        raise InputError("In ogni punto serve una misura in banda larga, e non più di una per ciascuna grandezza.")
    ordered = [by_quantity[quantity] for quantity in Quantity if quantity in by_quantity]
    if not near_field:
        return ordered[:1]
    if Quantity.S in by_quantity:
        raise InputError(engine_notes.POWER_DENSITY_IN_NEAR_FIELD())
    if len(ordered) < 2:
        raise InputError(engine_notes.BOTH_FIELDS_NEEDED())
    return ordered


def _bands(reading: ProbeReading, check: Check, on_air_mhz: list[float]) -> list[Band]:
    """The bands that the probe covers and that are on air."""
    if not on_air_mhz:
        first = check.bands.index(check.band(max(reading.probe_from_mhz, MIN_FREQUENCY_MHZ)))
        last = check.bands.index(check.band(min(reading.probe_to_mhz, MAX_FREQUENCY_MHZ)))
        check.threshold(check.bands[last].up_to_mhz, reading.quantity)  # Refuses S from a probe that ends at 3 MHz.
        return list(check.bands[first : last + 1])
    covered = [mhz for mhz in on_air_mhz if reading.covers(mhz)]
    if not covered:
        raise InputError(engine_notes.NOTHING_COVERED())
    check.threshold(covered[0], reading.quantity)  # Refuses S where a carrier up to 3 MHz is on air.
    return [check.band(mhz) for mhz in covered]


def _assess(
    reading: ProbeReading, check: Check, bands: list[Band], at_full_power: bool, normal_share: float | None
) -> BroadbandCheck:
    quantity, wants_day = reading.quantity, check.averaging is Averaging.DAY
    peak, mean = reading.value, reading.mean_24h
    is_day = mean is not None and (wants_day or peak is None)
    # Some 6 minutes of a day are at least as high as its mean, even if the spot reading was lower.
    value = (mean or 0.0) if is_day else max(peak or 0.0, mean or 0.0)
    lowest = min(threshold for band in bands if (threshold := band.value(quantity)) is not None)
    highest = max(band.value(quantity) or convert(band.e_vm, Quantity.E, quantity) for band in bands)
    index = (value / lowest) ** quantity.power_exponent
    verdict, narrowband, note = verdict_of(index), narrowband_need(math.sqrt(index)), Note()

    if verdict is Verdict.EXCEEDED:
        if wants_day and not is_day:
            verdict = Verdict.UNDETERMINED
            note = engine_notes.DAY_MEAN_NEEDED()
        elif not above(value, highest):
            verdict = Verdict.UNDETERMINED
            note = engine_notes.BETWEEN_THRESHOLDS()
    elif is_day and not wants_day:
        verdict, note = Verdict.UNDETERMINED, engine_notes.DAY_MEAN_NOT_ENOUGH()
    elif not is_day and not at_full_power:
        verdict, narrowband = Verdict.UNDETERMINED, NarrowbandNeed.REQUIRED
        note = engine_notes.BELOW_FULL_POWER()
    elif not is_day and normal_share is not None:
        if above(math.sqrt(index), normal_share):
            verdict, narrowband = Verdict.UNDETERMINED, NarrowbandNeed.REQUIRED
    elif wants_day and not is_day:
        note = engine_notes.SPOT_BOUNDS_DAY()
    return BroadbandCheck(
        kind=check.kind,
        label=check.label,
        averaging=check.averaging,
        orders_cut=check.orders_cut,
        quantity=quantity,
        value=value,
        value_averaging=Averaging.DAY if is_day else Averaging.SIX_MINUTES,
        threshold=lowest,
        field_ratio=math.sqrt(index),
        index=index,
        verdict=verdict,
        narrowband=narrowband,
        interval=interval_of(index, reading.uncertainty_db),
        note=note,
    )
