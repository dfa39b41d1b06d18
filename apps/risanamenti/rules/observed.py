"""What an order states of the measurements. Every copy states the same, so it is worked out from the whole plan."""

import math
from collections import defaultdict
from dataclasses import dataclass

from apps.campaigns.rules.findings import Findings
from apps.campaigns.snapshots.inputs import CampaignInputs
from apps.compliance.exposure import CheckResult, PointResult
from apps.compliance.law.quantities import Quantity, convert
from apps.compliance.plan import Plan
from apps.formats.values.numbers import format_number


@dataclass(frozen=True)
class Observed:
    """The fields as they were read, where the plan's are extrapolated, and the threshold of each exceeded check.

    `read_vm` is by point and source; the source "" is the point's total. `thresholds` is by point and check's title.
    """

    read_vm: dict[tuple[str, str], float]
    thresholds: dict[tuple[str, str], str]

    @classmethod
    def of(cls, inputs: CampaignInputs, findings: Findings, plan: Plan) -> "Observed":
        squares: dict[tuple[str, str], float] = defaultdict(float)
        extrapolated = set()
        for point, finding in zip(inputs.points, findings.points, strict=True):
            for reading, full in zip(point.narrowband, finding.carriers, strict=True):
                quantity, value = next(iter(reading.values.items()))
                for key in {(point.key, ""), (point.key, reading.source or "")}:
                    squares[key] += convert(value, quantity, Quantity.E) ** 2
                    if full.extrapolation and full.extrapolation.field_ratio != 1:
                        extrapolated.add(key)
        return cls({key: math.sqrt(squares[key]) for key in extrapolated}, thresholds_of(plan))


def thresholds_of(plan: Plan) -> dict[tuple[str, str], str]:
    """The threshold of each exceeded check in words, by point and check's title."""
    return {
        (point.key, check.title): _threshold(plan, point, check)
        for point in plan.before.points
        for check in point.checks
        if check.needs_reduction
    }


def _threshold(plan: Plan, point: PointResult, result: CheckResult) -> str:
    """The value for the band that was measured or, where carriers lie in several bands, the value for each."""
    before, quantity = plan.before, result.quantity or Quantity.E
    check = next(each for each in before.regime.checks(point.place, before.options) if each.kind is result.kind)
    on_air = [term.frequency_mhz for term in result.terms]
    lows = [0.0, *(band.up_to_mhz for band in check.bands)]
    values = {
        f"{format_number(band.value(quantity) or 0)} {quantity.unit}": (low, band.up_to_mhz)
        for low, band in zip(lows, check.bands, strict=False)
        if any(low < mhz <= band.up_to_mhz for mhz in on_air)
    }
    if len(values) == 1:
        return next(iter(values))
    return " e di ".join(
        f"{value} tra {format_number(low or 0.1)} e {format_number(high)} MHz" for value, (low, high) in values.items()
    )
