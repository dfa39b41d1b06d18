"""Measured fields at another power."""

from collections.abc import Mapping
from dataclasses import replace

from apps.compliance.law.quantities import Quantity
from apps.compliance.survey import Carrier, Point, Survey


def scaled_survey(survey: Survey, factors: Mapping[str, float]) -> Survey:
    """The survey with the fields that the sources give at `factors` times their power."""
    return replace(survey, points=tuple(scaled_point(point, factors) for point in survey.points))


def scaled_point(point: Point, factors: Mapping[str, float]) -> Point:
    """The point with the fields that the sources give at `factors` times their power."""
    carriers = (_scaled(each, factors.get(each.source or "", 1.0)) for each in point.carriers)
    return replace(point, carriers=tuple(carriers))


def _scaled(carrier: Carrier, power_ratio: float) -> Carrier:
    def scaled(quantity: Quantity, value: float | None) -> float | None:
        return None if value is None else quantity.scaled(value, power_ratio)

    return replace(
        carrier,
        e_vm=scaled(Quantity.E, carrier.e_vm),
        h_am=scaled(Quantity.H, carrier.h_am),
        s_wm2=scaled(Quantity.S, carrier.s_wm2),
        e_24h_vm=scaled(Quantity.E, carrier.e_24h_vm),
        h_24h_am=scaled(Quantity.H, carrier.h_24h_am),
        s_24h_wm2=scaled(Quantity.S, carrier.s_24h_wm2),
    )
