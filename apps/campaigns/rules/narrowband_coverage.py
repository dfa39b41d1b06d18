"""A point's narrowband set against its broadband and its sources: does it account for all the field that is there?"""

from dataclasses import dataclass, field

from apps.campaigns.rules.broadband import BroadbandFinding
from apps.campaigns.rules.full_power import FullPower
from apps.campaigns.rules.reading_items import FACTORS
from apps.campaigns.snapshots import campaign_notes
from apps.campaigns.snapshots.inputs import CampaignInputs, Operation, PointInputs, Scaling
from apps.compliance import engine_notes, notes
from apps.compliance.exposure import PointResult
from apps.compliance.law.quantities import convert
from apps.compliance.law.regimes import Averaging
from apps.compliance.law.verdicts import Verdict, above
from apps.compliance.measurement.broadband import NARROWBAND_REQUIRED_ABOVE, BroadbandCheck
from apps.compliance.measurement.cross_check import Agreement, CrossCheck, compare_with_broadband
from apps.compliance.notes import Note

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

    def __post_init__(self) -> None:
        result = self.broadband.result if self.broadband else None
        self.checks = [check for check in result.checks if check.orders_cut] if result else []
        self.exceeded = [check for check in self.checks if check.verdict is Verdict.EXCEEDED]
        readings = self.broadband.readings if self.broadband else ()
        self.probe = next((each for each in readings if each.value is not None), None)
        self.cross_check = self._compare()
        self._require_both_fields()
        self._require_every_source()
        self._require_the_total()
        self._weigh_exceedances()

    def _compare(self) -> CrossCheck | None:
        """The carriers within the probe's band, as measured; a control channel stands for its cell at full power."""
        if self.probe is None or self.probe.value is None:
            return None
        values, wanted = [], self.probe.quantity
        for measured, full in zip(self.point.narrowband, self.carriers, strict=True):
            if self.probe.covers(measured.frequency_mhz):
                given = full.carrier.six_minute_values if measured.scaling in FACTORS else measured.values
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
        if self.cross_check is None:
            return False
        quantity = self.cross_check.quantity
        checks = (each for each in self.inputs.regime.checks(self.point.place, self.inputs.options) if each.orders_cut)
        lowest = min(value for check in checks for band in check.bands if (value := band.value(quantity)))
        return not above(self.narrow.index + (self.cross_check.residual / lowest) ** quantity.power_exponent, 1)

    def _require_both_fields(self) -> None:
        partial = [each.carrier.frequency_mhz for each in self.carriers if not each.carrier.near_field]
        if self.point.near_field and partial:
            self.gaps.append(campaign_notes.CARRIER_FIELD_MISSING(mhz=partial))

    def _require_every_source(self) -> None:
        for source in self.inputs.sources:
            readings = [each for each in self.point.narrowband if each.source == source.key]
            if source.operation is Operation.OFF:
                if any(any(each.values.values()) for each in readings):
                    self.gaps.append(campaign_notes.OFF_BUT_MEASURED(source=source.name))
            elif not readings:
                in_band = self.probe is not None and all(map(self.probe.covers, source.frequencies_mhz))
                if not (in_band and source.operation is Operation.FULL and self._residual_is_harmless()):
                    self.gaps.append(campaign_notes.SOURCE_NOT_MEASURED(source=source.name))
            elif source.operation is Operation.VARIABLE and any(each.scaling is Scaling.OPERATION for each in readings):
                self.gaps.append(campaign_notes.SOURCE_NOT_EXTRAPOLATED(source=source.name))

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
            if by_day and daily and not any(check in self.exceeded for check in daily):
                self.notes.append(campaign_notes.ONLY_NARROWBAND_EXCEEDS())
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
