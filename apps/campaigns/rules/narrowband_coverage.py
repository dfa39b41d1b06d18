"""A point's narrowband set against its broadband and its sources: does it account for all the field that is there?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.campaigns.rules.broadband import BroadbandFinding
from apps.campaigns.rules.day_conflict import DayConflict
from apps.campaigns.rules.full_power import FullPower, at_full_power
from apps.campaigns.rules.known_carriers import unmeasured
from apps.campaigns.rules.mobile import is_mobile, presumed_operation
from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import (
    CampaignInputs,
    NarrowbandInputs,
    Operation,
    PointInputs,
    Scaling,
    ScalingBasis,
    SourceInputs,
)
from apps.compliance import engine_notes, notes
from apps.compliance.exposure import PointResult, is_daily_on_e
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.law.regimes import Averaging
from apps.compliance.law.verdicts import Verdict, above
from apps.compliance.measurement.broadband import NARROWBAND_REQUIRED_ABOVE, BroadbandCheck
from apps.compliance.measurement.cross_check import Agreement, CrossCheck, compare_with_broadband
from apps.compliance.notes import Note
from apps.compliance.plan import TARGET

LEAST_EXPLAINED = 0.5
"""The share of the broadband's power that the carriers must give, however wide the uncertainties."""


def listed_mhz(frequencies: list[float] | tuple[float, ...]) -> str:
    """The frequencies as Italian numbers, separated by semicolons."""
    return notes.frequencies(frequencies)


@dataclass
class Reconciliation:
    """The check that a point's narrowband accounts for its broadband and its sources.

    Creating it fills `gaps` and `notes`. `standing` are the broadband's exceedances that the narrowband does not
    overrule.
    """

    inputs: CampaignInputs
    point: PointInputs
    carriers: tuple[FullPower, ...]
    narrow: PointResult
    uncertainty_db: float | None
    broadband: BroadbandFinding | None
    gaps: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    standing: list[BroadbandCheck] = field(default_factory=list)
    conflict: DayConflict | None = None

    def __post_init__(self) -> None:
        result = self.broadband.result if self.broadband else None
        self.checks = [check for check in result.checks if check.orders_cut] if result else []
        self.exceeded = [check for check in self.checks if check.verdict is Verdict.EXCEEDED]
        readings = self.broadband.readings if self.broadband else ()
        self.probe = next((each for each in readings if each.value is not None), None)
        self.cross_check = self._compare()
        self._require_both_fields()
        self._require_extrapolations()
        self._require_every_source()
        self._require_the_total()
        self._require_a_ruling()
        self._weigh_exceedances()

    def _compare(self) -> CrossCheck | None:
        """The carriers within the probe's band, as measured; a control channel stands for its cell at full traffic."""
        if self.probe is None or self.probe.value is None:
            return None
        values, wanted = [], self.probe.quantity
        for measured in self.point.narrowband:
            if self.probe.covers(measured.frequency_mhz):
                # With no source, a power that was reduced stays so, as it was for the probe.
                given = at_full_power(measured, None, self.inputs.options).carrier.six_minute_values
                quantity = wanted if wanted in given else next(iter(given))
                values.append(convert(given[quantity], quantity, wanted))
        return compare_with_broadband(
            values or [0.0],
            self.probe.value,
            wanted,
            narrowband_uncertainty_db=self.uncertainty_db,
            broadband_uncertainty_db=self.probe.uncertainty_db,
        )

    def _residual_is_harmless(self) -> bool:
        """Whether the index stays within 1 with the unexplained field added, in the strictest band."""
        return self.cross_check is not None and self._has_room_for(self.cross_check.residual, self.cross_check.quantity)

    def _has_room_for(self, value: float, quantity: Quantity) -> bool:
        checks = (each for each in self.inputs.regime.checks(self.point.place, self.inputs.options) if each.orders_cut)
        lowest = min(limit for check in checks for band in check.bands if (limit := band.value(quantity)))
        return not above(self.narrow.index + (value / lowest) ** quantity.power_exponent, 1)

    def _require_both_fields(self) -> None:
        partial = [each.carrier.frequency_mhz for each in self.carriers if not each.carrier.near_field]
        if self.point.near_field and partial:
            self.gaps.append(campaign_notes.CARRIER_FIELD_MISSING(mhz=partial))

    def _require_extrapolations(self) -> None:
        if bare := [each.carrier.frequency_mhz for each in self.carriers if each.carrier.lower_bound]:
            self.gaps.append(campaign_notes.MOBILE_NOT_EXTRAPOLATED(mhz=sorted(set(bare))))
        borrowed = [each for each in self.point.narrowband if each.scaling_basis is ScalingBasis.OTHER_PLACE]
        if beams := {each.frequency_mhz for each in borrowed if each.scaling is Scaling.NR}:
            self.gaps.append(campaign_notes.BEAM_FACTOR_BORROWED(mhz=sorted(beams)))
        controlled = {each.source for each in self.point.narrowband if each.scaling in FACTORS}
        self.notes += [
            campaign_notes.CONTROL_CHANNEL_KEPT(source=source.name, reason=source.control_channel_kept_because)
            for source in self.inputs.sources
            if source.key in controlled and source.control_channel_kept_because
        ]

    def _require_a_ruling(self) -> None:
        if self.conflict is None:
            return
        (self.notes if self.conflict.ruling else self.gaps).append(self.conflict.note)
        if self.point.ruling and not self.conflict.ruling:
            self.notes.append(campaign_notes.RULING_LAPSED(day=self.point.ruling.day))

    def _require_every_source(self) -> None:
        missing = unmeasured(self.inputs, self.point)
        for source in self.inputs.sources:
            mhz = missing.get(source.key, [])
            readings = [each for each in self.point.narrowband if each.source == source.key]
            if source.operation is Operation.OFF:
                if any(any(each.values.values()) for each in readings):
                    self.gaps.append(campaign_notes.OFF_BUT_MEASURED(source=source.name))
            elif not readings:
                if not self._broadband_clears(source.operation, [*source.frequencies_mhz, *mhz]):
                    self.gaps.append(campaign_notes.SOURCE_NOT_MEASURED(source=source.name))
            else:
                if mhz and not self._broadband_clears(source.operation, mhz):
                    self.gaps.append(campaign_notes.CARRIERS_NOT_MEASURED(source=source.name, mhz=mhz))
                if any(self._power_is_unknown(each, source) for each in readings):
                    self.gaps.append(campaign_notes.SOURCE_NOT_EXTRAPOLATED(source=source.name))
        mhz = missing.get(None, [])
        if mhz and not self._broadband_clears(presumed_operation(None, mhz, self.inputs.mobile_bands_mhz), mhz):
            self.gaps.append(campaign_notes.UNATTRIBUTED_NOT_MEASURED(mhz=mhz))

    def _broadband_clears(self, operation: Operation, frequencies_mhz: Sequence[float]) -> bool:
        """Whether the broadband shows that a source's carriers with no reading here cannot matter."""
        cross = self.cross_check
        if cross is None or self.probe is None or not all(map(self.probe.covers, frequencies_mhz)):
            return False
        if operation is Operation.NORMAL:
            # The margin for traffic would magnify the error of a difference, so the whole reading is taken as its own.
            most = cross.quantity.scaled(cross.broadband, self.inputs.options.normal_operation_share**-2)
            return self._has_room_for(most, cross.quantity)
        return operation is Operation.FULL and self._residual_is_harmless()

    def _power_is_unknown(self, reading: NarrowbandInputs, source: SourceInputs) -> bool:
        """Whether a carrier rests on a stated state that gives no power. A mobile one has a gap of its own."""
        if reading.scaling is not Scaling.OPERATION or is_mobile(reading, source, self.inputs.mobile_bands_mhz):
            return False
        return source.operation in (Operation.VARIABLE, Operation.NORMAL) and not source.is_presumed

    def _require_the_total(self) -> None:
        cross = self.cross_check
        if cross is None or not self.checks:
            return
        exponent, unit = cross.quantity.power_exponent, cross.quantity.unit
        little = cross.narrowband_total**exponent < LEAST_EXPLAINED * cross.broadband**exponent
        if little or cross.agreement is Agreement.BROADBAND_HIGHER:
            totals = {"narrowband": cross.narrowband_total, "broadband": cross.broadband, "unit": unit}
            required = any(above(check.field_ratio, NARROWBAND_REQUIRED_ABOVE) for check in self.checks)
            if required or not self._residual_is_harmless():
                self.gaps.append(campaign_notes.SOURCES_MISSING(**totals))
                self.standing += self.exceeded
            else:
                self.notes.append(campaign_notes.RESIDUAL_HARMLESS(**totals))
        elif cross.agreement is Agreement.NARROWBAND_HIGHER and not any(
            each.scaling in FACTORS for each in self.point.narrowband
        ):
            self.notes.append(engine_notes.TOTAL_ABOVE_BROADBAND())

    def _weigh_exceedances(self) -> None:
        """Narrowband prevails only over a spot reading of the same quantity, which it accounts for."""
        daily = [check for check in self.checks if check.value_averaging is check.averaging is Averaging.DAY]
        if self.narrow.verdict is Verdict.EXCEEDED:
            by_day = self.narrow.governing_check.averaging is Averaging.DAY
            over = [check.index for check in daily if check in self.exceeded]
            if by_day and daily and not over and not self.conflict:
                self.notes.append(campaign_notes.ONLY_NARROWBAND_EXCEEDS())
            spot_index = max((check.index for check in self.narrow.checks if is_daily_on_e(check)), default=0.0)
            if over and self.inputs.weighs_day_means and (spot_index <= 1 or TARGET * max(over) > spot_index):
                self.gaps.append(campaign_notes.DAY_MEAN_ABOVE_CUTS())
            return
        for check in self.exceeded:
            if check in self.standing:
                continue
            if check in daily:
                self.gaps.append(campaign_notes.ONLY_DAY_MEAN_EXCEEDS())
            elif self.cross_check and (check.quantity, check.value) == (
                self.cross_check.quantity,
                self.cross_check.broadband,
            ):
                self.notes.append(campaign_notes.NARROWBAND_PREVAILS())
                continue
            else:
                self.gaps.append(campaign_notes.ONLY_BROADBAND_EXCEEDS(quantity=check.quantity))
            self.standing.append(check)
